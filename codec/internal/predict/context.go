package predict

import (
	"math/bits"

	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// A Coder codes the channels of an image in turn: it quantises each error of prediction, and gives
// it to an arithmetic coder with the errors around it, in this channel and the last, as its context.
type Coder struct {
	Kind Kind
	// Step is that of the quantiser. No sample is off by more than half of it, so 1 is lossless.
	Step int32
	// last holds the quantised errors of the last plane.
	last []int32
}

// Encode returns the stream for a plane, and leaves in it the samples that Decode will give.
func (d *Coder) Encode(s Source) []byte {
	weights, c := fit(d.Kind, s), entropy.NewEncoder()
	known := make([]int32, len(s.Data))
	d.code(c, s, newPredictor(d.Kind, s, known, weights))
	copy(s.Data, known)
	return append(appendWeights(nil, weights), c.Bytes()...)
}

// Decode fills a plane of zeros.
func (d *Coder) Decode(data []byte, s Source) error {
	weights, data, err := cutWeights(data, d.Kind, s)
	if err != nil {
		return err
	}
	c := entropy.NewDecoder(data)
	d.code(c, s, newPredictor(d.Kind, s, s.Data, weights))
	return c.Finish()
}

func (d *Coder) code(c *entropy.Coder, s Source, p *predictor) {
	var model entropy.Residuals
	errors, step := make([]int32, len(s.Data)), int64(d.Step)
	if len(s.Guides) == 0 {
		d.last = nil
	}
	for y := 0; y < s.H && !c.Failed(); y++ {
		for x, sample := range s.Row(y) {
			prediction := p.predict(x, y)
			guess := rounded(prediction)
			miss := sample - guess
			if step > 1 {
				miss = (raster.Abs(miss) + (d.Step-1)/2) / d.Step * int32(raster.Sign(miss)-1)
			}
			miss = model.Code(c, miss, d.context(p, errors, prediction-guess*one))
			errors[p.index] = min(max(miss, -s.Top), s.Top)
			p.learn(int32(min(max(int64(guess)+int64(miss)*step, 0), int64(s.Top))))
		}
	}
	d.last = errors
}

// context describes the error at the predictor's sample. fraction, from -8 to 7, is what rounding took from the prediction.
func (d *Coder) context(p *predictor, errors []int32, fraction int32) entropy.Context {
	size := func(plane []int32, neighbor int) int32 { return raster.Abs(p.at(plane, neighbor)) }
	w, n, nw, ne := p.at(p.known, west), p.at(p.known, north), p.at(p.known, northWest), p.at(p.known, northEast)
	expected := 12*(size(errors, west)+size(errors, north)) + 6*(size(errors, northWest)+size(errors, northEast)) +
		5*(size(errors, westWest)+size(errors, northNorth))
	for i := northNorth + 1; i < neighbors; i++ {
		expected += 3 * size(errors, i)
	}
	slope := (raster.Abs(w-nw) + raster.Abs(n-nw) + raster.Abs(n-ne)) / d.Step
	// The detail is how another sign of activity compares with the errors here.
	other := 16 * slope
	hint := raster.Sign(p.at(errors, north))
	if d.last != nil {
		here := d.last[p.index]
		other = 32*raster.Abs(here) + 8*(size(d.last, west)+size(d.last, north))
		if next := p.index + 1; next < len(d.last) {
			other += 8 * (raster.Abs(d.last[next]) + raster.Abs(d.last[min(p.index+p.width, len(d.last)-1)]))
		}
		expected = (3*expected + other) / 4
		hint = raster.Sign(here)
	}
	expected += slope
	ratio := min(max(bits.Len32(uint32(other))-bits.Len32(uint32(expected))+3, 0), 5)
	equal := int(entropy.Int(w == nw) + 2*entropy.Int(n == nw))
	return entropy.Context{
		Expected: expected,
		Detail:   (ratio*4+equal)*2 + int(entropy.Int(raster.Abs(fraction) > 3)),
		Sign:     (int(fraction+10)/4*3+raster.Sign(p.at(errors, west)))*3 + hint,
	}
}
