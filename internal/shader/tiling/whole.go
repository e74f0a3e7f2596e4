package tiling

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

const (
	// bandUnit divides the rows of a band. A row is whole words, so a band starts at a multiple
	// of 256 bytes, which is the most that OpenGL may ask of an offset into a storage buffer.
	bandUnit = 64
	// maxBands leaves an eighth of the transfers without overlap.
	maxBands = 8
	// bandMemory is how many times the memory that bands may take, since the buffers of a chain then all live at once.
	bandMemory = 3
	// widestPixel is the bytes of four floats. It turns Limits.Band into the least pixels that fill a GPU.
	widestPixel = 16
)

// whole returns the schedule that holds every node in one buffer, or nil if that does not fit.
func whole(passes []*glsl.Pass, place placement) *Schedule {
	plain := newBuilder(passes, place, 1).schedule()
	if plain == nil {
		return nil
	}
	if bands := countBands(plain, place.Limits); bands > 1 {
		if banded := newBuilder(passes, place, bands).schedule(); banded != nil && banded.Peak <= bandMemory*plain.Peak {
			return banded
		}
	}
	return plain
}

// countBands returns the number of bands that suits the largest transfer of a schedule.
func countBands(s *Schedule, limits Limits) int {
	if limits.Band == 0 {
		return 1
	}
	largest := 0
	for _, step := range s.Steps {
		switch step := step.(type) {
		case Upload:
			largest = max(largest, step.To.Size())
		case Download:
			largest = max(largest, step.From.Size())
		}
	}
	return min(largest/limits.Band, maxBands)
}

// A builder makes steps on demand: to have some rows of a node, it first gets the rows that those need.
// It remembers what it has, so that no row is moved or computed twice.
type builder struct {
	placement
	regions
	same   twins
	bands  int
	result *plan.Node
	passOf map[*plan.Node]*glsl.Pass

	steps   []Step
	buffers map[*plan.Node]*Buffer
	// ready is the row up to which each node is on the device. A tally's counts the rows of its domain.
	ready  map[*plan.Node]int
	onHost map[*plan.Node]bool
	// arriving are the images that have to go up. While some rows of them are missing, passes advance band by band.
	arriving []*plan.Node
	tooLarge bool
}

// newBuilder takes a node that none of the passes computes to be on the host, unless it is given.
func newBuilder(passes []*glsl.Pass, place placement, bands int) *builder {
	passes, same := withoutTwins(passes)
	last := passes[len(passes)-1]
	b := &builder{
		placement: place,
		regions:   findRegions(passes, same, last.Domain().Bounds(), func(*plan.Node) bool { return false }),
		same:      same,
		bands:     bands,
		result:    last.Result,
		passOf:    map[*plan.Node]*glsl.Pass{},
		buffers:   map[*plan.Node]*Buffer{},
		ready:     map[*plan.Node]int{},
		onHost:    map[*plan.Node]bool{},
	}
	for _, p := range passes {
		b.passOf[p.Result] = p
	}
	for _, p := range passes {
		for _, n := range p.Inputs {
			if b.isGiven(n) || b.mayKeep(n, b.Kept()) {
				b.held[n] = n.Bounds()
			} else if b.passOf[n] == nil && !isHostStep(p) {
				b.arriving = append(b.arriving, n)
			}
		}
	}
	return b
}

func isHostStep(p *glsl.Pass) bool { return p != nil && p.IsHost() && p.Loop == nil }

// schedule returns nil if the steps do not fit the limits.
func (b *builder) schedule() *Schedule {
	s := &Schedule{Result: b.result}
	if b.resultStays {
		s.Output = b.allToDevice(b.result)
	} else {
		b.toHost(b.result)
	}
	if b.tooLarge {
		return nil
	}
	s.Steps = withLifetimes(b.steps, s.Output)
	d := demandOf(s.Steps)
	if d.share(b.Limits) > 1 {
		return nil
	}
	s.Peak = d.total
	return s
}

func (b *builder) add(step Step) { b.steps = append(b.steps, step) }

// toHost makes sure that all of a node is on the host.
func (b *builder) toHost(n *plan.Node) {
	p := b.passOf[n]
	if b.onHost[n] || p == nil && !b.isGiven(n) {
		return
	}
	b.onHost[n] = true
	if isHostStep(p) {
		inputs := b.same.inputs(p)
		for _, in := range inputs {
			b.toHost(in)
		}
		b.add(Host{Pass: p, Inputs: inputs})
		return
	}
	for top := 0; top < n.H; {
		bottom := b.bandEnd(n.Bounds(), top, n.H)
		from := b.toDevice(n, bottom)
		b.add(Download{From: from, Region: rows(n.Bounds(), top, bottom), Continues: top > 0})
		top = bottom
	}
}

// bandEnd returns the end of the band of a region that starts at top. It leaves no sliver before the row goal.
func (b *builder) bandEnd(region image.Rectangle, top, goal int) int {
	height := max(memory.CeilDiv(region.Dy(), b.bands), b.Band/widestPixel/region.Dx())
	height = memory.RoundUp(height, bandUnit)
	if goal-top < height+height/2 {
		return goal
	}
	return top + height
}

// alignedEnd returns the first row from y on at which a band of a region may end. The band has at least one row.
func alignedEnd(region image.Rectangle, y int) int {
	return min(region.Min.Y+memory.RoundUp(max(y-region.Min.Y, 1), bandUnit), region.Max.Y)
}

func (b *builder) allToDevice(n *plan.Node) *Buffer { return b.toDevice(n, n.H) }

// toDevice makes sure that the rows of a node above bottom are on the device.
func (b *builder) toDevice(n *plan.Node, bottom int) *Buffer {
	if b.buffers[n] == nil {
		b.open(n)
	}
	buffer, p := b.buffers[n], b.passOf[n]
	switch {
	case p == nil || isHostStep(p):
		b.upload(buffer, bottom)
	case p.Loop == nil:
		b.compute(p, bottom)
	}
	return buffer
}

// open gives a node its buffer, and fills that if it cannot be filled in bands.
func (b *builder) open(n *plan.Node) {
	buffer, p := &Buffer{Node: n, Held: b.held[n]}, b.passOf[n]
	b.buffers[n] = buffer
	b.ready[n] = buffer.Held.Max.Y
	switch {
	case b.isGiven(n):
		b.add(Bind{Buffer: buffer, Input: n.Primitive.(plan.Input).Index})
	case b.mayKeep(n, b.Kept()):
		b.add(newBorrow(buffer))
	case p == nil:
		b.ready[n] = buffer.Held.Min.Y
	case p.Loop != nil:
		b.loop(p, buffer)
	default:
		b.ready[n] = b.computed[p].Min.Y
	}
}

func (b *builder) upload(buffer *Buffer, bottom int) {
	n := buffer.Node
	bottom = alignedEnd(buffer.Held, bottom)
	if top := b.ready[n]; top < bottom {
		b.toHost(n)
		b.add(Upload{To: buffer, Region: rows(buffer.Held, top, bottom)})
		b.ready[n] = bottom
	}
}

func (b *builder) isUploading() bool {
	for _, n := range b.arriving {
		if b.ready[n] < b.held[n].Max.Y {
			return true
		}
	}
	return false
}

func (b *builder) compute(p *glsl.Pass, bottom int) {
	n, region := p.Result, b.computed[p]
	inBands := b.bands > 1 && worksInBands(p, region)
	goal := region.Max.Y
	if inBands && !isTally(n) {
		goal = alignedEnd(region, bottom)
	}
	for b.ready[n] < goal {
		top := b.ready[n]
		part := rows(region, top, goal)
		if inBands && b.isUploading() {
			band := rows(region, top, b.bandEnd(region, top, goal))
			b.gather(p, band)
			if b.isUploading() { // otherwise nothing is left to overlap with
				part = band
			}
		}
		inputs := b.gather(p, part)
		b.add(Compute{Pass: p, Region: part, Result: b.buffers[n], Inputs: inputs, Continues: top > region.Min.Y})
		b.ready[n] = part.Max.Y
	}
}

// worksInBands reports whether a pass can go over a region in bands, without repeating any work.
func worksInBands(p *glsl.Pass, region image.Rectangle) bool {
	for top := region.Min.Y; top < region.Max.Y; top += bandUnit {
		if band := rows(region, top, min(top+bandUnit, region.Max.Y)); p.Widen(band) != band {
			return false
		}
	}
	return !joinsInputs(p)
}

// gather brings to the device what a pass needs for a region, and returns its inputs.
func (b *builder) gather(p *glsl.Pass, region image.Rectangle) []Input {
	nodes := b.same.inputs(p)
	needed := map[*plan.Node]int{}
	if region == b.computed[p] {
		for _, n := range nodes {
			needed[n] = b.held[n].Max.Y
		}
	} else {
		p.Needs(region, func(in *plan.Node, need plan.Need) {
			in = b.same.first(in)
			needed[in] = max(needed[in], need.Inside(in.Shape).Max.Y)
		})
	}
	for _, n := range nodes {
		b.toDevice(n, needed[n])
	}
	inputs := make([]Input, len(nodes))
	for i, n := range nodes {
		buffer := b.buffers[n]
		inputs[i] = Input{Buffer: buffer, Ready: buffer.Held}
		if !isTally(n) {
			inputs[i].Ready.Max.Y = b.ready[n]
		}
	}
	return inputs
}

func (b *builder) loop(p *glsl.Pass, result *Buffer) {
	inside := placement{Limits: b.Limits, given: len(p.Inputs), resultStays: true}
	loop := Loop{Pass: p, Result: result, Step: whole(p.Loop.Step, inside)}
	if p.Loop.Compare != nil {
		inside.given = 2
		loop.Compare = whole(p.Loop.Compare, inside)
	}
	b.tooLarge = b.tooLarge || loop.Step == nil || p.Loop.Compare != nil && loop.Compare == nil
	for _, n := range b.same.inputs(p) {
		loop.Inputs = append(loop.Inputs, b.allToDevice(n))
	}
	b.add(loop)
}
