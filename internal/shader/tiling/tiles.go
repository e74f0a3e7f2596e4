package tiling

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// A segment computes the result of its last pass into host memory, from nodes that are there already.
type segment struct {
	placement
	passes   []*glsl.Pass
	computes map[*plan.Node]bool
}

func (s *segment) last() *glsl.Pass { return s.passes[len(s.passes)-1] }

// tiled returns the schedule that runs passes in tiles, from host memory to host memory.
func tiled(passes []*glsl.Pass, place placement) (*Schedule, error) {
	onHost := meetingPoints(passes, place)
	var steps []Step
	for i, p := range passes {
		if !onHost[p.Result] {
			continue
		}
		more, err := newSegment(passes[:i+1], onHost, place).steps()
		if err != nil {
			return nil, err
		}
		steps = append(steps, more...)
	}
	s := &Schedule{Steps: withLifetimes(steps, nil), Result: passes[len(passes)-1].Result}
	s.Peak = demandOf(s.Steps).total
	return s, nil
}

// meetingPoints returns the nodes that are collected on the host, each of which ends a segment.
func meetingPoints(passes []*glsl.Pass, place placement) map[*plan.Node]bool {
	onHost := map[*plan.Node]bool{passes[len(passes)-1].Result: true}
	collectInputs := func(p *glsl.Pass) {
		for _, in := range p.Inputs {
			onHost[in] = true
		}
	}
	for _, p := range passes {
		if p.IsHost() {
			onHost[p.Result] = true
			collectInputs(p)
		}
	}
	for i, p := range passes {
		s := newSegment(passes[:i+1], onHost, place)
		if p.IsHost() || s.share(p.Domain().Bounds()) <= 1 {
			continue
		}
		// Each tile would repeat all of such a pass.
		for _, earlier := range s.passes[:len(s.passes)-1] {
			if isTally(earlier.Result) || earlier.IsIndivisible() {
				onHost[earlier.Result] = true
			}
		}
		if !newSegment(passes[:i+1], onHost, place).tilesWell() {
			collectInputs(p)
		}
	}
	collectShared(passes, onHost)
	return onHost
}

// collectShared adds to onHost the nodes that two segments would each compute.
func collectShared(passes []*glsl.Pass, onHost map[*plan.Node]bool) {
	// segmentOf gives the last node of the segment that computes a node.
	segmentOf := map[*plan.Node]*plan.Node{}
	for _, p := range slices.Backward(passes) {
		if onHost[p.Result] {
			segmentOf[p.Result] = p.Result
		}
		for _, in := range p.Inputs {
			if other := segmentOf[in]; other != nil && other != segmentOf[p.Result] {
				onHost[in] = true
			}
			segmentOf[in] = segmentOf[p.Result]
		}
	}
}

// newSegment returns the last of passes with those that it depends on, short of the host.
func newSegment(passes []*glsl.Pass, onHost map[*plan.Node]bool, place placement) *segment {
	s := &segment{placement: place, computes: map[*plan.Node]bool{}}
	wanted := map[*plan.Node]bool{passes[len(passes)-1].Result: true}
	for _, p := range slices.Backward(passes) {
		if !wanted[p.Result] {
			continue
		}
		s.passes = append(s.passes, p)
		s.computes[p.Result] = true
		for _, in := range p.Inputs {
			wanted[in] = !onHost[in]
		}
	}
	slices.Reverse(s.passes)
	return s
}

func (s *segment) steps() ([]Step, error) {
	p := s.last()
	switch {
	case p.Loop != nil:
		return s.loopSteps()
	case p.IsHost():
		return []Step{Host{Pass: p, Inputs: p.Inputs}}, nil
	}
	tiles, err := s.cut(p.Domain().Bounds())
	var steps []Step
	for i, tile := range tiles {
		steps = append(steps, s.tileSteps(tile, i == 0)...)
	}
	return steps, err
}

// loopSteps runs an iteration on the device if it fits there by itself, and otherwise tiles each of its steps.
func (s *segment) loopSteps() ([]Step, error) {
	if b := newBuilder(s.passes, s.placement, 1); b.schedule() != nil {
		return b.steps, nil
	}
	step, err := onHost(s.last().Loop.Body, placement{Limits: s.Limits})
	return []Step{HostLoop{Pass: s.last(), Step: step}}, err
}

// keptShare is the part of the memory up to which a table is kept whole beside the tiles.
const keptShare = 16

// tileSteps returns the steps that take one tile from the host through the passes and back.
func (s *segment) tileSteps(tile image.Rectangle, isFirst bool) []Step {
	r := findRegions(s.passes, nil, tile, func(n *plan.Node) bool { return !s.computes[n] })
	var steps []Step
	buffers := map[*plan.Node]*Buffer{}
	bring := func(n *plan.Node) {
		if s.mayKeep(n, s.Memory/keptShare) {
			buffers[n] = WholeBuffer(n)
			steps = append(steps, newBorrow(buffers[n]))
			return
		}
		buffers[n] = &Buffer{Node: n, Held: r.held[n]}
		steps = append(steps, Upload{To: buffers[n], Region: r.held[n]})
	}
	for _, p := range s.passes {
		buffers[p.Result] = &Buffer{Node: p.Result, Held: r.held[p.Result]}
		step := Compute{Pass: p, Region: r.computed[p], Result: buffers[p.Result]}
		for _, n := range p.Inputs {
			if buffers[n] == nil {
				bring(n)
			}
			step.Inputs = append(step.Inputs, Input{Buffer: buffers[n], Ready: buffers[n].Held})
		}
		steps = append(steps, step)
	}
	result := s.last().Result
	if isTally(result) {
		return append(steps, Download{From: buffers[result], Region: result.Bounds(), Merge: !isFirst})
	}
	return append(steps, Download{From: buffers[result], Region: tile})
}

func (s *segment) demand(tile image.Rectangle) demand {
	return demandOf(withLifetimes(s.tileSteps(tile, true), nil))
}

// share returns the part of the tighter limit that a tile takes.
func (s *segment) share(tile image.Rectangle) float64 { return s.demand(tile).share(s.Limits) }

// tilesWell reports whether single pixels need so little that tiles will not be mostly halo.
func (s *segment) tilesWell() bool {
	domain := s.last().Domain()
	for _, x := range []int{0, domain.W / 2, domain.W - 1} {
		for _, y := range []int{0, domain.H / 2, domain.H - 1} {
			if s.share(image.Rect(x, y, x+1, y+1)) > 0.25 {
				return false
			}
		}
	}
	return true
}

// maxRepetition bounds the memory that all tiles take together, as a multiple of what the whole would.
// Tiles that barely fit beside something large would otherwise shrink to a few pixels, and take hours.
const maxRepetition = 200

// cut halves a domain until its parts fit.
func (s *segment) cut(domain image.Rectangle) ([]image.Rectangle, error) {
	uncut := s.demand(domain)
	budget := maxRepetition * float64(uncut.total)
	var tiles []image.Rectangle
	for pending := []image.Rectangle{domain}; len(pending) > 0; {
		tile := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		switch d := s.demand(tile); {
		case d.share(s.Limits) <= 1:
			tiles = append(tiles, tile)
			budget -= float64(d.total)
		case tile.Size() == image.Pt(1, 1):
			return nil, d.refusal(s.Limits)
		default:
			halves := s.halve(tile)
			pending = append(pending, halves[1], halves[0])
		}
		if budget < 0 {
			return nil, uncut.refusal(s.Limits)
		}
	}
	return tiles, nil
}

// halve cuts a tile of several pixels in two. Whole rows suit transfers and shaders,
// so it cuts them only if that saves clearly more memory.
func (s *segment) halve(tile image.Rectangle) [2]image.Rectangle {
	middle := tile.Min.Add(tile.Size().Div(2))
	aboveAndBelow := [2]image.Rectangle{rows(tile, tile.Min.Y, middle.Y), rows(tile, middle.Y, tile.Max.Y)}
	sideBySide := [2]image.Rectangle{tile, tile}
	sideBySide[0].Max.X = middle.X
	sideBySide[1].Min.X = middle.X
	before := s.share(tile)
	saving := func(halves [2]image.Rectangle) float64 { return before - max(s.share(halves[0]), s.share(halves[1])) }
	if tile.Dy() == 1 || tile.Dx() > 1 && saving(sideBySide) > 1.25*saving(aboveAndBelow) {
		return sideBySide
	}
	return aboveAndBelow
}
