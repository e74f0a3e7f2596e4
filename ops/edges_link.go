package ops

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// LinkEdges joins the pieces of straight edges.
type LinkEdges struct {
	Gap       int      `default:"10" range:"[1,1000]" help:"the longest gap that is bridged, in pixels"`
	Angles    Matrix   `default:"0,90" help:"the directions in which edges run, in degrees"`
	Level     *float64 `range:"[0,]" help:"the Sobel magnitude above which a pixel is an edge; by default 30% of the largest"`
	Tolerance float64  `default:"22.5" range:"(0,90]" help:"how far an edge may turn from a direction, in degrees"`
	Mode      string   `default:"gradient" choices:"gradient,mask" help:"find the edges in the image, or take it as a mask of edges, such as canny gives"`
}

var _ = declare[LinkEdges](about{
	name: "link-edges", family: familyEdges, takes: realSamples, examples: []string{"link-edges gap=10", "canny | link-edges 4 angles=45,90 mode=mask"},
	treats:  detecting,
	summary: "Join the pieces of straight edges, as a mask",
	details: `For each direction, it takes the pixels whose gradient is above level and lies across that direction, and closes
		them with a line of gap+1 pixels. The result is the union. In a mask all set pixels stay, but only those in a line of three
		along the direction are linked. No gap is bridged to the edge of the image.`,
})

const maxLinkAngles = 36

func (o LinkEdges) check() error {
	if n := len(o.Angles.flat()); n > maxLinkAngles {
		return fmt.Errorf("angles may list %d directions, not %d", maxLinkAngles, n)
	}
	return nil
}

func (o LinkEdges) treatment(_ frame, declared treatment) treatment {
	if o.Mode == "mask" {
		return shaping
	}
	return declared
}

func (o LinkEdges) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	linked, runningAt := color.mask(color.isSet()), o.runsOfMask(color)
	if o.Mode == "gradient" {
		linked, runningAt = color.mask(plan.Bool(plan.I(0))), o.runsOfGradient(color)
	}
	for _, angle := range o.Angles.flat() {
		line := Line(o.Gap+1, angle)
		// With unset pixels around it, the closing has nothing to link to at the edge of the image.
		box := plan.Hull(line.linePoints())
		margin := image.Pt(box.Dx()-1, box.Dy()-1)
		padded := linked.holding(plan.Extract(runningAt(angle).Node, image.Rectangle{Min: margin.Mul(-1), Max: in.Bounds().Max.Add(margin)}, plan.Zero))
		closed := padded.extremum(plan.Max, line).extremum(plan.Min, line).Offset(margin.X, margin.Y, plan.Channel(), plan.Zero).Int()
		linked = linked.holding(plan.NewMap(linked.Shape, linked.Here(plan.Channel()).Int().Or(closed)))
	}
	return linked.withAlphaOf(in), nil
}

// runsOfMask returns a function that gives the mask of the edges that run at an angle.
func (LinkEdges) runsOfMask(in frame) func(angle float64) frame {
	set := in.mask(in.isSet())
	return func(angle float64) frame {
		line := Line(3, angle)
		middle := plan.I(255)
		for _, d := range line.linePoints() {
			middle = middle.And(set.Offset(d.X, d.Y, plan.Channel(), plan.Zero).Int())
		}
		return set.holding(plan.NewMap(set.Shape, middle)).extremum(plan.Max, line)
	}
}

// runsOfGradient is runsOfMask for a picture.
func (o LinkEdges) runsOfGradient(in frame) func(angle float64) frame {
	xs, ys := in.sobelImages(Replicate)
	x, y := xs.value(), ys.value()
	magnitude := in.mapped(plan.F32, in.hypot(x, y))
	strong := magnitude.value().Greater(magnitude.levelOrShareOfPeak(o.Level, 0.3))
	slackSin, slackCos := exact.SinCos(o.Tolerance / 360)
	return func(angle float64) frame {
		sin, cos := exact.SinCos(angle / 360)
		along, across := x.Times(cos).Sub(y.Times(sin)).Abs(), x.Times(sin).Add(y.Times(cos)).Abs()
		return in.mask(strong.And(along.Times(slackCos).LessEq(across.Times(slackSin))))
	}
}
