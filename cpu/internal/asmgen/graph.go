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

type value struct {
	emit     func(dst op, args []op)
	args     []*value
	isStore  bool
	reloads  bool  // cheaper to emit again than to spill
	uses     []int // positions in order
	placed   bool
	register int
	spilled  op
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

func (d *graph) Add(a, b *value) *value    { return d.binary(d.g.VADDPS, a, b) }
func (d *graph) Sub(a, b *value) *value    { return d.binary(d.g.VSUBPS, a, b) }
func (d *graph) Mul(a, b *value) *value    { return d.binary(d.g.VMULPS, a, b) }
func (d *graph) Constant(k float32) *value { return d.broadcast(d.g.table(math.Float32bits(k))) }

// store schedules v, depth first, and then its store.
func (d *graph) store(v *value, to func() memory) {
	d.place(&value{emit: func(_ op, args []op) { d.g.VMOVUPS(args[0], to()) }, args: []*value{v}, isStore: true})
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
	v.placed, v.register, d.order = true, noRegister, append(d.order, v)
}

func (d *graph) physical(index int) op {
	return reg.Vector.Lookup(reg.Index(index), pick(d.g, reg.S512, reg.S256))
}

func (d *graph) emit() {
	for _, v := range d.order {
		args := make([]op, len(v.args))
		for i, arg := range v.args {
			args[i] = d.fetch(arg, v.args)
		}
		for _, arg := range v.args {
			if arg.uses = arg.uses[1:]; len(arg.uses) == 0 {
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
		for i, held := range d.holder {
			if !slices.Contains(keep, held) && (index < 0 || held.uses[0] > d.holder[index].uses[0]) {
				index = i
			}
		}
		evicted := d.holder[index]
		if evicted.register = noRegister; !evicted.reloads && evicted.spilled == nil {
			evicted.spilled = d.g.AllocLocal(d.g.bytes)
			d.g.VMOVUPS(d.physical(index), evicted.spilled)
		}
	}
	d.holder[index], v.register = v, index
	return d.physical(index)
}
