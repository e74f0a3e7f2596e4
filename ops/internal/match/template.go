// Package match builds the plans that find one image in another.
package match

import (
	"context"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// Template returns the normalised cross-correlation at each place where the template lies inside in, over
// all channels together. A window whose squared deviations from its mean sum to flat or less scores 0.
func Template(in, template *plan.Node, flat float64) *plan.Node {
	weights := plan.NewHost("standardise a template", template.As(plan.F32), standardize, plan.Convert(template, plan.F32))
	products, window := plan.F(0), run{}
	for c := range in.C {
		plane := channelOf(in, c)
		if v := plane.Here(plan.I(0)).Float(); in.Type == plan.F32 { // an FFT would spread one NaN over its whole tile
			plane = plan.NewMap(plane.Shape, plan.Select(v.IsFinite(), v, plan.F(0)))
		}
		products = products.Add(plan.NewCorrelationWith(plane, channelOf(weights, c), plan.Replicate).Here(plan.I(0)).Float())
		window = window.joined(single(in.Here(plan.I(c)).Float()))
	}
	spreads := window.stored(in.Bounds().Size()).widened(image.Pt(1, 0), template.W).widened(image.Pt(0, 1), template.H)
	spread := spreads.at(image.Point{}).squares
	// The floor keeps the division ordinary where its result is not used.
	score := products.Div(spread.Max(plan.F(max(flat, 0x1p-40))).Sqrt())
	limited := plan.Select(spread.LessEq(plan.F(flat)), plan.F(0), score.Clamp(-1, 1))
	return plan.NewMap(spreads.mean.Shape, plan.Select(score.IsNaN().Or(spread.IsFinite().Not()), plan.NaN(), limited))
}

func channelOf(n *plan.Node, c int) *plan.Node {
	if n.C == 1 {
		return n
	}
	return plan.NewMap(n.With(1, n.Type), n.Here(plan.I(c)).Raw())
}

// standardize gives the template mean 0 and length 1. It takes float64, since what is left of the mean is multiplied by the image's.
func standardize(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	each := func(visit func(v float64, result *float32)) {
		for y := 0; y < out.H && ctx.Err() == nil; y++ {
			results := plan.RowOf[float32](out, y)
			for i, v := range plan.RowOf[float32](in[0], y) {
				visit(float64(v)-float64(plan.RowOf[float32](in[0], 0)[0]), &results[i])
			}
		}
	}
	var mean, squares float64
	each(func(v float64, _ *float32) { mean += v })
	mean /= float64(out.W * out.H * out.C)
	each(func(v float64, _ *float32) { squares = exact.MulAdd(v-mean, v-mean, squares) })
	length := max(math.Sqrt(squares), math.SmallestNonzeroFloat64)
	each(func(v float64, result *float32) {
		*result = math.Float32frombits(plan.Canonical(math.Float32bits(float32((v - mean) / length))))
	})
	return ctx.Err()
}

// A run is some samples, as their mean and the sum of their squared deviations from it. Joining
// runs by Chan's formula keeps the spread of a bright, smooth window, which sums of squares would cancel.
type run struct {
	mean, squares plan.Float
	count         float64
}

func single(v plan.Float) run { return run{v, plan.F(0), 1} }

func (a run) joined(b run) run {
	if a.count == 0 {
		return b
	}
	count, step := a.count+b.count, b.mean.Sub(a.mean)
	return run{step.Times(b.count / count).Add(a.mean), step.Square().Times(a.count * b.count / count).Add(a.squares).Add(b.squares), count}
}

// runs has a run at each pixel.
type runs struct {
	mean, squares *plan.Node
	count         float64
}

func (a run) stored(size image.Point) runs {
	shape := plan.Shape{W: size.X, H: size.Y, C: 1, Type: plan.F32}
	return runs{plan.NewMap(shape, a.mean), plan.NewMap(shape, a.squares), a.count}
}

func (r runs) at(offset image.Point) run {
	read := func(n *plan.Node) plan.Float { return n.Offset(offset.X, offset.Y, plan.I(0), plan.Replicate).Float() }
	if r.count == 1 {
		return single(read(r.mean))
	}
	return run{read(r.mean), read(r.squares), r.count}
}

// widened joins length neighbours along an axis, in O(log length) steps.
func (r runs) widened(along image.Point, length int) runs {
	if length == 1 {
		return r
	}
	part, window := max(length/4, 1), run{}
	parts := r.widened(along, part)
	for start := 0; start < length; {
		if start+part > length {
			parts, part = r, 1
		}
		window, start = window.joined(parts.at(along.Mul(start))), start+part
	}
	return window.stored(r.mean.Bounds().Size().Sub(along.Mul(length - 1)))
}
