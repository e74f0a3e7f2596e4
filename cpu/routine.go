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
	// calls holds what runs before the loop, inside it, and after it.
	calls   [3][]call
	grouped func() [3][]action
	// uniform marks the values that are the same all along a strip. Plain Go computes them.
	uniform []bool
	// spread marks the uniform values that some kernel needs as a vector.
	spread          []bool
	out, init, next []int
	// saturates is set if out are floats, which the store rounds.
	saturates bool

	slot         []int // the strip that holds each other value
	slots, strip int
}

type callKind uint8

const (
	callScalar callKind = iota
	callStep
	callColumns
	callLoad // all channels, as many strips
	callPick // one channel
	callMix  // a weighted sum of three channels
	callDivide
	callGather // at any coordinates
)

type call struct {
	kind    callKind
	instr   *plan.Instr
	op      plan.Op
	dst     []int
	args    [3]int
	arity   int
	input   int // among the stage's links
	toFloat bool
	weights []float32
}

// A source is how a stage offers the image behind one read.
type source struct {
	link  int
	shape plan.Shape
	// widened is set if the stage holds as floats what the code reads as integers and converts.
	widened bool
}

type routineBuilder struct {
	*routine
	sources map[int]source
	flat    bool
	// same maps a value to the one that holds it, where a conversion or a copy is saved.
	same     []int
	uses     []int
	absorbed []bool
	planned  map[int]call
}

// newRoutine compiles code. If stored is an integer type, the results will be stored as that.
func newRoutine(set *kernel.Set, code *plan.Code, sources map[int]source, flat bool, stored plan.Type, needsStrips bool) *routine {
	n := len(code.Instrs)
	b := routineBuilder{routine: &routine{code: code, set: set}, sources: sources, flat: flat, uses: code.Uses(), absorbed: make([]bool, n), planned: map[int]call{}}
	for _, in := range code.Instrs {
		v := b.newValue(in.Varies&plan.ByX == 0)
		if in.Op == plan.OpState || in.Op == plan.OpResult {
			b.same[v] = n + int(in.Imm)
		}
	}
	for range code.Init {
		b.newValue(false)
	}
	b.out = slices.Clone(code.Out)
	b.absorbSaturation(stored)
	b.absorbMixes()
	b.planLoads()
	for i := range code.Instrs {
		b.emit(i)
	}
	b.init, b.next = b.operands(code.Init), b.operands(code.Next)
	for i, v := range b.operands(b.out) {
		if b.out[i] = v; b.uniform[v] && needsStrips {
			b.out[i] = b.newValue(false)
			b.calls[2] = append(b.calls[2], b.stepCall(plan.OpOr, b.out[i], v, v))
		}
	}
	for phase := range b.calls {
		b.orderCalls(b.calls[phase])
	}
	b.assignSlots()
	b.grouped = sync.OnceValue(b.groupCalls)
	return b.routine
}

func (b *routineBuilder) newValue(uniform bool) int {
	b.same, b.uniform, b.spread = append(b.same, len(b.same)), append(b.uniform, uniform), append(b.spread, false)
	return len(b.same) - 1
}

// operands returns the values that hold the given ones, and notes that they are needed as vectors.
func (b *routineBuilder) operands(values []int) []int {
	held := make([]int, len(values))
	for i, v := range values {
		held[i] = b.same[v]
		b.spread[held[i]] = true
	}
	return held
}

func (b *routineBuilder) instr(v int) *plan.Instr { return &b.code.Instrs[v] }

// drop notes that one use of v is gone, and absorbs it if that was the last.
func (b *routineBuilder) drop(v int) {
	if b.uses[v]--; b.uses[v] == 0 {
		b.absorbed[v] = true
		for _, arg := range b.instr(v).Operands() {
			b.drop(arg)
		}
	}
}

func (b *routineBuilder) absorbSaturation(t plan.Type) {
	b.saturates = t < plan.U32 && !slices.ContainsFunc(b.out, func(v int) bool {
		in := b.instr(v)
		return in.Op != plan.OpSaturate || b.instr(in.Args[1]).Imm != math.Float32bits(float32(t.Max()))
	})
	for i, v := range b.out {
		if b.saturates {
			b.out[i] = b.instr(v).Args[0]
			b.uses[b.out[i]]++
			b.drop(v)
		}
	}
}

// absorbMixes finds (r*a + g*b) + b*c over the bytes or floats of one pixel, the heart of most colour transforms.
func (b *routineBuilder) absorbMixes() {
	for v, sum := range b.code.Instrs {
		if sum.Op != plan.OpAdd || b.instr(sum.Args[0]).Op != plan.OpAdd || b.absorbed[v] {
			continue
		}
		mix := call{kind: callMix, dst: []int{v}}
		for c, term := range []int{b.instr(sum.Args[0]).Args[0], b.instr(sum.Args[0]).Args[1], sum.Args[1]} {
			product := b.instr(term)
			sample, weight, t := product.Args[0], b.instr(product.Args[1]), plan.F32
			if b.instr(sample).Op == plan.OpToFloat {
				sample, t = b.instr(sample).Args[0], plan.U8
			}
			read, from := b.instr(sample), b.sources[sample]
			if product.Op != plan.OpMul || weight.Op != plan.OpConst || !read.IsHere() ||
				from.shape.Type != t || from.widened || from.shape.C != 3 || b.channel(read) != c || c > 0 && from.link != mix.input {
				break
			}
			mix.input, mix.weights = from.link, append(mix.weights, math.Float32frombits(weight.Imm))
		}
		if len(mix.weights) == 3 {
			b.planned[v] = mix
			b.drop(sum.Args[0])
			b.drop(sum.Args[1])
		}
	}
}

// channel returns the channel that a read takes, or -1 if that is not a constant.
func (b *routineBuilder) channel(read *plan.Instr) int {
	if c := b.instr(read.Args[2]); c.Op == plan.OpConst {
		return int(int32(c.Imm))
	}
	return -1
}

// planLoads makes one call of all the reads of a pixel, and lets it convert if they all become floats.
func (b *routineBuilder) planLoads() {
	type pixel struct{ link, dx, dy, read int }
	var order []pixel
	groups, asFloat := map[pixel][]int{}, map[int]int{}
	for v, in := range b.code.Instrs {
		switch from := b.sources[v]; {
		case b.absorbed[v]:
		case in.Op == plan.OpToFloat:
			asFloat[in.Args[0]] = v
		case in.Op == plan.OpNear:
			key := pixel{from.link, in.Args[0], in.Args[1], -1}
			if c := b.channel(&in); !b.flat && from.shape.C > 1 && (c < 0 || c >= from.shape.C || from.shape.C >= len(b.set.Split)) {
				key.read = v
			} else if from.shape.C == 1 {
				key.read = -2 - v // the channel is clamped, so different reads may be the same
			}
			if groups[key] == nil {
				order = append(order, key)
			}
			groups[key] = append(groups[key], v)
		}
	}
	for _, key := range order {
		reads := groups[key]
		from := b.sources[reads[0]]
		load := call{kind: callLoad, instr: b.instr(reads[0]), dst: reads, input: key.link}
		load.toFloat = key.read < 0 && from.shape.Type != plan.U32 && !slices.ContainsFunc(reads, func(v int) bool {
			return asFloat[v] == 0 || b.uses[v] > 1
		}) && (from.shape.Type != plan.F32 || from.widened)
		if key.read >= 0 {
			load.kind = callPick
		} else if !b.flat && from.shape.C > 1 {
			load.dst = slices.Repeat([]int{b.newValue(false)}, from.shape.C) // where unused channels go
			for _, v := range reads {
				load.dst[b.channel(b.instr(v))] = v
			}
		}
		for _, v := range reads {
			if b.absorbed[v] = v != reads[0]; load.toFloat {
				b.same[asFloat[v]], b.absorbed[asFloat[v]] = v, true
			}
		}
		b.planned[reads[0]] = load
	}
}

func (b *routineBuilder) phase(v int) int {
	switch {
	case v < b.code.Body:
		return 0
	case v < b.code.Tail:
		return 1
	}
	return 2
}

func (b *routineBuilder) stepCall(op plan.Op, dst int, args ...int) call {
	c := call{kind: callStep, op: op, dst: []int{dst}, arity: len(args)}
	copy(c.args[:], b.operands(args))
	return c
}

func (b *routineBuilder) emit(v int) {
	in := b.instr(v)
	c, planned := b.planned[v]
	switch {
	case b.absorbed[v] || b.same[v] != v || in.Op == plan.OpConst:
		return
	case planned:
	case b.uniform[v]:
		c = call{kind: callScalar, instr: in, dst: []int{v}, input: b.sources[v].link}
	case in.Op == plan.OpX:
		c = call{kind: callColumns, dst: []int{v}}
	case in.Op == plan.OpAt:
		c = b.stepCall(in.Op, v, in.Args[:]...)
		c.kind, c.instr, c.input = callGather, in, b.sources[v].link
	default:
		if c = b.stepCall(in.Op, v, in.Operands()...); in.Op == plan.OpIntDiv {
			c.kind = callDivide
		}
	}
	b.calls[b.phase(v)] = append(b.calls[b.phase(v)], c)
}

// orderCalls moves steps together, so that they run as few chains: after the loads, and between the gathers that depend on them.
func (b *routineBuilder) orderCalls(calls []call) {
	round := map[int]int{}
	for _, c := range calls {
		for _, v := range c.args[:c.arity] {
			round[c.dst[0]] = max(round[c.dst[0]], round[v])
		}
		// Steps take the odd rounds, and all else the even ones.
		if (c.kind == callStep) != (round[c.dst[0]]%2 == 1) {
			round[c.dst[0]]++
		}
	}
	slices.SortStableFunc(calls, func(x, y call) int { return round[x.dst[0]] - round[y.dst[0]] })
}

// stripBytes is how much of the L1 cache the strips of a routine may take.
const stripBytes = 24 << 10

// assignSlots lets values share strips when their lives do not overlap.
func (r *routine) assignSlots() {
	const forever = math.MaxInt
	born, lastUse, all := make([]int, len(r.uniform)), make([]int, len(r.uniform)), slices.Concat(r.calls[:]...)
	loopStart, loopEnd := len(r.calls[0]), len(r.calls[0])+len(r.calls[1])
	use := func(v, at int) {
		if born[v] < loopStart && at >= loopStart {
			at = max(at, loopEnd) // the next step needs it again
		}
		lastUse[v] = max(lastUse[v], at)
	}
	for i, c := range all {
		for _, v := range c.dst {
			born[v], lastUse[v] = i, i
		}
		for _, v := range c.args[:c.arity] {
			use(v, i)
		}
	}
	for _, v := range slices.Concat(r.init, r.next) {
		lastUse[v] = max(lastUse[v], loopEnd)
	}
	for _, v := range r.out {
		lastUse[v] = forever
	}
	// Each loop variable has two strips of its own, before all others.
	r.slot, r.slots = slices.Repeat([]int{-1}, len(r.uniform)), 2*len(r.init)
	var free, live []int
	for i, c := range all {
		live = slices.DeleteFunc(live, func(v int) bool {
			done := lastUse[v] < i || lastUse[v] == i && c.kind == callStep && i != loopEnd
			if done {
				free = append(free, r.slot[v])
			}
			return done
		})
		for _, v := range c.dst {
			if r.uniform[v] || r.slot[v] >= 0 {
				continue
			}
			if len(free) == 0 {
				free, r.slots = append(free, r.slots), r.slots+1
			}
			r.slot[v], free, live = free[len(free)-1], free[:len(free)-1], append(live, v)
		}
	}
	r.strip = min(max(stripBytes/(4*(r.slots+1))&^(kernel.StepUnit-1), 2*kernel.StepUnit), 2048)
}
