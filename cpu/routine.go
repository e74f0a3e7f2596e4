package cpu

import (
	"math"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// A routine is plan.Code turned into calls of kernels on strips of a row. Its
// values are numbered as the code's instructions, with the loop's variables and
// some copies after them.
type routine struct {
	code *plan.Code
	set  *kernel.Set
	// flat is set if a word of a strip stands for a sample, and not for a pixel.
	flat  bool
	calls [phaseCount][]call
	// sharedActions returns the calls with their chains compiled. It compiles them when a machine first asks.
	sharedActions func() [phaseCount][]action

	// uniform marks the values that are the same all along a strip. Plain Go computes them.
	uniform []bool
	// spread marks the values that some kernel needs as a vector, even if they are uniform.
	spread []bool
	// The values that hold the code's Out, Init and Next.
	out, init, next []int
	// saturates is set if out are floats, which the store rounds.
	saturates bool

	slot      []int // the strip of a machine that holds each value, or noSlot
	slotCount int
	strip     int // the most words in a strip
}

// The phases of a routine.
const (
	beforeLoop = iota
	insideLoop
	afterLoop
	phaseCount
)

type callKind uint8

const (
	callScalar  callKind = iota // a uniform value
	callStep                    // arithmetic, as a part of a chain
	callColumns                 // the column of each pixel
	callLoad                    // all channels of the pixels at one offset, as a strip each
	callPick                    // one channel of them
	callMix                     // a weighted sum of their three channels
	callDivide                  // a division of integers, for which there is no vector instruction
	callGather                  // samples at any coordinates
)

// A call computes one value of a routine, or for callLoad one for each channel.
type call struct {
	kind callKind
	dst  []int
	// args[:arity] are the values that it takes as vectors.
	args  [3]int
	arity int

	op      plan.Op     // for callStep
	instr   *plan.Instr // for scalars and reads
	input   int         // for reads, the index among the stage's links
	toFloat bool        // for callLoad, whether it converts the samples
	weights []float32   // for callMix
}

func (c *call) operands() []int { return c.args[:c.arity] }

// variable returns the value that holds loop variable i.
func (r *routine) variable(i int) int { return len(r.code.Instrs) + i }

// A routineBuilder holds what is needed only while a routine is compiled.
type routineBuilder struct {
	*routine
	sources map[int]source
	// holder maps a value to the one that holds it, which is another where a conversion or a copy is saved.
	holder []int
	uses   []int
	// absorbed marks the instructions that need no call, because another call does their work.
	absorbed []bool
	// planned has the calls that do the work of several instructions, by the one in whose place they run.
	planned map[int]call
}

// newRoutine compiles the code of a map or tally.
func newRoutine(set *kernel.Set, n *plan.Node, sources map[int]source) *routine {
	code := n.Code()
	b := routineBuilder{
		routine:  &routine{code: code, set: set, flat: isFlat(n), out: slices.Clone(code.Out)},
		sources:  sources,
		uses:     code.Uses(),
		absorbed: make([]bool, len(code.Instrs)),
		planned:  map[int]call{},
	}
	b.numberValues()
	b.absorbSaturation(n.Type)
	b.absorbMixes()
	b.planLoads()
	for v := range code.Instrs {
		b.emit(v)
	}
	b.init = b.asVectors(code.Init)
	b.next = b.asVectors(code.Next)
	b.out = b.asVectors(b.out)
	if _, isMap := n.Primitive.(*plan.Map); isMap {
		b.fillUniformResults()
	}
	for _, calls := range b.calls {
		gatherSteps(calls)
	}
	b.assignSlots()
	b.sharedActions = sync.OnceValue(b.groupCalls)
	return b.routine
}

func (b *routineBuilder) numberValues() {
	for _, in := range b.code.Instrs {
		v := b.newValue(in.Varies&plan.ByX == 0)
		if in.Op == plan.OpState || in.Op == plan.OpResult {
			b.holder[v] = b.variable(int(in.Imm))
		}
	}
	for range b.code.Init {
		b.newValue(false)
	}
}

func (b *routineBuilder) newValue(uniform bool) int {
	v := len(b.holder)
	b.holder = append(b.holder, v)
	b.uniform = append(b.uniform, uniform)
	b.spread = append(b.spread, false)
	return v
}

// asVectors returns the values that hold the given ones, and notes that they are needed as vectors.
func (b *routineBuilder) asVectors(values []int) []int {
	held := make([]int, len(values))
	for i, v := range values {
		held[i] = b.holder[v]
		b.spread[held[i]] = true
	}
	return held
}

func (b *routineBuilder) instr(v int) *plan.Instr { return &b.code.Instrs[v] }

// drop notes that one use of v is gone, and absorbs it if that was the last.
func (b *routineBuilder) drop(v int) {
	b.uses[v]--
	if b.uses[v] > 0 {
		return
	}
	b.absorbed[v] = true
	for _, arg := range b.instr(v).Operands() {
		b.drop(arg)
	}
}

// absorbSaturation leaves the rounding to the store, if every result ends by being rounded to the stored type t.
func (b *routineBuilder) absorbSaturation(t plan.Type) {
	if t >= plan.U32 {
		return
	}
	top := math.Float32bits(float32(t.Max()))
	for _, v := range b.out {
		in := b.instr(v)
		if in.Op != plan.OpSaturate || b.instr(in.Args[1]).Imm != top {
			return
		}
	}
	b.saturates = true
	for i, v := range b.out {
		unrounded := b.instr(v).Args[0]
		b.out[i] = unrounded
		b.uses[unrounded]++
		b.drop(v)
	}
}

// fillUniformResults copies each uniform result into a strip, which is what a store takes.
func (b *routineBuilder) fillUniformResults() {
	for i, v := range b.out {
		if b.uniform[v] {
			b.out[i] = b.newValue(false)
			b.calls[afterLoop] = append(b.calls[afterLoop], b.vectorCall(callStep, plan.OpOr, b.out[i], v, v))
		}
	}
}

func (b *routineBuilder) phase(v int) int {
	switch {
	case v < b.code.Body:
		return beforeLoop
	case v < b.code.Tail:
		return insideLoop
	}
	return afterLoop
}

// vectorCall returns a call that takes its arguments as vectors.
func (b *routineBuilder) vectorCall(kind callKind, op plan.Op, dst int, args ...int) call {
	c := call{kind: kind, op: op, dst: []int{dst}, arity: len(args)}
	copy(c.args[:], b.asVectors(args))
	return c
}

// emit adds the call that computes instruction v, if it needs one. A machine sets the constants when it is made.
func (b *routineBuilder) emit(v int) {
	if b.absorbed[v] || b.holder[v] != v || b.instr(v).Op == plan.OpConst {
		return
	}
	phase := b.phase(v)
	b.calls[phase] = append(b.calls[phase], b.callFor(v))
}

func (b *routineBuilder) callFor(v int) call {
	if c, ok := b.planned[v]; ok {
		return c
	}
	in := b.instr(v)
	switch {
	case b.uniform[v]:
		return call{kind: callScalar, dst: []int{v}, instr: in, input: b.sources[v].link}
	case in.Op == plan.OpX:
		return call{kind: callColumns, dst: []int{v}}
	case in.Op == plan.OpAt:
		c := b.vectorCall(callGather, in.Op, v, in.Operands()...)
		c.instr = in
		c.input = b.sources[v].link
		return c
	case in.Op == plan.OpIntDiv:
		return b.vectorCall(callDivide, in.Op, v, in.Operands()...)
	}
	return b.vectorCall(callStep, in.Op, v, in.Operands()...)
}

// gatherSteps moves the steps among calls together, so that they form as few chains as possible.
// It sorts the calls into rounds. Steps take the odd rounds and all else the even ones, each as early as its operands allow.
func gatherSteps(calls []call) {
	roundOf := map[int]int{}
	for _, c := range calls {
		round := 0
		for _, v := range c.operands() {
			round = max(round, roundOf[v])
		}
		isRoundOfSteps := round%2 == 1
		if isRoundOfSteps != (c.kind == callStep) {
			round++
		}
		roundOf[c.dst[0]] = round
	}
	slices.SortStableFunc(calls, func(x, y call) int { return roundOf[x.dst[0]] - roundOf[y.dst[0]] })
}
