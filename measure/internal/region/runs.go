// Package region measures objects from their runs of pixels. It reads an image
// once, and all else costs in proportion to the runs.
package region

import (
	"context"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/numeric/radix"
	"github.com/twinpix/twinpix/pix"
)

// A Run is the pixels of row Y from Start up to End, which have one label.
type Run struct {
	Label         uint32
	Y, Start, End int32
}

// Runs are the runs of one object, in raster order. No two of them touch within a row.
type Runs []Run

// Find returns the objects of an integer image with one channel, in the order of their labels. 0 is no object.
func Find(ctx context.Context, labels *pix.Image) ([]Runs, error) {
	const rowsPerBand = 32
	f := labels.Format()
	scan := map[pix.Type]func([]Run, *pix.Image, int) []Run{pix.U8: scanRow[uint8], pix.U16: scanRow[uint16], pix.U32: scanRow[uint32]}[f.Type]
	bands := make([][]Run, memory.CeilDiv(f.Height, rowsPerBand))
	workers.Draw(ctx, workers.Count(ctx), len(bands), func(draw func(func(int) bool)) {
		var runs []Run
		for band := range draw {
			runs = runs[:0]
			for y := band * rowsPerBand; y < min((band+1)*rowsPerBand, f.Height); y++ {
				runs = scan(runs, labels, y)
			}
			bands[band] = append(bands[band], runs...)
		}
	})
	return groupByLabel(ctx, slices.Concat(bands...))
}

func scanRow[T uint8 | uint16 | uint32](runs []Run, labels *pix.Image, y int) []Run {
	row := pix.Row[T](labels, y)
	for start, end := range stretches(row) {
		if row[start] != 0 {
			runs = append(runs, Run{uint32(row[start]), int32(y), int32(start), int32(end)})
		}
	}
	return runs
}

// IsMask reports whether a real image of one channel has at most one value besides 0 and NaN.
func IsMask(m *pix.Image) bool {
	return map[pix.Type]func(*pix.Image) bool{
		pix.U8: hasOneValue[uint8], pix.U16: hasOneValue[uint16], pix.U32: hasOneValue[uint32], pix.F32: hasOneValue[float32],
	}[m.Format().Type](m)
}

type sample interface {
	uint8 | uint16 | uint32 | float32
}

func hasOneValue[T sample](m *pix.Image) bool {
	var value T
	for y := range m.Format().Height {
		row := pix.Row[T](m, y)
		for start := range stretches(row) {
			if v := row[start]; v != value && (v > 0 || v < 0) {
				if value != 0 {
					return false
				}
				value = v
			}
		}
	}
	return true
}

// stretches yields the start and end of each stretch of equal samples. It compares the row with itself, one sample on, a word at a time.
func stretches[T sample](row []T) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		bytes := memory.View[byte](row)
		shift := bits.TrailingZeros(uint(len(bytes) / len(row)))
		for start := 0; start < len(row); {
			end := start + 1 + equalPrefix(bytes[start<<shift:], bytes[(start+1)<<shift:])>>shift
			if !yield(start, end) {
				return
			}
			start = end
		}
	}
}

// equalPrefix returns how many bytes at the start of b equal those of a, which is no shorter.
func equalPrefix(a, b []byte) int {
	n := 0
	for ; n+32 <= len(b); n += 32 {
		p, q := (*[32]byte)(a[n:]), (*[32]byte)(b[n:])
		if (word(p[:])^word(q[:]))|(word(p[8:])^word(q[8:]))|(word(p[16:])^word(q[16:]))|(word(p[24:])^word(q[24:])) != 0 {
			break
		}
	}
	for ; n+8 <= len(b); n += 8 {
		if differences := word(a[n:]) ^ word(b[n:]); differences != 0 {
			return n + bits.TrailingZeros64(differences)/8
		}
	}
	for n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

func word(b []byte) uint64 { return binary.LittleEndian.Uint64(b) }

// groupByLabel returns the objects that runs make, in the order of their labels. Each keeps the order of its runs.
func groupByLabel(ctx context.Context, runs []Run) ([]Runs, error) {
	order := memory.Make[radix.Pair](len(runs))
	for i, run := range runs {
		order[i] = radix.NewPair(run.Label, uint32(i))
	}
	order = radix.Sort(ctx, order, memory.Make[radix.Pair](len(runs)))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	sorted := memory.Make[Run](len(runs))
	for i, pair := range order {
		sorted[i] = runs[pair.Value()]
	}
	return split(sorted), nil
}

func split(sorted []Run) []Runs {
	var objects []Runs
	start := 0
	for i, run := range sorted {
		if i+1 == len(sorted) || sorted[i+1].Label != run.Label {
			objects, start = append(objects, sorted[start:i+1]), i+1
		}
	}
	return objects
}

// firstRow divides the runs into those of the top row and the rest.
func (r Runs) firstRow() (row, rest Runs) {
	n := 1
	for n < len(r) && r[n].Y == r[0].Y {
		n++
	}
	return r[:n], r[n:]
}

// Area returns the number of pixels.
func (r Runs) Area() int {
	area := 0
	for _, run := range r {
		area += int(run.End - run.Start)
	}
	return area
}
