// Package memory allocates and recycles the blocks that hold samples, and refuses those that would not fit.
package memory

import (
	"math"
	"unsafe"
)

// Line is the alignment of every block: a cache line, and an AVX-512 vector.
const Line = 64

// TryAlloc returns n zeroed bytes that start on a cache line, or a *Shortage.
func TryAlloc(n int) ([]byte, error) {
	mapped := n >= largeBlock && mappingsAreLimited()
	if mapped {
		placing.Lock()
		defer placing.Unlock()
	}
	if err := Check(int64(n)); err != nil {
		return nil, err
	}
	block := make([]byte, n+Line)
	if mapped {
		largeBlocks.add(block)
	}
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(block))) & (Line - 1))
	block = block[skip : skip+n : skip+n]
	adviseHugePages(block)
	return block, nil
}

// Alloc is TryAlloc for working memory deep inside a computation. It panics with
// the *Shortage, which the function that began the work turns into its error by deferring Recover.
func Alloc(n int) []byte {
	block, err := TryAlloc(n)
	if err != nil {
		panic(err)
	}
	return block
}

// Make is the built-in make for a slice that grows with an image. It panics as Alloc does.
func Make[T any](n int) []T {
	var value T
	if err := Check(int64(Size(n, int(unsafe.Sizeof(value))))); err != nil {
		panic(err)
	}
	return make([]T, n)
}

// Size returns the bytes in so many values of a size. If an int cannot hold that, it returns the largest int, which Alloc refuses.
func Size(count, each int) int {
	if each > 0 && count > math.MaxInt/each {
		return math.MaxInt
	}
	return count * each
}

// Number is what a block may be viewed as.
type Number interface {
	~uint8 | ~uint16 | ~uint32 | ~int32 | ~uint64 | ~float32 | ~complex64
}

// View reinterprets a slice without copying it. The slice must be aligned for To.
func View[To, From Number](s []From) []To {
	var from From
	var to To
	n := len(s) * int(unsafe.Sizeof(from)) / int(unsafe.Sizeof(to))
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), n)
}

// Overlap reports whether two slices share a byte.
func Overlap(a, b []byte) bool {
	startA, startB := uintptr(unsafe.Pointer(unsafe.SliceData(a))), uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	return len(a) > 0 && len(b) > 0 && startA < startB+uintptr(len(b)) && startB < startA+uintptr(len(a))
}

// RoundUp returns the least multiple of unit that is at least n.
func RoundUp(n, unit int) int { return CeilDiv(n, unit) * unit }

// CeilDiv divides a non-negative n by d, rounding up.
func CeilDiv(n, d int) int { return (n + d - 1) / d }
