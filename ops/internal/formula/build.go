package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/suggest"
)

type function struct {
	arity int
	apply func(a []plan.Float) plan.Float
}

func unary(f func(plan.Float) plan.Float) function {
	return function{1, func(a []plan.Float) plan.Float { return f(a[0]) }}
}

func binary(f func(a, b plan.Float) plan.Float) function {
	return function{2, func(a []plan.Float) plan.Float { return f(a[0], a[1]) }}
}

func predicate(f func(a, b plan.Float) plan.Bool) function {
	return binary(func(a, b plan.Float) plan.Float { return number(f(a, b)) })
}

func number(truth plan.Bool) plan.Float { return plan.Select(truth, plan.F(1), plan.F(0)) }
func holds(v plan.Float) plan.Bool      { return v.Equal(plan.F(0)).Not() }

var (
	conditional = function{3, func(a []plan.Float) plan.Float { return plan.Select(holds(a[0]), a[1], a[2]) }}
	modulo      = binary(func(a, b plan.Float) plan.Float { return a.Sub(a.Div(b).Floor().Mul(b)) })
)

var operators = map[string]function{
	"+": binary(plan.Float.Add), "-": binary(plan.Float.Sub), "*": binary(plan.Float.Mul), "/": binary(plan.Float.Div),
	"%": modulo, "^": binary(plan.Float.Pow), "**": binary(plan.Float.Pow), "?": conditional,
	"<": predicate(plan.Float.Less), "<=": predicate(plan.Float.LessEq), ">": predicate(plan.Float.Greater), "==": predicate(plan.Float.Equal),
	">=":     predicate(func(a, b plan.Float) plan.Bool { return b.LessEq(a) }),
	"!=":     predicate(func(a, b plan.Float) plan.Bool { return a.Equal(b).Not() }),
	"&&":     predicate(func(a, b plan.Float) plan.Bool { return holds(a).And(holds(b)) }),
	"||":     predicate(func(a, b plan.Float) plan.Bool { return holds(a).Or(holds(b)) }),
	"unary-": unary(plan.Float.Neg),
	"unary+": unary(func(a plan.Float) plan.Float { return a }),
	"unary!": unary(func(a plan.Float) plan.Float { return number(holds(a).Not()) }),
}

var functions = map[string]function{
	"min": binary(plan.Float.Min), "max": binary(plan.Float.Max), "pow": binary(plan.Float.Pow), "mod": modulo,
	"atan2": binary(plan.Atan2), "hypot": binary(plan.Hypot), "if": conditional,
	"abs": unary(plan.Float.Abs), "floor": unary(plan.Float.Floor), "round": unary(plan.Float.Round),
	"sqrt": unary(plan.Float.Sqrt), "exp": unary(plan.Float.Exp), "log": unary(plan.Float.Log),
	"ceil":  unary(func(a plan.Float) plan.Float { return a.Neg().Floor().Neg() }),
	"isnan": unary(func(a plan.Float) plan.Float { return number(a.IsNaN()) }),
	"sin":   unary(func(a plan.Float) plan.Float { sin, _ := a.SinCos(); return sin }),
	"cos":   unary(func(a plan.Float) plan.Float { _, cos := a.SinCos(); return cos }),
	"clamp": {3, func(a []plan.Float) plan.Float { return a[0].Max(a[1]).Min(a[2]) }},
}

func checkCall(t *Term) error {
	f, ok := functions[t.name]
	switch {
	case !ok:
		return errorAt(t.position, suggest.Unknown("function", t.name, slices.Sorted(maps.Keys(functions))))
	case len(t.args) > 2 && (t.name == "min" || t.name == "max"):
		for len(t.args) > 2 {
			t.args = append([]*Term{{name: t.name, args: slices.Clone(t.args[:2])}}, t.args[2:]...)
		}
	case len(t.args) != f.arity:
		return errorAt(t.position, fmt.Errorf("%s takes %d arguments, not %d", t.name, f.arity, len(t.args)))
	}
	return nil
}

// A Variable returns its value. channel is the index written after its name, or -1.
type Variable func(channel int) (plan.Float, error)

// Constant returns a variable that has no channels.
func Constant(v plan.Float) Variable {
	return func(channel int) (plan.Float, error) {
		if channel >= 0 {
			return v, fmt.Errorf("only an image has a channel [%d]", channel)
		}
		return v, nil
	}
}

var constants = map[string]float64{"pi": math.Pi, "e": math.E, "nan": math.NaN(), "inf": math.Inf(1)}

// Build returns the expression of a formula. Comparisons give 1 or 0, and anything but 0 is true.
func (t *Term) Build(variables map[string]Variable) (plan.Float, error) {
	if t.name == "" {
		return plan.F(t.number), nil
	}
	if len(t.args) == 0 {
		return t.variable(variables)
	}
	args := make([]plan.Float, len(t.args))
	for i, arg := range t.args {
		var err error
		if args[i], err = arg.Build(variables); err != nil {
			return args[i], err
		}
	}
	f, ok := operators[t.name]
	if !ok {
		f = functions[t.name]
	}
	return f.apply(args), nil
}

func (t *Term) variable(variables map[string]Variable) (plan.Float, error) {
	read, ok := variables[t.name]
	if value, isConstant := constants[t.name]; isConstant {
		read, ok = Constant(plan.F(value)), true
	}
	if !ok {
		names := slices.AppendSeq(slices.Collect(maps.Keys(variables)), maps.Keys(constants))
		slices.Sort(names)
		return plan.Float{}, errorAt(t.position, fmt.Errorf("unknown name %q: this image has %s", t.name, suggest.Or(names)))
	}
	v, err := read(t.channel)
	if err != nil {
		err = errorAt(t.position, err)
	}
	return v, err
}
