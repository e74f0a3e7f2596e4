package measure

import (
	"context"
	"math"
	"sync"

	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// A population is the valid, finite samples of some channels of an image.
type population struct {
	image *pix.Image
	// The channels are those from first up to end.
	first, end int
	// levels counts each level of a u8 or u16 image, so that its pixels are read only once.
	levels []int

	count              int
	min, max, mean     float64
	variance, mu3, mu4 float64
}

// populations returns the samples in a box: those of one channel, or else of all
// colour channels together and then, if there are several, of each.
func populations(ctx context.Context, m *pix.Image, box Box, channel *int) ([]*population, error) {
	m, err := box.of(m)
	if err != nil {
		return nil, err
	}
	f := m.Format()
	all := []*population{{image: m, end: f.ColorChannels()}}
	switch {
	case channel != nil && *channel >= f.Channels:
		return nil, unsuitable("the image has no channel %d, only 0 to %d", *channel, f.Channels-1)
	case channel != nil:
		all[0].first, all[0].end = *channel, *channel+1
	case f.ColorChannels() > 1:
		for c := range f.ColorChannels() {
			all = append(all, &population{image: m, first: c, end: c + 1})
		}
	}
	for _, p := range all {
		if err := p.summarize(ctx); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (p *population) summarize(ctx context.Context) error {
	switch p.image.Format().Type {
	case pix.U8:
		countLevels[uint8](ctx, p)
	case pix.U16:
		countLevels[uint16](ctx, p)
	}
	sum, low, high := 0.0, math.Inf(1), math.Inf(-1)
	p.each(ctx, func(v float64, n int) {
		p.count, sum, low, high = p.count+n, sum+v*float64(n), min(low, v), max(high, v)
	})
	if p.count == 0 {
		return ctx.Err()
	}
	total := float64(p.count)
	p.min, p.max, p.mean = low, high, min(max(sum/total, low), high)
	p.each(ctx, func(v float64, n int) {
		d := v - p.mean
		square := d * d * float64(n)
		p.variance, p.mu3, p.mu4 = p.variance+square, p.mu3+square*d, p.mu4+square*d*d
	})
	p.variance, p.mu3, p.mu4 = p.variance/total, p.mu3/total, p.mu4/total
	return ctx.Err()
}

func countLevels[T uint8 | uint16](ctx context.Context, p *population) {
	f := p.image.Format()
	p.levels = make([]int, int(f.Type.White())+1)
	var merging sync.Mutex
	const rowsPerTask = 32
	workers.Draw(ctx, workers.Count(ctx), (f.Height+rowsPerTask-1)/rowsPerTask, func(draw func(func(int) bool)) {
		counts := make([]int, len(p.levels))
		for task := range draw {
			for y := task * rowsPerTask; y < min((task+1)*rowsPerTask, f.Height); y++ {
				row := pix.Row[T](p.image, y)
				for c := p.first; c < p.end; c++ {
					for i := c; i < len(row); i += f.Channels {
						counts[row[i]]++
					}
				}
			}
		}
		merging.Lock()
		defer merging.Unlock()
		for level, n := range counts {
			p.levels[level] += n
		}
	})
	if mark, declared := f.NoData.Value(); declared && p.first < f.ColorChannels() {
		p.levels[int(mark)] = 0
	}
}

// each visits the values, with how often they occur. A value may come more than once. It stops early if ctx is cancelled.
func (p *population) each(ctx context.Context, visit func(v float64, n int)) {
	if p.levels != nil {
		for level, n := range p.levels {
			if n > 0 {
				visit(float64(level), n)
			}
		}
		return
	}
	channels := p.image.Format().Channels
	_ = eachRow(ctx, p.image, func(_ int, row []float64) { // the callers return the error of ctx
		for i := 0; i < len(row); i += channels {
			for _, v := range row[i+p.first : i+p.end] {
				if isFinite(v) {
					visit(v, 1)
				}
			}
		}
	})
}

// median returns the middle value, or the mean of the middle two.
func (p *population) median(ctx context.Context) float64 {
	if p.count == 0 {
		return 0
	}
	return (p.ranked(ctx, (p.count-1)/2) + p.ranked(ctx, p.count/2)) / 2
}

// ranked returns the value with so many before it. It selects on each half of a 32-bit key in turn, which needs no copy of the image.
func (p *population) ranked(ctx context.Context, rank int) float64 {
	key := func(v float64) uint32 { return uint32(v) }
	if p.image.Format().Signed() {
		key = func(v float64) uint32 { return uint32(v - math.MinInt32) }
	}
	if p.image.Format().Type == pix.F32 {
		key = func(v float64) uint32 {
			bits := math.Float32bits(float32(v))
			return bits ^ (uint32(int32(bits)>>31) | 1<<31)
		}
	}
	var prefix uint64
	counts, values := make([]int, 1<<16), make([]float64, 1<<16)
	for _, shift := range []int{16, 0} {
		clear(counts)
		p.each(ctx, func(v float64, n int) {
			if k := uint64(key(v) >> shift); k>>16 == prefix {
				counts[uint16(k)] += n
				values[uint16(k)] = v
			}
		})
		for prefix = 0; prefix < math.MaxUint16 && rank >= counts[prefix]; prefix++ {
			rank -= counts[prefix]
		}
	}
	return values[prefix]
}

// bins divide a range of levels evenly. The last bin includes the upper end.
type bins struct {
	low, high float64
	count     int
}

// white returns the full level of the channels, which for alpha is opaque.
func (p *population) white() float64 {
	if f := p.image.Format(); p.first >= f.ColorChannels() {
		return f.Opaque()
	}
	return p.image.Format().White
}

const floatBins = 256

// naturalBins has a bin for each level of an integer image, up to white or beyond it, or spans the samples of any other.
func (p *population) naturalBins() bins {
	switch t := p.image.Format().Type; {
	case p.levels != nil:
		top := max(p.white(), p.max)
		return bins{0, top + 1, int(top) + 1}
	case t == pix.U32 && p.min >= 0 && p.max <= math.MaxUint16:
		return bins{0, p.max + 1, int(p.max) + 1}
	case p.min == p.max:
		half := max(0.5, math.Abs(p.min)/1024)
		return bins{p.min - half, p.max + half, floatBins}
	}
	return bins{p.min, p.max, floatBins}
}

// within returns the bins over another range, unless that is nil.
func (b bins) within(limits *[2]float64) (bins, error) {
	if limits == nil {
		return b, nil
	}
	if b.low, b.high = limits[0], limits[1]; b.low >= b.high || !isFinite(b.high-b.low) {
		return b, invalid("range must go from a lower level to a higher one, not from %g to %g", b.low, b.high)
	}
	return b, nil
}

// index returns the bin of v, or the nearest one.
func (b bins) index(v float64) int {
	return int(min(max((v-b.low)*float64(b.count)/(b.high-b.low), 0), float64(b.count-1)))
}

// edge returns the level at which bin i begins.
func (b bins) edge(i int) float64 { return b.low + (b.high-b.low)*float64(i)/float64(b.count) }

// counts leaves out the samples beyond the bins.
func (p *population) counts(ctx context.Context, b bins) []int {
	counts := make([]int, b.count)
	p.each(ctx, func(v float64, n int) {
		if v >= b.low && v <= b.high {
			counts[b.index(v)] += n
		}
	})
	return counts
}

// entropy returns the entropy in bits, and the sum of the squared probabilities.
func entropy(counts []int, total int) (bits, uniformity float64) {
	for _, n := range counts {
		if p := float64(n) / float64(total); n > 0 {
			bits, uniformity = bits-p*math.Log2(p), uniformity+p*p
		}
	}
	return bits, uniformity
}
