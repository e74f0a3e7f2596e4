package selftest

import (
	"fmt"
	"math/rand/v2"

	"github.com/twinpix/twinpix/internal/plan"
)

// The checks in this file need invocations to work together. Their inputs span several workgroups each way.

// window returns the check of a weighted sum, whose shader shares a tile among a workgroup.
// Its small integers make every sum exact.
func window() check {
	const side = 5
	reach := plan.Centered(side, side)
	weights := make([]float64, side*side)
	for i := range weights {
		weights[i] = float64(i%7 + 1)
	}
	input := plan.NewInput(0, plan.Shape{W: 300, H: 70, C: 1, Type: plan.U8})
	judge := func(in, out plan.Buffer) error {
		for y := range in.H {
			for x := range in.W {
				want := 0
				for i, offset := range plan.Offsets(reach) {
					want += int(weights[i]) * int(in.WordAt(x+offset.X, y+offset.Y, 0, plan.Replicate))
				}
				if got := out.Value(x, y, 0); got != float64(want) {
					return fmt.Errorf("it computes a sum over a window in shared memory as %g, not %d", got, want)
				}
			}
		}
		return nil
	}
	return check{plan: plan.NewStencil(input, plan.NewKernel(reach, weights), plan.Replicate), fill: fillBytes, judge: judge}
}

func fillBytes(in plan.Buffer, random *rand.Rand) {
	for i := range in.Data {
		in.Data[i] = uint8(random.Uint32())
	}
}

// The bins of a tally that fits in shared memory, and of one that does not. Both are powers of two.
const (
	fewBins  = 16
	manyBins = 1 << 14
)

// votes returns the check of a tally. Each word votes with its value for the bin of its low bits,
// so many invocations meet in a bin, and sums carry into their upper halves.
func votes(name string, combine plan.Combine, bins int) check {
	input := plan.NewInput(0, plan.Shape{W: 200, H: 150, C: 1, Type: plan.U32})
	word := input.Here(plan.I(0)).Int()
	tally := plan.NewTally(input.Shape, combine, bins, plan.Vote{Bin: word.And(plan.I(bins - 1)), Value: word})
	judge := func(in, out plan.Buffer) error {
		want := plan.NewBuffer(out.Shape)
		for y := range in.H {
			for _, v := range plan.RowOf[uint32](in, y) {
				want.MergeBin(int(v%uint32(bins)), uint64(v))
			}
		}
		for bin := range bins {
			if out.Bin(bin) != want.Bin(bin) {
				return fmt.Errorf("with %s it computes a %s as %d, not %d", name, combine, out.Bin(bin), want.Bin(bin))
			}
		}
		return nil
	}
	return check{plan: tally, fill: fillBytes, judge: judge}
}
