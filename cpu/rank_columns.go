package cpu

import (
	"image"
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// maxColumnArea keeps counts within the 15 bits that counts compares.
const maxColumnArea = 1<<15 - 1

// counts is sixteen cumulative counts of 16 bits, handled four to a word.
type counts [4]uint64

// atOrAbove[i] adds one sample in bin i to cumulative counts.
var atOrAbove = func() (table [16]counts) {
	for bin := range table {
		for i := bin; i < 16; i++ {
			table[bin][i/4] |= 1 << (i % 4 * 16)
		}
	}
	return table
}()

func (c *counts) add(other *counts) {
	c[0], c[1], c[2], c[3] = c[0]+other[0], c[1]+other[1], c[2]+other[2], c[3]+other[3]
}

func (c *counts) exchange(in, out *counts) {
	c[0], c[1], c[2], c[3] = c[0]+in[0]-out[0], c[1]+in[1]-out[1], c[2]+in[2]-out[2], c[3]+in[3]-out[3]
}

// binOf returns the bin that holds the sample of the given rank.
func (c *counts) binOf(rank int) int {
	const ones, tops = 0x0001000100010001, 0x8000800080008000
	r := uint64(rank)*ones | tops
	return bits.OnesCount64((r-c[0])&tops|(r-c[1])&tops>>1|(r-c[2])&tops>>2|(r-c[3])&tops>>3) & 15
}

func (c *counts) below(bin int) int {
	if bin == 0 {
		return 0
	}
	return int(uint16(c[(bin-1)/4&3] >> ((bin - 1) % 4 * 16)))
}

// columnHistograms ranks bytes at a cost that does not depend on the window
// (Perreault and Hébert's method). Each column keeps a histogram of its high
// nibbles and, for each of those, one of the low nibbles.
type columnHistograms struct {
	rank    *plan.Rank
	columns int
	coarse  []counts
	fine    []counts // by high nibble, then by column
}

func (h *columnHistograms) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	reach := h.rank.Reach
	h.columns = (r.Dx() + reach.Dx() - 1) * out.C
	row := func(y int) []byte { return in[0].from(r.Min.X+reach.Min.X, y)[:h.columns] }
	if fresh {
		h.coarse, h.fine = zeroed(h.coarse, h.columns), zeroed(h.fine, 16*h.columns)
		for y := reach.Min.Y; y < reach.Max.Y-1; y++ {
			h.add(row(r.Min.Y + y))
		}
	}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		h.add(row(y + reach.Max.Y - 1))
		for c := range out.C {
			h.rankRow(out.from(r.Min.X, y)[:r.Dx()*out.C], c, out.C)
		}
		h.remove(row(y + reach.Min.Y))
	}
}

func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (h *columnHistograms) add(row []byte) {
	for i, v := range row {
		h.coarse[i].add(&atOrAbove[v>>4])
		h.fine[int(v>>4)*h.columns+i].add(&atOrAbove[v&15])
	}
}

func (h *columnHistograms) remove(row []byte) {
	var none counts
	for i, v := range row {
		h.coarse[i].exchange(&none, &atOrAbove[v>>4])
		h.fine[int(v>>4)*h.columns+i].exchange(&none, &atOrAbove[v&15])
	}
}

func (h *columnHistograms) rankRow(dst []byte, channel, step int) {
	span := h.rank.Reach.Dx() * step
	var coarse counts
	var fine [16]counts
	var fineAt [16]int // a fine histogram is brought up to date only when the rank falls in it
	for i := range fineAt {
		fineAt[i] = -span
	}
	for i := channel; i < channel+span; i += step {
		coarse.add(&h.coarse[i])
	}
	for x := channel; x < len(dst); x += step {
		if x > channel {
			coarse.exchange(&h.coarse[x+span-step], &h.coarse[x-step])
		}
		high := coarse.binOf(h.rank.Index)
		columns, window := h.fine[high*h.columns:], &fine[high]
		if 2*(x-fineAt[high]) > span {
			*window = counts{}
			for i := x; i < x+span; i += step {
				window.add(&columns[i])
			}
		} else {
			for i := fineAt[high]; i < x; i += step {
				window.exchange(&columns[i+span], &columns[i])
			}
		}
		fineAt[high] = x
		dst[x] = uint8(high<<4 | window.binOf(h.rank.Index-coarse.below(high)))
	}
}
