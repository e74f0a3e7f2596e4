package optest

import (
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/pix"
)

// Mask returns the u8 image that is 255 where set holds.
func Mask(tb testing.TB, w, h int, set func(x, y int) bool) *pix.Image {
	tb.Helper()
	m, err := pix.New(pix.Format{Width: w, Height: h, Type: pix.U8})
	Check(tb, err)
	b := lowering.Buffer(m)
	for y := range h {
		row := b.Row(y)
		for x := range row {
			if set(x, y) {
				row[x] = 255
			}
		}
	}
	return m
}

// HardMasks names the masks that are worst for one algorithm or another.
var HardMasks = []string{"blank", "full", "spiral", "checkerboard", "noise", "comb", "pinholes"}

// HardMask returns one of HardMasks. The spiral is one line from the top left corner to the centre.
func HardMask(tb testing.TB, name string, w, h int) *pix.Image {
	tb.Helper()
	random := rand.New(rand.NewPCG(uint64(w), uint64(h)))
	return Mask(tb, w, h, map[string]func(x, y int) bool{
		"blank": func(_, _ int) bool { return false },
		"full":  func(_, _ int) bool { return true },
		"spiral": func(x, y int) bool {
			// Each ring is cut below its top left corner, where the ring around it leads in.
			ring := min(x, y, w-1-x, h-1-y)
			return (ring%2 == 0) != (x == ring && y == ring+1)
		},
		"checkerboard": func(x, y int) bool { return (x+y)%2 == 0 },
		"noise":        func(_, _ int) bool { return random.IntN(100) < 55 },
		"comb":         func(x, y int) bool { return x%2 == 0 || y == h-1 },
		"pinholes":     func(_, _ int) bool { return random.IntN(w*h) >= 5 },
	}[name])
}
