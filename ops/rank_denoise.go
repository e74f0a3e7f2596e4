package ops

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// meanPixel returns a node of one pixel with the mean of each channel. The sums form a fixed tree.
func meanPixel(n *plan.Node) *plan.Node {
	const branches = 32
	pixels, ones := float64(n.W*n.H), slices.Repeat([]float64{1}, branches)
	runs := func(length int) *plan.Bands {
		return plan.NewBands(memory.CeilDiv(length, branches), func(i int) (int, []float64) { return i * branches, ones[:min(length, branches)] })
	}
	for n.W > 1 || n.H > 1 {
		n = plan.NewResample(n, runs(n.W), runs(n.H), plan.Zero, plan.F32)
	}
	return plan.NewMap(n.As(plan.F32), n.Here(plan.Channel()).Float().Times(1/pixels))
}

// ofChannel reads a node of one pixel, in the channel that a flat map is computing.
func ofChannel(pixel *plan.Node) plan.Float {
	return pixel.At(plan.I(0), plan.I(0), plan.Channel(), plan.Replicate).Float()
}

// noiseVariance returns a node of one pixel with the variance of each channel's noise: the given one, or else Immerkær's
// estimate, from the mean magnitude of a second difference along both axes, which cancels most of a picture.
func (in frame) noiseVariance(given *float64) *plan.Node {
	if given != nil {
		return plan.NewMap(in.Sized(1, 1).As(plan.F32), plan.F(*given))
	}
	second := []float64{1, -2, 1}
	if in.hasMissing() {
		in = in.floats()
	}
	residue := separable(in.Node, plan.Centered(3, 3), second, second, plan.Mirror).Here(plan.Channel()).Float()
	mean := meanPixel(in.mapped(plan.F32, plan.Select(residue.IsFinite(), residue.Abs(), plan.F(0))).Node)
	magnitude := mean.Here(plan.Channel()).Float()
	if in.hasMissing() {
		share := meanPixel(in.mapped(plan.F32, residue.IsFinite().Int().Float()).Node)
		magnitude = magnitude.DivOr(share.Here(plan.Channel()).Float(), plan.F(0))
	}
	return plan.NewMap(mean.Shape, magnitude.Square().Times(math.Pi/2/36))
}

// AdaptiveDenoise smooths where the local variance is no more than that of the noise, and leaves edges alone.
type AdaptiveDenoise struct {
	Size     Size     `default:"5" range:"[1,2001]" help:"the window"`
	Variance *float64 `range:"[0,]" help:"the variance of the noise, in the image's units squared; by default it is estimated for each channel"`
	Border   Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[AdaptiveDenoise](about{
	name: "adaptive-denoise", family: familyRank, takes: realSamples, examples: []string{"adaptive-denoise size=5", "adaptive-denoise 3 variance=100"},
	treats:  averaging,
	summary: "Smooth flat areas and keep edges, by the local variance",
	details: `It is g - min(1, variance / local variance)(g - local mean), as scipy.signal.wiener, which has border=zero.
		The estimate of the variance is Immerkær's, and takes the noise to be white and Gaussian.`,
})

func (o AdaptiveDenoise) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	noise := ofChannel(color.noiseVariance(o.Variance))
	if o.Variance != nil {
		noise = plan.F(*o.Variance)
	}
	mean, variance := color.localMoments(o.Size.window(), o.Border.plan())
	share := noise.DivOr(variance.Max(noise), plan.F(0))
	return color.mapped(in.Type, color.value().Sub(color.value().Sub(mean).Mul(share))).withAlphaOf(in), nil
}
