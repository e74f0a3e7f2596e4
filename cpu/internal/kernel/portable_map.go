package kernel

import (
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// Portable is the set in plain Go. Its kernels take any count.
var Portable = newPortable()

func newPortable() *Set {
	s := &Set{Name: "portable", LookupSteps: 1, Lanes: portableLanes}
	s.installSteps()
	s.installConversions()
	s.installWindows()
	s.installBilateral()
	s.installRidges()
	s.installResampling()
	s.installWarps()
	s.installFFT()
	return s
}

type unsigned interface{ uint8 | uint16 | uint32 }

// An accumulator is the words that go through the steps together.
type accumulator = [StepUnit]uint32

func (s *Set) installSteps() {
	s.Run = run
	s.Ramp = func(dst *byte, first, step uint32, n int) {
		out := Slice[uint32](dst, n)
		for i := range out {
			out[i] = first + uint32(i)*step
		}
	}
}

func run(steps []Step, n int) {
	var held accumulator
	var spare [2]accumulator
	for first := 0; first < n; first += StepUnit {
		for _, step := range steps {
			b := step.Operands[0].words(first, &spare[0])
			c := step.Operands[1].words(first, &spare[1])
			apply(step.Op, &held, b, c)
		}
	}
}

// words returns the operand's words from first on. It writes a repeated value out in spare.
func (o Operand) words(first int, spare *accumulator) *accumulator {
	const lanes = VectorBytes / 4
	switch {
	case o.Mask != 0:
		return (*accumulator)(Slice[uint32](Add(*o.At, 4*first), StepUnit))
	case o.At != nil:
		vector := (*[lanes]uint32)(Slice[uint32](*o.At, lanes))
		for x := 0; x < StepUnit; x += lanes {
			*(*[lanes]uint32)(spare[x:]) = *vector
		}
	}
	return spare
}

// apply gives the commonest steps loops of their own, without the switch in plan's Apply.
func apply(op int, a, b, c *accumulator) {
	x := (*[StepUnit]float32)(memory.View[float32](a[:]))
	y := (*[StepUnit]float32)(memory.View[float32](b[:]))
	switch op {
	case Load:
		*a = *b
	case Store:
		*b = *a
	case SubtractFrom:
		for i := range x {
			x[i] = y[i] - x[i]
		}
	case int(plan.OpAdd):
		for i := range x {
			x[i] += y[i]
		}
	case int(plan.OpSub):
		for i := range x {
			x[i] -= y[i]
		}
	case Square:
		for i := range x {
			x[i] *= x[i]
		}
	case MulAdd, ScaleAdd:
		z := math.Float32frombits(c[0])
		for i := range x {
			x[i] = float32(x[i]*y[i]) + z
		}
	case int(plan.OpMul), Scale:
		for i := range x {
			x[i] *= y[i]
		}
	case int(plan.OpSelect):
		for i := range a {
			a[i] = a[i]&b[i] | c[i]&^a[i]
		}
	default:
		for i := range a {
			a[i] = plan.Op(op).Apply(a[i], b[i], c[i])
		}
	}
}
