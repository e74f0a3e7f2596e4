// Package kernel holds the inner loops of the CPU device: once in portable Go,
// which defines them, and again for each instruction set.
//
// Kernels take bare pointers and check nothing. Unless it says otherwise, a kernel's
// count is at least MinCount, and its destination overlaps no source: the last
// vector of a row is moved back to end with it, so a few samples are computed twice.
package kernel

import (
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

//go:generate go -C ../asmgen run . -dir ../kernel

// MinCount is the fewest samples that a vector kernel takes, and the unit in which steps work.
const MinCount = 64

// The signatures of kernels. n counts samples, and at is a byte offset added to each source.
type (
	// StepFunc computes n words, a multiple of MinCount, and may work in place. An
	// operand's mask is -1 for a strip, and 0 for one value repeated MinCount times.
	StepFunc func(dst, a, b, c *byte, maskA, maskB, maskC, n int)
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
	// StageFunc runs groups*span butterflies on a block, which holds for each
	// sample a vector of real parts and a vector of imaginary parts.
	StageFunc func(block *byte, twiddles []complex64, span, groups int)
)

// A Set is the kernels for one instruction set. Arrays are indexed by plan's
// constants, or by the number of channels, the window's side or the radix.
type Set struct {
	Name string

	Step   [plan.OpCount]StepFunc
	MulAdd StepFunc // a*b + c, rounded twice
	// Ramp stores first, first+step, ... in n words, a multiple of MinCount.
	Ramp func(dst *byte, first, step uint32, n int)

	Widen, WidenToFloat [plan.U32]CopyFunc
	Narrow              [plan.F32 + 1]CopyFunc // for F32, to canonical form
	Saturate            [plan.U32]CopyFunc     // from floats
	BytesToU16          CopyFunc
	Split, Join         [5]WeaveFunc
	// Mix gives (r*weights[0] + g*weights[1]) + b*weights[2] for n pixels of three bytes.
	Mix func(dst, src *byte, weights []float32, n int)
	// Lookup maps bytes through a table of 256.
	Lookup func(dst, src, table *byte, n int)
	// LookupSteps is the number of steps that cost as much as Lookup.
	LookupSteps int

	// WeightedSum is plan.Kernel, with a source for each offset.
	WeightedSum func(dst *byte, src []*byte, weights []float32, pairs, at, n int)
	Combine     [plan.Sum + 1][plan.F32 + 1]CombineFunc
	Sort        [6][plan.F32]SortFunc
	// Median takes a square window column by column, each sorted.
	Median [6][plan.F32]CombineFunc
	Select [plan.F32]SelectFunc

	// Lanes is the number of transforms in a block.
	Lanes             int
	FirstStage, Stage [9]StageFunc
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
