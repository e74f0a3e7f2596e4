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
	var accumulator [StepUnit]uint32
	var repeated [2][StepUnit]uint32
	for first := 0; first < n; first += StepUnit {
		for _, step := range steps {
			operands := [2]*[StepUnit]uint32{&repeated[0], &repeated[1]}
			for i, o := range step.Operands {
				if o.Mask != 0 {
					operands[i] = (*[StepUnit]uint32)(Slice[uint32](Add(*o.At, 4*first), StepUnit))
				} else if o.At != nil {
					for x := 0; x < StepUnit; x += VectorBytes / 4 {
						*(*[VectorBytes / 4]uint32)(repeated[i][x:]) = [VectorBytes / 4]uint32(Slice[uint32](*o.At, VectorBytes/4))
					}
				}
			}
			apply(step.Op, &accumulator, operands[0], operands[1])
		}
	}
}

// apply gives the commonest steps loops of their own, without the switch in plan's Apply.
func apply(op int, a, b, c *[StepUnit]uint32) {
	x, y := (*[StepUnit]float32)(memory.View[float32](a[:])), (*[StepUnit]float32)(memory.View[float32](b[:]))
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

func (s *Set) installConversions() {
	s.Widen = [...]CopyFunc{convert[uint32, uint8], convert[uint32, uint16]}
	s.WidenToFloat = [...]CopyFunc{convert[float32, uint8], convert[float32, uint16]}
	s.Narrow = [...]CopyFunc{convert[uint8, uint32], convert[uint16, uint32], copyWords, canonical}
	s.Saturate = [...]CopyFunc{saturate[uint8], saturate[uint16]}
	s.BytesToU16 = convert[uint16, uint8]
	for channels := 2; channels < len(s.Split); channels++ {
		s.Split[channels], s.Join[channels] = Split, Join
	}
	s.Mix, s.MixFloats, s.Lookup = mix[uint8], mix[float32], lookup
}

func convert[To unsigned | float32, From unsigned](dst, src *byte, n int) {
	out := Slice[To](dst, n)
	for i, v := range Slice[From](src, n) {
		out[i] = To(v)
	}
}

func copyWords(dst, src *byte, n int) { copy(Slice[uint32](dst, n), Slice[uint32](src, n)) }

func canonical(dst, src *byte, n int) {
	out := Slice[uint32](dst, n)
	for i, v := range Slice[uint32](src, n) {
		out[i] = plan.Canonical(v)
	}
}

func saturate[T uint8 | uint16](dst, src *byte, n int) {
	out := Slice[T](dst, n)
	for i, v := range Slice[float32](src, n) {
		switch {
		case v >= float32(^T(0)):
			out[i] = ^T(0)
		case v > 0: // adding 2**23 leaves the rounded value in the low bits
			out[i] = T(math.Float32bits(v + (1 << 23)))
		default:
			out[i] = 0
		}
	}
}

// Split is the WeaveFunc that takes any number of channels apart.
func Split(packed *byte, strips []*byte, n int) {
	in := Slice[uint32](packed, n*len(strips))
	for c, strip := range strips {
		out := Slice[uint32](strip, n)
		for i := range out {
			out[i] = in[i*len(strips)+c]
		}
	}
}

// Join is the reverse of Split.
func Join(packed *byte, strips []*byte, n int) {
	out := Slice[uint32](packed, n*len(strips))
	for c, strip := range strips {
		for i, v := range Slice[uint32](strip, n) {
			out[i*len(strips)+c] = v
		}
	}
}

func mix[T uint8 | float32](dst, src *byte, weights []float32, n int) {
	in, out := Slice[T](src, 3*n), Slice[float32](dst, n)
	r, g, b := weights[0], weights[1], weights[2]
	for i := range out {
		pixel := in[3*i:][:3]
		out[i] = float32(float32(pixel[0])*r) + float32(float32(pixel[1])*g) + float32(float32(pixel[2])*b)
	}
}

func lookup(dst, src, table *byte, n int) {
	out, entries := Slice[uint8](dst, n), (*[256]uint8)(Slice[uint8](table, 256))
	for i, v := range Slice[uint8](src, n) {
		out[i] = entries[v]
	}
}
