package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// givesFloat lists the steps whose zeros and NaNs may differ between sets.
var givesFloat = []int{
	int(plan.OpAdd), int(plan.OpSub), int(plan.OpMul), int(plan.OpDiv), int(plan.OpMin), int(plan.OpMax),
	int(plan.OpSqrt), int(plan.OpFloor), int(plan.OpRound), Square, Scale, MulAdd, ScaleAdd, SubtractFrom,
}

func strip(p *byte) Operand { return Operand{At: &p, Mask: -1} }

func repeated(word uint32) Operand {
	p := &memory.Alloc(VectorBytes)[0]
	Portable.Ramp(p, word, 0, VectorBytes/4)
	return Operand{At: &p}
}

func TestSteps(t *testing.T) {
	for op := int(plan.OpAdd); op <= SubtractFrom; op++ {
		if op == int(plan.OpIntDiv) || op == Store {
			continue
		}
		compare(t, fmt.Sprint(op), between(1, 32), func(x *trial, variant int) {
			n := (1 + variant%3*4) * StepUnit
			a, dst := x.inputWith(plan.F32, n, 1+variant%2), x.output(plan.F32, n)
			b, c := strip(x.inputWith(plan.F32, n, 1)), strip(x.input(plan.F32, n))
			copy(Slice[uint32](*b.At, n), Slice[uint32](a, StepUnit/4))
			if variant&4 != 0 || op == Scale || op == ScaleAdd {
				b = repeated(x.word(2))
			}
			if variant&8 != 0 || op == MulAdd || op == ScaleAdd {
				c = repeated(x.word(2))
			}
			if op == int(plan.OpSaturate) {
				b = repeated(math.Float32bits([]float32{255, 65535}[variant/2%2]))
			}
			x.Run([]Step{{Load, [2]Operand{strip(a)}}, {op, [2]Operand{b, c}}, {Store, [2]Operand{strip(dst)}}}, n)
			if slices.Contains(givesFloat, op) {
				canonicalize(dst, n)
			}
		})
	}
	compare(t, "Ramp", []int{16, 32, 48, 1024}, func(x *trial, n int) { x.Ramp(x.output(plan.U32, n), x.Uint32(), x.Uint32(), n) })
}

func TestConversions(t *testing.T) {
	convert := func(name string, from, to plan.Type, kernel func(*Set) CopyFunc) {
		compare(t, fmt.Sprint(name, "/", from, "/", to), lengths, func(x *trial, n int) {
			src := x.input(from, n)
			if from == plan.U32 { // words are narrowed only if they fit
				for i, words := 0, Slice[uint32](src, n); i < n; i++ {
					words[i] &= to.Max()
				}
			}
			kernel(x.Set)(x.output(to, n), src, n)
		})
	}
	for _, small := range []plan.Type{plan.U8, plan.U16} {
		convert("Widen", small, plan.U32, func(s *Set) CopyFunc { return s.Widen[small] })
		convert("Widen", small, plan.F32, func(s *Set) CopyFunc { return s.WidenToFloat[small] })
		convert("Narrow", plan.U32, small, func(s *Set) CopyFunc { return s.Narrow[small] })
		convert("Saturate", plan.F32, small, func(s *Set) CopyFunc { return s.Saturate[small] })
	}
	convert("Narrow", plan.F32, plan.F32, func(s *Set) CopyFunc { return s.Narrow[plan.F32] })
	convert("Widen", plan.U8, plan.U16, func(s *Set) CopyFunc { return s.BytesToU16 })
	for channels := 2; channels < len(Portable.Split); channels++ {
		compare(t, fmt.Sprint("Weave", channels), lengths, func(x *trial, n int) {
			x.Split[channels](x.input(plan.U32, channels*n), x.outputsOf(plan.U32, channels, n), n)
			x.Join[channels](x.output(plan.U32, channels*n), x.inputs(plan.U32, channels, n), n)
		})
	}
	compare(t, "Mix", lengths, func(x *trial, n int) { x.Mix(x.output(plan.F32, n), x.input(plan.U8, 3*n), x.weights(3), n) })
	compare(t, "MixFloats", lengths, func(x *trial, n int) {
		dst := x.output(plan.F32, n)
		x.MixFloats(dst, x.input(plan.F32, 3*n), x.weights(3), n)
		canonicalize(dst, n)
	})
	compare(t, "Lookup", lengths, func(x *trial, n int) {
		x.Lookup(x.output(plan.U8, n), x.input(plan.U8, n), x.input(plan.U8, 256), n)
	})
}

// The vector sets of most processors take Lookup from the portable one, so it needs an answer of its own.
func TestPortableLookup(t *testing.T) {
	var table [256]byte
	for i := range table {
		table[i] = byte(255 - i)
	}
	for n := 1; n <= 20; n++ {
		src := make([]byte, n)
		want := make([]byte, n+1) // the last byte must stay
		for i := range src {
			src[i] = byte(7 * i)
			want[i] = 255 - src[i]
		}
		got := make([]byte, n+1)
		Portable.Lookup(&got[0], &src[0], &table[0], n)
		if !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// skipped is the samples at the start of each source that a kernel's at passes over.
const skipped = 3

func TestWeightedSums(t *testing.T) {
	compare(t, "WeightedSum", lengths, func(x *trial, n int) {
		pairs := x.IntN(4)
		singles := max(x.IntN(4), 1-pairs)
		src := x.inputs(plan.F32, 2*pairs+singles, skipped+n)
		x.WeightedSum(x.output(plan.F32, n), src, x.weights(pairs+singles), pairs, 4*skipped, n)
	})
	compare(t, "Fixed", lengths, func(x *trial, n int) {
		weights, rest := make([]uint32, 2+x.IntN(4)), uint32(1<<15)
		for i := range weights[1:] {
			weight := 1 + x.Uint32N(rest/3)
			weights[i], rest = weight*0x10001, rest-2*weight
		}
		weights[len(weights)-1] = rest * 0x10001
		rows := x.outputsOf(plan.U16, 2*len(weights)-1, skipped+n)
		for _, row := range rows {
			x.FixedRow(row, x.inputs(plan.U8, len(rows), 2*skipped+n), weights, skipped, skipped+n)
		}
		x.FixedColumn(x.output(plan.U8, n), rows, weights, 2*skipped, n)
	})
	for _, types := range [][2]plan.Type{
		{plan.U8, plan.F32}, {plan.U16, plan.F32}, {plan.F32, plan.U8}, {plan.F32, plan.U16}, {plan.F32, plan.F32},
	} {
		from, to := types[0], types[1]
		compare(t, fmt.Sprint("Blend/", from, "/", to), lengths, func(x *trial, n int) {
			taps := 1 + x.IntN(5)
			x.Blend[from][to](x.output(to, n), x.inputs(from, taps, skipped+n), x.weights(taps), skipped*from.Size(), n)
		})
	}
}

func TestCombine(t *testing.T) {
	for how, kernels := range Portable.Combine {
		for kind := plan.U8; kind <= plan.F32; kind++ {
			if kernels[kind] == nil {
				continue
			}
			compare(t, fmt.Sprint(plan.Combine(how), "/", kind), lengths, func(x *trial, n int) {
				dst, src := x.output(kind, n), x.inputs(kind, 1+x.IntN(5), skipped+n)
				x.Combine[how][kind](dst, src, skipped*kind.Size(), n)
				if kind == plan.F32 {
					canonicalize(dst, n)
				}
				if plan.Combine(how) != plan.Sum {
					x.Combine[how][kind](dst, []*byte{dst, src[0]}, 0, n)
				}
			})
		}
	}
}

func TestExchange(t *testing.T) {
	for from := plan.U8; from < plan.F32; from++ {
		for to := max(from, plan.U16); to < plan.F32; to++ {
			compare(t, fmt.Sprint(from, "/", to), []int{0, MinCount, 2 * MinCount, 5 * MinCount}, func(x *trial, n int) {
				sums := x.output(to, n)
				for range 2 {
					x.Exchange[from][to](sums, x.input(from, n), x.input(from, n), n)
				}
			})
		}
	}
}

func TestGather(t *testing.T) {
	for kind := plan.U8; kind < plan.F32; kind++ {
		// A variant's low bits say which coordinates are repeated values, and the next which may lie outside.
		compare(t, fmt.Sprint(kind), between(0, 63), func(x *trial, variant int) {
			n := (1 + x.IntN(4)) * VectorBytes / 4
			sizes := [3]int{1 + x.IntN(9), 1 + x.IntN(9), 1 + x.IntN(4)}
			row := sizes[0]*sizes[2] + x.IntN(3)
			var at [3]Operand
			layout := Layout{Stride: uint32(row * kind.Size())}
			for axis, size := range sizes {
				p := x.input(plan.U32, n)
				words := Slice[int32](p, n)
				for i := range words {
					words[i] = x.Int32N(int32(size))
				}
				stray := x.IntN(n)
				if variant>>axis&8 != 0 {
					words[stray] = []int32{-1, int32(size), math.MinInt32, math.MaxInt32}[x.IntN(4)]
				}
				layout.Last[axis] = uint32(size - 1)
				at[axis] = strip(p)
				if variant>>axis&1 != 0 {
					at[axis] = repeated(uint32(words[stray]))
				}
			}
			var outside [VectorBytes / 4]uint32
			dst := x.output(plan.U32, n)
			x.Gather[kind](dst, x.input(kind, row*sizes[1]), &at, &layout, n, &outside[0])
			onlyChannelStrays := variant>>3 == 4 // a set may report that too
			if !onlyChannelStrays && outside != [len(outside)]uint32{} {
				*x.output(plan.U8, 1) = 1
			}
			cleared := x.output(plan.U32, n)
			copy(Slice[uint32](cleared, n), Slice[uint32](dst, n))
			x.ClearOutside(cleared, &at, &layout, n)
		})
	}
}

func TestRanks(t *testing.T) {
	for kind := plan.U8; kind < plan.F32; kind++ {
		at := skipped * kind.Size()
		compare(t, fmt.Sprint("Median/", kind), lengths, func(x *trial, n int) {
			x.Median3[kind](x.output(kind, n), x.inputs(kind, 9, skipped+n), at, n)
			sorted := x.outputsOf(kind, 25, skipped+n)
			for column := range slices.Chunk(sorted, 5) {
				x.Sort5[kind](column, x.inputs(kind, 5, skipped+n), skipped+n)
			}
			x.Median5[kind](x.output(kind, n), sorted, at, n)
		})
		compare(t, fmt.Sprint("Select/", kind), lengths, func(x *trial, n int) {
			count := 1 + x.IntN(12)
			if n == MinCount+1 {
				count = 255
			}
			src := x.inputs(kind, count, skipped+n)
			for _, k := range []int{1, 1 + x.IntN(count), count} {
				x.Select[kind](x.output(kind, n), src, k, at, n)
			}
		})
	}
}

func TestBand(t *testing.T) {
	for window := range Portable.Band {
		compare(t, fmt.Sprint(window), between(1, 12), func(x *trial, taps int) {
			const count, floats = 5, 256
			step := 1 + x.IntN(4)
			table := memory.Alloc(4 * count * (1 + taps) * x.Lanes)
			groups := make([]Group, count)
			for i := range groups {
				groups[i] = Group{int32(4 * i * x.Lanes), int32(4 * x.IntN(floats/2))}
				entry := Add(&table[0], 4*i*(1+taps)*x.Lanes)
				for lane := range x.compared {
					Slice[int32](entry, x.Lanes)[lane] = x.Int32N(int32((window + 1) * x.compared))
					for tap, weight := range x.weights(taps) {
						Slice[float32](entry, (1+taps)*x.Lanes)[(1+tap)*x.Lanes+lane] = weight
					}
				}
			}
			dst, src := x.outputVectors(BandRows*count, 1, 4), x.inputWith(plan.F32, BandRows*floats, 4*taps)
			x.Band[window](dst, src, 4*count*x.Lanes, 4*floats, groups, &table[0], taps, 4*step)
			canonicalize(dst, BandRows*count*x.Lanes)
		})
	}
}

func (x *trial) factors(count int) (all []complex64) {
	for parts := range slices.Chunk(x.weights(2*count), 2) {
		all = append(all, complex(parts[0], parts[1]))
	}
	return all
}

func TestButterflies(t *testing.T) {
	for _, radix := range fourier.Radices {
		compare(t, fmt.Sprint(radix), between(1, 12), func(x *trial, n int) {
			span, groups := 1+n%4, 1+n%3
			stage := x.Stage[radix]
			if span == 1 {
				stage = x.FirstStage[radix]
			}
			vectors := 2 * (radix*span*groups + 1)
			block := x.outputVectors(vectors, 1, 8*radix)
			stage(block, x.factors(span*(radix-1)), span, groups)
			canonicalize(block, vectors*x.Lanes)
		})
	}
	compare(t, "Twiddle", between(1, 9), func(x *trial, n int) {
		dst, src := x.outputVectors(2*n, 1, 4), x.vectors(2*n, 1, 8)
		part := 4 * x.Lanes
		x.Twiddle(dst, Add(dst, part), src, Add(src, part), x.factors(n), x.shuffled(n, 2))
		inOrder := slices.Sorted(slices.Values(x.shuffled(n, 2)))
		x.Twiddle(dst, Add(dst, part), Add(dst, part), dst, x.factors(n), inOrder)
		canonicalize(dst, 2*n*x.Lanes)
	})
	compare(t, "Mingle", between(1, 9), func(x *trial, n int) {
		dst := x.outputVectors(4*n, 1, 4)
		x.Mingle(dst, x.vectors(4*n, 1, 4), x.shuffled(4*n, 1))
		canonicalize(dst, 4*n*x.Lanes)
	})
}

// rows returns a row for each lane. Those that only one of the sets has are blank.
func (x *trial) rows(common []*byte, n int) []*byte {
	for len(common) < x.Lanes {
		common = append(common, &memory.Alloc(4 * n)[0])
	}
	return common
}

func TestBlockLoadsAndStores(t *testing.T) {
	compare(t, "Rows", between(portableLanes, 3*portableLanes), func(x *trial, n int) {
		x.LoadRows(x.outputVectors(n, 1, 4), x.rows(x.inputs(plan.F32, x.compared, n), n), x.shuffled(n, 1))
		x.StoreRows(x.rows(x.outputsOf(plan.F32, x.compared, n), n), x.vectors(n, 1, 2), x.shuffled(n, 1), x.weights(1)[0])
	})
	compare(t, "Columns", between(1, 20), func(x *trial, n int) {
		part, stride := 4*x.Lanes, 3*8*x.Lanes
		block := x.outputVectors(2*n, 1, 4)
		x.LoadColumns(Add(block, part), block, x.vectors(3*n, 2, 2), stride, x.shuffled(n, 2))
		x.StoreColumns(x.outputVectors(3*n, 2, 4), block, Add(block, part), stride, x.shuffled(n, 2), x.weights(1)[0])
	})
}
