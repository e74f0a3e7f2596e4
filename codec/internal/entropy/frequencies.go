package entropy

import (
	"math/bits"

	"github.com/twinpix/twinpix/codec/internal/raster"
)

// frequencies gives each symbol a share of the interval in proportion to its count.
type frequencies struct {
	counts []uint32
	// sums is a Fenwick tree of the counts.
	sums  []uint32
	total uint32
}

func newFrequencies(counts []uint32) *frequencies {
	f := &frequencies{counts: make([]uint32, len(counts)), sums: make([]uint32, len(counts)+1)}
	for symbol, n := range counts {
		f.add(symbol, n)
	}
	return f
}

func (f *frequencies) add(symbol int, n uint32) {
	f.counts[symbol], f.total = f.counts[symbol]+n, f.total+n
	for i := symbol + 1; i < len(f.sums); i += i & -i {
		f.sums[i] += n
	}
}

func (f *frequencies) code(c *Coder, symbol int) int {
	unit, below := c.width/uint64(f.total), uint32(0)
	if c.decoding {
		position := uint32(c.position(unit, uint64(f.total)))
		symbol = 0
		for step := 1 << bits.Len(uint(len(f.counts))) >> 1; step > 0; step >>= 1 {
			if symbol+step < len(f.sums) && below+f.sums[symbol+step] <= position {
				symbol, below = symbol+step, below+f.sums[symbol+step]
			}
		}
	} else {
		for i := symbol; i > 0; i &= i - 1 {
			below += f.sums[i]
		}
	}
	c.narrow(unit*uint64(below), unit*uint64(f.counts[symbol]))
	return symbol
}

// learn counts a symbol, and halves the counts when they have grown enough to be steady.
func (f *frequencies) learn(symbol int) {
	if f.add(symbol, 4); f.total > 1<<16+64*uint32(len(f.counts)) {
		for i, n := range f.counts {
			f.counts[i] = (n + 1) / 2
		}
		*f = *newFrequencies(f.counts)
	}
}

func codeArithmetic(c *Coder, symbols raster.Ints, levels Levels, top int32) {
	if levels = levels.Code(c, top); c.Failed() {
		return
	}
	ones, ranks := make([]uint32, len(levels)), levels.Ranks()
	for i := range ones {
		ones[i] = 1
	}
	model := newFrequencies(ones)
	for i, s := range symbols.Data {
		rank := model.code(c, int(ranks[min(int(s), len(ranks)-1)]))
		if c.Failed() {
			return
		}
		symbols.Data[i] = levels[rank]
		model.learn(rank)
	}
}

// EncodeArithmetic codes the symbols by their frequencies so far, with no context.
func EncodeArithmetic(symbols raster.Ints, top int32) []byte {
	c := NewEncoder()
	codeArithmetic(c, symbols, LevelsOf(top, symbols), top)
	return c.Bytes()
}

// DecodeArithmetic undoes EncodeArithmetic.
func DecodeArithmetic(data []byte, symbols raster.Ints, top int32) error {
	c := NewDecoder(data)
	codeArithmetic(c, symbols, nil, top)
	return c.Finish()
}
