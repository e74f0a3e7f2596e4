package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// Loop is what the pass of an iteration runs.
type Loop struct {
	*plan.Iteration
	Step []*Pass
	// Compare gives one word, which is zero if its two inputs are the same.
	// It is nil if a pass of the step flags changes by itself.
	Compare []*Pass
}

func newLoop(p *plan.Iteration) *Loop {
	loop := &Loop{Iteration: p, Step: Compile(p.Body)}
	if !slices.ContainsFunc(loop.Step, func(pass *Pass) bool { return pass.FlagsChange }) {
		loop.Compare = Compile(difference(p.Body.Shape))
	}
	return loop
}

// difference returns a plan whose one word is zero if its two inputs have the same bits.
func difference(shape plan.Shape) *plan.Node {
	word := func(input int) plan.Int {
		v := plan.NewInput(input, shape).Here(plan.Channel())
		if shape.Type == plan.F32 {
			return v.Float().Bits()
		}
		return v.Int()
	}
	return plan.NewTally(shape, plan.Max, 1, plan.Vote{Bin: plan.I(0), Value: word(0).Xor(word(1))})
}

// Shaders lists the passes that have a shader, those inside loops too.
func Shaders(passes []*Pass) []*Pass {
	var all []*Pass
	for _, p := range passes {
		if p.Loop != nil {
			all = append(all, Shaders(p.Loop.Step)...)
			all = append(all, p.Loop.Compare...)
		} else if !p.IsHost() {
			all = append(all, p)
		}
	}
	return all
}
