package ops

import (
	"errors"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// RichardsonLucy approaches the most likely sharp image under Poisson noise.
type RichardsonLucy struct {
	PSF        PSF     `required:"true" help:"the blur, as for degrade, with no negative weight"`
	Iterations int     `default:"30" range:"[1,10000]" help:"more give a sharper result, and more noise"`
	Pad        Padding `default:"smooth" help:"how the image is extended; none makes the blur circular, and smooth estimates what lies outside too"`
}

var _ = declare[RichardsonLucy](about{
	name: "richardson-lucy", family: familyRestoration, takes: realSamples,
	treats:   restoring,
	examples: []string{"richardson-lucy psf=gaussian:1 iterations=5", "richardson-lucy turbulence:0.01 iterations=2"},
	summary:  "Undo a blur by Richardson and Lucy's iteration",
	details: `From a flat image f, each step multiplies f by g/(h*f), correlated with h. Negative samples and NaN count as 0.
		With pad=zero and a PSF of odd sides that sums to 1, it is scikit-image's richardson_lucy with clip=False.`,
})

func (o RichardsonLucy) check() error {
	if o.PSF.matrix != nil && slices.Min(o.PSF.matrix.flat()) < 0 {
		return errors.New("psf may have no negative weight")
	}
	return nil
}

func (o RichardsonLucy) lower(in frame) (frame, error) {
	return in.onColor(func(color frame) (frame, error) {
		b, pad, region, total := o.PSF.on(color), o.Pad, color.Bounds(), 1.0
		if err := b.checkRoom(color); err != nil {
			return color, err
		}
		if b.turbulence == 0 {
			total = b.sum()
		}
		// seen is how much of a pixel's light falls on the image.
		seen := plan.F(total)
		if pad == PadSmooth {
			pad, region = PadNone, color.grownBy(b.reach.Size())
			inside := plan.Extract(plan.NewMap(color.As(plan.F32), plan.F(1)), region, plan.Zero)
			seen = b.adjoint().apply(color.holding(inside), pad).value()
		}
		// In units of its own mean, a faint image is treated as a bright one is.
		light := color.mapped(plan.F32, color.value().Max(plan.F(0)))
		unit := light.positiveMean()
		// Outside the image g is 0, so it corrects nothing there.
		g := plan.Extract(light.mapped(plan.F32, light.value().Div(unit)).Node, region, plan.Zero)
		// The floor keeps black areas from sinking to denormals, and a transform's rounding from turning them negative.
		floor := plan.F(0x1p-30)
		sharp := plan.Iterate(plan.NewMap(g.Shape, plan.F(1)), o.Iterations, func(state *plan.Node) *plan.Node {
			f := color.holding(state)
			ratio := f.mapped(plan.F32, g.Here(plan.Channel()).Float().Div(b.apply(f, pad).value().Max(floor)))
			// A pixel of the margin that is hardly seen stays much as it is.
			weight := seen.Max(plan.F(total * 0x1p-10))
			correction := b.adjoint().apply(ratio, pad).value().Add(weight.Sub(seen)).Div(weight)
			return plan.NewMap(g.Shape, f.value().Mul(correction).Max(floor))
		})
		v := plan.Extract(sharp, color.Bounds().Sub(region.Min), plan.Replicate).Here(plan.Channel()).Float()
		return color.mapped(color.Type, plan.Select(v.Greater(floor), v, plan.F(0)).Mul(unit)), nil
	})
}

// positiveMean returns the mean of the channel that a flat map is computing, or 1 if that is 0.
// The samples are floats, none negative, and an infinite one counts as 0.
func (in frame) positiveMean() plan.Float {
	finite := in.mapped(plan.F32, plan.Select(in.value().IsFinite(), in.value(), plan.F(0)))
	mean := meanPixel(finite.Node).Here(plan.Channel()).Float()
	return ofChannel(plan.NewMap(finite.Sized(1, 1), plan.Select(mean.Equal(plan.F(0)), plan.F(1), mean.Min(plan.F(0x1p126)))))
}
