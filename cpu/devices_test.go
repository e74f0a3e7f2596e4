package cpu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// eachSet opens a device for each instruction set, with enough threads to cut even a small image into tiles.
func eachSet(t *testing.T) []*processor {
	t.Helper()
	var devices []*processor
	for _, set := range kernel.Available() {
		devices = append(devices, &processor{set: set, threads: 3, pool: memory.NewHostPool()})
	}
	return devices
}

// randomImage has arbitrary integers, or floats from 0 to 1 of which one in so many is any word at all.
func randomImage(random *rand.Rand, shape plan.Shape, rarity int) plan.Buffer {
	b := plan.NewBuffer(shape)
	for y := range b.H {
		for i := range b.W * b.C {
			word := random.Uint32()
			if shape.Type == plan.F32 && random.IntN(rarity) > 0 {
				word = math.Float32bits(random.Float32())
			}
			b.SetWord(i/b.C, y, i%b.C, word)
		}
	}
	return b
}

func result(t *testing.T, d device.Device, root *plan.Node, in ...plan.Buffer) plan.Buffer {
	t.Helper()
	out := plan.NewBuffer(root.Shape)
	if _, err := d.Compile(root).Run(t.Context(), in, out); err != nil {
		t.Fatal(err)
	}
	return out
}

// checkAgainst wants the bits that an oracle gives on every instruction set.
func checkAgainst(t *testing.T, want plan.Buffer, root *plan.Node, in ...plan.Buffer) {
	t.Helper()
	for _, d := range eachSet(t) {
		if !result(t, d, root, in...).Equal(want) {
			t.Errorf("the result differs with %s:\n%s", d.set.Name, plan.Describe(root))
		}
	}
}

// checkAgainstReference wants the bits of the plan's definition on every instruction set.
func checkAgainstReference(t *testing.T, root *plan.Node, in ...plan.Buffer) {
	t.Helper()
	checkAgainst(t, result(t, Reference(), root, in...), root, in...)
}
