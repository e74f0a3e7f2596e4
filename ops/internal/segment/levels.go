package segment

import (
	"context"
	"math/bits"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/radix"
	"github.com/twinpix/twinpix/internal/plan"
)

// A levelSet is a set of small integers that finds its least in a few steps.
// Each bit of a layer says whether a word of the layer before it has any.
type levelSet [][]uint64

func newLevelSet(levels int) levelSet {
	var s levelSet
	for len(s) == 0 || levels > 1 {
		levels = memory.CeilDiv(levels, 64)
		s = append(s, make([]uint64, levels))
	}
	return s
}

func (s levelSet) add(level uint32) {
	for _, layer := range s {
		word := layer[level/64]
		if layer[level/64] = word | 1<<(level%64); word != 0 {
			return
		}
		level /= 64
	}
}

func (s levelSet) remove(level uint32) {
	for _, layer := range s {
		if layer[level/64] &^= 1 << (level % 64); layer[level/64] != 0 {
			return
		}
		level /= 64
	}
}

func (s levelSet) least() (level uint32, ok bool) {
	if s[len(s)-1][0] == 0 {
		return 0, false
	}
	for i := len(s) - 1; i >= 0; i-- {
		level = level*64 + uint32(bits.TrailingZeros64(s[i][level]))
	}
	return level, true
}

// rankLevels gives each cell a small level in the order of the relief's integers, and counts the pixels of each level.
func rankLevels(ctx context.Context, g grid, relief plan.Buffer, cells []uint32) ([]uint32, error) {
	switch relief.Type {
	case plan.U8:
		return copyLevels[uint8](g, relief, cells), nil
	case plan.U16:
		return copyLevels[uint16](g, relief, cells), nil
	}
	counts, err := hashLevels(ctx, g, relief, cells)
	if counts == nil && err == nil {
		return sortLevels(ctx, g, relief, cells)
	}
	return counts, err
}

// hashLevels sorts only the distinct values, of which a gradient or a distance has few. It returns nil if there are many.
func hashLevels(ctx context.Context, g grid, relief plan.Buffer, cells []uint32) ([]uint32, error) {
	const maxSlotBits, maxProbes = 20, 64
	slotBits := min(bits.Len(uint(g.w*g.h)), maxSlotBits)
	table := make([]struct{ value, count uint32 }, 1<<slotBits)
	var distinct []radix.Pair
	for y := range g.h {
		row := g.row(cells, y)
		for x, v := range plan.RowOf[uint32](relief, y) {
			slot := v * 0x9e3779b9 >> (32 - slotBits)
			for probes := 0; table[slot].value != v && table[slot].count != 0; probes++ {
				if slot = (slot + 1) & uint32(len(table)-1); probes == maxProbes {
					return nil, nil
				}
			}
			if table[slot].count++; table[slot].count == 1 {
				table[slot].value, distinct = v, append(distinct, radix.NewPair(v, slot))
			}
			row[x] = slot
		}
	}
	distinct, err := sortByKey(ctx, distinct)
	counts, levels := make([]uint32, len(distinct)), make([]uint32, len(table))
	for level, pair := range distinct {
		counts[level], levels[pair.Value()] = table[pair.Value()].count, uint32(level)
	}
	for y := range g.h {
		row := g.row(cells, y)
		for x, slot := range row {
			row[x] = levels[slot]
		}
	}
	return counts, err
}

func copyLevels[T uint8 | uint16](g grid, relief plan.Buffer, cells []uint32) []uint32 {
	counts := make([]uint32, relief.Type.Max()+1)
	for y := range g.h {
		row := g.row(cells, y)
		for x, v := range plan.RowOf[T](relief, y) {
			row[x] = uint32(v)
			counts[v]++
		}
	}
	return counts
}

func sortLevels(ctx context.Context, g grid, relief plan.Buffer, cells []uint32) ([]uint32, error) {
	pairs := newPairs(g.w * g.h)[:0]
	for y := range g.h {
		for x, v := range plan.RowOf[uint32](relief, y) {
			pairs = append(pairs, radix.NewPair(v, uint32(g.index(x, y))))
		}
	}
	pairs, err := sortByKey(ctx, pairs)
	var counts []uint32
	for i, pair := range pairs {
		if i == 0 || pair.Key() != pairs[i-1].Key() {
			counts = append(counts, 0)
		}
		cells[pair.Value()] = uint32(len(counts) - 1)
		counts[len(counts)-1]++
	}
	return counts, err
}

// newPairs returns n pairs, in huge pages where there are any.
func newPairs(n int) []radix.Pair { return memory.View[radix.Pair](words(2 * n)) }

// sortByKey is a stable sort. It overwrites its argument.
func sortByKey(ctx context.Context, pairs []radix.Pair) ([]radix.Pair, error) {
	sorted := radix.Sort(ctx, pairs, newPairs(len(pairs)))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return sorted, nil
}
