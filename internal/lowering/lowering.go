// Package lowering is what passes between the operations and the engine.
package lowering

import (
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// A Pipeline is an operation with its parameters read.
type Pipeline struct {
	// Key is the same for operations that lower alike, given the same input format.
	Key string
	// Images are the further images that the parameters hold. They are the plan's inputs from 1 on.
	Images []*pix.Image
	// Plan lowers the pipeline for an input.
	Plan func(pix.Format) (Plan, error)
}

// A Plan is a pipeline lowered for one input format.
type Plan struct {
	Root *plan.Node
	// Format is that of the result.
	Format pix.Format
	Review Review
}

// Lower returns the root and the format of the plan for an input. After an error, the format is the input's.
func (p Pipeline) Lower(in pix.Format) (*plan.Node, pix.Format, error) {
	lowered, err := p.Plan(in)
	if err != nil {
		return nil, in, err
	}
	return lowered.Root, lowered.Format, nil
}

// A Binder reads its own parameters. What ops.Chain returns is one, which spares package ops an exported name.
type Binder interface {
	Bind() (Pipeline, error)
}

// SampleType returns how samples of type t are stored in a plan.
func SampleType(t pix.Type) plan.Type {
	switch t {
	case pix.U8:
		return plan.U8
	case pix.U16:
		return plan.U16
	case pix.U32:
		return plan.U32
	default:
		return plan.F32
	}
}

// Shape returns how an image is laid out in a plan.
func Shape(f pix.Format) plan.Shape {
	t := SampleType(f.Type)
	return plan.Shape{W: f.Width, H: f.Height, C: f.Channels * f.Type.Size() / t.Size(), Type: t}
}

// Buffer returns the samples of an image, not a copy.
func Buffer(m *pix.Image) plan.Buffer {
	data, stride := m.Bytes()
	return plan.Buffer{Shape: Shape(m.Format()), Data: data, Stride: stride}
}

// KeepsNumbers reports whether a second image is taken with its numbers as they are, rather than white to white.
func KeepsNumbers(first, second pix.Format) bool {
	if second.Holds() == pix.Labels {
		return true
	}
	if width := IntegerWidth(first); width > 0 && width == IntegerWidth(second) {
		return true
	}
	if first.Type == second.Type && first.WhiteKnown && !second.WhiteKnown {
		return true // what was stated of one holds for the other
	}
	bothKnown := first.WhiteKnown && second.WhiteKnown
	return (isCounted(first) || isCounted(second)) && !bothKnown
}

// isCounted also holds for labels from a signed file, whose white means nothing.
func isCounted(f pix.Format) bool {
	return f.Holds() == pix.Counts || f.Holds() == pix.Labels && f.FileType != ""
}

// Scale returns the factor that takes the samples of a second image to the units of the first.
func Scale(first, second pix.Format) float64 {
	if KeepsNumbers(first, second) {
		return 1
	}
	return first.White / second.White
}

// IntegerWidth returns the bytes in the integers that an image holds, or that its file held. It is 0 for floats.
func IntegerWidth(f pix.Format) int {
	switch f.FileType {
	case pix.Int8:
		return 1
	case pix.Int16:
		return 2
	case pix.Int32:
		return 4
	case pix.Int64, pix.Uint64:
		return 8
	}
	if f.Type.IsInteger() {
		return f.Type.Size()
	}
	return 0
}
