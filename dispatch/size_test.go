package dispatch_test

import (
	"errors"
	"math/bits"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// The input and the result are small enough for any processor. The spectrum between them has 2³² bytes, which 32 bits count as 0.
func TestAnImageWithinAPlanMustFitAnInt(t *testing.T) {
	op, err := ops.Parse("fft | magnitude | convert u8")
	optest.Check(t, err)
	_, err = optest.Engine().Output(op, pix.Format{Width: 1 << 15, Height: 1 << 14, Type: pix.U8})
	if errors.Is(err, ops.ErrUnsuitable) != (bits.UintSize == 32) {
		t.Errorf("with %d bits the error is %v", bits.UintSize, err)
	}
}
