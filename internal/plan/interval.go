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

type kind uint8

const (
	unknown kind = iota
	integer
	finiteFloat
	literal // a constant, to be read as either; lo holds its bits
)

func bounded(k kind, values ...float64) interval {
	v := interval{k, math.Inf(1), math.Inf(-1)}
	for _, value := range values {
		if k == finiteFloat {
			value = float64(float32(value))
		}
		v.lo, v.hi = min(v.lo, value), max(v.hi, value)
	}
	if limit := [...]float64{integer: math.MaxInt32, finiteFloat: math.MaxFloat32}[k]; !(v.lo >= -limit && v.hi <= limit) {
		return interval{}
	}
	return v
}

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
	if v = v.as(integer); v.kind == unknown {
		return 0, n
	}
	return int(v.lo), int(v.hi) + 1
}

func (c *Code) intervals(n *Node, region image.Rectangle) []interval {
	values := make([]interval, len(c.Instrs))
	for i, in := range c.Instrs {
		switch a, b := values[in.Args[0]], values[in.Args[1]]; in.Op {
		case OpConst:
			values[i] = interval{kind: literal, lo: float64(in.Imm)}
		case OpX:
			values[i] = bounded(integer, float64(region.Min.X), float64(region.Max.X-1))
		case OpY:
			values[i] = bounded(integer, float64(region.Min.Y), float64(region.Max.Y-1))
		case OpStep:
			values[i] = bounded(integer, float64(c.First), float64(c.First+c.Steps-1))
		case OpAt:
			values[i] = tableInterval(n.In[in.Input], a, in.Args[2], values, in.Border)
		case OpSelect:
			switch truth := a.as(integer); {
			case truth.kind == unknown || truth.lo != truth.hi:
				values[i] = union(b, values[in.Args[2]])
			case truth.lo == 0:
				values[i] = values[in.Args[2]]
			default:
				values[i] = b
			}
		default:
			values[i] = in.Op.interval(a, b)
		}
	}
	return values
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

func tableInterval(n *Node, x interval, channel int, values []interval, border Border) interval {
	table, ok := n.Primitive.(Table)
	if !ok || n.H > 1 || border != Replicate {
		return interval{}
	}
	x0, x1 := x.coordinates(n.W)
	c0, c1 := values[channel].coordinates(n.C)
	x0, x1 = Replicate.Span(x0, x1, n.W)
	c0, c1 = Replicate.Span(c0, c1, n.C)
	k := integer
	if n.Type == F32 {
		k = finiteFloat
	}
	entry := func(x, c int) interval { return interval{kind: literal, lo: float64(table.Data.Word(x, 0, c))}.as(k) }
	all := entry(x0, c0)
	for x := x0; x < x1; x++ {
		for c := c0; c < c1; c++ {
			all = union(all, entry(x, c))
		}
	}
	return all
}

func (op Op) interval(a, b interval) interval {
	from, to := finiteFloat, finiteFloat
	if op >= OpIntAdd && op <= OpShiftRight || op == OpToFloat {
		from = integer
	}
	if op >= OpIntAdd && op <= OpShiftRight || op == OpToInt {
		to = integer
	}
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
