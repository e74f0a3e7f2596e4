package cpu

import (
	"image"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// maxColumnArea keeps each count within the 15 bits that binOf compares.
const maxColumnArea = 1<<15 - 1

// counts is a cumulative histogram of a nibble: sixteen counts of 16 bits, handled four to a word.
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
	c[0] += other[0]
	c[1] += other[1]
	c[2] += other[2]
	c[3] += other[3]
}

func (c *counts) subtract(other *counts) {
	c[0] -= other[0]
	c[1] -= other[1]
	c[2] -= other[2]
	c[3] -= other[3]
}

func (c *counts) exchange(entering, leaving *counts) {
	c[0] += entering[0] - leaving[0]
	c[1] += entering[1] - leaving[1]
	c[2] += entering[2] - leaving[2]
	c[3] += entering[3] - leaving[3]
}

// binOf returns the bin that holds the sample of the given rank, which is the number of counts that are at most the rank.
func (c *counts) binOf(rank int) int {
	const ones, tops = 0x0001000100010001, 0x8000800080008000
	// The top bit of each 16 survives a subtraction only if that count is at most the rank.
	r := uint64(rank)*ones | tops
	atMost := (r-c[0])&tops | (r-c[1])&tops>>1 | (r-c[2])&tops>>2 | (r-c[3])&tops>>3
	return bits.OnesCount64(atMost) & 15 // the mask spares the caller a bounds check
}

// below returns the number of samples in the bins before bin.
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
		h.coarse = resized(h.coarse, h.columns)
		h.fine = resized(h.fine, 16*h.columns)
		clear(h.coarse)
		clear(h.fine)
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

func (h *columnHistograms) add(row []byte) {
	for i, v := range row {
		h.coarse[i].add(&atOrAbove[v>>4])
		h.fine[int(v>>4)*h.columns+i].add(&atOrAbove[v&15])
	}
}

func (h *columnHistograms) remove(row []byte) {
	for i, v := range row {
		h.coarse[i].subtract(&atOrAbove[v>>4])
		h.fine[int(v>>4)*h.columns+i].subtract(&atOrAbove[v&15])
	}
}

// rankRow slides the window along one channel of a row, whose samples lie step apart.
func (h *columnHistograms) rankRow(dst []byte, channel, step int) {
	span := h.rank.Reach.Dx() * step
	var coarse counts
	var fine [16]counts
	// A fine histogram is brought up to date only when the rank falls in it. This says where each was left.
	var fineAt [16]int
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
		columns := h.fine[high*h.columns:]
		window := &fine[high]
		if 2*(x-fineAt[high]) > span { // it lags so far that summing anew is less work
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
		low := window.binOf(h.rank.Index - coarse.below(high))
		dst[x] = uint8(high<<4 | low)
	}
}
