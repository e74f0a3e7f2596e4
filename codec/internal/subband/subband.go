// Package subband quantises and codes the coefficients of a transform, band by band. The
// context of each is the size of those near it in place, frequency and channel. docs/tpx.md defines the stream.
package subband

import (
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/predict"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// Grain is the direction in which a band's large coefficients tend to line up.
type Grain int

// The grains.
const (
	Even Grain = iota
	AlongRows
	AlongColumns
)

// A Band holds the coefficients of one frequency. The first band of a channel is its coarse picture.
type Band struct {
	raster.Floats
	Step  float32
	Grain Grain
	// Scale is the number of the image's rows to each of the band's.
	Scale int
	Kin   []Kin
}

// Kin is an earlier band whose magnitudes foretell those of another.
type Kin struct {
	Band   int
	Weight int32
	// Shift is 1 if it has half the resolution.
	Shift int
}

// Strip returns the parts of bands that belong to an image's rows from first to before end.
func Strip(bands []Band, first, end int) []Band {
	parts := slices.Clone(bands)
	for i, b := range bands {
		parts[i].Floats = b.Rows(min((first+b.Scale-1)/b.Scale, b.H), min((end+b.Scale-1)/b.Scale, b.H))
	}
	return parts
}

// A Coder codes the channels of a strip in turn.
type Coder struct {
	// Nearest makes the encoder round each coefficient to the nearest step, even where a smaller one would be worth its error.
	Nearest bool
	// last holds the quantised bands of the last channel. One that is all zero has no data.
	last []raster.Ints
}

// Encode returns the stream for the bands of a channel.
func (d *Coder) Encode(bands []Band) []byte {
	c := entropy.NewEncoder()
	d.code(c, bands)
	return c.Bytes()
}

// Decode fills bands of zeros.
func (d *Coder) Decode(data []byte, bands []Band) error {
	c := entropy.NewDecoder(data)
	d.code(c, bands)
	return c.Finish()
}

func (d *Coder) code(c *entropy.Coder, bands []Band) {
	var model entropy.Residuals
	var filled entropy.Bit
	coded := make([]raster.Ints, len(bands))
	for i, b := range bands {
		worthCoding := !c.Decoding() && slices.ContainsFunc(b.Data, func(v float32) bool { return 2*max(v, -v) >= b.Step })
		if len(b.Data) == 0 || c.Failed() || !c.Bit(worthCoding, &filled) {
			continue
		}
		s := bandCoder{Band: b, coded: raster.New[int32](b.W, b.H), nearest: d.Nearest}
		if d.last != nil {
			s.other = d.last[i]
		}
		s.kin = append(s.kin, relative{s.other, Kin{Weight: 6}})
		for _, kin := range b.Kin {
			s.kin = append(s.kin, relative{coded[kin.Band], kin})
		}
		s.code(c, &model, i == 0)
		coded[i] = s.coded
	}
	d.last = coded
}

type relative struct {
	coded raster.Ints
	Kin
}

// size is a magnitude as a context sees it. The bound keeps sums of them within 32 bits.
func size(v int32) int32 { return min(raster.Abs(v), 1<<16) }

// addTo adds what the relative says of row y: its magnitude at each place, and a little of the four beside that.
func (r relative) addTo(hints []int32, y int) {
	if r.coded.Data == nil {
		return
	}
	y, right := min(y>>r.Shift, r.coded.H-1), r.coded.W-1
	above, row, below := r.coded.Row(max(y-1, 0)), r.coded.Row(y), r.coded.Row(min(y+1, r.coded.H-1))
	for i := range hints {
		x := min(i>>r.Shift, right)
		hints[i] += r.Weight * (4*size(row[x]) + size(row[max(x-1, 0)]) + size(row[min(x+1, right)]) + size(above[x]) + size(below[x]))
	}
}

type bandCoder struct {
	Band
	// coded holds what goes to the arithmetic coder, and other the same for the last channel.
	coded, other raster.Ints
	kin          []relative
	nearest      bool
}

// margin is the zeros on each side of a row of a neighbourhood.
const margin = 2

// code codes the band. The coarse picture is smooth, so it is predicted and its errors are coded.
func (s *bandCoder) code(c *entropy.Coder, model *entropy.Residuals, coarse bool) {
	hints, levels := make([]int32, s.W), make([]int32, s.W)
	far, above, row := make([]int32, s.W+2*margin), make([]int32, s.W+2*margin), make([]int32, s.W+2*margin)
	lean := [...]int32{Even: 0, AlongRows: 1, AlongColumns: -1}[s.Grain]
	for y := 0; y < s.H && !c.Failed(); y++ {
		clear(hints)
		for _, r := range s.kin {
			r.addTo(hints, y)
		}
		far, above, row = above, row, far
		values := s.Row(y)
		var left, corner int32
		for x, value := range values {
			i, hint := x+margin, (hints[x]+4)>>3
			w, n := size(row[i-1]), size(above[i])
			expected := hint + (11+3*lean)*w + (11-3*lean)*n + 4*(size(above[i-1])+size(above[i+1])) +
				(4+2*lean)*size(row[i-2]) + (4-2*lean)*size(far[i])
			context := entropy.Context{
				Expected: expected,
				Detail:   (int(s.Grain)*3+int(min(w, 1)+min(n, 1)))*3 + int(entropy.Int(4*hint > expected)+entropy.Int(2*hint > expected)),
				Sign:     ((int(s.Grain)*3+raster.Sign(row[i-1]))*3+raster.Sign(above[i]))*3 + 1,
			}
			if s.other.Data != nil {
				context.Sign += raster.Sign(s.other.Data[y*s.W+x]) - 1
			}
			var guess, level int32
			if coarse {
				guess = predict.MedianOf(left, levels[x], corner)
			}
			if !c.Decoding() {
				level = quantise(value/s.Step, expected, coarse || s.nearest)
			}
			row[i] = model.Code(c, level-guess, context)
			level = row[i] + guess
			left, corner, levels[x], values[x] = level, levels[x], level, float32(level)*s.Step
		}
		copy(s.coded.Row(y), row[margin:])
	}
}

// quantise rounds a coefficient that is given in steps. Unless told to take the nearest, it rounds down
// where the bits saved are worth more than the error: the more so, the smaller the coefficient is expected to be.
func quantise(steps float32, expected int32, nearest bool) int32 {
	magnitude, rounding := min(max(steps, -steps), 1<<(entropy.MagnitudeBits-1)-2), float32(0.5)
	if !nearest {
		rounding -= 0.05 + float32(0.055*float32(max(7-bits.Len32(uint32(expected)), 0)))
	}
	level := int32(float64(magnitude) + float64(rounding))
	if steps < 0 {
		return -level
	}
	return level
}
