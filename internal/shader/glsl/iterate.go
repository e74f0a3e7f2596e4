package glsl

import "github.com/twinpix/twinpix/internal/plan"

// Loop is what the pass of an iteration runs.
type Loop struct {
	*plan.Iteration
	Step []*Pass
	// Compare gives one word, which is zero if its two inputs are the same.
	Compare []*Pass
}

func newLoop(p *plan.Iteration) *Loop {
	shape := p.Body.Shape
	word := func(input int) plan.Int {
		v := plan.NewInput(input, shape).Here(plan.Channel())
		if shape.Type == plan.F32 {
			return v.Float().Bits()
		}
		return v.Int()
	}
	differs := plan.NewTally(shape, plan.Max, 1, plan.Vote{Bin: plan.I(0), Value: word(0).Xor(word(1))})
	return &Loop{p, Compile(p.Body), Compile(differs)}
}

// Shaders lists the passes that have a shader, those inside loops too.
func Shaders(passes []*Pass) []*Pass {
	var all []*Pass
	for _, p := range passes {
		if p.Loop != nil {
			all = append(append(all, Shaders(p.Loop.Step)...), p.Loop.Compare...)
		} else if !p.IsHost() {
			all = append(all, p)
		}
	}
	return all
}
