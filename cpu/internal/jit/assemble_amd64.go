//go:build !purego && (linux || darwin)

package jit

import "slices"

// The first vector registers are temporaries. The others form groups, each with
// several vectors of one value, so that one's work fills the waits of another.
const (
	firstLoaded  = iota // a step's first operand, if that is in memory
	secondLoaded        // its second
	partial             // a result on its way
	condition           // a comparison; for AVX-512, the mask register of this number
	temporaries
)

const noValue = -1

// An assembler writes the loop of one chain, and decides which values stay in registers.
type assembler struct {
	encoder
	uniform     []bool
	vectorBytes int
	groupSize   int

	holds []int         // the value in each group, or noValue
	uses  map[int][]int // the steps that have yet to read each value
	saved map[int]bool  // the values that have been stored
}

func assemble(chain Chain, wide bool) []byte {
	a := &assembler{encoder: encoder{wide: wide}, uniform: chain.Uniform, uses: map[int][]int{}, saved: map[int]bool{}}
	registers := 16
	a.vectorBytes = 32
	a.groupSize = 2
	if wide {
		registers = 32
		a.vectorBytes = 64
		a.groupSize = 4
	}
	a.holds = slices.Repeat([]int{noValue}, (registers-temporaries)/a.groupSize)
	for i, step := range chain.Steps {
		for _, v := range step.Args[:step.Op.Arity()] {
			a.uses[v] = append(a.uses[v], i)
		}
	}
	a.loop(a.groupSize*a.vectorBytes, func() {
		for _, step := range chain.Steps {
			a.step(step)
		}
	})
	return a.code
}

// A place says where each vector of a value is.
type place func(u int) operand

func (a *assembler) register(group, u int) int { return temporaries + group*a.groupSize + u }

// locate returns the place of a value: its group, or else its home.
func (a *assembler) locate(v, general int) place {
	if group := slices.Index(a.holds, v); group >= 0 {
		return func(u int) operand { return vector(a.register(group, u)) }
	}
	return a.home(v, general)
}

// home returns the memory of a value, whose address it loads into a general register.
func (a *assembler) home(v, general int) place {
	a.loadAddress(general, v)
	return func(u int) operand {
		if a.uniform[v] {
			return operand{register: general, inMemory: true}
		}
		return operand{register: general, inMemory: true, offset: u * a.vectorBytes, moves: true}
	}
}

// save stores the value in a group.
func (a *assembler) save(group int) {
	v := a.holds[group]
	to := a.home(v, ax)
	for u := range a.groupSize {
		a.emit(vmovupsStore, a.register(group, u), 0, to(u))
	}
	a.saved[v] = true
}

// claim returns a group that is free after the current step, or else frees the one that is needed last.
func (a *assembler) claim(args []int) int {
	last, lastUse := 0, -1
	for group, v := range a.holds {
		if v == noValue || len(a.uses[v]) == 0 {
			return group
		}
		if !slices.Contains(args, v) && a.uses[v][0] > lastUse {
			last = group
			lastUse = a.uses[v][0]
		}
	}
	if !a.saved[a.holds[last]] {
		a.save(last)
	}
	a.holds[last] = noValue
	return last
}

func (a *assembler) step(s Step) {
	args := s.Args[:s.Op.Arity()]
	// Only the last operand of an instruction may be in memory.
	if s.Op.IsCommutative() && !slices.Contains(a.holds, args[0]) {
		args[0], args[1] = args[1], args[0]
	}
	for _, v := range args {
		a.uses[v] = a.uses[v][1:]
	}
	group := a.claim(args)
	addressRegisters := [...]int{ax, dx, r8}
	var places [3]place
	for i, v := range args {
		places[i] = a.locate(v, addressRegisters[i])
	}
	// A repeated value is loaded once for the whole group.
	if _, simple := simpleOps[s.Op]; simple && a.uniform[args[1]] {
		loaded := vector(a.inRegister(places[1](0), secondLoaded))
		places[1] = func(int) operand { return loaded }
	}
	for u := range a.groupSize {
		var operands [3]operand
		for i := range args {
			operands[i] = places[i](u)
		}
		a.compute(s.Op, a.register(group, u), operands)
	}
	a.holds[group] = s.Dst
	if s.Kept {
		a.save(group)
	}
}
