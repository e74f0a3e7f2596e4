package verify

import (
	"context"
	"fmt"
	"image"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// allDevices returns each instruction set, and OpenGL with much memory and with little.
func allDevices(t *testing.T) map[string]device.Device {
	t.Helper()
	devices := map[string]device.Device{}
	for _, set := range cpu.InstructionSets() {
		d, err := cpu.Open(cpu.Options{InstructionSet: set})
		optest.Check(t, err)
		devices[set] = d
	}
	for name, memory := range map[string]int{"gpu": 0, "small gpu": 120 << 10} {
		if found, err := gpu.Open(device.GPUConfig{Software: true, Memory: memory}); err != nil {
			enginetest.Missing(t, "OpenGL", err)
		} else {
			devices[name] = found[0]
		}
	}
	for _, d := range devices {
		t.Cleanup(func() { optest.Check(t, d.Close()) })
	}
	return devices
}

// agree runs a graph on the reference and on all devices, and returns the result.
func agree(t *testing.T, devices map[string]device.Device, what string, in plan.Buffer, build func(*plan.Node) *plan.Node) plan.Buffer {
	t.Helper()
	root := plan.Finish(build(plan.NewInput(0, in.Shape)))
	run := func(d device.Device) plan.Buffer {
		out := plan.NewBuffer(root.Shape)
		_, err := d.Compile(root).Run(t.Context(), []plan.Buffer{in}, out)
		optest.Check(t, err)
		return out
	}
	want := run(cpu.Reference())
	for name, d := range devices {
		if !run(d).Equal(want) {
			t.Errorf("%s of %s differs on %s", what, in.Shape, name)
		}
	}
	return want
}

func madeUp(w, h, channels int, t pix.Type) plan.Buffer {
	return lowering.Buffer(Input{w, h, channels, t, Photo}.Image(1))
}

func TestResampleAndGather(t *testing.T) {
	devices, random := allDevices(t), rand.New(rand.NewPCG(1, 1))
	bands := func(from, to, taps int) *plan.Bands {
		return plan.NewBands(to, func(i int) (int, []float64) {
			return i*from/to - taps/2 + random.IntN(2), RandomMatrix(taps, 1+i%3)[0]
		})
	}
	inputs := []plan.Buffer{madeUp(700, 45, 1, pix.U8), madeUp(90, 70, 3, pix.F32), madeUp(3, 2, 5, pix.U16), madeUp(300, 200, 1, pix.F32)}
	for i := range 10 {
		in, border := inputs[i%len(inputs)], plan.Border(i%5)
		w, h, taps := 1+random.IntN(2*in.W), 1+random.IntN(2*in.H), 1+random.IntN(20)
		agree(t, devices, fmt.Sprintf("resampling to %dx%d, border %s", w, h, border), in, func(n *plan.Node) *plan.Node {
			return plan.NewResample(n, bands(n.W, w, taps), bands(n.H, h, taps), border, n.Type)
		})
		agree(t, devices, "a shear with border "+border.String(), in, func(n *plan.Node) *plan.Node {
			return plan.NewMap(n.Shape, n.At(plan.X().Add(plan.Y()).Plus(-9), plan.Y().Plus(2), plan.Channel().Plus(1), border).Raw())
		})
	}
}

func TestIterate(t *testing.T) {
	devices, in := allDevices(t), plan.NewBuffer(plan.Shape{W: 150, H: 120, C: 1, Type: plan.U32})
	in.SetWord(140, 0, 0, 200)
	for _, limit := range []int{1, 2, 5, 1000} {
		got := agree(t, devices, fmt.Sprint(limit, " steps"), in, func(n *plan.Node) *plan.Node {
			ceiling := plan.NewMap(n.Shape, n.Here(plan.I(0)).Int().Add(plan.X()))
			return plan.Iterate(n, limit, func(state *plan.Node) *plan.Node {
				spread := state.Offset(-1, 0, plan.I(0), plan.Zero).Int().Max(state.Here(plan.I(0)).Int())
				return plan.NewMap(n.Shape, spread.Min(ceiling.Here(plan.I(0)).Int()))
			})
		})
		if reached := min(140+limit, 149); got.Word(reached, 0, 0) != 141 || got.WordAt(reached+1, 0, 0, plan.Zero) != 0 {
			t.Errorf("after %d steps the row ends in %v", limit, plan.RowOf[uint32](got, 0)[140:])
		}
	}
}

func TestShortcut(t *testing.T) {
	agree(t, allDevices(t), "running sums", madeUp(70, 9, 1, pix.U32), func(n *plan.Node) *plan.Node {
		return plan.NewShortcut("running sums", n.Shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
			for y := range out.H {
				for x := range out.W {
					out.SetWord(x, y, 0, out.WordAt(x-1, y, 0, plan.Zero)+in[0].Word(x, y, 0))
				}
			}
			return nil
		}, func(in []*plan.Node) *plan.Node {
			return plan.NewSlide(in[0], plan.Sum, image.Rect(1-n.W, 0, 1, 1), plan.Zero)
		}, n)
	})
}
