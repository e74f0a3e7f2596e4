package glsl

import (
	"image"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// The buffer bindings of every shader. OpenGL 4.3 promises eight.
const (
	ResultBinding     = 0
	StatusBinding     = 1
	ConstantsBinding  = 2
	FirstInputBinding = 3
	// LastInput is the first of the inputs that share the last binding, one after another.
	LastInput = 4
)

// A Pass is one shader: a primitive, with the maps before and after it fused in.
type Pass struct {
	// Result is the node that the pass stores.
	Result *plan.Node
	// Inputs are the stored nodes that it reads.
	Inputs []*plan.Node
	// Constants fill the constants buffer, and Values the uniform of that name.
	Constants, Values []uint32
	// NeedsCare is set if the fast form of the shader may be wrong whatever the data.
	NeedsCare bool
	// Loop is set for an iteration.
	Loop *Loop
	Demands

	// core is the primitive. load and store are the maps before and after it, or nil.
	core, load, store *plan.Node
	// defines and body are the generated text, which goes before and after the files that all shaders share.
	defines, body string
	hasFloatSteps bool
	// wrapped has the inputs whose buffers may hold a region that wraps around.
	wrapped map[*plan.Node]bool
	// coreSteps, if it is set, estimates the core's steps for each pixel better than the plan does.
	coreSteps int
	// groups returns the workgroups that cover a region.
	groups func(region image.Rectangle) image.Point
	// halo is how many samples are read for each one computed.
	halo float64
}

// IsHost reports whether the pass has no shader of its own: it is a host step, or a loop over other passes.
func (p *Pass) IsHost() bool {
	_, ok := p.core.Primitive.(plan.Host)
	return ok || p.Loop != nil
}

// Domain returns the shape whose regions the pass computes.
func (p *Pass) Domain() plan.Shape { return p.Result.Domain() }

// Widen returns the region that the pass has to compute so as to cover r.
func (p *Pass) Widen(r image.Rectangle) image.Rectangle {
	if p.IsIndivisible() {
		return p.Domain().Bounds()
	}
	if s, ok := p.core.Primitive.(*stage); ok {
		return s.widen(p.core, fromWholeQuad(r))
	}
	if fft, ok := p.core.Primitive.(*fftPart); ok {
		return fft.Whole(p.core, r)
	}
	if _, isTally := p.core.Primitive.(*plan.Tally); isTally { // it must not count a pixel twice
		return r
	}
	return fromWholeQuad(r)
}

// fromWholeQuad moves the left edge of a region to the start of a quad, so that shaders can load it as whole words.
func fromWholeQuad(r image.Rectangle) image.Rectangle {
	if r.Min.X > 0 {
		r.Min.X &^= quadPixels - 1
	}
	return r
}

// parts lists the nodes that the pass computes, in order.
func (p *Pass) parts() []*plan.Node {
	return slices.DeleteFunc([]*plan.Node{p.load, p.core, p.store}, func(n *plan.Node) bool { return n == nil })
}

// reads lists the stored nodes that those depend on.
func (p *Pass) reads() []*plan.Node {
	var stored []*plan.Node
	for _, n := range p.parts() {
		for _, in := range n.In {
			if in != p.load && in != p.core && !slices.Contains(stored, in) {
				stored = append(stored, in)
			}
		}
	}
	return stored
}

// Needs calls need for each part of an input that computing a region reads.
func (p *Pass) Needs(region image.Rectangle, need func(input *plan.Node, part plan.Need)) {
	var visit func(n *plan.Node, region image.Rectangle)
	visit = func(n *plan.Node, region image.Rectangle) {
		for i, in := range n.In {
			if n == p.store && in == p.core {
				continue
			}
			for _, part := range n.Primitive.Needs(n, i, region) {
				if in == p.load {
					visit(in, part.Inside(in.Shape))
					continue
				}
				part.Region = fromWholeQuad(part.Region)
				need(in, part)
			}
		}
	}
	visit(p.core, region)
	if p.store != nil {
		visit(p.store, region)
	}
}

// Groups returns how many workgroups cover a region.
func (p *Pass) Groups(region image.Rectangle) image.Point { return p.groups(region) }

// Work estimates the steps that computing a region takes.
func (p *Pass) Work(region image.Rectangle) float64 {
	if s, ok := p.core.Primitive.(*stage); ok {
		return s.work(region)
	}
	perPixel := 16 * p.core.C
	for _, n := range p.parts() {
		if n == p.core && p.coreSteps > 0 {
			perPixel += p.coreSteps
		} else {
			perPixel += n.Cost()
		}
	}
	rows := region.Dy()
	switch core := p.core.Primitive.(type) {
	case *fftPart:
		perPixel += 12 * p.core.C * len(core.stages)
	case *columns: // it reads the blocks above and below too
		rows += 2 * core.Reach.Dy()
	}
	return float64(region.Dx()) * float64(rows) * float64(perPixel)
}

// Traffic counts the bytes that the pass moves if it reads each input region once, and halos again.
func (p *Pass) Traffic(resultBytes int, inputBytes []int) int64 {
	total := float64(resultBytes)
	for i, bytes := range inputBytes {
		if p.store != nil && slices.Contains(p.store.In, p.Inputs[i]) && p.Inputs[i] != p.core.In[0] {
			total += float64(bytes)
		} else {
			total += float64(float64(bytes) * p.halo)
		}
	}
	return int64(total)
}

func (p *Pass) String() string {
	var parts []string
	for _, n := range p.parts() {
		parts = append(parts, n.Primitive.String())
	}
	return strings.Join(parts, " + ")
}
