// Package jit turns a chain of expression steps into one loop of AVX-512 or AVX2
// instructions, which keeps its values in registers. kernel.Set.Run interprets the
// same steps, at about half the speed, where memory may not be made executable.
package jit

import (
	"errors"
	"os"
	"sync"

	"github.com/twinpix/twinpix/internal/plan"
)

// A Step computes the value Dst from others.
type Step struct {
	Op   plan.Op
	Dst  int
	Args [3]int
	// Kept is set if anything after the chain reads Dst.
	Kept bool
}

// A Chain is steps on numbered values. Each has memory of its own for as long as it lives.
type Chain struct {
	Steps []Step
	// Uniform marks the values that are one vector, not a strip.
	Uniform []bool
}

// A Func runs a chain on n words, a multiple of 64. at holds the address of each value.
type Func func(at []*byte, n int)

// ErrUnavailable says that chains are interpreted by design: for this platform or instruction set, or by TWINPIX_JIT=off.
var ErrUnavailable = errors.New("no machine code is made here")

// Refusal returns the error with which the system refuses the machine code that the instruction set should have, or nil.
func Refusal(set string) error {
	if !isEnabled(set) {
		return nil
	}
	return probe()
}

var probe = sync.OnceValue(tryCompiling)

func tryCompiling() error {
	_, err := compile(Chain{}, "avx2")
	return err
}

// Compile returns the chain as machine code for the instruction set of that name.
// After any error, the chain has to be interpreted.
func Compile(chain Chain, set string) (Func, error) {
	if !isEnabled(set) {
		return nil, ErrUnavailable
	}
	return compile(chain, set)
}

func isEnabled(set string) bool { return supports(set) && os.Getenv("TWINPIX_JIT") != "off" }
