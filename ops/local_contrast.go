package ops

import "github.com/twinpix/twinpix/internal/plan"

// LocalMean is the mean over a window, unrounded.
type LocalMean struct {
	Size   Size   `default:"7" range:"[1,2001]" help:"the window"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

// LocalStd is the standard deviation over a window.
type LocalStd LocalMean

var (
	_ = declare[LocalMean](about{
		name: "local-mean", family: familyHistogram, takes: realSamples, examples: []string{"local-mean size=7"},
		summary: "Take the mean over a window, as f32",
		details: "Unlike box, it does not round, and alpha passes through.",
	})
	_ = declare[LocalStd](about{
		name: "local-std", family: familyHistogram, takes: realSamples, examples: []string{"local-std size=7"},
		summary: "Take the standard deviation over a window, as f32",
		details: "The divisor is the window's area. The result stays accurate where the variation is tiny beside the mean.",
	})
)

func (o LocalMean) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	return color.holding(boxMean(color.Node, o.Size.window(), o.Border.plan())).withAlphaOf(in), nil
}

func (o LocalStd) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	_, variance := localMoments(color.Node, o.Size.window(), o.Border.plan())
	return color.mapped(plan.F32, variance.Sqrt()).withAlphaOf(in), nil
}
