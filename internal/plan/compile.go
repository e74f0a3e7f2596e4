package plan

import "slices"

// A compiler turns expressions into Code. Equal steps are emitted once.
type compiler struct {
	code    Code
	inputs  []*Node
	visited map[*expr]int
	known   map[Instr]int
	// firstVariable numbers the variables of all loops in one series.
	firstVariable map[*loop]int
}

// compile returns the code of some expressions, and the nodes that it reads.
func compile(out []*expr) (Code, []*Node) {
	c := compiler{visited: map[*expr]int{}, known: map[Instr]int{}, firstVariable: map[*loop]int{}}
	for _, e := range out {
		c.code.Out = append(c.code.Out, c.emit(e))
	}
	c.code.sortByPhase()
	return c.code, c.inputs
}

// emit adds e and its arguments to the code, and returns the index of e's instruction.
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
		in.Input = c.inputIndex(e.node)
	}
	index, ok := c.known[in]
	if !ok {
		index = len(c.code.Instrs)
		c.code.Instrs = append(c.code.Instrs, in)
		c.known[in] = index
	}
	c.visited[e] = index
	return index
}

func (c *compiler) inputIndex(n *Node) int {
	if !slices.Contains(c.inputs, n) {
		c.inputs = append(c.inputs, n)
	}
	return slices.Index(c.inputs, n)
}

// emitLoop adds the variables of l to the one loop that code has.
func (c *compiler) emitLoop(l *loop) (firstVariable int) {
	if first, ok := c.firstVariable[l]; ok {
		return first
	}
	sameSteps := c.code.Steps == l.steps && c.code.First == l.first
	require(c.code.Steps == 0 || sameSteps, "a map's loops must have the same steps")
	c.code.First = l.first
	c.code.Steps = l.steps

	first := len(c.code.Init)
	c.firstVariable[l] = first
	c.code.Init = append(c.code.Init, make([]int, len(l.init))...)
	c.code.Next = append(c.code.Next, make([]int, len(l.init))...)
	for i := range l.init {
		init := c.emit(l.init[i])
		next := c.emit(l.next[i])
		require(c.code.Instrs[init].phase() == beforeLoop, "loops cannot nest or follow each other")
		require(c.code.Instrs[next].phase() != afterLoop, "loops cannot nest or follow each other")
		c.code.Init[first+i] = init
		c.code.Next[first+i] = next
	}
	return first
}

// A phase says when an instruction runs.
type phase int

const (
	beforeLoop phase = iota
	insideLoop
	afterLoop
)

// phase returns the earliest time at which the instruction's arguments are known.
func (in *Instr) phase() phase {
	switch {
	case in.Varies&ByResult != 0:
		return afterLoop
	case in.Varies&ByStep != 0:
		return insideLoop
	}
	return beforeLoop
}

// sortByPhase moves out of the loop whatever does not depend on it, and sets Body and Tail.
func (c *Code) sortByPhase() {
	sorted := make([]Instr, 0, len(c.Instrs))
	newIndex := make([]int, len(c.Instrs))
	take := func(wanted phase) {
		for i, in := range c.Instrs {
			if in.phase() == wanted {
				newIndex[i] = len(sorted)
				sorted = append(sorted, in)
			}
		}
	}
	take(beforeLoop)
	c.Body = len(sorted)
	take(insideLoop)
	c.Tail = len(sorted)
	take(afterLoop)
	c.Instrs = sorted

	renumber := func(indexes []int) {
		for i, old := range indexes {
			indexes[i] = newIndex[old]
		}
	}
	for i := range c.Instrs {
		renumber(c.Instrs[i].Operands())
	}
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
			e = e.folded()
		case in.Op.IsRead():
			e.node = inputs[in.Input]
		case in.Op == OpState || in.Op == OpResult:
			e.loop = l
		}
		if replace != nil {
			e = replace(e)
		}
		values[i] = e
	}
	pick := func(indexes []int) []*expr {
		picked := make([]*expr, len(indexes))
		for i, index := range indexes {
			picked[i] = values[index]
		}
		return picked
	}
	l.init = pick(c.Init)
	l.next = pick(c.Next)
	return pick(c.Out), l
}

// rebuildChannel is rebuild with the given expression in place of Channel.
func (c *Code) rebuildChannel(inputs []*Node, channel *expr) []*expr {
	out, _ := c.rebuild(inputs, func(e *expr) *expr {
		if e.op == OpChannel {
			return channel
		}
		return e
	})
	return out
}
