package ops

import (
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
	"github.com/twinpix/twinpix/pix"
)

// maxFeatures is the most channels that a segmentation compares at once, which a GPU holds in registers.
const maxFeatures = 16

// features returns the colour channels of an image that is to be segmented.
func (in frame) features() (frame, error) {
	switch {
	case in.colors() > maxFeatures:
		return in, unsuitable("the image has %d channels, and the limit is %d: reduce them first, with pca", in.colors(), maxFeatures)
	case int64(in.W+2)*int64(in.H+2) > segment.MaxPixels:
		return in, unsuitable("the image has %d pixels, and the limit is %d", in.W*in.H, segment.MaxPixels)
	}
	return in.withoutAlpha(), nil
}

// brightness returns the image as one grey channel.
func (in frame) brightness() (frame, error) { return in.withoutAlpha().apply(Gray{}) }

// finiteFloats returns the samples as floats whose squares and sums do not overflow. NaN becomes 0.
func (in frame) finiteFloats() *plan.Node {
	if in.Type != plan.F32 {
		return plan.Convert(in.Node, plan.F32)
	}
	return plan.NewMap(in.Shape, plan.Select(in.value().IsNaN(), plan.F(0), in.value().Clamp(-0x1p60, 0x1p60)))
}

// stretched returns floats from 0 at the smallest finite sample to top at the largest. NaN becomes 0.
func (in frame) stretched(top float64) frame {
	low, high := in.extremes()
	return in.mapped(plan.F32, fractionOf(in.value(), low, high).Clamp(0, 1).Times(top))
}

// labRange bounds the features of labFeatures.
const labRange = 512

// labFeatures returns floats in which 100 is the distance from black to white:
// Lab for RGB, and otherwise the samples stretched over that range.
func (in frame) labFeatures() (*plan.Node, error) {
	in, err := in.features()
	if err == nil && in.space == pix.RGB {
		in, err = in.apply(Color{To: pix.Lab})
	}
	if in.space != pix.Lab || in.Type != plan.F32 {
		return in.stretched(100).Node, err
	}
	return plan.NewMap(in.Shape, in.bands(in.finiteFloats()).value().Clamp(-labRange, labRange)), err
}
