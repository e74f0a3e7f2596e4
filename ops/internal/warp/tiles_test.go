package warp

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
)

func randomImage(random *rand.Rand, shape plan.Shape) plan.Buffer {
	b := plan.NewBuffer(shape)
	for y := range b.H {
		for i := range b.W * b.C {
			word := random.Uint32()
			if shape.Type == plan.F32 && word%64 > 0 {
				word = math.Float32bits(random.Float32())
			}
			b.SetWord(i/b.C, y, i%b.C, word)
		}
	}
	return b
}

func TestTilesGiveTheBitsOfTheMap(t *testing.T) {
	random, devices := rand.New(rand.NewPCG(1, 2)), []device.Device{}
	for _, set := range cpu.InstructionSets() {
		d, err := cpu.Open(cpu.Options{InstructionSet: set})
		if err != nil {
			t.Fatal(err)
		}
		devices = append(devices, d)
	}
	for _, format := range []pixelFormat{{plan.U8, 1}, {plan.U8, 3}, {plan.U16, 1}, {plan.F32, 1}, {plan.F32, 3}, {plan.F32, 4}} {
		for trial := range 15 {
			f, border := []Filter{Nearest, Bilinear, Bicubic}[trial%3], plan.Border(trial%5)
			in := randomImage(random, plan.Shape{W: 1 + random.IntN(150), H: 1 + random.IntN(150), C: format.channels, Type: format.Type})
			number := func(most float64) float64 {
				if v := most * (2*random.Float64() - 1); trial%4 > 0 {
					return v
				}
				return math.Round(most*(4*random.Float64()-2)) / 2 // halves make ties
			}
			m, size := Affine(number(2), number(2), number(90), number(2), number(2), number(90)), image.Pt(1+random.IntN(200), 1+random.IntN(140))
			root := m.Through(plan.NewInput(0, in.Shape), size, f, border)
			run := func(d device.Device, root *plan.Node) plan.Buffer {
				out := plan.NewBuffer(root.Shape)
				if _, err := d.Compile(root).Run(t.Context(), []plan.Buffer{in}, out); err != nil {
					t.Fatal(err)
				}
				return out
			}
			if _, tiled := root.Primitive.(plan.Shortcut); !tiled {
				t.Fatalf("%s of %s through %v is not tiled", f, in.Shape, m)
			}
			want := run(devices[0], plan.Expand(root))
			for _, d := range devices {
				if !run(d, root).Equal(want) {
					t.Errorf("%s of %s through %v, border %s, differs on %s", f, in.Shape, m, border, d.Info().Name)
				}
			}
		}
	}
}
