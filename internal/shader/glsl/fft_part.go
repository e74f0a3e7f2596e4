package glsl

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// An fftPart is as much of an FFT as one shader does: some of its stages, and the steps before and after them.
// It works on lines, which are the sequences of complex numbers that the FFT transforms.
type fftPart struct {
	*plan.FFT
	from, to lineForm

	stages []fourier.Stage
	// The earlier stages left transforms of span numbers. These stages merge points of them into one.
	span, points int

	// If between is not empty, the stages run twice, with those steps in the middle.
	before, between, after []fftStep
	// scale multiplies the results last of all.
	scale float32
	// isLast is set unless only the next part reads the result.
	isLast bool
}

// A lineForm says how an image holds lines.
type lineForm struct {
	packing packing
	// pixels is what a line takes of the axis, and numbers is how many it has. Any others, up to the FFT's size, are zero.
	pixels, numbers int
}

type packing int

// The packings. fft.glsl has the same numbers.
const (
	// A line is a row or column of complex samples.
	complexSamples packing = iota
	// Two real rows are the real and the imaginary parts of a line.
	realRows
	// Two rows are the left halves of the spectra of those parts.
	halfSpectra
	// A line is a column in the left half of a real image's spectrum, and also gives its opposite in the right half.
	unfoldedColumns
)

func complexLine(length int) lineForm {
	return lineForm{packing: complexSamples, pixels: length, numbers: length}
}

// rows returns how many rows of the image make a line along rows.
func (f lineForm) rows() int {
	if f.packing == realRows || f.packing == halfSpectra {
		return 2
	}
	return 1
}

// An fftStep multiplies each number of a line by its factor or, if there are no factors, swaps its parts.
type fftStep struct{ factors []complex64 }

var swapParts = fftStep{}

func (p *fftPart) String() string {
	switch {
	case p.to.packing == unfoldedColumns:
		return fmt.Sprintf("%s: %d of its stages, and the unfolding", p.FFT, len(p.stages))
	case p.points == p.Size && (p.Chirp == nil || p.between != nil):
		return p.FFT.String()
	}
	return fmt.Sprintf("%s: %d of its stages", p.FFT, len(p.stages))
}

// parts returns how many small transforms the stages make of a line.
func (p *fftPart) parts() int { return p.Size / p.points }

// alongAxis exchanges x and y for a transform along columns, so that x always runs along the lines.
func (p *fftPart) alongAxis(r image.Rectangle) image.Rectangle {
	if p.Axis == plan.AlongColumns {
		return image.Rect(r.Min.Y, r.Min.X, r.Max.Y, r.Max.X)
	}
	return r
}

// lines returns the lines that a region of the result touches: x counts the blocks along the axis, and y goes across it.
func (p *fftPart) lines(n *plan.Node, region image.Rectangle) image.Rectangle {
	r := p.alongAxis(region)
	first, end := r.Min.Y/p.to.rows(), memory.CeilDiv(r.Max.Y, p.to.rows())
	if p.to.packing == unfoldedColumns {
		folded := func(x int) int { return min(x, n.W-x) }
		middle := min(max(n.W/2, first), end-1)
		first, end = min(folded(first), folded(end-1)), folded(middle)+1
	}
	return image.Rect(r.Min.X/p.to.pixels, first, memory.CeilDiv(r.Max.X, p.to.pixels), end)
}

// holding returns the region of n that holds some lines in the given form.
func (p *fftPart) holding(n *plan.Node, lines image.Rectangle, form lineForm) image.Rectangle {
	r := image.Rect(lines.Min.X*form.pixels, lines.Min.Y*form.rows(), lines.Max.X*form.pixels, lines.Max.Y*form.rows())
	return p.alongAxis(r).Intersect(n.Bounds())
}

// Whole widens a region of the result to the lines that it touches.
func (p *fftPart) Whole(n *plan.Node, region image.Rectangle) image.Rectangle {
	if p.to.packing == unfoldedColumns {
		return image.Rect(region.Min.X, 0, region.Max.X, n.H)
	}
	return p.holding(n, p.lines(n, region), p.to)
}

// Needs implements plan.Primitive.
func (p *fftPart) Needs(n *plan.Node, _ int, out image.Rectangle) []plan.Need {
	return []plan.Need{{Region: p.holding(n.In[0], p.lines(n, out), p.from)}}
}
