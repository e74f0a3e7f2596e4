package ops_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// speckled returns an image of random samples from 0 to white.
func speckled(t *testing.T, f pix.Format, seed uint64) *pix.Image {
	random := rand.New(rand.NewPCG(seed, 6))
	return optest.Make(t, f, func(int, int, int) float64 { return random.Float64() * f.Type.White() })
}

// expectRow runs a pipeline on one row of grey samples, and wants exactly these.
func expectRow(t *testing.T, pipeline string, kind pix.Type, row, want []float64, with ...*pix.Image) {
	t.Helper()
	optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, optest.FromRows(t, kind, [][]float64{row}), with...)), want, 0)
}

func TestArithmeticFollowsItsDefinition(t *testing.T) {
	for _, kind := range []pix.Type{pix.U8, pix.U16, pix.U32, pix.F32} {
		white := kind.White()
		exact := map[string]func(v, w float64) float64{
			"add": func(v, w float64) float64 { return v + w }, "subtract": func(v, w float64) float64 { return v - w },
			"absdiff": func(v, w float64) float64 { return math.Abs(v - w) }, "min": math.Min, "max": math.Max,
		}
		rounded := map[string]func(v, w float64) float64{
			"multiply": func(v, w float64) float64 { return v * w / white }, "divide": func(v, w float64) float64 { return v / w * white },
			"blend": func(v, w float64) float64 { return (v + w) / 2 }, "average": func(v, w float64) float64 { return (v + w) / 2 },
		}
		if kind.IsInteger() {
			exact["and"] = func(v, w float64) float64 { return float64(uint32(v) & uint32(w)) }
			exact["or"] = func(v, w float64) float64 { return float64(uint32(v) | uint32(w)) }
			exact["xor"] = func(v, w float64) float64 { return float64(uint32(v) ^ uint32(w)) }
		}
		in := speckled(t, pix.Format{Width: 7, Height: 5, Channels: 4, Alpha: true, Type: kind}, 1)
		for _, channels := range []int{1, 3} {
			other := speckled(t, pix.Format{Width: 7, Height: 5, Channels: channels, Type: kind}, 2)
			first, second := optest.Samples(in), optest.Samples(other)
			check := func(name string, f func(v, w float64) float64, tolerance float64) {
				want := optest.Make(t, in.Format(), func(x, y, c int) float64 {
					if pixel := 7*y + x; c < 3 {
						return f(first[4*pixel+c], second[channels*pixel+c%channels])
					}
					return first[4*(7*y+x)+c]
				})
				optest.Near(t, fmt.Sprint(name, " ", kind), optest.Samples(optest.Run(t, name+" with=a.png", in, other)), optest.Samples(want), tolerance)
			}
			for name, f := range exact {
				check(name, f, 0)
			}
			for name, f := range rounded {
				check(name, f, map[pix.Type]float64{pix.U8: 1, pix.U16: 1, pix.U32: 1024, pix.F32: 1e-7}[kind])
			}
		}
	}
}

func TestArithmeticUnitsAndLimits(t *testing.T) {
	mask := optest.FromRows(t, pix.U8, [][]float64{{0, 255, 0}})
	expectRow(t, "multiply a.png", pix.U16, []float64{9, 60000, 0}, []float64{0, 60000, 0}, mask)
	expectRow(t, "and a.png", pix.U16, []float64{9, 60000, 0}, []float64{0, 60000, 0}, mask)
	expectRow(t, "add a.png", pix.U16, []float64{9, 1, 0}, []float64{9, 65535, 0}, mask)
	expectRow(t, "add a.png scale=false", pix.U16, []float64{9, 1, 0}, []float64{9, 256, 0}, mask)
	expectRow(t, "divide a.png", pix.U8, []float64{1, 7, 0}, []float64{255, 7, 0}, mask)
	expectRow(t, "divide 0", pix.F32, []float64{1, -1, 0}, []float64{math.Inf(1), math.Inf(-1), math.NaN()})
	expectRow(t, "multiply 2 type=u16", pix.U8, []float64{3, 200}, []float64{6, 400})
	expectRow(t, "subtract 128 type=f32", pix.U8, []float64{3, 200}, []float64{-125, 72})
	expectRow(t, "add 1", pix.U32, []float64{1 << 30, 1<<32 - 1}, []float64{1<<30 + 1, 1<<32 - 1})
	expectRow(t, "blend 100 amount=0.25 mask=a.png", pix.U8, []float64{20, 20, 20}, []float64{20, 40, 20}, mask)
	expectRow(t, "blend (merge 51 alpha=true | negate) amount=1", pix.U8, []float64{0, 255}, []float64{51, 204})
	shift := optest.Worked(t, "level-shift")
	shift.Check("output", optest.Samples(optest.Run(t, "subtract 128", shift.Image("image", pix.U8))))
}

func TestComplexArithmetic(t *testing.T) {
	f := pix.Format{Width: 5, Height: 3, Type: pix.C64}
	a, b := speckled(t, f, 1), speckled(t, f, 2)
	first, second := optest.Samples(a), optest.Samples(b)
	for name, op := range map[string]func(v, w complex128) complex128{
		"add": func(v, w complex128) complex128 { return v + w }, "subtract": func(v, w complex128) complex128 { return v - w },
		"multiply": func(v, w complex128) complex128 { return v * w }, "divide": func(v, w complex128) complex128 { return v / w },
	} {
		got := optest.Samples(optest.Run(t, name+" a.png", a, b))
		for i := 0; i < len(first); i += 2 {
			if want := op(complex(first[i], first[i+1]), complex(second[i], second[i+1])); !(cmplx.Abs(complex(got[i], got[i+1])-want) < 1e-5) {
				t.Errorf("%s: sample %d is %v, want %v", name, i/2, got[i:i+2], want)
			}
		}
	}
}

func TestAverageOfAStackRoundsOnce(t *testing.T) {
	f := pix.Format{Width: 9, Height: 4, Type: pix.U8}
	frames, names, want := make([]*pix.Image, 23), []string(nil), make([]float64, 36)
	for i := range frames {
		frames[i], names = speckled(t, f, uint64(i)), append(names, string(rune('a'+i))+".png")
		for j, v := range optest.Samples(frames[i]) {
			want[j] += v * 257 / 23
		}
	}
	got := optest.Run(t, "average type=u16 with="+strings.Join(names[1:], ","), frames[0], frames...)
	optest.Near(t, "average", optest.Samples(got), want, 0.51)
}

func TestBitPlanes(t *testing.T) {
	example := optest.Worked(t, "bit-planes")
	for bit := range 4 {
		example.Check(fmt.Sprint("plane", bit), optest.Samples(optest.Run(t, fmt.Sprintf("bit-plane %d | and 1", bit), example.Image("image", pix.U8))))
	}
	expectRow(t, "bit-plane 6 mode=gray-code", pix.U8, []float64{63, 127, 128, 192}, []float64{0, 255, 255, 0})
	expectRow(t, "bit-plane 6 mode=upper", pix.U8, []float64{63, 127, 255}, []float64{0, 64, 192})
	expectRow(t, "bit-plane 31", pix.U32, []float64{1<<31 - 1, 1 << 31}, []float64{0, 255})
}
