package glsl

import (
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
)

// A residue in a table, as Bluestein's filter can have, would raise the bound for every image of that size.
func TestFFTsOfAnyLengthLeaveRoomForResidues(t *testing.T) {
	lengths := []int{1009, 1013, 1080, 2053, 2333, 3501, 4096}
	for length := 1; length <= 300; length++ {
		lengths = append(lengths, length)
	}
	for _, length := range lengths {
		in := plan.NewInput(0, plan.Shape{W: length, H: 1, C: 2, Type: plan.F32})
		for n := lower(plan.NewFFT(in, plan.AlongRows, length, false, 1)); n != in; n = n.In[0] {
			if least := n.Primitive.(*fftPart).leastSafeExponent(); least > -80 || least < leastNormal+fractionBits {
				t.Errorf("%s is safe from 2^%d on", n.Primitive, least)
			}
		}
	}
}
