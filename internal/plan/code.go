package plan

import (
	"cmp"
	"image"
	"slices"
)

// Code is a compiled expression: a list of steps, each computed once, in the
// order before the loop, inside it, and after it.
type Code struct {
	Instrs []Instr
	Out    []int
	// Instrs[Body:Tail] run Steps times, counting from First. Loop variable i
	// starts as Init[i], and is Next[i] after each step.
	Body, Tail   int
	First, Steps int
	Init, Next   []int
}

// An Instr is one step. Its arguments are earlier instructions.
type Instr struct {
	Op     Op
	Args   [3]int
	Imm    uint32
	Input  int // reads only, as are Border and Reach
	Border Border
	Reach  image.Rectangle
	Varies Variation
}

// Operands returns the arguments that the step has.
func (in *Instr) Operands() []int { return in.Args[:in.Op.Arity()] }

// Variation is the set of things that a value depends on.
type Variation uint8

// What a value may depend on.
const (
	ByX Variation = 1 << iota
	ByY
	ByChannel
	ByStep
	ByResult

	bySample = ByX | ByY | ByChannel
)

var leafVariation = [OpCount]Variation{
	OpX: ByX, OpY: ByY, OpChannel: ByChannel, OpStep: ByStep,
	OpState: bySample | ByStep, OpResult: bySample | ByResult, OpNear: ByX | ByY,
}

// Cost returns roughly how many steps one evaluation takes.
func (c *Code) Cost() int { return len(c.Instrs) + (c.Tail-c.Body)*max(c.Steps-1, 0) }

// Uses returns how often each instruction's value is used.
func (c *Code) Uses() []int {
	uses := make([]int, len(c.Instrs))
	for i := range c.Instrs {
		for _, arg := range c.Instrs[i].Operands() {
			uses[arg]++
		}
	}
	for _, root := range slices.Concat(c.Out, c.Init, c.Next) {
		uses[root]++
	}
	return uses
}

// IsHere reports whether in reads the pixel's own position.
func (in *Instr) IsHere() bool { return in.Op == OpNear && in.Reach == image.Rect(0, 0, 1, 1) }

type compiler struct {
	code    Code
	inputs  []*Node
	visited map[*expr]int
	known   map[Instr]int
	// firstVariable numbers the variables of all loops in one series.
	firstVariable map[*loop]int
}

func compile(out []*expr) (Code, []*Node) {
	c := compiler{visited: map[*expr]int{}, known: map[Instr]int{}, firstVariable: map[*loop]int{}}
	for _, e := range out {
		c.code.Out = append(c.code.Out, c.emit(e))
	}
	c.code.sortByPhase()
	return c.code, c.inputs
}

func (c *compiler) emit(e *expr) int {
	if index, ok := c.visited[e]; ok {
		return index
	}
	in := Instr{Op: e.op, Imm: e.imm, Border: e.border, Reach: e.reach, Varies: leafVariation[e.op]}
	for i, arg := range e.args[:e.op.Arity()] {
		in.Args[i] = c.emit(arg)
		varies := c.code.Instrs[in.Args[i]].Varies
		require(e.op != OpNear || varies&(ByX|ByY) == 0, "Near's distance and channel must not depend on the pixel")
		in.Varies |= varies
	}
	if e.loop != nil {
		in.Imm += uint32(c.emitLoop(e.loop))
	}
	if e.node != nil {
		if in.Input = slices.Index(c.inputs, e.node); in.Input < 0 {
			in.Input, c.inputs = len(c.inputs), append(c.inputs, e.node)
		}
	}
	index, ok := c.known[in]
	if !ok {
		index, c.code.Instrs = len(c.code.Instrs), append(c.code.Instrs, in)
		c.known[in] = index
	}
	c.visited[e] = index
	return index
}

func (c *compiler) emitLoop(l *loop) (firstVariable int) {
	if first, ok := c.firstVariable[l]; ok {
		return first
	}
	require(c.code.Steps == 0 || c.code.Steps == l.steps && c.code.First == l.first, "a map's loops must have the same steps")
	first := len(c.code.Init)
	c.firstVariable[l], c.code.First, c.code.Steps = first, l.first, l.steps
	c.code.Init = append(c.code.Init, make([]int, len(l.init))...)
	c.code.Next = append(c.code.Next, make([]int, len(l.init))...)
	for i := range l.init {
		init, next := c.emit(l.init[i]), c.emit(l.next[i])
		require(c.code.Instrs[init].Varies < ByStep && c.code.Instrs[next].Varies < ByResult, "loops cannot nest or follow each other")
		c.code.Init[first+i], c.code.Next[first+i] = init, next
	}
	return first
}

func (c *Code) sortByPhase() {
	phase := func(i int) int { return min(int(c.Instrs[i].Varies/ByStep), 2) }
	order := make([]int, len(c.Instrs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(phase(a), phase(b)) })
	moved, sorted := make([]int, len(order)), make([]Instr, len(order))
	renumber := func(indexes []int) {
		for i, old := range indexes {
			indexes[i] = moved[old]
		}
	}
	for i, old := range order {
		moved[old], sorted[i] = i, c.Instrs[old]
		renumber(sorted[i].Operands())
		if phase(old) < 1 {
			c.Body = i + 1
		}
		if phase(old) < 2 {
			c.Tail = i + 1
		}
	}
	c.Instrs = sorted
	renumber(c.Out)
	renumber(c.Init)
	renumber(c.Next)
}

// rebuild turns code back into expressions, passing each through replace, which may be nil.
func (c *Code) rebuild(inputs []*Node, replace func(*expr) *expr) (out []*expr, l *loop) {
	l = &loop{first: c.First, steps: c.Steps}
	values := make([]*expr, len(c.Instrs))
	for i, in := range c.Instrs {
		e := &expr{op: in.Op, imm: in.Imm, border: in.Border, reach: in.Reach}
		for j, arg := range in.Operands() {
			e.args[j] = values[arg]
		}
		switch {
		case in.Op.IsArithmetic():
			e = apply(in.Op, e.args[:in.Op.Arity()]...)
		case in.Op.IsRead():
			e.node = inputs[in.Input]
		case in.Op == OpState || in.Op == OpResult:
			e.loop = l
		}
		if values[i] = e; replace != nil {
			values[i] = replace(e)
		}
	}
	pick := func(indexes []int) []*expr {
		picked := make([]*expr, len(indexes))
		for i, index := range indexes {
			picked[i] = values[index]
		}
		return picked
	}
	l.init, l.next = pick(c.Init), pick(c.Next)
	return pick(c.Out), l
}

// rebuildChannel is rebuild for one channel of flat code.
func (c *Code) rebuildChannel(inputs []*Node, channel *expr) []*expr {
	out, _ := c.rebuild(inputs, func(e *expr) *expr {
		if e.op == OpChannel {
			return channel
		}
		return e
	})
	return out
}
