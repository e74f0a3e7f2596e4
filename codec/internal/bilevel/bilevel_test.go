package bilevel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/codec/internal/raster"
)

func TestGrayCodes(t *testing.T) {
	if a, b := gray(127), gray(128); a != 0b01000000 || b != 0b11000000 {
		t.Errorf("127 and 128 become %08b and %08b", a, b)
	}
}

func roundTrip(t *testing.T, method Method, page raster.Ints) (size int) {
	t.Helper()
	data, back := method.Encode(page, 1), raster.New[int32](page.W, page.H)
	if err := method.Decode(data, back, 1); err != nil || !slices.Equal(back.Data, page.Data) {
		t.Fatalf("the page does not come back: %v", err)
	}
	return len(data)
}

// text returns black letters on white, from an alphabet of ten. Each has so many pixels changed.
func text(flaws int) raster.Ints {
	random, page := rand.New(rand.NewPCG(1, 2)), raster.New[int32](400, 200)
	for i := range page.Data {
		page.Data[i] = 1
	}
	for cell := range 20 * 10 {
		letter, left, top := rand.NewPCG(random.Uint64N(10), 0), cell%20*20, cell/20*20
		for i := range 12 * 14 {
			// Every other row and the first column are ink, which keeps a letter in one piece.
			page.Row(top + i/12)[left+i%12] = int32(letter.Uint64()) & int32(i/12%2*min(i%12, 1))
		}
		for range flaws {
			page.Row(top + 1 + 2*random.IntN(6))[left+1+random.IntN(11)] ^= 1
		}
	}
	return page
}

func TestRepeatedSymbolsCostLittle(t *testing.T) {
	for flaws, gain := range map[int]int{0: 5, 2: 2} {
		if symbols, pixels := roundTrip(t, BySymbols, text(flaws)), roundTrip(t, ByContext, text(flaws)); gain*symbols > pixels {
			t.Errorf("with %d flaws: %d bytes as symbols, and %d as pixels", flaws, symbols, pixels)
		}
	}
}

// The boxes of slanted lines overlap many times, and some are too large to be symbols.
func TestHatching(t *testing.T) {
	page := raster.New[int32](300, 300)
	for i := range page.Data {
		page.Data[i] = int32((i%300 + i/300) % 4 / 3)
	}
	roundTrip(t, BySymbols, page)
}
