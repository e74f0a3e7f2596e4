package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/reg"
)

// A graph is straight-line vector code that may need more registers than there
// are, which avo cannot spill. Only what a store depends on is emitted.
type graph struct {
	g      *generator
	order  []*value
	holder []*value // by register
}

// A value is one instruction of a graph, and the vector that it gives.
type value struct {
	emit    func(dst op, args []op)
	args    []*value
	isStore bool
	reloads bool // cheaper to emit again than to spill

	placed   bool  // it is in the graph's order
	uses     []int // the positions in that order that have yet to read it
	register int
	spilled  op // its place on the stack, once it has one
}

const noRegister = -1

func (g *generator) graph() *graph { return &graph{g: g, holder: make([]*value, pick(g, 32, 16))} }

func (d *graph) loaded(from func() memory) *value {
	return &value{emit: func(dst op, _ []op) { d.g.VMOVUPS(from(), dst) }}
}

func (d *graph) broadcast(from memory) *value {
	return &value{emit: func(dst op, _ []op) { d.g.VBROADCASTSS(from, dst) }, reloads: true}
}

func (d *graph) binary(f instruction, a, b *value) *value {
	return &value{emit: func(dst op, args []op) { f(args[1], args[0], dst) }, args: []*value{a, b}}
}

func (d *graph) Add(a, b *value) *value { return d.binary(d.g.VADDPS, a, b) }

func (d *graph) Sub(a, b *value) *value { return d.binary(d.g.VSUBPS, a, b) }

func (d *graph) Mul(a, b *value) *value { return d.binary(d.g.VMULPS, a, b) }

func (d *graph) Constant(k float32) *value { return d.broadcast(d.g.table(math.Float32bits(k))) }

// store schedules v, depth first, and then its store.
func (d *graph) store(v *value, to func() memory) {
	emit := func(_ op, args []op) { d.g.VMOVUPS(args[0], to()) }
	d.place(&value{emit: emit, args: []*value{v}, isStore: true})
}

func (d *graph) place(v *value) {
	if v.placed {
		return
	}
	for _, arg := range v.args {
		d.place(arg)
	}
	for _, arg := range v.args {
		arg.uses = append(arg.uses, len(d.order))
	}
	v.placed = true
	v.register = noRegister
	d.order = append(d.order, v)
}

func (d *graph) physical(index int) op {
	return reg.Vector.Lookup(reg.Index(index), pick(d.g, reg.S512, reg.S256))
}

// emit writes the instructions of everything that has been stored.
func (d *graph) emit() {
	for _, v := range d.order {
		args := make([]op, len(v.args))
		for i, arg := range v.args {
			args[i] = d.fetch(arg, v.args)
		}
		for _, arg := range v.args {
			arg.uses = arg.uses[1:]
			if len(arg.uses) == 0 {
				d.holder[arg.register] = nil
			}
		}
		if v.isStore {
			v.emit(nil, args)
		} else {
			v.emit(d.claim(v, nil), args)
		}
	}
}

// fetch returns the register of v. If v has lost it, it gets another, though not one of the values to keep.
func (d *graph) fetch(v *value, keep []*value) op {
	switch {
	case v.register != noRegister:
	case v.reloads:
		v.emit(d.claim(v, keep), nil)
	default:
		d.g.VMOVUPS(v.spilled, d.claim(v, keep))
	}
	return d.physical(v.register)
}

// claim gives v a free register, or else the one whose value is needed last.
func (d *graph) claim(v *value, keep []*value) op {
	index := slices.Index(d.holder, nil)
	if index < 0 {
		index = d.neededLast(keep)
		d.evict(index)
	}
	d.holder[index] = v
	v.register = index
	return d.physical(index)
}

func (d *graph) neededLast(keep []*value) int {
	last := noRegister
	for i, held := range d.holder {
		if slices.Contains(keep, held) {
			continue
		}
		if last == noRegister || held.uses[0] > d.holder[last].uses[0] {
			last = i
		}
	}
	return last
}

func (d *graph) evict(index int) {
	v := d.holder[index]
	v.register = noRegister
	if !v.reloads && v.spilled == nil {
		v.spilled = d.g.AllocLocal(d.g.bytes)
		d.g.VMOVUPS(d.physical(index), v.spilled)
	}
}
