package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// A runningSum is a loop variable that only ever has a term added to it. Its extent follows from the term's
// and from the number of steps, so the loop need not watch it.
type runningSum struct {
	variable int
	// term is the instruction whose value is added.
	term int
}

// runningSums finds those among a loop's variables, by the instruction that does the addition.
func runningSums(code *plan.Code) map[int]runningSum {
	sums := map[int]runningSum{}
	uses := code.Uses()
	for variable, next := range code.Next {
		in := code.Instrs[next]
		state := slices.IndexFunc(in.Operands(), func(v int) bool {
			return code.Instrs[v].Op == plan.OpState && int(code.Instrs[v].Imm) == variable && uses[v] == 1
		})
		if in.Op == plan.OpAdd && state >= 0 {
			sums[next] = runningSum{variable: variable, term: in.Args[1-state]}
		}
	}
	return sums
}

// extentOfSum returns what holds for a running sum after any number of steps. Its start has been watched.
func (e *emitter) extentOfSum(sum runningSum) extent {
	total := func() extent {
		terms := e.extents[sum.term]
		const roundingRoom = 2 // loops are short enough for all their roundings to stay below this factor
		terms.largest = float64(terms.largest * float64(roundingRoom*e.code.Steps))
		start := e.extents[e.code.Init[sum.variable]]
		all := start.either(terms)
		all.largest = float64(roundingRoom*start.largest) + terms.largest
		all.least = all.grain
		all.nonZero = false
		return all
	}
	if !e.extents[sum.term].known || !total().isNormal() {
		e.watchFaintly(sum.term)
	}
	if total().mayOverflow() {
		e.watchLarge(sum.term)
	}
	return total()
}

func (e *emitter) isSum(v int) bool {
	_, ok := e.sums[v]
	return ok
}
