package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

// The arrays of warp's spots and steps.
const (
	offsets, fractions, weights = 0, 1, 3
	fractionBits                = 22
)

func float(v float32) operand.Mem { return repeated(math.Float32bits(v)) }

func locate() {
	begin("locateAVX2", "spots, steps *uint32, offset, x, y, right, down uint32")
	spots, steps, first := argument("spots"), argument("steps"), spread("offset")
	starts, moves := [2]op{spread("x"), spread("y")}, [2]op{spread("right"), spread("down")}
	eachVector(func(array func(reg.Register, int) operand.Mem) {
		offset := emit(build.VPADDD, array(steps, offsets), first)
		for axis, start := range starts {
			sum := emit(build.VPADDD, array(steps, fractions+axis), start)
			noCarry := emit(build.VPCMPEQD, sum, emit(build.VPMAXUD, sum, start))
			offset = emit(build.VPADDD, offset, emit(build.VANDNPS, moves[axis], noCarry))
			whole := emit(build.VCVTDQ2PS, emit(build.VPSRLD, operand.U8(32-fractionBits), sum))
			build.VMOVUPS(emit(build.VMULPS, float(1.0/(1<<fractionBits)), whole), array(spots, fractions+axis))
		}
		build.VMOVUPS(offset, array(spots, offsets))
	})
}

func cubicWeights() {
	begin("cubicWeightsAVX2", "spots *uint32")
	spots := argument("spots")
	near, far := []float32{1.5, -2.5, 0, 1}, []float32{-0.5, 2.5, -4, 2}
	eachVector(func(array func(reg.Register, int) operand.Mem) {
		for axis := range 2 {
			f := emit(build.VMOVUPS, array(spots, fractions+axis))
			from := func(v float32) op { return emit(build.VSUBPS, f, emit(build.VMOVUPS, float(v))) }
			for tap, d := range []op{emit(build.VADDPS, float(1), f), f, from(1), from(2)} {
				coefficients := [][]float32{far, near, near, far}[tap]
				var sum op = float(coefficients[0])
				for _, c := range coefficients[1:] {
					sum = emit(build.VADDPS, float(c), emit(build.VMULPS, sum, d))
				}
				build.VMOVUPS(sum, array(spots, weights+4*axis+tap))
			}
		}
	})
}

type format struct {
	plan.Type
	channels int
}

func (f format) sample(taps int) {
	name := map[int]string{1: "nearest", 2: "bilinear", 4: "bicubic"}[taps]
	begin(fmt.Sprintf("%s%sx%dAVX2", name, strings.ToUpper(f.String()), f.channels), "dst, patch *byte, stride int, spots *uint32")
	dst, spots, stride := argument("dst"), argument("spots"), argument("stride")
	eachVector(func(array func(reg.Register, int) operand.Mem) {
		n := neighbours{format: f, taps: taps, row: argument("patch")}
		for lane := range n.offsets {
			offset := build.GP64()
			build.MOVL(array(spots, offsets).Offset(4*lane), offset.As32())
			n.offsets[lane] = offset
		}
		between := func(axis int) func(int, op, op) op {
			return func(tap int, a, b op) op {
				if tap == 0 {
					return b
				}
				return emit(build.VADDPS, a, emit(build.VMULPS, array(spots, fractions+axis), emit(build.VSUBPS, a, b)))
			}
		}
		var values []op
		switch taps {
		case 1:
			values = n.alongRow(between(0))
		case 2:
			values = n.alongRow(between(0))
			build.ADDQ(stride, n.row)
			for c, below := range n.alongRow(between(0)) {
				values[c] = between(1)(1, values[c], below)
			}
		default:
			values = n.bicubic(array(spots, weights), stride)
		}
		f.store(dst, values)
	})
}

// neighbours is where the taps of each lane begin in a row of the patch.
type neighbours struct {
	format
	taps    int
	row     reg.Register
	offsets [lanes]reg.Register
}

// alongRow folds the taps of each channel.
func (n neighbours) alongRow(fold func(tap int, sum, v op) op) []op {
	sums, perWord, samples := make([]op, n.channels), 4/n.Size(), n.taps*n.channels
	var words []op
	for i := range samples {
		if i%(2*perWord) == 0 {
			words = n.fetch(i*n.Size(), samples-i > perWord)
		}
		sums[i%n.channels] = fold(i/n.channels, sums[i%n.channels], n.value(words[i/perWord%2], i%perWord))
	}
	return sums
}

// fetch returns one word of each lane, or two. Plain loads beat a gather instruction, by far on AMD's processors.
func (n neighbours) fetch(offset int, both bool) []op {
	merged := func(load instruction, width int, order ...int) op {
		var v op
		for i, lane := range order {
			part := emit(load, operand.Mem{Base: n.row, Index: n.offsets[lane], Scale: 1, Disp: offset})
			if i > 0 {
				build.VPBLENDD(operand.U8((1<<width-1)<<(i*width)), part, v, part)
			}
			v = part
		}
		return v
	}
	if !both {
		return []op{merged(build.VPBROADCASTD, 1, 0, 1, 2, 3, 4, 5, 6, 7)}
	}
	a, b := merged(build.VPBROADCASTQ, 2, 0, 1, 4, 5), merged(build.VPBROADCASTQ, 2, 2, 3, 6, 7)
	return []op{emit(build.VSHUFPS, operand.U8(0x88), b, a), emit(build.VSHUFPS, operand.U8(0xdd), b, a)}
}

// value returns sample i of each word.
func (f format) value(words op, i int) op {
	if f.Type == plan.F32 {
		return words
	}
	return emit(build.VCVTDQ2PS, emit(build.VPSHUFB, table(func(lane int) uint32 {
		first := uint32(lane%4*4 + i*f.Size())
		return (first|(first+1)<<8)&f.Max() | 0x80808080&^f.Max()
	}), words))
}

func (n neighbours) bicubic(across operand.Mem, stride op) []op {
	sums, down := make([]op, n.channels), build.GP64()
	for c := range sums {
		sums[c] = emit(build.VMOVUPS, float(0))
	}
	build.LEAQ(across.Offset(4*arrayBytes), down)
	rows := build.AllocLocal(8)
	build.MOVQ(operand.U32(4), rows)
	build.Label("row")
	for c, v := range n.alongRow(func(tap int, sum, v op) op {
		if v = emit(build.VMULPS, across.Offset(tap*arrayBytes), v); tap > 0 {
			v = emit(build.VADDPS, sum, v)
		}
		return v
	}) {
		build.VADDPS(emit(build.VMULPS, operand.Mem{Base: down}, v), sums[c], sums[c])
	}
	build.ADDQ(stride, n.row)
	build.ADDQ(operand.U32(arrayBytes), down)
	build.DECQ(rows)
	build.JNE(operand.LabelRef("row"))
	return sums
}

// store interleaves the channels, and moves dst past them.
func (f format) store(dst reg.Register, values []op) {
	for part := range f.channels {
		v, to := f.interleaved(values, part), operand.Mem{Base: dst, Disp: part * lanes * f.Size()}
		if f.Type == plan.F32 {
			const unordered = 3
			v = emit(build.VADDPS, float(0), v)
			build.VBLENDVPS(emit(build.VCMPPS, operand.U8(unordered), v, v), repeated(plan.NaNBits), v, v)
			build.VMOVUPS(v, to)
			continue
		}
		// Sums of integers are finite and small, so packing is all the saturation that they need.
		words, packed := emit(build.VCVTPS2DQ, v), build.XMM()
		build.VEXTRACTI128(operand.U8(1), words, packed)
		if build.VPACKUSDW(packed, words.AsX(), packed); f.Type == plan.U16 {
			build.VMOVDQU(packed, to)
		} else {
			build.VPACKUSWB(packed, packed, packed)
			build.VMOVQ(packed, to)
		}
	}
	build.ADDQ(operand.U32(lanes*f.channels*f.Size()), dst)
}

func (f format) interleaved(values []op, part int) op {
	if f.channels == 1 {
		return values[0]
	}
	pixels := emit(build.VMOVUPS, table(func(lane int) uint32 { return uint32((part*lanes + lane) / f.channels) }))
	v := emit(build.VPERMPS, values[0], pixels)
	for c := 1; c < f.channels; c++ {
		mask := 0
		for lane := range lanes {
			if (part*lanes+lane)%f.channels == c {
				mask |= 1 << lane
			}
		}
		build.VPBLENDD(operand.U8(mask), emit(build.VPERMPS, values[c], pixels), v, v)
	}
	return v
}
