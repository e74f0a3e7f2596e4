package cpu

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// absorbMixes finds (r*a + g*b) + b*c over the bytes or floats of one pixel, the heart of most colour transforms.
func (b *routineBuilder) absorbMixes() {
	for v, sum := range b.code.Instrs {
		if b.absorbed[v] {
			continue
		}
		if mix, ok := b.asMix(v); ok {
			b.planned[v] = mix
			b.drop(sum.Args[0])
			b.drop(sum.Args[1])
		}
	}
}

func (b *routineBuilder) asMix(v int) (call, bool) {
	sum := b.instr(v)
	firstTwo := b.instr(sum.Args[0])
	if sum.Op != plan.OpAdd || firstTwo.Op != plan.OpAdd {
		return call{}, false
	}
	mix := call{kind: callMix, dst: []int{v}}
	for channel, term := range []int{firstTwo.Args[0], firstTwo.Args[1], sum.Args[1]} {
		link, weight := b.asWeightedChannel(term, channel)
		if link == noLink || channel > 0 && link != mix.input {
			return call{}, false
		}
		mix.input = link
		mix.weights = append(mix.weights, weight)
	}
	return mix, true
}

// asWeightedChannel returns noLink unless v is a constant times the given channel of the own pixel, of three bytes or floats.
func (b *routineBuilder) asWeightedChannel(v, channel int) (link int, weight float32) {
	product := b.instr(v)
	factor := b.instr(product.Args[1])
	if product.Op != plan.OpMul || factor.Op != plan.OpConst {
		return noLink, 0
	}
	sample := product.Args[0]
	wanted := plan.F32
	if b.instr(sample).Op == plan.OpToFloat {
		sample = b.instr(sample).Args[0]
		wanted = plan.U8
	}
	read, from := b.instr(sample), b.sources[sample]
	if !read.IsHere() || b.constantChannel(read) != channel {
		return noLink, 0
	}
	if from.shape.Type != wanted || from.shape.C != 3 || from.widened {
		return noLink, 0
	}
	return from.link, math.Float32frombits(factor.Imm)
}

// constantChannel returns the channel that a read takes, or a negative number if that is not a constant.
func (b *routineBuilder) constantChannel(read *plan.Instr) int {
	if c := b.instr(read.Args[2]); c.Op == plan.OpConst {
		return int(int32(c.Imm))
	}
	return -1
}

// stripsPerLoad returns how many strips a load from a source fills.
func (b *routineBuilder) stripsPerLoad(from source) int {
	if b.flat {
		return 1
	}
	return from.shape.C
}

// stripOfRead returns which of the strips of a load holds the read v, if any does.
func (b *routineBuilder) stripOfRead(v int) (strip int, ok bool) {
	strips := b.stripsPerLoad(b.sources[v])
	if strips == 1 { // a flat read takes its own channel, and any other is clamped to the only one
		return 0, true
	}
	channel := b.constantChannel(b.instr(v))
	return channel, channel >= 0 && channel < strips && strips <= kernel.MaxWoven
}

// planLoads makes one call of all the reads of a pixel.
func (b *routineBuilder) planLoads() {
	type pixel struct{ link, dx, dy int } // dx and dy are values
	var pixels []pixel
	readsOf := map[pixel][]int{}
	conversionOf := map[int]int{}
	for v, in := range b.code.Instrs {
		if b.absorbed[v] {
			continue
		}
		if in.Op == plan.OpToFloat {
			conversionOf[in.Args[0]] = v
		}
		if in.Op != plan.OpNear {
			continue
		}
		link := b.sources[v].link
		if _, ok := b.stripOfRead(v); !ok {
			b.planned[v] = call{kind: callPick, dst: []int{v}, instr: b.instr(v), input: link}
			continue
		}
		p := pixel{link: link, dx: in.Args[0], dy: in.Args[1]}
		if readsOf[p] == nil {
			pixels = append(pixels, p)
		}
		readsOf[p] = append(readsOf[p], v)
	}
	for _, p := range pixels {
		b.planLoad(readsOf[p], conversionOf)
	}
}

// planLoad puts one load in the place of the first of the reads. It converts the samples if they all become floats.
func (b *routineBuilder) planLoad(reads []int, conversionOf map[int]int) {
	first := reads[0]
	from := b.sources[first]
	load := call{kind: callLoad, instr: b.instr(first), input: from.link}
	load.toFloat = from.shape.Type < plan.U32 || from.widened
	for _, v := range reads {
		_, converted := conversionOf[v]
		load.toFloat = load.toFloat && converted && b.uses[v] == 1
	}

	// The channels that nothing reads all go to one spare strip.
	spare := b.newValue(false)
	load.dst = slices.Repeat([]int{spare}, b.stripsPerLoad(from))
	for _, v := range reads {
		strip, _ := b.stripOfRead(v)
		if load.dst[strip] == spare {
			load.dst[strip] = v
		}
		// Reads that differ only in a border that they never reach are the same samples.
		b.holder[v] = load.dst[strip]
		b.absorbed[v] = v != first
		if load.toFloat {
			b.holder[conversionOf[v]] = b.holder[v]
		}
	}
	b.planned[first] = load
}
