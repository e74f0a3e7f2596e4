package glsl

import (
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// maxUnrolledTaps bounds the code of a kernel. A larger one is walked by a loop.
	maxUnrolledTaps = 320
	// maxUniformWeights leaves most of the uniforms to the fused maps. Further weights come from the constants buffer.
	maxUniformWeights = 64
	// maxSeparableHalo is the share of halo beyond which a separable filter is cheaper in two passes.
	maxSeparableHalo = 5
)

func filterLayout(n *plan.Node, p *plan.Filter) *layout {
	return bestLayout(n, tiles, func(l *layout) bool {
		if p.Row == nil {
			l.addKernel("stencil", &p.Kernel, l.loaded, l.addResult(true))
			return true
		}
		columnReach := plan.Hull(p.Kernel.Offsets)
		if p.Fixed {
			rows := l.addPlane("rows", plan.U16, columnReach)
			l.addFixedKernel("alongRows", p.Row, l.loaded, rows)
			l.addFixedKernel("downColumns", &p.Kernel, rows, l.addResult(false))
			return true
		}
		rows := l.addPlane("rows", plan.F32, columnReach)
		l.addKernel("alongRows", p.Row, l.loaded, rows)
		l.addKernel("downColumns", &p.Kernel, rows, l.addResult(false))
		return l.share(l.loaded) <= maxSeparableHalo
	})
}

// kernelRows returns the height of an item that applies a kernel.
func (l *layout) kernelRows(k *plan.Kernel, to *plane) int {
	if to != l.result || plan.Hull(k.Offsets).Dy() == 1 {
		return 1
	}
	return l.rowsEach(2 * len(k.Offsets))
}

// weightedSums writes a kernel for every pixel of an item, a weight at a time so that few samples are live at once.
// step returns the sum so far, which is empty at first, with the taps of weight i added.
func (it *item) weightedSums(k *plan.Kernel, step func(sum string, i int, taps []image.Point) string) [][]string {
	sums := make([][]string, it.rows)
	for y := range sums {
		sums[y] = make([]string, quadPixels)
	}
	for i := range k.Weights {
		for _, pixel := range plan.Offsets(image.Rect(0, 0, quadPixels, it.rows)) {
			var taps []image.Point
			for _, offset := range k.Taps(i) {
				taps = append(taps, pixel.Add(offset))
			}
			sums[pixel.Y][pixel.X] = step(sums[pixel.Y][pixel.X], i, taps)
		}
	}
	return sums
}

// addFixedKernel adds one pass of a filter in fixed point. A sum stands in the upper half of its word,
// where fixedStep can round each product without a shift.
func (l *layout) addFixedKernel(name string, k *plan.Kernel, from, to *plane) {
	const sumShift, weightBits = 16, 15
	weightShift, start, resultShift := sumShift-weightBits+plan.FixedBits, uint32(0), sumShift
	if isLast := to == l.result; isLast {
		weightShift = sumShift - weightBits
		resultShift = sumShift + plan.FixedBits
		start = 1 << (resultShift - 1)
	}
	compute := func(it *item) [][]string {
		weights := make([]string, len(k.Weights))
		for i, weight := range k.Weights {
			weights[i] = it.uniform(uint32(weight) << weightShift)
		}
		sums := it.weightedSums(k, func(sum string, i int, taps []image.Point) string {
			if sum == "" {
				sum = literal(start)
			}
			return it.call("fixedStep", sum, weights[i], it.fixedTaps(from, taps))
		})
		for _, row := range sums {
			for x, sum := range row {
				row[x] = it.word(fmt.Sprintf("%s >> %d", sum, resultShift))
			}
		}
		return it.packRows(sums)
	}
	l.phases = append(l.phases, unrolledPhase(name, to, l.kernelRows(k, to), 2*len(k.Offsets), compute))
}

// fixedTaps returns the sum of one tap or two. Down a column it adds whole words, since two samples
// in fixed point leave room for their sum in 16 bits.
func (it *item) fixedTaps(from *plane, taps []image.Point) string {
	if len(taps) == 1 {
		return it.sample(from, taps[0])
	}
	if from.sample == plan.U8 {
		return it.combine(plan.Sum, it.sample(from, taps[0]), it.sample(from, taps[1]))
	}
	upper, x := it.words(from, taps[0])
	lower, _ := it.words(from, taps[1])
	return it.sampleOfQuad(it.combineLanes(plan.Sum, upper, lower), from.sample, x)
}

// A floatKernel is one pass of a filter in floats.
type floatKernel struct {
	*plan.Kernel
	name     string
	from, to *plane
	// table is where the kernel starts in the constants buffer, once it is there.
	table    int
	prepared bool
	// watchesSums is set if the next pass needs the sums within the watched range.
	watchesSums bool
}

func (l *layout) addKernel(name string, k *plan.Kernel, from, to *plane) {
	const loopSteps = 8
	taps := len(k.Offsets)
	f := &floatKernel{Kernel: k, name: name, from: from, to: to}
	s := &phase{name: name, to: to, item: oneQuad, write: f.writeLoop, steps: loopSteps * taps}
	s.iterations = quadPixels * (len(k.Weights) + 3)
	if taps <= maxUnrolledTaps {
		loop := s
		s = unrolledPhase(name, to, l.kernelRows(k, to), 2*taps, f.unrolled)
		s.compact = loop
	}
	l.phases = append(l.phases, s)
}

// sumExtent describes the sums of a kernel over samples. ok is false if some step may leave the normal range.
func sumExtent(k *plan.Kernel, samples extent) (sum extent, ok bool) {
	sum = extentOfConstant(0)
	for i, weight := range k.Weights {
		taps := samples
		if i < k.Pairs {
			taps = samples.plus(samples)
		}
		product := taps.times(extentOfConstant(math.Float32bits(weight)))
		sum = sum.plus(product)
		if !taps.isNormal() || !product.isNormal() || !sum.isNormal() {
			return extent{}, false
		}
	}
	return sum, true
}

// prepare lists the kernel in the constants buffer, and works out what is known of its sums.
func (f *floatKernel) prepare(w *windowWriter) {
	if f.prepared {
		return
	}
	f.prepared = true
	f.table = len(w.Constants)
	w.Constants = append(w.Constants, uint32(f.Pairs), uint32(len(f.Weights)))
	for _, weight := range f.Weights {
		w.Constants = append(w.Constants, math.Float32bits(weight))
	}
	for _, offset := range f.Offsets {
		p := offset.Add(f.to.area.Min).Sub(f.from.area.Min)
		w.Constants = append(w.Constants, uint32(p.Y*f.from.rowStride*quadPixels+p.X))
	}

	sums, ok := sumExtent(f.Kernel, w.extents[f.from])
	w.NeedsCare = w.NeedsCare || !ok
	if f.to != w.result {
		_, nextIsSafe := sumExtent(&w.core.Primitive.(*plan.Filter).Kernel, sums)
		f.watchesSums = !nextIsSafe
	}
	if f.watchesSums {
		sums = sums.watched()
	}
	w.extents[f.to] = sums
}

func (f *floatKernel) unrolled(it *item) [][]string {
	f.prepare(it.writer)
	weights := make([]string, len(f.Weights))
	for i, weight := range f.Weights {
		if len(weights) <= maxUniformWeights {
			weights[i] = it.uniform(math.Float32bits(weight))
		} else {
			const header = 2
			weights[i] = fmt.Sprintf("constants[%d]", f.table+header+i)
		}
	}
	sums := it.weightedSums(f.Kernel, func(sum string, i int, taps []image.Point) string {
		term := it.float(f.from, taps[0])
		if len(taps) == 2 {
			term = it.call("op_add", term, it.float(f.from, taps[1]))
		}
		term = it.call("op_mul", it.word(weights[i]), term)
		if sum == "" {
			return term
		}
		return it.call("op_add", sum, term)
	})
	if f.watchesSums {
		for _, row := range sums {
			for x, sum := range row {
				row[x] = it.call("watched", sum)
			}
		}
	}
	return sums
}

func (f *floatKernel) writeLoop(w *windowWriter) {
	f.prepare(w)
	w.line("void %s(int column, int row, int channel) {", f.name)
	w.line("    int first = 4 * %sAt(column, row, channel);", f.from.name)
	w.line("    uvec4 sums = weightedSums(%d, first, %d, %t);", sampleBits(f.from.sample), f.table, f.watchesSums)
	w.putQuad(f.to, f.to.name+"At(column, row, channel)", []string{"sums"})
	w.line("}\n")
}
