// Package kernel holds the inner loops of the CPU device: once in portable Go,
// which defines them, and again for each instruction set.
//
// Kernels take bare pointers and check nothing. Unless it says otherwise, a kernel's
// count is at least MinCount, and its destination overlaps no source: the last
// vector of a row is moved back to end with it, so a few samples are computed twice.
package kernel

import (
	"unsafe"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

//go:generate go -C ../asmgen run -tags purego . -dir ../kernel
//go:generate go -C ../asmgen run -tags purego ./neon -dir ../kernel

const (
	// MinCount is the fewest samples that a vector kernel takes.
	MinCount = 64
	// StepUnit is the words in Run's accumulator.
	StepUnit = 128
	// VectorBytes is the size of the widest vector.
	VectorBytes = 64
	// MaxWoven is the most channels that a set splits and joins.
	MaxWoven = 4
)

// A Step replaces the accumulator by Op of it and the operands. The accumulator
// stays in registers, so a chain of steps stores only what it needs again.
type Step struct {
	Op       int // any arithmetic plan.Op but OpIntDiv, or one of those below
	Operands [2]Operand
}

// The steps besides plan's.
const (
	Load  = int(plan.OpCount) + iota // from the operand
	Store                            // to the operand
	Square
	Scale        // by a repeated value
	MulAdd       // times the first operand, plus the second, which is a repeated value
	ScaleAdd     // the same, with both repeated
	SubtractFrom // the operand
)

// An Operand is a strip if Mask is -1. If it is 0, it is one value repeated over VectorBytes.
type Operand struct {
	At   **byte
	Mask int
}

// A Layout describes an image to a gather.
type Layout struct {
	Last   [3]uint32 // the last column, row and channel
	Stride uint32    // the bytes between rows
}

// LayoutOf returns the layout of an image.
func LayoutOf(b *plan.Buffer) Layout {
	return Layout{Last: [3]uint32{uint32(b.W - 1), uint32(b.H - 1), uint32(b.C - 1)}, Stride: uint32(b.Stride)}
}

// The signatures of kernels. n counts samples, and at is a byte offset added to each source.
type (
	// CopyFunc converts n samples.
	CopyFunc func(dst, src *byte, n int)
	// WeaveFunc moves n pixels of words between packed and a strip per channel.
	WeaveFunc func(packed *byte, strips []*byte, n int)
	// CombineFunc merges the sources from first to last. A minimum or maximum may work in place.
	CombineFunc func(dst *byte, src []*byte, at, n int)
	// SortFunc sorts the sources sample by sample.
	SortFunc func(dst, src []*byte, n int)
	// SelectFunc finds the k-th largest of the sources, whose number must fit the sample type.
	SelectFunc func(dst *byte, src []*byte, k, at, n int)
	// GatherFunc reads n samples, which fill whole vectors, at an x, y and channel that it clamps to the layout.
	// It leaves a vector at outside, which is zero only if no x or y was clamped.
	GatherFunc func(dst, base *byte, at *[3]Operand, layout *Layout, n int, outside *uint32)
	// StageFunc runs groups*span butterflies on a block, which holds for each
	// sample a vector of real parts and a vector of imaginary parts.
	StageFunc func(block *byte, twiddles []complex64, span, groups int)
)

// A Set is the kernels for one instruction set. Arrays are indexed by plan's
// constants, or by the number of channels, the window's side or the radix.
type Set struct {
	Name string

	// Run takes each of n words, a multiple of StepUnit, through the steps.
	Run func(steps []Step, n int)
	// Ramp stores first, first+step, ... in n words, which fill whole vectors.
	Ramp func(dst *byte, first, step uint32, n int)

	Widen, WidenToFloat [plan.U32]CopyFunc
	Narrow              [plan.F32 + 1]CopyFunc // for F32, to canonical form
	Saturate            [plan.U32]CopyFunc     // from floats
	BytesToU16          CopyFunc
	Split, Join         [MaxWoven + 1]WeaveFunc
	// Mix gives (r*weights[0] + g*weights[1]) + b*weights[2] for n pixels of three bytes.
	Mix func(dst, src *byte, weights []float32, n int)
	// MixFloats is Mix for pixels of three floats.
	MixFloats func(dst, src *byte, weights []float32, n int)
	// Lookup maps bytes through a table of 256.
	Lookup func(dst, src, table *byte, n int)
	// LookupSteps is the number of steps that cost as much as Lookup.
	LookupSteps int

	// FixedRow and FixedColumn are the passes of a plan.Filter in fixed point: from bytes to
	// 16 bits, and back. They have pairs of sources and then one more; each weight fills both halves of its word.
	FixedRow, FixedColumn func(dst *byte, src []*byte, weights []uint32, at, n int)
	// WeightedSum is plan.Kernel, with a source for each offset. It stores in canonical form.
	WeightedSum func(dst *byte, src []*byte, weights []float32, pairs, at, n int)
	Combine     [plan.Sum + 1][plan.F32 + 1]CombineFunc
	// Exchange adds one row to running sums, and subtracts another. It is indexed by the type of the rows,
	// and then of the sums. n is a multiple of MinCount, or 0.
	Exchange [plan.F32][plan.F32]func(sums, entering, leaving *byte, n int)
	// Median3 takes the nine samples of a window. Median5 takes one column after another, each through Sort5.
	Median3, Median5 [plan.F32]CombineFunc
	Sort5            [plan.F32]SortFunc
	Select           [plan.F32]SelectFunc

	// Bilateral is indexed by how the difference of two pixels is measured.
	Bilateral [Cityblock + 1]BilateralFunc
	// RidgeKeys gives the ridge keys of n pixels, from three rows of bytes that start a pixel earlier.
	// Its keys hold the squared length as an integer.
	RidgeKeys func(dst, above, middle, below *byte, n int)
	// RidgePeaks gives the marks of n pixels, from three rows of keys that start a pixel earlier.
	// A key is weak if it is above low, and strong if it is above high.
	RidgePeaks func(dst, above, middle, below *byte, low, high int32, n int)

	Gather [plan.F32]GatherFunc
	// ClearOutside zeroes the words that a GatherFunc with the same arguments read at a clamped x or y.
	ClearOutside func(dst *byte, at *[3]Operand, layout *Layout, n int)

	// Blend is indexed by the type of the sources and then of the result. One of them is F32.
	Blend [plan.F32 + 1][plan.F32 + 1]BlendFunc
	// Band[0] needs the lanes of a group to start within one vector, and Band[1] within two.
	Band [2]BandFunc
	// Halve gives n bytes, each the mean of 2x2 samples. HalveRow says what n may be.
	Halve func(dst, above, below *byte, h *Halving, n int)

	// Locate finds the spots of a row of a warp's tile, from the offset and the fractions of its first pixel.
	// Where a fraction overflows, the offset grows by right, or by down.
	Locate func(spots *Spots, course *Course, offset, x, y, right, down uint32)
	// CubicWeights sets the weights of the spots from their fractions.
	CubicWeights func(spots *Spots)
	// Interpolate is indexed by the sample type and the number of channels. Only WarpFormats have entries.
	Interpolate [plan.F32 + 1][5][plan.Bicubic + 1]InterpolateFunc

	// Lanes is the number of transforms in a block.
	Lanes             int
	FirstStage, Stage [fourier.MaxRadix + 1]StageFunc
	// LoadRows turns word i of Lanes rows into the vector at block+offsets[i]. It needs Lanes offsets or more.
	LoadRows func(block *byte, rows []*byte, offsets []int32)
	// StoreRows is the reverse. It scales, and stores in canonical form.
	StoreRows func(rows []*byte, block *byte, offsets []int32, scale float32)
	// LoadColumns splits Lanes complex samples of row i into the vectors at re+offsets[i] and im+offsets[i].
	LoadColumns func(re, im, src *byte, stride int, offsets []int32)
	// StoreColumns is the reverse. It scales, and stores in canonical form.
	StoreColumns func(dst, re, im *byte, stride int, offsets []int32, scale float32)
	// Twiddle multiplies sample i of one block by factors[i], and puts it at offsets[i] in another.
	Twiddle func(dstRe, dstIm, srcRe, srcIm *byte, factors []complex64, offsets []int32)
	// Mingle takes offsets four at a time: two vectors of src, and where in dst their sum and difference go.
	Mingle func(dst, src *byte, offsets []int32)
}

// For returns s, or the portable set if n samples are too few for it.
func (s *Set) For(n int) *Set {
	if n < MinCount {
		return Portable
	}
	return s
}

// Available returns the sets that this processor runs, the fastest first.
func Available() []*Set { return append(vectorSets(), Portable) }

// Add returns the pointer that lies some bytes on from p, within the same block.
func Add(p *byte, bytes int) *byte { return (*byte)(unsafe.Add(unsafe.Pointer(p), bytes)) }

// Slice returns the n values at p.
func Slice[T uint8 | uint16 | uint32 | int32 | uint64 | float32](p *byte, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(p)), n)
}
