package rdna

import (
	"errors"
	"iter"
	"math/bits"
)

// Lanes is the number of invocations in a wave, which share each instruction.
const Lanes = 32

// A Buffer is memory that a shader can address. Outside it, loads give 0 and stores do nothing.
type Buffer interface {
	Load(word uint32) uint32
	Store(word, value uint32)
}

// Words is a Buffer in a slice.
type Words []uint32

// Load implements Buffer.
func (w Words) Load(word uint32) uint32 {
	if int(word) >= len(w) {
		return 0
	}
	return w[word]
}

// Store implements Buffer.
func (w Words) Store(word, value uint32) {
	if int(word) < len(w) {
		w[word] = value
	}
}

// A Dispatch is what a program runs on.
type Dispatch struct {
	Groups [3]int
	// Storage has a buffer for each of Program.Storage. Blocks has the plain uniforms, and then one for each of Program.Blocks.
	Storage, Blocks []Buffer
}

// Counts are the instructions that waves issued. One costs the same however many of its lanes are active.
type Counts struct {
	// Vector is arithmetic. Shared and Buffer are the vector loads, stores and atomics, and Scalar is all else but waits.
	Vector, Shared, Buffer, Scalar int
	// Races is set if an atomic operation on a buffer ran, so that results may depend on other workgroups.
	Races bool
}

type vector = [Lanes]uint32

type workgroup struct {
	*Dispatch
	shared Words
	issued [classes]int
	races  bool
}

type wave struct {
	*workgroup
	s         [scalars]uint32
	v         []vector
	condition bool
	next      int
	// A wave is paused at a barrier, and at its end.
	paused, ended bool
}

// active yields the lanes that execute.
func (w *wave) active() iter.Seq[int] {
	return func(yield func(int) bool) {
		for mask := w.s[exec]; mask != 0 && yield(bits.TrailingZeros32(mask)); {
			mask &= mask - 1
		}
	}
}

// maxInstructions is far beyond any workgroup that a driver's time limit allows.
const maxInstructions = 1 << 28

// Run runs one workgroup. Its waves take turns from barrier to barrier.
func (p *Program) Run(d *Dispatch, group [3]int) (Counts, error) {
	g := &workgroup{Dispatch: d, shared: make(Words, p.SharedBytes/4)}
	waves := p.start(g, group)
	for running, total := true, 0; running; {
		running = false
		for _, w := range waves {
			for w.paused = w.ended; !w.paused; total++ {
				if total == maxInstructions {
					return Counts{}, errors.New("rdna: a workgroup does not end")
				}
				in := &p.code[w.next]
				w.next++
				g.issued[in.class]++
				in.run(w)
			}
			running = running || !w.ended
		}
	}
	return Counts{
		Vector: g.issued[vectorClass], Shared: g.issued[sharedClass], Buffer: g.issued[bufferClass], Scalar: g.issued[scalarClass],
		Races: g.races,
	}, nil
}

func (p *Program) start(g *workgroup, group [3]int) []*wave {
	width, height := p.Threads[0], p.Threads[1]
	threads := width * height * p.Threads[2]
	waves := make([]*wave, (threads+Lanes-1)/Lanes)
	for i := range waves {
		w := &wave{workgroup: g, v: make([]vector, p.Registers)}
		for register, a := range p.arguments {
			switch a.kind {
			case descriptorArgument:
				w.s[register] = storageSlot(a.index)
			case gridArgument:
				w.s[register] = uint32(g.Groups[a.index])
			case groupArgument:
				w.s[register] = uint32(group[a.index])
			case waveArgument:
				w.s[register] = uint32(i<<6 | len(waves))
			}
		}
		for lane := range min(Lanes, threads-i*Lanes) {
			thread := i*Lanes + lane
			w.s[exec] |= 1 << lane
			w.v[0][lane] = uint32(thread % width)
			w.v[1][lane] = uint32(thread / width % height)
			w.v[2][lane] = uint32(thread / width / height)
		}
		waves[i] = w
	}
	return waves
}

// scalar reads a constant or a scalar register.
func (w *wave) scalar(o operand) uint32 {
	if o.kind == constantOperand {
		return uint32(o.value)
	}
	return w.s[o.register]
}

func (w *wave) setScalar(o operand, value uint32) {
	if o.register != null {
		w.s[o.register] = value
	}
}

// lane reads any operand in one lane.
func (w *wave) lane(o operand, lane int) uint32 {
	if o.kind == vectorOperand {
		return w.v[o.register][lane]
	}
	return w.scalar(o)
}

// wideLane reads an operand of 64 bits.
func (w *wave) wideLane(o operand, lane int) uint64 {
	if o.kind == constantOperand {
		return uint64(o.value)
	}
	low := w.lane(o, lane)
	o.register++
	return uint64(w.lane(o, lane))<<32 | uint64(low)
}
