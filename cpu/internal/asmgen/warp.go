package main

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// The layout of kernel.Spots and kernel.Course, which are made of arrays with a word for each pixel.
const (
	arrayBytes      = 4 * kernel.TileWidth
	spotOffsets     = int(unsafe.Offsetof(kernel.Spots{}.Offsets))
	spotFractions   = int(unsafe.Offsetof(kernel.Spots{}.Fractions))
	spotWeights     = int(unsafe.Offsetof(kernel.Spots{}.Weights))
	courseOffsets   = int(unsafe.Offsetof(kernel.Course{}.Offsets))
	courseFractions = int(unsafe.Offsetof(kernel.Course{}.Fractions))
)

// warps writes kernels for AVX2 only.
func (g *generator) warps() {
	g.locate()
	g.cubicWeights()
	for _, format := range kernel.WarpFormats {
		g.interpolate(format, plan.Nearest, "Nearest")
		g.interpolate(format, plan.Bilinear, "Bilinear")
		g.interpolate(format, plan.Bicubic, "Bicubic")
	}
}

// acrossTile loops over the vectors of a tile's row. i counts the bytes of an array of words.
func (g *generator) acrossTile(body func(i register)) {
	i := g.zeroed()
	loop := g.label("loop")
	g.Label(string(loop))
	body(i)
	g.ADDQ(imm(g.bytes), i)
	g.CMPQ(i, imm(arrayBytes))
	g.JL(loop)
}

func (g *generator) locate() {
	g.kernel("Locate", "spots *Spots, course *Course, offset, x, y, right, down uint32", func() {
		spots := g.argument("spots")
		course := g.argument("course")
		first := g.splatArgument("offset")
		starts := [2]op{g.splatArgument("x"), g.splatArgument("y")}
		moves := [2]op{g.splatArgument("right"), g.splatArgument("down")}
		unit := g.splatFloat(1.0 / (1 << plan.FractionBits))
		g.acrossTile(func(i register) {
			offset := g.addWords(first, indexed(course, i, 1, courseOffsets))
			for axis, start := range starts {
				sum := g.addWords(start, indexed(course, i, 1, courseFractions+axis*arrayBytes))
				noCarry := g.do(g.VPCMPEQD, sum, g.do(g.VPMAXUD, sum, start))
				offset = g.addWords(offset, g.unless(noCarry, moves[axis]))
				fraction := g.toFloats(g.shiftRight(sum, plan.PixelBits-plan.FractionBits))
				g.VMOVUPS(g.mulFloats(fraction, unit), indexed(spots, i, 1, spotFractions+axis*arrayBytes))
			}
			g.VMOVUPS(offset, indexed(spots, i, 1, spotOffsets))
		})
	})
}

func (g *generator) cubicWeights() {
	g.kernel("CubicWeights", "spots *Spots", func() {
		spots := g.argument("spots")
		one, two := g.splatFloat(1), g.splatFloat(2)
		g.acrossTile(func(i register) {
			for axis := range 2 {
				fraction := g.load(indexed(spots, i, 1, spotFractions+axis*arrayBytes))
				distances := []op{g.addFloats(one, fraction), fraction, g.subFloats(one, fraction), g.subFloats(two, fraction)}
				for tap, distance := range distances {
					var terms []op
					for _, term := range slices.Backward(kernel.CubicPieces[tap][:]) {
						terms = append(terms, g.repeatedFloat(float32(term)))
					}
					g.VMOVUPS(g.polynomial(distance, terms), indexed(spots, i, 1, spotWeights+(4*axis+tap)*arrayBytes))
				}
			}
		})
	})
}

func (g *generator) interpolate(format kernel.PixelFormat, f plan.Interpolation, name string) {
	field := fmt.Sprintf("Interpolate%s[%d][plan.%s]", typeIndex(format.Type), format.Channels, name)
	g.kernel(field, "dst, patch *byte, stride int, spots *Spots", func() {
		dst := g.argument("dst")
		spots := g.argument("spots")
		stride := g.argument("stride")
		g.acrossTile(func(i register) {
			r := patchReader{generator: g, PixelFormat: format, taps: f.Taps(), row: g.argument("patch"), stride: stride}
			for lane := range r.offsets {
				offset := g.GP64()
				g.MOVL(indexed(spots, i, 1, spotOffsets+4*lane), offset.As32())
				r.offsets[lane] = offset
			}
			var values []op
			switch f {
			case plan.Nearest:
				values = r.alongRow(func(_ int, _, v op) op { return v })
			case plan.Bilinear:
				values = r.bilinear(indexed(spots, i, 1, spotFractions))
			default:
				values = r.bicubic(indexed(spots, i, 1, spotWeights))
			}
			g.storePixels(format.Type, values, dst)
		})
	})
}

// A patchReader reads the taps of eight pixels, a row of the patch at a time.
type patchReader struct {
	*generator
	kernel.PixelFormat
	taps        int
	row, stride register
	offsets     [8]register // where in the row the taps of each lane begin
}

// alongRow folds the taps of each channel. For the first tap, sum is nil.
func (r patchReader) alongRow(fold func(tap int, sum, v op) op) []op {
	perWord := 4 / r.Type.Size()
	samples := r.taps * r.Channels
	sums := make([]op, r.Channels)
	var words []op
	for i := range samples {
		if i%(2*perWord) == 0 {
			words = r.fetch(i*r.Type.Size(), samples-i > perWord)
		}
		tap, c := i/r.Channels, i%r.Channels
		sums[c] = fold(tap, sums[c], r.sample(words[i/perWord%2], i%perWord))
	}
	return sums
}

// fetch returns one word of each lane, or two. Plain loads beat a gather instruction, by far on AMD's processors.
func (r patchReader) fetch(offset int, both bool) []op {
	// merged loads so many words for each of the lanes, and puts them side by side.
	merged := func(broadcast instruction, words int, lanes ...int) op {
		var v op
		for i, lane := range lanes {
			part := r.do(broadcast, indexed(r.row, r.offsets[lane], 1, offset))
			if i > 0 {
				place := (1<<words - 1) << (i * words)
				r.VPBLENDD(imm8(place), part, v, part)
			}
			v = part
		}
		return v
	}
	if !both {
		return []op{merged(r.VPBROADCASTD, 1, 0, 1, 2, 3, 4, 5, 6, 7)}
	}
	a := merged(r.VPBROADCASTQ, 2, 0, 1, 4, 5)
	b := merged(r.VPBROADCASTQ, 2, 2, 3, 6, 7)
	return []op{r.do(r.VSHUFPS, imm8(evenParts), b, a), r.do(r.VSHUFPS, imm8(oddParts), b, a)}
}

// sample returns sample i of each word, as a float.
func (r patchReader) sample(words op, i int) op {
	if r.Type == plan.F32 {
		return words
	}
	const zeros = 0x80808080 // in a shuffle of bytes
	shuffle := r.laneTable(func(lane int) uint32 {
		first := uint32(lane%4*4 + i*r.Type.Size())
		twoBytes := first | (first+1)<<8
		return twoBytes&r.Type.Max() | zeros&^r.Type.Max()
	})
	return r.toFloats(r.do(r.VPSHUFB, shuffle, words))
}

func (r patchReader) bilinear(fractions memory) []op {
	between := func(a, b op, axis int) op {
		return r.addFloats(r.mulFloats(r.subFloats(b, a), fractions.Offset(axis*arrayBytes)), a)
	}
	across := func(tap int, left, v op) op {
		if tap == 0 {
			return v
		}
		return between(left, v, 0)
	}
	values := r.alongRow(across)
	r.ADDQ(r.stride, r.row)
	for c, below := range r.alongRow(across) {
		values[c] = between(values[c], below, 1)
	}
	return values
}

// bicubic loops over the four rows. It counts them on the stack, since the lanes' offsets take so many registers.
func (r patchReader) bicubic(weights memory) []op {
	across := func(tap int, sum, v op) op {
		product := r.mulFloats(v, weights.Offset(tap*arrayBytes))
		if tap == 0 {
			return product
		}
		return r.addFloats(product, sum)
	}
	sums := make([]op, r.Channels)
	for c := range sums {
		sums[c] = r.zero()
	}
	rowWeight := r.addressOf(weights.Offset(4 * arrayBytes))
	rowsLeft := r.AllocLocal(8)
	r.MOVQ(imm(r.taps), rowsLeft)
	loop := r.label("row")
	r.Label(string(loop))
	for c, v := range r.alongRow(across) {
		r.VADDPS(r.mulFloats(v, at(rowWeight, 0)), sums[c], sums[c])
	}
	r.ADDQ(r.stride, r.row)
	r.ADDQ(imm(arrayBytes), rowWeight)
	r.DECQ(rowsLeft)
	r.JNE(loop)
	return sums
}

// storePixels interleaves a vector of floats for each channel, stores them as type t, and moves dst past them.
func (g *generator) storePixels(t plan.Type, channels []op, dst register) {
	partBytes := g.lanes() * t.Size()
	for part := range channels {
		v := g.interleaved(channels, part)
		to := at(dst, part*partBytes)
		if t == plan.F32 {
			v = g.addFloats(v, g.repeated(0)) // turns -0 into +0
			g.VMOVUPS(g.where(unordered, v, v, g.repeated(plan.NaNBits), v), to)
			continue
		}
		// Sums of integers are finite and small, so packing is all the saturation that they need.
		words := g.toWords(v)
		packed := g.XMM()
		g.VEXTRACTI128(imm8(1), words, packed)
		g.VPACKUSDW(packed, words.AsX(), packed)
		if t == plan.U16 {
			g.VMOVDQU(packed, to)
		} else {
			g.VPACKUSWB(packed, packed, packed)
			g.VMOVQ(packed, to)
		}
	}
	g.ADDQ(imm(len(channels)*partBytes), dst)
}

// interleaved returns one of the vectors that the channels make when they are interleaved.
// Unlike a shuffler it keeps no constant in a register.
func (g *generator) interleaved(channels []op, part int) op {
	if len(channels) == 1 {
		return channels[0]
	}
	first := part * g.lanes()
	pixels := g.lanesOf(func(lane int) int { return (first + lane) / len(channels) })
	v := g.do(g.VPERMPS, channels[0], pixels)
	for c := 1; c < len(channels); c++ {
		mask := 0
		for lane := range g.lanes() {
			if (first+lane)%len(channels) == c {
				mask |= 1 << lane
			}
		}
		g.VPBLENDD(imm8(mask), g.do(g.VPERMPS, channels[c], pixels), v, v)
	}
	return v
}
