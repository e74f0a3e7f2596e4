package plan

import (
	"image"
	"math"
)

// An interval bounds a value over a region, so that a tile of a warp needs only
// part of its source. Rounding is monotonic, so a step's extremes lie at the
// extremes of its arguments. The zero interval is an unknown value.
type interval struct {
	kind   kind
	lo, hi float64
}

// A kind says what is known of a value.
type kind uint8

const (
	unknown kind = iota
	integer
	finiteFloat
	literal // a constant, to be read as either; lo holds its bits
)

// bounded returns the smallest interval that holds the values, or an unknown value if one of them overflows.
func bounded(k kind, values ...float64) interval {
	v := interval{kind: k, lo: math.Inf(1), hi: math.Inf(-1)}
	limit := float64(math.MaxInt32)
	if k == finiteFloat {
		limit = math.MaxFloat32
	}
	for _, value := range values {
		if k == finiteFloat {
			value = float64(float32(value))
		}
		v.lo = min(v.lo, value)
		v.hi = max(v.hi, value)
	}
	if v.lo >= -limit && v.hi <= limit {
		return v
	}
	return interval{}
}

func literalOf(word uint32) interval { return interval{kind: literal, lo: float64(word)} }

// as returns v if it is known as a value of kind k.
func (v interval) as(k kind) interval {
	switch {
	case v.kind == literal && k == integer:
		return bounded(k, float64(int32(uint32(v.lo))))
	case v.kind == literal:
		return bounded(k, float64(math.Float32frombits(uint32(v.lo))))
	case v.kind == k:
		return v
	}
	return interval{}
}

// coordinates returns the half-open range of v, or all of an axis of n pixels.
func (v interval) coordinates(n int) (lo, hi int) {
	v = v.as(integer)
	if v.kind == unknown {
		return 0, n
	}
	return int(v.lo), int(min(v.hi+1, math.MaxInt))
}

// intervals bounds the value of each instruction over a region of the map or tally n.
func (c *Code) intervals(n *Node, region image.Rectangle) []interval {
	values := make([]interval, len(c.Instrs))
	for i, in := range c.Instrs {
		first, second := values[in.Args[0]], values[in.Args[1]]
		third := values[in.Args[2]]
		switch in.Op {
		case OpConst:
			values[i] = literalOf(in.Imm)
		case OpX:
			values[i] = bounded(integer, float64(region.Min.X), float64(region.Max.X-1))
		case OpY:
			values[i] = bounded(integer, float64(region.Min.Y), float64(region.Max.Y-1))
		case OpStep:
			values[i] = bounded(integer, float64(c.First), float64(c.First+c.Steps-1))
		case OpAt:
			values[i] = tableInterval(n.In[in.Input], first, third, in.Border)
		case OpSelect:
			values[i] = selectInterval(first, second, third)
		default:
			values[i] = in.Op.interval(first, second)
		}
	}
	return values
}

func selectInterval(condition, yes, no interval) interval {
	condition = condition.as(integer)
	switch {
	case condition.kind == unknown || condition.lo != condition.hi:
		return union(yes, no)
	case condition.lo == 0:
		return no
	}
	return yes
}

func union(a, b interval) interval {
	k := min(a.kind, b.kind)
	if k == literal {
		k = integer
	}
	if k == unknown || a.as(k).kind == unknown || b.as(k).kind == unknown {
		return interval{}
	}
	a, b = a.as(k), b.as(k)
	return bounded(k, a.lo, a.hi, b.lo, b.hi)
}

// tableInterval bounds a read of n by looking at its entries, if n is a table of one row.
func tableInterval(n *Node, x, channel interval, border Border) interval {
	table, ok := n.Primitive.(Table)
	if !ok || n.H > 1 || border != Replicate {
		return interval{}
	}
	x0, x1 := x.coordinates(n.W)
	x0, x1 = Replicate.Span(x0, x1, n.W)
	c0, c1 := channel.coordinates(n.C)
	c0, c1 = Replicate.Span(c0, c1, n.C)
	k := integer
	if n.Type == F32 {
		k = finiteFloat
	}
	entry := func(x, c int) interval { return literalOf(table.Data.Word(x, 0, c)).as(k) }
	all := entry(x0, c0)
	for x := x0; x < x1; x++ {
		for c := c0; c < c1; c++ {
			all = union(all, entry(x, c))
		}
	}
	return all
}

// kinds returns how an arithmetic step takes its arguments, and what it gives.
func (op Op) kinds() (from, to kind) {
	switch {
	case op >= OpIntAdd && op <= OpShiftRight:
		return integer, integer
	case op == OpToFloat:
		return integer, finiteFloat
	case op == OpToInt:
		return finiteFloat, integer
	}
	return finiteFloat, finiteFloat
}

// interval bounds the result of an arithmetic step on values within a and b.
func (op Op) interval(a, b interval) interval {
	from, to := op.kinds()
	a, b = a.as(from), b.as(from)
	if op == OpAnd && b.kind == integer && b.lo >= 0 {
		return bounded(integer, 0, b.hi)
	}
	if !op.IsArithmetic() || a.kind == unknown || op.Arity() == 2 && b.kind == unknown {
		return interval{}
	}
	corners := func(f func(x, y float64) float64) interval {
		return bounded(to, f(a.lo, b.lo), f(a.lo, b.hi), f(a.hi, b.lo), f(a.hi, b.hi))
	}
	switch {
	case op == OpAdd || op == OpIntAdd:
		return bounded(to, a.lo+b.lo, a.hi+b.hi)
	case op == OpSub || op == OpIntSub:
		return bounded(to, a.lo-b.hi, a.hi-b.lo)
	case op == OpMul || op == OpIntMul:
		return corners(func(x, y float64) float64 { return x * y })
	case op == OpDiv && (b.lo > 0 || b.hi < 0):
		return corners(func(x, y float64) float64 { return x / y })
	case op == OpIntDiv && a.lo >= 0 && b.lo > 0:
		return corners(func(x, y float64) float64 { return math.Floor(x / y) })
	case op == OpShiftRight && a.lo >= 0 && b.lo >= 0 && b.hi < 32:
		return corners(func(x, y float64) float64 { return float64(int(x) >> int(y)) })
	case op == OpMin || op == OpIntMin:
		return corners(math.Min)
	case op == OpMax || op == OpIntMax:
		return corners(math.Max)
	case op == OpIntLess:
		return corners(func(x, y float64) float64 { return float64(int32(truth(x < y))) })
	case op == OpNeg:
		return bounded(to, -a.lo, -a.hi)
	case op == OpAbs:
		return bounded(to, max(a.lo, -a.hi, 0), max(-a.lo, a.hi))
	case op == OpFloor || op == OpRound || op == OpToInt:
		return bounded(to, math.Floor(a.lo), math.Ceil(a.hi))
	case op == OpToFloat:
		return bounded(to, a.lo, a.hi)
	}
	return interval{}
}
