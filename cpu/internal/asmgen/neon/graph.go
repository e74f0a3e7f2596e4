package main

import (
	"math"
	"slices"
)

// A graph is straight-line code on the vectors that are still free. Only what a store depends on is emitted.
type graph struct {
	g         *generator
	order     []*value
	constants []uint32 // four to a vector, from the last vector down
}

type value struct {
	emit    func(dst vector, args []vector) // nil for a constant
	args    []*value
	isStore bool
	uses    int
	placed  bool
	vector  vector
}

// A term is a value, or one of its lanes. A lane can only be the second factor of a product.
type term struct {
	*value
	lane int
}

const allLanes = -1

func loaded(load func(dst vector)) term {
	return term{&value{emit: func(dst vector, _ []vector) { load(dst) }}, allLanes}
}

func (d *graph) binary(in instruction, a, b term) term {
	emit := func(dst vector, args []vector) { d.g.do(in, dst, args[0], args[1]) }
	return term{&value{emit: emit, args: []*value{a.value, b.value}}, allLanes}
}

func (d *graph) whole(in instruction, a, b term) term {
	if a.lane != allLanes || b.lane != allLanes {
		panic(in.name + " cannot take a single lane")
	}
	return d.binary(in, a, b)
}

func (d *graph) Add(a, b term) term { return d.whole(fadd, a, b) }

func (d *graph) Sub(a, b term) term { return d.whole(fsub, a, b) }

func (d *graph) Mul(a, b term) term {
	if a.lane == allLanes && b.lane != allLanes {
		return d.binary(fmulByLane(b.lane), a, b)
	}
	return d.whole(fmul, a, b)
}

func (d *graph) Constant(k float32) term {
	word := math.Float32bits(k)
	if !slices.Contains(d.constants, word) {
		d.constants = append(d.constants, word)
	}
	i := slices.Index(d.constants, word)
	return term{&value{placed: true, vector: constantVector(i)}, i % 4}
}

func constantVector(i int) vector { return vector(vectorCount - 1 - i/4) }

// store schedules t, depth first, and then its store.
func (d *graph) store(t term, store func(v vector)) {
	emit := func(_ vector, args []vector) { store(args[0]) }
	d.place(&value{emit: emit, args: []*value{t.value}, isStore: true})
}

func (d *graph) place(v *value) {
	if v.placed {
		return
	}
	for _, arg := range v.args {
		d.place(arg)
		arg.uses++
	}
	v.placed = true
	d.order = append(d.order, v)
}

// loadConstants belongs before the loop that holds emit.
func (d *graph) loadConstants() {
	for i := 0; i < len(d.constants); i += 4 {
		d.g.setWords(constantVector(i), d.constants[i:min(i+4, len(d.constants))])
	}
}

// emit writes the instructions of everything that has been stored.
func (d *graph) emit() {
	var free []vector
	constantVectors := (len(d.constants) + 3) / 4
	for v := vector(vectorCount - 1 - constantVectors); v >= d.g.nextVector; v-- {
		free = append(free, v)
	}
	for _, v := range d.order {
		var args []vector
		for _, arg := range v.args {
			args = append(args, arg.vector)
			arg.uses--
			isConstant := arg.emit == nil
			if arg.uses == 0 && !isConstant {
				free = append(free, arg.vector)
			}
		}
		if !v.isStore {
			if len(free) == 0 {
				panic("out of vectors")
			}
			v.vector = free[len(free)-1]
			free = free[:len(free)-1]
		}
		d.g.scope(func() { v.emit(v.vector, args) })
	}
}
