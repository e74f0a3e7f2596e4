package plan

import (
	"image"
	"math"
)

// expr is a per-pixel expression while it is being built. compile turns it into Code.
type expr struct {
	op     Op
	args   [3]*expr
	imm    uint32
	node   *Node // reads only
	border Border
	reach  image.Rectangle
	loop   *loop // OpState and OpResult only
}

type loop struct {
	first, steps int
	init, next   []*expr
}

// Float is a float32 at each pixel.
type Float struct{ e *expr }

// Int is a 32-bit integer at each pixel. Arithmetic wraps.
type Int struct{ e *expr }

// Bool is a truth value at each pixel.
type Bool struct{ e *expr }

// Value is any expression.
type Value interface{ Float | Int | Bool }

func unwrap[T Value](v T) *expr { return Int(v).e }

func wrap[T Value](e *expr) T { return T(Int{e}) }

func constant(word uint32) *expr { return &expr{op: OpConst, imm: word} }

func (e *expr) is(word uint32) bool { return e.op == OpConst && e.imm == word }

const oneBits = 0x3f800000

// apply builds a step, unless its value is already at hand.
func apply(op Op, args ...*expr) *expr {
	e := &expr{op: op}
	copy(e.args[:], args)
	return e.folded()
}

// folded returns the arithmetic step e, or its value if that is already at hand.
func (e *expr) folded() *expr {
	var words [3]uint32
	allConstant := true
	for i, arg := range e.args[:e.op.Arity()] {
		words[i] = arg.imm
		allConstant = allConstant && arg.op == OpConst
	}
	if allConstant {
		return constant(e.op.Apply(words[0], words[1], words[2]))
	}
	return e.simplified()
}

// simplified returns the argument that the step e passes on unchanged, or else e.
func (e *expr) simplified() *expr {
	a, b := e.args[0], e.args[1]
	switch e.op {
	case OpMul, OpDiv:
		if b.is(oneBits) {
			return a
		}
	case OpIntMul, OpIntDiv:
		if b.is(1) {
			return a
		}
	case OpSub, OpIntSub, OpXor, OpOr:
		if b.is(0) {
			return a
		}
	case OpAdd, OpIntAdd:
		if b.is(0) {
			return a
		}
		if a.is(0) {
			return b
		}
	case OpSelect:
		if a.is(truth(true)) {
			return b
		}
		if a.is(truth(false)) {
			return e.args[2]
		}
	case OpSaturate:
		if a.op == OpToFloat && a.args[0].fits(b) {
			return a.args[0]
		}
	}
	return e
}

// fits reports whether the integer e is known to lie between 0 and the float constant limit.
func (e *expr) fits(limit *expr) bool {
	top := math.Float32frombits(limit.imm)
	switch {
	case limit.op != OpConst:
		return false
	case e.op.IsRead():
		return e.node.Type < U32 && float32(e.node.Type.Max()) <= top
	case e.op == OpSaturate:
		return math.Float32frombits(e.args[1].imm) <= top
	case e.op == OpSelect:
		return e.args[1].fits(limit) && e.args[2].fits(limit)
	}
	return e.op == OpConst && float32(e.imm) <= top
}

// F returns the float32 nearest to v.
func F(v float64) Float { return Float{constant(math.Float32bits(float32(v)))} }

// I returns an integer constant.
func I(v int) Int { return Word(uint32(v)) }

// Word returns the integer with the given bits.
func Word(bits uint32) Int { return Int{constant(bits)} }

// X returns the pixel's column.
func X() Int { return Int{&expr{op: OpX}} }

// Y returns the pixel's row.
func Y() Int { return Int{&expr{op: OpY}} }

// Channel returns the channel that a flat map is computing.
func Channel() Int { return Int{&expr{op: OpChannel}} }

// Select returns yes where cond holds and no elsewhere. Both are computed.
func Select[T Value](cond Bool, yes, no T) T {
	return wrap[T](apply(OpSelect, cond.e, unwrap(yes), unwrap(no)))
}

// Loop runs next for step = 0 .. steps-1, from the state init, and returns the
// last state. The loops of one map run together: they must have the same number
// of steps, and none may use another's result.
func Loop[T Value](steps int, init []T, next func(step Int, state []T) []T) []T {
	if steps == 0 {
		return init
	}
	l := &loop{steps: steps}
	state := make([]T, len(init))
	result := make([]T, len(init))
	for i, v := range init {
		l.init = append(l.init, unwrap(v))
		state[i] = wrap[T](&expr{op: OpState, imm: uint32(i), loop: l})
		result[i] = wrap[T](&expr{op: OpResult, imm: uint32(i), loop: l})
	}
	for _, v := range next(Int{&expr{op: OpStep}}, state) {
		l.next = append(l.next, unwrap(v))
	}
	require(len(l.next) == len(l.init), "a loop must return as many values as it takes")
	return result
}

// Fold is Loop with one variable.
func Fold[T Value](steps int, init T, next func(step Int, state T) T) T {
	result := Loop(steps, []T{init}, func(step Int, state []T) []T {
		return []T{next(step, state[0])}
	})
	return result[0]
}

// A Sample is a value read from a node.
type Sample struct{ e *expr }

// Here reads channel c at the map's own pixel, which must lie inside n.
func (n *Node) Here(c Int) Sample { return n.Offset(0, 0, c, Replicate) }

// Offset reads channel c at a fixed distance from the map's pixel. n may have another size than the map.
func (n *Node) Offset(dx, dy int, c Int, border Border) Sample {
	return n.Near(I(dx), I(dy), c, image.Rect(dx, dy, dx+1, dy+1), border)
}

// Near reads at a distance that lies within reach. Neither the distance nor c
// may depend on the pixel, so that a device can stream n and read it in runs.
func (n *Node) Near(dx, dy, c Int, reach image.Rectangle, border Border) Sample {
	return Sample{&expr{op: OpNear, args: [3]*expr{dx.e, dy.e, c.e}, node: n, reach: reach, border: border}}
}

// At reads anywhere. All of n is computed first, and each sample is fetched alone.
func (n *Node) At(x, y, c Int, border Border) Sample {
	return Sample{&expr{op: OpAt, args: [3]*expr{x.e, y.e, c.e}, node: n, border: border}}
}

// Entry reads channel c of entry i in a table of one row. i is clamped.
func (n *Node) Entry(i Int, c int) Sample { return n.At(i, I(0), I(c), Replicate) }

// Int returns a sample of an integer node.
func (s Sample) Int() Int {
	require(s.e.node.Type != F32, "Int needs an integer node")
	return Int(s)
}

// Float returns the sample's value.
func (s Sample) Float() Float {
	switch s.e.node.Type {
	case F32:
		return Float(s)
	case U32:
		return Int(s).Unsigned()
	default:
		return Int(s).Float()
	}
}

// Raw returns the stored word. That of a float may only be moved: which zero
// or NaN it is differs between devices.
func (s Sample) Raw() Int { return Int(s) }
