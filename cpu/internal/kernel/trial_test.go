package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A trial makes the same inputs for each set, and collects what its kernels wrote.
type trial struct {
	*rand.Rand
	*Set
	// compared is the lanes that both sets have.
	compared int
	outputs  []func() []byte
}

// compare runs body on every vector set and on the portable one, and wants the same outputs.
func compare(t *testing.T, name string, sizes []int, body func(x *trial, n int)) {
	t.Helper()
	for _, set := range vectorSets() {
		t.Run(name+"/"+set.Name, func(t *testing.T) {
			for seed, n := range sizes {
				outputOf := func(s *Set) (all []byte) {
					random := rand.New(rand.NewPCG(uint64(seed), uint64(n)))
					x := &trial{Rand: random, Set: s, compared: min(set.Lanes, Portable.Lanes)}
					body(x, n)
					for _, output := range x.outputs {
						all = append(all, output()...)
					}
					return all
				}
				got, want := outputOf(set), outputOf(Portable)
				if len(got) != len(want) || len(got) == 0 {
					t.Fatalf("size %d: %d bytes of output, want %d", n, len(got), len(want))
				}
				for i := range got {
					if got[i] != want[i] {
						t.Fatalf("size %d: from byte %d, got % x, want % x", n, i&^3, got[i&^3:][:4], want[i&^3:][:4])
					}
				}
			}
		})
	}
}

func between(first, last int) (all []int) {
	for n := first; n <= last; n++ {
		all = append(all, n)
	}
	return all
}

// lengths leave every remainder of the widest vector, and end on either side of the longest unrolled loops.
var lengths = append(between(MinCount, 2*MinCount+1), 255, 256, 257, 511, 512, 513, 1000, 2049)

var awkwardWords = func() []uint32 {
	words := []uint32{1, 2, 31, 32, 33, 0x007fffff, 0x00800000, 0x7f7fffff}
	words = append(words, plan.InfBits, plan.NaNBits, 0x7f800001, 0x7fa00000, 0x7fffffff)
	for _, f := range []float32{
		0, 1e-20, 0.49999997, 0.5, 1, 1.5, 2.5, 254.5, 255, 255.5, 256, 65534.5, 65535, 65535.5, 65536,
		1<<23 - 0.5, 1 << 23, 1<<31 - 128, 1 << 31, 1 << 32,
	} {
		words = append(words, math.Float32bits(f))
	}
	return words
}()

// word is an ordinary float, or one time in so many an awkward or arbitrary one.
func (x *trial) word(rarity int) uint32 {
	switch x.IntN(2 * rarity) {
	case 0:
		return awkwardWords[x.IntN(len(awkwardWords))] | x.Uint32()&plan.SignBit
	case 1:
		return x.Uint32()
	}
	return math.Float32bits((x.Float32() - 0.25) * []float32{1, 400, 1e5}[x.IntN(3)])
}

// margin is the bytes around each buffer, which show a stray write.
const margin = 2 * VectorBytes

// buffer returns n zeros that are aligned only to their size, and the same with their margins.
func (x *trial) buffer(t plan.Type, n int) (p *byte, all []byte) {
	skew := x.IntN(16) * t.Size()
	all = memory.Alloc(memory.RoundUp(2*margin+skew+n*t.Size(), 4))
	return &all[margin+skew], all
}

func (x *trial) input(t plan.Type, n int) *byte { return x.inputWith(t, n, 4) }

func (x *trial) inputWith(t plan.Type, n, rarity int) *byte {
	p, _ := x.buffer(t, n)
	if t.Size() == 4 {
		for i, words := 0, Slice[uint32](p, n); i < n; i++ {
			words[i] = x.word(rarity)
		}
		return p
	}
	for i, bytes := 0, Slice[uint8](p, n*t.Size()); i < len(bytes); i++ {
		bytes[i] = []uint8{0, 255, uint8(x.Uint32()), uint8(x.Uint32())}[x.IntN(4)]
	}
	return p
}

// inputs keeps awkward floats rare enough that most sums of them are finite.
func (x *trial) inputs(t plan.Type, count, n int) (rows []*byte) {
	for range count {
		rows = append(rows, x.inputWith(t, n, 4*count))
	}
	return rows
}

func (x *trial) weights(count int) []float32 {
	weights := make([]float32, count)
	for i := range weights {
		weights[i] = x.Float32() - 0.25
	}
	return weights
}

// output is compared bit for bit, with its margins.
func (x *trial) output(t plan.Type, n int) *byte {
	p, all := x.buffer(t, n)
	for i := range all {
		all[i] = 0x55
	}
	x.outputs = append(x.outputs, func() []byte { return all })
	return p
}

func (x *trial) outputsOf(t plan.Type, count, n int) (rows []*byte) {
	for range count {
		rows = append(rows, x.output(t, n))
	}
	return rows
}

// canonicalize is for floats in the middle of a computation, where the kind of a zero or a NaN is left open.
func canonicalize(p *byte, n int) { Portable.Narrow[plan.F32](p, p, n) }

// vectors returns so many vectors with width words in each lane. A lane holds the same whatever the set's Lanes.
func (x *trial) vectors(count, width, rarity int) *byte {
	all, size := memory.Alloc(4*count*width*x.Lanes), 4*width*x.Lanes
	for vector := range slices.Chunk(all, size) {
		copy(vector, Slice[uint8](x.inputWith(plan.F32, width*x.compared, rarity), 4*width*x.compared))
	}
	return &all[0]
}

// outputVectors is vectors whose common lanes are compared.
func (x *trial) outputVectors(count, width, rarity int) *byte {
	p := x.vectors(count, width, rarity)
	x.outputs = append(x.outputs, func() (common []byte) {
		for vector := range slices.Chunk(Slice[uint8](p, 4*count*width*x.Lanes), 4*width*x.Lanes) {
			common = append(common, vector[:4*width*x.compared]...)
		}
		return common
	})
	return p
}

// shuffled returns the offsets of count places, each of so many vectors.
func (x *trial) shuffled(count, vectors int) (offsets []int32) {
	for _, i := range x.Perm(count) {
		offsets = append(offsets, int32(4*i*vectors*x.Lanes))
	}
	return offsets
}
