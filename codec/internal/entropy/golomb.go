package entropy

import (
	"math/bits"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// golombEscape is the quotient that stands for "the number follows in 16 bits", which bounds a word's length.
const golombEscape = 24

// writeGolomb writes n/m as that many zeros and a one, and the remainder in truncated binary. For a power of two this is the Rice code.
func writeGolomb(w *bitio.Writer, n, m uint32) {
	if n/m >= golombEscape {
		w.Write(1<<16|uint64(n), golombEscape+1+16)
		return
	}
	w.Write(1, int(n/m)+1)
	width := bits.Len32(m - 1)
	if rest, short := n%m, 1<<width-m; rest < short {
		w.Write(uint64(rest), width-1)
	} else {
		w.Write(uint64(rest+short), width)
	}
}

func readGolomb(r *bitio.Reader, m uint32) uint32 {
	quotient := uint32(r.ReadUnary(golombEscape))
	if quotient == golombEscape {
		return uint32(r.Read(16))
	}
	width := bits.Len32(m - 1)
	rest, short := uint32(r.Peek(width)), 1<<width-m
	if rest>>1 < short {
		r.Skip(width - 1)
		return quotient*m + rest>>1
	}
	r.Skip(width)
	return quotient*m + rest - short
}

// A runningMean follows the symbols of one context.
type runningMean struct{ sum, count uint32 }

// divisor returns about ln 2 times the mean, which is the best for a geometric distribution.
func (m *runningMean) divisor() uint32 { return 11*m.sum/(16*m.count+16) + 1 }

func (m *runningMean) add(symbol int32) {
	m.sum, m.count = m.sum+uint32(symbol), m.count+1
	if m.count == 64 {
		m.sum, m.count = m.sum/2, 32
	}
}

// golombContexts are chosen by the size of the symbols to the left and above.
type golombContexts [19]runningMean

func (g *golombContexts) at(symbols raster.Ints, i int) *runningMean {
	var near int32
	for _, back := range [...]int{1, 2, symbols.W, max(symbols.W-1, 1)} {
		if i >= back {
			near += symbols.Data[i-back]
		}
	}
	return &g[bits.Len32(uint32(near))]
}

// EncodeGolomb writes each symbol in the Golomb code that suits its neighbourhood.
func EncodeGolomb(symbols raster.Ints, _ int32) []byte {
	var w bitio.Writer
	var contexts golombContexts
	for i, s := range symbols.Data {
		mean := contexts.at(symbols, i)
		writeGolomb(&w, uint32(s), mean.divisor())
		mean.add(s)
	}
	return w.Finish()
}

// DecodeGolomb undoes EncodeGolomb.
func DecodeGolomb(data []byte, symbols raster.Ints, top int32) error {
	r := bitio.NewReader(data)
	var contexts golombContexts
	for i := range symbols.Data {
		mean := contexts.at(symbols, i)
		s := int32(readGolomb(r, mean.divisor()))
		if s > top || r.Failed() {
			return bitio.ErrDamaged
		}
		symbols.Data[i] = s
		mean.add(s)
	}
	return r.Finish()
}
