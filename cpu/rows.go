package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// rows is where a stage's results lie: a whole image, or a ring of its latest rows over some columns.
type rows struct {
	plan.Buffer
	pixel  int         // the bytes in a pixel
	origin image.Point // the pixel at the start of Data
	// period is the number of rows in a ring, and 0 for a whole image. One more row holds the border's fill.
	period int
	// folds says that rows beyond the image are found by border.
	folds  bool
	border plan.Border
}

func wholeRows(b plan.Buffer) rows { return rows{Buffer: b, pixel: b.PixelBytes()} }

// from returns the bytes from pixel (x, y) on.
func (r *rows) from(x, y int) []byte {
	inRow := (x - r.origin.X) * r.pixel
	if r.folds && uint(y) >= uint(r.H) {
		y = r.border.Index(y, r.H)
		if y == plan.Outside {
			return r.Data[r.period*r.Stride+inRow:]
		}
	}
	if r.period > 0 {
		y = int(uint32(y-r.origin.Y) % uint32(r.period)) // a division of 32 bits is the faster one
	}
	return r.Data[y*r.Stride+inRow:]
}

// at returns the address of pixel (x, y).
func (r *rows) at(x, y int) *byte { return &r.from(x, y)[0] }

// ringStride keeps rows aligned, and an odd number of cache lines apart so that a column spreads over the cache's sets.
func ringStride(rowBytes int) int { return memory.RoundUp(rowBytes, memory.Line) | memory.Line }

// scratch is memory that a worker keeps between runs.
type scratch []byte

// bytes returns n aligned bytes, which keep their contents as long as n does not grow.
func (s *scratch) bytes(n int) []byte {
	if len(*s) < n {
		*s = memory.Alloc(n)
	}
	return (*s)[:n]
}

// fillBytes fills b with what lies beyond the image under the border Zero or Ones.
func fillBytes(b []byte, border plan.Border) {
	if border != plan.Ones {
		clear(b)
		return
	}
	b[0] = 0xff
	repeat(b, 1)
}

// nextRun returns how many of the samples that are left to take next: up to most, but so that no short run remains.
func nextRun(left, most int) int {
	switch {
	case left <= most:
		return left
	case left < most+kernel.MinCount && most >= 2*kernel.MinCount:
		return memory.RoundUp(left/2-kernel.MinCount+1, kernel.MinCount)
	}
	return most
}

// resized returns a slice of length n, in the memory of s if that is enough.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// converter returns the kernel that widens samples, or nil if the types are the same.
func converter(set *kernel.Set, from, to plan.Type) kernel.CopyFunc {
	switch {
	case from == to:
		return nil
	case to == plan.F32:
		return set.WidenToFloat[from]
	case to == plan.U32:
		return set.Widen[from]
	}
	return set.BytesToU16
}

// floatStorer returns the kernel that stores computed floats as samples of type t, which is not U32.
func floatStorer(set *kernel.Set, t plan.Type) kernel.CopyFunc {
	if t == plan.F32 {
		return set.Narrow[plan.F32]
	}
	return set.Saturate[t]
}
