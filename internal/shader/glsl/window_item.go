package glsl

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// An item is the straight-line code with which an invocation computes a few rows of one quad of a plane.
// Its pixels are counted from the quad's first, in the top row.
type item struct {
	*block
	writer *windowWriter
	to     *plane
	rows   int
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
	first := it.typed("int", from.name+"At(column, row, channel)")
	index := fmt.Sprintf("%s + %d", first, p.Y*from.rowStride+p.X/quadPixels)
	return it.quadWords(from, index), p.X % quadPixels
}

// sample returns pixel p of a plane.
func (it *item) sample(from *plane, p image.Point) string {
	words, x := it.words(from, p)
	return it.sampleOfQuad(words, from.sample, x)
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
