package verify

import (
	"fmt"
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// A windowDraw makes up windowed primitives of any shape, which no operation's examples reach.
type windowDraw struct {
	*rand.Rand
	maxSide int
}

// reach returns a window that need not hold its own pixel.
func (d windowDraw) reach() image.Rectangle {
	size := image.Pt(1+d.IntN(d.maxSide), 1+d.IntN(d.maxSide))
	switch d.IntN(8) {
	case 0:
		size.X = 1
	case 1:
		size.Y = 1
	}
	return plan.Centered(size.X, size.Y).Add(image.Pt(d.IntN(9)-4, d.IntN(9)-4))
}

func (d windowDraw) border() plan.Border { return plan.Border(d.IntN(int(plan.Ones))) }

// kernel returns weights with some zeros among them. Half of the kernels are symmetric.
func (d windowDraw) kernel(reach image.Rectangle) plan.Kernel {
	weights := make([]float64, reach.Dx()*reach.Dy())
	for i := range weights {
		weights[i] = float64(d.IntN(21)-10) / 97
	}
	if d.IntN(2) == 0 {
		for i := range len(weights) / 2 {
			weights[len(weights)-1-i] = weights[i]
		}
	}
	return plan.NewKernel(reach, weights)
}

// element returns one run or two in each row of a window.
func (d windowDraw) element() []plan.Run {
	var runs []plan.Run
	reach := d.reach()
	for y := reach.Min.Y; y < reach.Max.Y; y++ {
		first := plan.Run{Start: image.Pt(reach.Min.X+d.IntN(4), y), Length: 1 + d.IntN(reach.Dx())}
		runs = append(runs, first)
		if d.IntN(3) == 0 {
			runs = append(runs, plan.Run{Start: first.Start.Add(image.Pt(first.Length+2, 0)), Length: 1 + d.IntN(3)})
		}
	}
	return runs
}

// A windowKind is a primitive, with the sample types that it takes.
type windowKind struct {
	name  string
	types []pix.Type
	build func(d windowDraw, in *plan.Node) *plan.Node
}

var (
	integers = []pix.Type{pix.U8, pix.U16, pix.U32}
	reals    = []pix.Type{pix.U8, pix.U16, pix.F32}
)

var windowKinds = []windowKind{
	{"stencil", reals, func(d windowDraw, in *plan.Node) *plan.Node {
		return plan.NewStencil(in, d.kernel(d.reach()), d.border())
	}},
	{"separable filter", reals, func(d windowDraw, in *plan.Node) *plan.Node {
		r := d.reach()
		row, column := image.Rect(r.Min.X, 0, r.Max.X, 1), image.Rect(0, r.Min.Y, 1, r.Max.Y)
		return plan.NewSeparable(in, d.kernel(row), d.kernel(column), d.border())
	}},
	{"blur", []pix.Type{pix.U8}, func(d windowDraw, in *plan.Node) *plan.Node {
		side := 3 + 2*d.IntN(min(d.maxSide/2, 16))
		return plan.NewBlur(in, slices.Repeat([]float64{1 / float64(side)}, side), d.border())
	}},
	{"sum", integers, func(d windowDraw, in *plan.Node) *plan.Node {
		return plan.NewSlide(plan.Convert(in, max(in.Type, plan.U16)), plan.Sum, d.reach(), d.border())
	}},
	{"sum of floats", []pix.Type{pix.F32}, func(d windowDraw, in *plan.Node) *plan.Node {
		return plan.NewSlide(in, plan.Sum, d.reach(), d.border())
	}},
	{"minimum", integers, func(d windowDraw, in *plan.Node) *plan.Node {
		return plan.NewSlide(in, plan.Min, d.reach(), plan.Ones)
	}},
	{"element", integers, func(d windowDraw, in *plan.Node) *plan.Node {
		return plan.NewExtremum(in, plan.Combine(d.IntN(2)), d.element())
	}},
	{"rank", []pix.Type{pix.U8, pix.U8, pix.U16, pix.F32}, func(d windowDraw, in *plan.Node) *plan.Node {
		r := d.reach()
		return plan.NewRank(in, r, d.IntN(r.Dx()*r.Dy()), d.border())
	}},
	{"median", reals, func(d windowDraw, in *plan.Node) *plan.Node {
		side := 3 + 2*d.IntN(2)
		return plan.NewRank(in, plan.Centered(side, side), side*side/2, d.border())
	}},
}

// mixedWithNeighbor is a map that reads another pixel and another channel, to be fused before a primitive.
func mixedWithNeighbor(in *plan.Node) *plan.Node {
	neighbor := in.Offset(-3, 1, plan.I(0), plan.Mirror).Float()
	return plan.NewMap(in.Shape, in.Here(plan.Channel()).Float().Add(neighbor).Times(0.5))
}

// checkWindows compares made-up primitives with the reference, some with a map before them, after them, or a crop.
func checkWindows(t *testing.T, seed uint64, count, maxSide int) {
	devices := allDevices(t)
	d := windowDraw{Rand: rand.New(rand.NewPCG(seed, 1)), maxSide: maxSide}
	for i := range count {
		kind := windowKinds[i%len(windowKinds)]
		in := madeUp(130+d.IntN(20), 65+d.IntN(20), 1+d.IntN(2)*d.IntN(4), kind.types[d.IntN(len(kind.types))])
		agree(t, devices, fmt.Sprintf("%s number %d", kind.name, i), in, func(n *plan.Node) *plan.Node {
			source := n
			if d.IntN(3) == 0 {
				source = mixedWithNeighbor(n)
			}
			out := kind.build(d, source)
			switch d.IntN(4) {
			case 0:
				return plan.NewMap(n.Shape, out.Here(plan.Channel()).Float().Sub(n.Here(plan.Channel()).Float()).Abs())
			case 1:
				return plan.Extract(out, image.Rect(7, 3, n.W-2, n.H), plan.Replicate)
			}
			return out
		})
	}
}

func TestWindowsOfAnyShape(t *testing.T) { checkWindows(t, 1, len(windowKinds), 9) }

func TestSweepWindowsOfAnyShape(t *testing.T) {
	enginetest.Sweep(t)
	checkWindows(t, 2, 5*len(windowKinds), 12)
	checkWindows(t, 3, 2*len(windowKinds), 40)
}
