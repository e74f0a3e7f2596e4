package glsl

import (
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// An item is the straight-line code with which an invocation computes a few rows of one quad of a plane.
// Its pixels are counted from the quad's first, in the top row.
type item struct {
	*block
	writer *windowWriter
	to     *plane
	rows   int
	// shift, if it is set, is a GLSL expression for rows that are added to every read.
	shift string
}

// unrolledPhase returns a phase whose items compute writes. That gives the packed words of each row.
func unrolledPhase(name string, to *plane, rows, steps int, compute func(*item) [][]string) *phase {
	write := func(w *windowWriter) {
		w.line("void %s(int column, int row, int channel) {", name)
		for y, words := range compute(&item{block: w.newBlock("    "), writer: w, to: to, rows: rows}) {
			w.putQuad(to, fmt.Sprintf("%sAt(column, row + %d, channel)", to.name, y), words)
		}
		w.line("}\n")
	}
	return &phase{name: name, to: to, item: image.Pt(quadPixels, rows), write: write, steps: steps}
}

// words returns the quad of a plane that holds pixel p, and the pixel's place in it.
func (it *item) words(from *plane, p image.Point) (words []string, x int) {
	p = p.Add(it.to.area.Min).Sub(from.area.Min)
	first := it.typed("int", fmt.Sprintf("%sAt(column, row%s, channel)", from.name, it.shift))
	index := fmt.Sprintf("%s + %d", first, p.Y*from.rowStride+p.X/quadPixels)
	return it.quadWords(from, index), p.X % quadPixels
}

// sample returns pixel p of a plane.
func (it *item) sample(from *plane, p image.Point) string {
	words, x := it.words(from, p)
	return it.sampleOfQuad(words, from.sample, x)
}

// float returns the value of pixel p of a plane, as a float.
func (it *item) float(from *plane, p image.Point) string {
	if from.sample == plan.F32 {
		return it.sample(from, p)
	}
	return it.call("smallToFloat", it.sample(from, p))
}

// quadAt returns four pixels of a plane, from p on.
func (it *item) quadAt(from *plane, p image.Point) []string {
	samples := make([]string, quadPixels)
	for x := range samples {
		samples[x] = it.sample(from, p.Add(image.Pt(x, 0)))
	}
	return samples
}

// packRows packs the four samples of each row for the item's plane.
func (it *item) packRows(rows [][]string) [][]string {
	words := make([][]string, len(rows))
	for y, samples := range rows {
		words[y] = it.pack(samples, it.to.sample)
	}
	return words
}

// quadWords loads the quad at an index of a plane's array.
func (b *block) quadWords(from *plane, index string) []string {
	name := b.typed(from.quadType(), fmt.Sprintf("%s[%s]", from.array(), index))
	if from.sample.Size() == 1 {
		return []string{name}
	}
	words := make([]string, from.sample.Size())
	for i := range words {
		words[i] = fmt.Sprintf("%s.%c", name, "xyzw"[i])
	}
	return words
}

func (b *block) sampleOfQuad(words []string, t plan.Type, x int) string {
	perWord := samplesPerWord(t)
	return b.unpack(words[x/perWord], t, x%perWord)
}

// maxLiveWords bounds what straight-line code may load for its minima, maxima and integer sums. Compilers are free
// to reorder those, and tend to start all the loads first.
const maxLiveWords = 64

// accumulators declares count variables that start as the value which combining leaves alone.
func (it *item) accumulators(name string, how plan.Combine, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint(name, i)
		it.line("%suint %s = %s;", it.indent, names[i], literal(neutral(how)))
	}
	return names
}

// accumulate writes a block under a header, such as that of a loop, which combines values into accumulators.
// No compiler moves a load out of the block.
func (it *item) accumulate(header string, how plan.Combine, accumulators []string, values func(inner *item) []string) {
	inner := *it
	inner.block = it.newBlock(it.indent + "    ")
	inner.prefix = "inner"
	it.line("%s%s {", it.indent, header)
	for i, value := range values(&inner) {
		if value != "" {
			it.line("%s%s = %s;", inner.indent, accumulators[i], inner.combine(how, accumulators[i], value))
		}
	}
	it.line("%s}", it.indent)
}

func neutral(how plan.Combine) uint32 {
	if how == plan.Min {
		return math.MaxUint32
	}
	return 0
}
