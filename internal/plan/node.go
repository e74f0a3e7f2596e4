// Package plan describes a computation as a graph of primitives. It defines
// every result down to the bit; devices decide only how to reach it.
//
// A [Node] is an image, and its [Primitive] says how that image follows from the node's inputs.
// The commonest primitive is the [Map], an expression at each pixel. Operations write expressions
// with [Float], [Int] and [Bool], and [NewMap] compiles them to [Code], a list of steps.
// Before a device runs a graph, [Fuse] merges its maps, and [Expand] replaces the primitives that
// the device has no code for by the simpler ones that define them.
//
// Nodes are immutable. The constructors panic on misuse, which is a bug in an
// operation and never a fault of the user's input.
package plan

import (
	"context"
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// Type is how samples are stored. A complex channel is two F32 channels.
type Type uint8

// The sample types.
const (
	U8 Type = iota
	U16
	U32
	F32
)

// Size returns the bytes in one sample.
func (t Type) Size() int { return min(1<<t, 4) }

// Max returns the word with all of a sample's bits set.
func (t Type) Max() uint32 { return ^uint32(0) >> (32 - 8*t.Size()) }

func (t Type) String() string { return [...]string{"u8", "u16", "u32", "f32"}[t] }

// Shape is the size and sample type of an image with C interleaved channels.
type Shape struct {
	W, H, C int
	Type    Type
}

// PixelBytes returns the bytes in one pixel.
func (s Shape) PixelBytes() int { return s.C * s.Type.Size() }

// RowBytes returns the bytes in one row.
func (s Shape) RowBytes() int { return s.W * s.PixelBytes() }

// Bytes returns the bytes in the whole image.
func (s Shape) Bytes() int { return s.H * s.RowBytes() }

// Bounds returns the rectangle of all pixels.
func (s Shape) Bounds() image.Rectangle { return image.Rect(0, 0, s.W, s.H) }

// As returns s with another sample type.
func (s Shape) As(t Type) Shape { return s.With(s.C, t) }

// Sized returns s with another width and height.
func (s Shape) Sized(w, h int) Shape { return Shape{W: w, H: h, C: s.C, Type: s.Type} }

// With returns s with another channel count and sample type.
func (s Shape) With(channels int, t Type) Shape { return Shape{W: s.W, H: s.H, C: channels, Type: t} }

func (s Shape) String() string { return fmt.Sprintf("%dx%dx%d %s", s.W, s.H, s.C, s.Type) }

// A Node is an image that a primitive makes from other nodes.
type Node struct {
	Shape
	Primitive Primitive
	In        []*Node
}

func newNode(shape Shape, p Primitive, in ...*Node) *Node {
	return &Node{Shape: shape, Primitive: p, In: in}
}

// A Primitive is a step that every device knows how to run.
type Primitive interface {
	fmt.Stringer
	// Needs says what computing the region out of n reads from n.In[input].
	Needs(n *Node, input int, out image.Rectangle) []Need
}

// A Need is a region of an input. Where it leaves the image, Border says what is read instead.
type Need struct {
	Region image.Rectangle
	Border Border
}

// Inside returns a rectangle of an image that holds every pixel that the need reads.
func (n Need) Inside(shape Shape) image.Rectangle {
	x0, x1 := n.Border.Span(n.Region.Min.X, n.Region.Max.X, shape.W)
	y0, y1 := n.Border.Span(n.Region.Min.Y, n.Region.Max.Y, shape.H)
	return image.Rect(x0, y0, x1, y1)
}

// whole is embedded by primitives that may read any pixel of their inputs.
type whole struct{}

func (whole) Needs(n *Node, input int, _ image.Rectangle) []Need {
	return []Need{{Region: n.In[input].Bounds()}}
}

// Input is one of the images that the caller passes to a run.
type Input struct {
	whole
	Index int
}

func (p Input) String() string { return fmt.Sprintf("input %d", p.Index) }

// NewInput returns the node for the caller's image number index.
func NewInput(index int, shape Shape) *Node { return newNode(shape, Input{Index: index}) }

// Table is an image that is known when the plan is made.
type Table struct {
	whole
	Data Buffer
}

func (Table) String() string { return "table" }

// NewTable returns a constant node. It keeps samples, whose Go type must match shape.Type in size.
func NewTable[T memory.Number](shape Shape, samples []T) *Node {
	data := memory.View[byte](samples)
	require(len(data) == shape.Bytes(), "a table's samples must fill its shape")
	return newNode(shape, Table{Data: BufferOver(shape, data)})
}

// HostFunc fills every sample of out, from whole inputs. It may run concurrently with itself.
type HostFunc func(ctx context.Context, in []Buffer, out Buffer) error

// Host is plain Go that runs the same on every device, for what is sequential by nature or tiny.
type Host struct {
	whole
	Name string
	Run  HostFunc
}

func (p Host) String() string { return "host step: " + p.Name }

// NewHost returns a node computed by run.
func NewHost(name string, shape Shape, run HostFunc, in ...*Node) *Node {
	return newNode(shape, Host{Name: name, Run: run}, canonicalAll(in)...)
}

func canonicalAll(nodes []*Node) []*Node {
	all := make([]*Node, len(nodes))
	for i, n := range nodes {
		all[i] = canonical(n)
	}
	return all
}

// Canonicalizing is a device's own primitive that stores floats in canonical form.
type Canonicalizing interface{ StoresCanonical() }

// canonical makes sure that Go code sees only one zero and one NaN in n.
// The primitives that compute floats store them so. Those that only move floats need a copy.
func canonical(n *Node) *Node {
	switch n.Primitive.(type) {
	case *Map, *Filter, *FFT, Unfold, *Correlation, *Resample, *Warp, *Bilateral, *Iteration, Canonicalizing:
		return n
	}
	if n.Type != F32 {
		return n
	}
	return Copy(n)
}

func require(ok bool, rule string) {
	if !ok {
		panic("plan: " + rule)
	}
}
