package glsl

import (
	"fmt"
	"math"
)

// temporaries writes each step of a butterfly as a statement of its own.
type temporaries struct {
	*generator
	count int
}

func (t *temporaries) call(function, a, b string) string {
	t.count++
	t.line("    uint t%d = %s(%s, %s);", t.count, function, a, b)
	return fmt.Sprintf("t%d", t.count)
}

func (t *temporaries) Add(a, b string) string    { return t.call("op_add", a, b) }
func (t *temporaries) Sub(a, b string) string    { return t.call("op_sub", a, b) }
func (t *temporaries) Mul(a, b string) string    { return t.call("op_mul", a, b) }
func (t *temporaries) Constant(k float32) string { return literal(math.Float32bits(k)) }
