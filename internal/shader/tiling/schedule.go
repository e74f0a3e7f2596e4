// Package tiling decides what goes to a GPU when, and in which pieces. It needs no OpenGL:
// its result is a list of steps, which package gpu follows.
//
// A plan that fits the device is held whole. Its input goes up once, every pass runs once, and
// the result comes down once. Loops and host steps leave everything else where it is. A large
// image moves in bands of rows, so that its transfers overlap its passes.
//
// A plan that does not fit is cut into segments, and each segment into tiles. A tile goes through
// the segment's passes with the halo that they need, and the results of segments meet on the host.
package tiling

import (
	"crypto/sha256"
	"image"
	"iter"
	"sync"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// Limits describe a device, in bytes.
type Limits struct {
	// Buffer is the most in one buffer, and Memory the most in all that a run holds at once.
	Buffer, Memory int
	// Band is the least that is worth a transfer of its own. Zero means that images move in one piece.
	Band int
}

// Kept returns the bytes of tables and second images that may stay on the device between runs.
func (l Limits) Kept() int { return l.Memory / 2 }

// Holds reports whether the device can hold a buffer.
func (l Limits) Holds(b *Buffer) bool { return b.Size() <= min(l.Buffer, l.Memory) }

// A Schedule is the steps that compute a plan.
type Schedule struct {
	Steps []Step
	// Result is the node that the steps compute. It ends in the buffer Output, or on the host if that is nil.
	Result *plan.Node
	Output *Buffer
	// Peak is the most bytes that the steps hold on the device at once, without the buffers that they are given.
	Peak int
}

// A Buffer is memory on the device that holds a region of a node, row by row.
// It exists from the first step that names it until a Free.
type Buffer struct {
	Node *plan.Node
	// Held may wrap around the edge of the image, if the buffer is uploaded.
	Held image.Rectangle
}

// WholeBuffer returns a buffer that holds all of a node.
func WholeBuffer(n *plan.Node) *Buffer { return &Buffer{Node: n, Held: n.Bounds()} }

// Stride returns the bytes from one row to the next. Rows are padded to a multiple of four pixels.
func (b Buffer) Stride() int { return memory.RoundUp(b.Held.Dx(), 4) * b.Node.PixelBytes() }

// Size returns the bytes to allocate, which are whole vectors of four words.
func (b Buffer) Size() int { return memory.RoundUp(b.Stride()*b.Held.Dy(), 16) }

// Offset returns where a row of the image starts in the buffer.
func (b Buffer) Offset(y int) int { return (y - b.Held.Min.Y) * b.Stride() }

// A Step is one of the types below.
type Step interface {
	// uses lists the buffers that the step touches, and the nodes that it reads in host memory.
	uses() (onDevice []*Buffer, onHost []*plan.Node)
}

// Bind names an input that is on the device already.
type Bind struct {
	Buffer *Buffer
	Input  int
}

// Borrow names a table or a second image. It goes up only if no earlier run has left it on the device.
type Borrow struct {
	Buffer *Buffer
	// Digest identifies the contents of a table. It is nil for a second image, which may change between runs.
	Digest func() [sha256.Size]byte
}

func newBorrow(b *Buffer) Borrow {
	table, isTable := b.Node.Primitive.(plan.Table)
	if !isTable {
		return Borrow{Buffer: b}
	}
	return Borrow{Buffer: b, Digest: sync.OnceValue(func() [sha256.Size]byte { return sha256.Sum256(table.Data.Data) })}
}

// Upload copies whole rows of a buffer from the host.
type Upload struct {
	To     *Buffer
	Region image.Rectangle
}

// Compute runs a pass over a region of its domain. Unless the pass is a tally, that is whole rows of Result.
type Compute struct {
	Pass   *glsl.Pass
	Region image.Rectangle
	Result *Buffer
	Inputs []Input
	// Continues is set for each band after the first.
	Continues bool
}

// Clears reports whether the result has to be zeroed first.
func (s Compute) Clears() bool { return !s.Continues && (s.Pass.Cleared || isTally(s.Pass.Result)) }

// An Input is a buffer that a pass reads.
type Input struct {
	*Buffer
	// Ready is the upper part of Held that has its samples so far.
	Ready image.Rectangle
}

// Download copies a region of a buffer to the host.
type Download struct {
	From   *Buffer
	Region image.Rectangle
	// Continues is set for each band after the first.
	Continues bool
	// Merge is set if the buffer has the votes of a further tile, which join those on the host.
	Merge bool
}

// Host runs a host step.
type Host struct {
	Pass *glsl.Pass
	// Inputs have the samples of Pass.Inputs.
	Inputs []*plan.Node
}

// Loop runs an iteration on the device.
type Loop struct {
	Pass   *glsl.Pass
	Inputs []*Buffer
	Result *Buffer
	// Step and Compare take their inputs from the device, and leave their results there.
	// Compare is nil if the step flags changes by itself.
	Step, Compare *Schedule
}

// HostLoop runs an iteration that does not fit the device. Its state is on the host between steps.
type HostLoop struct {
	Pass *glsl.Pass
	Step *Schedule
}

// Free ends the life of a buffer.
type Free struct{ Buffer *Buffer }

// Forget ends the life of a node's samples on the host.
type Forget struct{ Node *plan.Node }

func (s Bind) uses() ([]*Buffer, []*plan.Node)   { return []*Buffer{s.Buffer}, nil }
func (s Borrow) uses() ([]*Buffer, []*plan.Node) { return []*Buffer{s.Buffer}, nil }
func (s Upload) uses() ([]*Buffer, []*plan.Node) { return []*Buffer{s.To}, []*plan.Node{s.To.Node} }

func (s Compute) uses() ([]*Buffer, []*plan.Node) {
	buffers := []*Buffer{s.Result}
	for _, in := range s.Inputs {
		buffers = append(buffers, in.Buffer)
	}
	return buffers, nil
}

func (s Download) uses() ([]*Buffer, []*plan.Node) { return []*Buffer{s.From}, nil }
func (s Host) uses() ([]*Buffer, []*plan.Node)     { return nil, s.Inputs }
func (s Loop) uses() ([]*Buffer, []*plan.Node)     { return append([]*Buffer{s.Result}, s.Inputs...), nil }
func (s HostLoop) uses() ([]*Buffer, []*plan.Node) { return nil, s.Pass.Inputs }
func (Free) uses() ([]*Buffer, []*plan.Node)       { return nil, nil }
func (Forget) uses() ([]*Buffer, []*plan.Node)     { return nil, nil }

// Joined returns the inputs that have to be copied into one buffer, because the bindings do not suffice.
func (s Compute) Joined() []Input {
	if !joinsInputs(s.Pass) {
		return nil
	}
	return s.Inputs[glsl.LastInput:]
}

func joinsInputs(p *glsl.Pass) bool { return len(p.Inputs) > glsl.LastInput+1 }

// Shaders lists the passes that have a shader, those inside loops too, once each.
func (s *Schedule) Shaders() []*glsl.Pass {
	var passes []*glsl.Pass
	seen := map[*glsl.Pass]bool{}
	for step := range s.All() {
		if compute, ok := step.(Compute); ok && !seen[compute.Pass] {
			seen[compute.Pass] = true
			passes = append(passes, compute.Pass)
		}
	}
	return passes
}

// NeedsCare reports whether the fast form of some shader may be wrong whatever the data.
func (s *Schedule) NeedsCare() bool {
	for step := range s.All() {
		if compute, ok := step.(Compute); ok && compute.Pass.NeedsCare {
			return true
		}
	}
	return false
}

// All yields every step, and after a loop the steps inside it, once.
func (s *Schedule) All() iter.Seq[Step] {
	return func(yield func(Step) bool) { s.walk(yield) }
}

func (s *Schedule) walk(yield func(Step) bool) bool {
	for _, step := range s.Steps {
		goOn := yield(step)
		switch loop := step.(type) {
		case Loop:
			goOn = goOn && loop.Step.walk(yield) && (loop.Compare == nil || loop.Compare.walk(yield))
		case HostLoop:
			goOn = goOn && loop.Step.walk(yield)
		}
		if !goOn {
			return false
		}
	}
	return true
}
