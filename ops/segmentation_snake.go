package ops

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
	"github.com/twinpix/twinpix/ops/internal/threshold"
)

// Snake moves a closed contour onto the edges of an object.
type Snake struct {
	Circle     Matrix   `help:"the contour at the start, as x,y,radius; by default the border of the image"`
	Points     Matrix   `help:"instead of circle, the corners of a polygon, as x,y;x,y;x,y"`
	Force      string   `default:"gvf" choices:"gvf,gradient" help:"the pull of the edges: gradient vector flow, which reaches far and into hollows, or the plain gradient of their strength"`
	Sigma      float64  `default:"2" range:"(0,100]" help:"the standard deviation of the blur before edges are measured"`
	Edge       *float64 `range:"[0,1)" help:"the strength below which edges are ignored, as a share of the greatest; by default 3 times the median, within 0.05 to 0.5"`
	Elasticity *float64 `default:"0.2" range:"[0,100]" help:"alpha, the resistance to stretching"`
	Rigidity   *float64 `default:"1" range:"[0,1000]" help:"beta, the resistance to bending"`
	Balloon    *float64 `default:"-0.3" range:"[-1,1]" help:"a push outwards, or inwards if negative; an edge pulls with up to 1"`
	Diffusion  int      `default:"200" range:"[1,10000]" help:"the steps that spread gradient vector flow; n steps reach about 2 sqrt(n) pixels"`
	Iterations int      `default:"2000" range:"[1,100000]" help:"the steps of the contour, each of half a pixel at a force of 1"`
}

var _ = declare[Snake](about{
	name: "snake", family: familySegmentation, takes: realSamples, onHost: "the median edge strength, moving the contour's points, and filling it",
	treats:  detecting,
	summary: "Move a closed contour onto the edges of an object",
	details: `The result is a mask of what the contour holds at the end, empty if it collapses. The contour has a point every 2 pixels, and moves by the
		implicit steps of Kass, Witkin and Terzopoulos. The edge strength is the gradient magnitude of the blurred channels; gvf spreads its gradient as Xu and
		Prince do, with mu 0.2. Forces are scaled to unit length, apart from the faintest. Where it crosses itself the larger loop is kept, so
		it ends on one object: level-set finds several. Start around the object, or inside it with a positive balloon.
		NaN counts as black.`,
	examples: []string{"snake diffusion=8 iterations=300", "snake circle=34,10,4 balloon=0.3 force=gradient iterations=50"},
})

func checkCircle(circle Matrix) error {
	if err := circle.checkList("circle", "x,y,radius", 3); err != nil || circle == nil || circle.flat()[2] > 0 {
		return err
	}
	return errors.New("circle must have a radius above 0")
}

func (o Snake) check() error {
	if o.Points != nil && (len(o.Points) < 3 || len(o.Points[0]) != 2) {
		return fmt.Errorf("points must be at least three, as x,y;x,y;x,y, not %d rows of %d numbers", len(o.Points), len(o.Points[0]))
	}
	return cmp.Or(checkCircle(o.Circle), checkAtMostOne("circle and points", o.Circle != nil, o.Points != nil))
}

func (o Snake) lower(in frame) (frame, error) {
	color, err := in.features()
	if err != nil {
		return in, err
	}
	start := o.start(float64(in.W), float64(in.H))
	snake := segment.Snake{Elasticity: *o.Elasticity, Rigidity: *o.Rigidity, Balloon: *o.Balloon, Steps: o.Iterations}
	return in.bands(plan.NewHost("snake", in.With(1, plan.U8), func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		contour, err := snake.Run(ctx, start, in[0])
		contour.Fill(out)
		return err
	}, o.forces(color))), nil
}

func (o Snake) start(w, h float64) (contour segment.Contour) {
	for _, p := range o.Points {
		contour = append(contour, segment.Point{X: p[0], Y: p[1]})
	}
	const corners = 256
	for i, circle := 0, o.Circle.flat(); i < corners && o.Circle != nil; i++ {
		sin, cos := exact.SinCos(float64(i) / corners)
		contour = append(contour, segment.Point{X: exact.MulAdd(cos, circle[2], circle[0]), Y: exact.MulAdd(sin, circle[2], circle[1])})
	}
	if contour == nil {
		return segment.Contour{{X: -1, Y: -1}, {X: w, Y: -1}, {X: w, Y: h}, {X: -1, Y: h}}
	}
	return contour
}

// slopes returns the central differences of channel c.
func slopes(n *plan.Node, c plan.Int) (x, y plan.Float) {
	at := func(dx, dy int) plan.Float { return n.Offset(dx, dy, c, plan.Replicate).Float() }
	return at(1, 0).Sub(at(-1, 0)).Times(0.5), at(0, 1).Sub(at(0, -1)).Times(0.5)
}

// edgeStrength returns the gradient magnitude of the blurred channels, from 0 at its least to 1 at its greatest.
func (in frame) edgeStrength(sigma float64) frame {
	blurred, sum := Gaussian{Sigma: sigma, Border: Replicate}.blur(in.stretched(1).Node), plan.F(0)
	for c := range in.C {
		x, y := slopes(blurred, plan.I(c))
		sum = sum.Add(x.Square().Add(y.Square()))
	}
	return in.bands(plan.NewMap(in.With(1, plan.F32), sum.Sqrt())).stretched(1)
}

// edgeLevel returns the given strength, or else a multiple of the median, which measures the noise where most pixels are not edges.
func (in frame) edgeLevel(given *float64, medians float64) plan.Float {
	if given != nil {
		return plan.F(*given)
	}
	h := in.histogram(splitBins)
	median := h.derive("median edge strength", 1, func(counts []uint64, row []float32) { row[0] = float32(threshold.Percentile(counts, 50)) })
	return h.level(median.Entry(plan.I(0), 0).Float()).Times(medians).Clamp(0.05, 0.5)
}

// flushed returns 0 for values so small that only rounding noise and slow arithmetic would come of them.
func flushed(v plan.Float) plan.Float {
	return plan.Select(v.Abs().Less(plan.F(0x1p-20)), plan.F(0), v)
}

func (o Snake) forces(color frame) *plan.Node {
	strength := color.edgeStrength(o.Sigma)
	x, y := slopes(plan.NewMap(strength.Shape, strength.channel(0).Max(strength.edgeLevel(o.Edge, 3))), plan.I(0))
	pull := plan.NewMap(color.With(2, plan.F32), flushed(x), flushed(y))
	squared := func(n *plan.Node) plan.Float {
		return sumOfSquares(2, func(c int) plan.Float { return n.Here(plan.I(c)).Float() })
	}
	field, faint := pull, 0.1
	if o.Force == "gvf" {
		const mu = 0.2
		c := plan.Channel()
		weights := plan.NewMap(pull.Shape, squared(pull), squared(pull))
		faint, field = 0.003, plan.Iterate(pull, o.Diffusion, func(field *plan.Node) *plan.Node {
			at := func(dx, dy int) plan.Float { return field.Offset(dx, dy, c, plan.Replicate).Float() }
			spread := at(-1, 0).Add(at(1, 0)).Add(at(0, -1).Add(at(0, 1))).Times(mu).Add(at(0, 0).Times(1 - 4*mu))
			return plan.NewMap(field.Shape, flushed(spread.Add(pull.Here(c).Float().Sub(spread).Mul(weights.Here(c).Float()))))
		})
	}
	return plan.NewMap(field.Shape, field.Here(plan.Channel()).Float().Div(squared(field).Plus(faint*faint).Sqrt()))
}
