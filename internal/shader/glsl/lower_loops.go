package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// rowTable returns a table of one row, with the given number of channels to an entry.
func rowTable[T int32 | uint32 | float32](t plan.Type, channels int, samples []T) *plan.Node {
	return plan.NewTable(plan.Shape{W: len(samples) / channels, H: 1, C: channels, Type: t}, samples)
}

// offsetTable returns a table with the x and y of each offset.
func offsetTable(offsets []image.Point) *plan.Node {
	words := make([]int32, 0, 2*len(offsets))
	for _, p := range offsets {
		words = append(words, int32(p.X), int32(p.Y))
	}
	return rowTable(plan.U32, 2, words)
}

func nearByTable(in, table *plan.Node, i plan.Int, w plan.Window) plan.Sample {
	dx, dy := table.Entry(i, 0).Int(), table.Entry(i, 1).Int()
	return in.Near(dx, dy, plan.Channel(), w.Reach, w.Border)
}

// stencilAsLoops is a filter as two maps: one loops over the pairs of taps, and the next over the rest.
func stencilAsLoops(in *plan.Node, p *plan.Filter) *plan.Node {
	k, shape := p.Kernel, in.As(plan.F32)
	offsets := offsetTable(k.Offsets)
	weights := rowTable(plan.F32, 1, k.Weights)
	weight := func(i plan.Int) plan.Float { return weights.Entry(i, 0).Float() }
	tap := func(i plan.Int) plan.Float { return nearByTable(in, offsets, i, p.Window).Float() }

	addPair := func(i plan.Int, sum plan.Float) plan.Float {
		first := i.Times(2)
		return sum.Add(weight(i).Mul(tap(first).Add(tap(first.Plus(1)))))
	}
	addSingle := func(i plan.Int, sum plan.Float) plan.Float {
		return sum.Add(weight(i.Plus(k.Pairs)).Mul(tap(i.Plus(2 * k.Pairs))))
	}
	pairs := plan.NewMap(shape, plan.Fold(k.Pairs, plan.F(0), addPair))
	return plan.NewMap(shape, plan.Fold(len(k.Weights)-k.Pairs, pairs.Here(plan.Channel()).Float(), addSingle))
}

// resampleAxis is one of a resampling's two matrices, as a map that loops over a row of it.
func resampleAxis(in *plan.Node, p *plan.Resample, axis plan.Axis, t plan.Type) *plan.Node {
	bands := p.Along[axis]
	outputs := len(bands.Starts)
	shape, output := in.Sized(outputs, in.H).As(t), plan.X()
	if axis == plan.AlongColumns {
		shape, output = in.Sized(in.W, outputs).As(t), plan.Y()
	}
	start := rowTable(plan.U32, 1, bands.Starts).Entry(output, 0).Int()
	weights := plan.NewTable(plan.Shape{W: bands.Taps, H: outputs, C: 1, Type: plan.F32}, bands.Weights)

	addTap := func(tap plan.Int, sum plan.Float) plan.Float {
		x, y := start.Add(tap), plan.Y()
		if axis == plan.AlongColumns {
			x, y = plan.X(), start.Add(tap)
		}
		weight := weights.At(tap, output, plan.I(0), plan.Replicate).Float()
		return sum.Add(weight.Mul(in.At(x, y, plan.Channel(), p.Border).Float()))
	}
	return plan.NewMap(shape, plan.Fold(bands.Taps, plan.F(0), addTap))
}

// rankAsLoops is rank_counting.glsl with a map for each bit.
func rankAsLoops(in *plan.Node, p *plan.Rank) *plan.Node {
	var result *plan.Node
	found, width := plan.I(0), plan.I(p.Reach.Dx())
	for bit := in.Type.Max()/2 + 1; bit > 0; bit >>= 1 {
		// A table of one entry lets all the bits share a shader.
		tried := found.Or(rowTable(plan.U32, 1, []uint32{bit}).Entry(plan.I(0), 0).Int())
		below := plan.Fold(p.Area(), plan.I(0), func(i, count plan.Int) plan.Int {
			dx := i.Mod(width).Plus(p.Reach.Min.X)
			dy := i.Div(width).Plus(p.Reach.Min.Y)
			return count.Add(in.Near(dx, dy, plan.Channel(), p.Reach, p.Border).Int().Below(tried).Int())
		})
		result = plan.NewMap(in.Shape, plan.Select(plan.I(p.Index).Less(below), found, tried))
		found = result.Here(plan.Channel()).Int()
	}
	return result
}

const (
	// maxIterations bounds the loops of one invocation: llvmpipe silently leaves them after 65,535.
	maxIterations = 1 << 15
	// maxInvocationCost keeps even one workgroup far from a driver's time limit.
	maxInvocationCost = 1 << 18
)

// splitLoop bounds the work in one invocation, which computes up to four pixels.
// It also takes a few channels through one loop, in which they share their weights and addresses.
func splitLoop(n *plan.Node) *plan.Node {
	p, ok := n.Primitive.(*plan.Map)
	if !ok || p.Steps == 0 {
		return n
	}
	if n.C <= maxTileChannels && len(p.Instrs) <= maxUnrolledSteps {
		n = plan.Unflatten(n)
	}
	stepCost := max(n.Code().Tail-n.Code().Body, 1)
	steps := min(maxIterations/quadPixels, maxInvocationCost/stepCost)
	return plan.SplitLoop(n, max(steps, 1))
}
