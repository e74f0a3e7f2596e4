package cpu

import (
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/jit"
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// An action is a call, or a series of steps: as machine code, or else as a chain to interpret.
type action struct {
	*call
	steps    []call
	compiled jit.Func
	chain    []kernel.Step
}

// groupCalls returns the actions that all machines of a routine share.
func (r *routine) groupCalls() (actions [3][]action) {
	uses := r.useCounts()
	for phase, calls := range r.calls {
		for len(calls) > 0 {
			a := action{call: &calls[0]}
			for len(a.steps) < len(calls) && calls[len(a.steps)].kind == callStep {
				a.steps = calls[:len(a.steps)+1]
			}
			if len(a.steps) > 0 {
				a.compiled = r.compile(a.steps, uses)
			}
			actions[phase], calls = append(actions[phase], a), calls[max(len(a.steps), 1):]
		}
	}
	return actions
}

func (r *routine) compile(calls []call, uses []int) jit.Func {
	inside := map[int]int{}
	for _, c := range calls {
		for _, v := range c.args[:c.arity] {
			inside[v]++
		}
	}
	chain := jit.Chain{Uniform: r.uniform}
	for _, c := range calls {
		chain.Steps = append(chain.Steps, jit.Step{Op: c.op, Dst: c.dst[0], Args: c.args, Kept: uses[c.dst[0]] > inside[c.dst[0]]})
	}
	return jit.Compile(chain, r.set.Name)
}

func (m *machine) setActions() {
	uses := m.useCounts()
	for phase, shared := range m.grouped() {
		m.actions[phase] = slices.Clone(shared)
		for i, a := range shared {
			if a.compiled == nil {
				m.actions[phase][i].chain = m.chain(a.steps, uses)
			}
		}
	}
}

func (r *routine) useCounts() []int {
	uses := make([]int, len(r.uniform))
	for _, c := range slices.Concat(r.calls[:]...) {
		for _, v := range c.args[:c.arity] {
			uses[v]++
		}
	}
	for _, v := range slices.Concat(r.out, r.init, r.next) {
		uses[v]++
	}
	return uses
}

var withAddition = map[int]int{int(plan.OpMul): kernel.MulAdd, kernel.Scale: kernel.ScaleAdd}

// chain turns steps into code for an accumulator. A value that only the next step uses is never stored.
func (m *machine) chain(calls []call, uses []int) []kernel.Step {
	var steps []kernel.Step
	emit := func(op int, operands ...int) {
		step := kernel.Step{Op: op}
		for i, v := range operands {
			step.Operands[i] = m.operand(v)
		}
		steps = append(steps, step)
	}
	held := -1
	for _, c := range calls {
		op, args := int(c.op), c.args
		if c.arity == 2 && (args[1] == held || m.uniform[args[0]]) && (c.op == plan.OpSub || c.op.IsCommutative()) {
			if args[0], args[1] = args[1], args[0]; c.op == plan.OpSub {
				op = kernel.SubtractFrom
			}
		}
		own := 1 // the uses of the accumulator that need no store
		switch {
		case c.op == plan.OpMul && args[0] == args[1]:
			op, c.arity, own = kernel.Square, 1, 2
		case c.op == plan.OpMul && m.uniform[args[1]]:
			op = kernel.Scale
		}
		if args[0] != held {
			emit(kernel.Load, args[0])
		} else if uses[held] == own {
			steps = steps[:len(steps)-1]
		}
		emit(op, args[1:c.arity]...)
		if last := len(steps) - 1; c.op == plan.OpAdd && m.uniform[args[1]] {
			if fused, ok := withAddition[steps[last-1].Op]; ok {
				steps[last-1].Op, steps[last-1].Operands[1], steps = fused, steps[last].Operands[0], steps[:last]
			}
		}
		held = c.dst[0]
		emit(kernel.Store, held)
	}
	return steps
}
