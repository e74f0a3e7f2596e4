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
	// Motion is the greatest among its operations.
	Motion Motion
	// Lower returns the plan for an input, and the format of its result.
	Lower func(pix.Format) (*plan.Node, pix.Format, error)
}

// Motion says where the pixels of a result stand, and so which metadata still holds.
type Motion int

// The motions. The zero value is none of them.
const (
	InPlace Motion = iota + 1
	Rigid          // pixels move, but keep their size
	Free
)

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
