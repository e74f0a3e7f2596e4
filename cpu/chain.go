package cpu

import (
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/jit"
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// An action is a single call, or a chain: a series of steps, as machine code or else for the interpreter.
type action struct {
	*call // for a chain, its first step

	steps       []call
	compiled    jit.Func
	interpreted []kernel.Step // points into one machine
}

// groupCalls returns the actions that all machines of a routine share.
func (r *routine) groupCalls() [phaseCount][]action {
	var actions [phaseCount][]action
	uses := r.useCounts()
	for phase, calls := range r.calls {
		for len(calls) > 0 {
			a := action{call: &calls[0], steps: leadingSteps(calls)}
			if len(a.steps) > 0 {
				// If there is no machine code, the chain is interpreted. The device's Info says if the system refused it.
				a.compiled, _ = jit.Compile(r.jitChain(a.steps, uses), r.set.Name)
			}
			actions[phase] = append(actions[phase], a)
			calls = calls[max(len(a.steps), 1):]
		}
	}
	return actions
}

func leadingSteps(calls []call) []call {
	end := slices.IndexFunc(calls, func(c call) bool { return c.kind != callStep })
	if end < 0 {
		return calls
	}
	return calls[:end]
}

// useCounts returns how often each value is taken as a vector.
func (r *routine) useCounts() []int {
	uses := make([]int, len(r.uniform))
	for _, c := range slices.Concat(r.calls[:]...) {
		for _, v := range c.operands() {
			uses[v]++
		}
	}
	for _, v := range slices.Concat(r.out, r.init, r.next) {
		uses[v]++
	}
	return uses
}

func (r *routine) jitChain(steps []call, uses []int) jit.Chain {
	usesInside := map[int]int{}
	for _, c := range steps {
		for _, v := range c.operands() {
			usesInside[v]++
		}
	}
	chain := jit.Chain{Uniform: r.uniform}
	for _, c := range steps {
		dst := c.dst[0]
		chain.Steps = append(chain.Steps, jit.Step{Op: c.op, Dst: dst, Args: c.args, Kept: uses[dst] > usesInside[dst]})
	}
	return chain
}

// setActions copies the routine's actions, and prepares for the interpreter the chains that have no machine code.
func (m *machine) setActions() {
	uses := m.useCounts()
	for phase, shared := range m.sharedActions() {
		m.actions[phase] = slices.Clone(shared)
		for i, a := range shared {
			if a.compiled != nil {
				continue
			}
			writer := chainWriter{machine: m, uses: uses, held: noValue}
			for _, c := range a.steps {
				writer.write(c)
			}
			m.actions[phase][i].interpreted = writer.steps
		}
	}
}

const noValue = -1

// A chainWriter turns calls into steps for the interpreter's accumulator. A value that only the next call uses is never stored.
type chainWriter struct {
	machine *machine
	uses    []int
	steps   []kernel.Step
	held    int // the value in the accumulator, whose store is the last step so far
}

func (w *chainWriter) emit(op int, operands ...int) {
	step := kernel.Step{Op: op}
	for i, v := range operands {
		step.Operands[i] = w.machine.operand(v)
	}
	w.steps = append(w.steps, step)
}

func (w *chainWriter) write(c call) {
	op, args := w.arrange(c)
	usesOfFirst := 1
	if op == kernel.Square {
		usesOfFirst = 2
	}
	switch {
	case args[0] != w.held:
		w.emit(kernel.Load, args[0])
	case w.uses[w.held] == usesOfFirst: // nothing else reads it, so its store goes
		w.steps = w.steps[:len(w.steps)-1]
	}
	addsUniform := c.op == plan.OpAdd && w.machine.uniform[args[1]]
	if !addsUniform || !w.addToProduct(args[1]) {
		w.emit(op, args[1:]...)
	}
	w.held = c.dst[0]
	w.emit(kernel.Store, w.held)
}

// arrange returns the interpreter's step for a call. The first of the values goes into the accumulator,
// and the others are its operands. Where it can, it puts first the value that is there already, and a uniform one last.
func (w *chainWriter) arrange(c call) (op int, args []int) {
	op = int(c.op)
	args = c.operands()
	uniform := w.machine.uniform
	canSwap := c.op == plan.OpSub || c.op.IsCommutative()
	if canSwap && (args[1] == w.held || uniform[args[0]]) {
		args = []int{args[1], args[0]}
		if c.op == plan.OpSub {
			op = kernel.SubtractFrom
		}
	}
	switch {
	case c.op == plan.OpMul && args[0] == args[1]:
		return kernel.Square, args[:1]
	case c.op == plan.OpMul && uniform[args[1]]:
		return kernel.Scale, args
	}
	return op, args
}

// addToProduct makes the last step add a uniform value as well, if it is a product.
func (w *chainWriter) addToProduct(term int) bool {
	last := &w.steps[len(w.steps)-1]
	switch last.Op {
	case int(plan.OpMul):
		last.Op = kernel.MulAdd
	case kernel.Scale:
		last.Op = kernel.ScaleAdd
	default:
		return false
	}
	last.Operands[1] = w.machine.operand(term)
	return true
}
