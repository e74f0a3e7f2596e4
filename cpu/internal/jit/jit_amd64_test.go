//go:build !purego && (linux || darwin)

package jit

import (
	"errors"
	"math"
	"os"
	"testing"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// compiledSets returns the instruction sets of this processor that must have machine code.
func compiledSets(t *testing.T) []string {
	t.Helper()
	t.Setenv("TWINPIX_JIT", "")
	var names []string
	for _, set := range kernel.Available() {
		if set != kernel.Portable {
			names = append(names, set.Name)
		}
	}
	if len(names) == 0 {
		t.Skip("this processor has no AVX2")
	}
	return names
}

// edgeWords are where a step changes its behaviour. Each is tried with both signs.
var edgeWords = func() []uint32 {
	words := []uint32{1, 31, 32, 33, 0x007fffff, 0x00800000, 0x7f7fffff, plan.InfBits, plan.NaNBits, 0x7f800001, 0x7fffffff}
	for _, f := range []float32{0, 0.49999997, 0.5, 1, 1.5, 2.5, 254.5, 255, 255.5, 1<<23 - 0.5, 1<<31 - 128, 1 << 31, 1 << 32} {
		words = append(words, math.Float32bits(f))
	}
	for _, word := range words {
		words = append(words, word|plan.SignBit)
	}
	return words
}()

// givesFloat reports whether the zeros and NaNs that a step gives may be of any kind.
func givesFloat(op plan.Op) bool {
	switch op {
	case plan.OpAdd, plan.OpSub, plan.OpMul, plan.OpDiv, plan.OpMin, plan.OpMax, plan.OpSqrt, plan.OpFloor, plan.OpRound:
		return true
	}
	return false
}

// edgeOperands returns strips that hold every pair of edge words, as far as the step allows them.
func edgeOperands(op plan.Op, n int) [3][]uint32 {
	var strips [3][]uint32
	for i := range n {
		a := edgeWords[i%len(edgeWords)]
		b := edgeWords[i/len(edgeWords)%len(edgeWords)]
		c := ^a
		switch op {
		case plan.OpSelect:
			a = -(uint32(i) / 3 % 2)
		case plan.OpSaturate:
			b = math.Float32bits(255)
		}
		strips[0] = append(strips[0], a)
		strips[1] = append(strips[1], b)
		strips[2] = append(strips[2], c)
	}
	return strips
}

func TestEachStepIsItsDefinition(t *testing.T) {
	n := memory.RoundUp(len(edgeWords)*len(edgeWords), kernel.MinCount)
	for _, set := range compiledSets(t) {
		for op := plan.OpAdd; op < plan.OpCount; op++ {
			if op == plan.OpIntDiv {
				continue
			}
			step := Step{Op: op, Dst: 3, Args: [3]int{0, 1, 2}, Kept: true}
			run, err := Compile(Chain{Steps: []Step{step}, Uniform: make([]bool, 4)}, set)
			if err != nil {
				t.Fatalf("%s has no machine code: %v", set, err)
			}
			in := edgeOperands(op, n)
			out := make([]uint32, n)
			var at []*byte
			for _, strip := range append(in[:], out) {
				at = append(at, &memory.View[byte](strip)[0])
			}
			run(at, n)
			for i, got := range out {
				want := op.Apply(in[0][i], in[1][i], in[2][i])
				if givesFloat(op) {
					got, want = plan.Canonical(got), plan.Canonical(want)
				}
				if got != want {
					t.Fatalf("%s: %s of %#x, %#x and %#x is %#x, want %#x", set, op, in[0][i], in[1][i], in[2][i], got, want)
				}
			}
		}
	}
}

func TestOnlyTheSystemMayRefuse(t *testing.T) {
	set := compiledSets(t)[0]
	if err := Refusal(set); err != nil {
		t.Fatal(err)
	}
	if _, err := Compile(Chain{}, kernel.Portable.Name); !errors.Is(err, ErrUnavailable) {
		t.Errorf("for the portable set, got %v", err)
	}

	savedProtect, savedProbe := protect, probe
	t.Cleanup(func() { protect, probe = savedProtect, savedProbe })
	protect = func([]byte, int) error { return os.ErrPermission }
	probe = tryCompiling
	if run, err := Compile(Chain{}, set); run != nil || !errors.Is(err, os.ErrPermission) {
		t.Errorf("without executable memory, got %v", err)
	}
	if err := Refusal(set); !errors.Is(err, os.ErrPermission) {
		t.Errorf("the refusal is reported as %v", err)
	}

	t.Setenv("TWINPIX_JIT", "off")
	if _, err := Compile(Chain{}, set); !errors.Is(err, ErrUnavailable) || Refusal(set) != nil {
		t.Errorf("when switched off, got %v and the refusal %v", err, Refusal(set))
	}
}
