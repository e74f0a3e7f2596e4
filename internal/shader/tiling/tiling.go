// Package tiling cuts a GPU plan into pieces that fit the device's buffers.
//
// A plan that fits is one segment of one tile: one upload, one download. Otherwise
// each tile goes through a segment's passes with the halo that they need, and a
// result that is needed from afar, such as an FFT's, is collected on the host first.
package tiling

import (
	"fmt"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// Limits are the bytes of one buffer, and of all the buffers in use at once.
type Limits struct{ Buffer, Memory int }

// A Segment computes the result of its last pass into host memory, from nodes that are there already.
type Segment struct {
	Passes []*glsl.Pass
	// Tiles cover the domain of the last pass.
	Tiles []image.Rectangle
	// Loop is set if the only pass is an iteration.
	Loop *Loop
	// lastRead is the index of the last pass that reads a node.
	lastRead map[*plan.Node]int
	computed map[*plan.Node]bool
}

// Last returns the pass whose result goes to the host.
func (s *Segment) Last() *glsl.Pass { return s.Passes[len(s.Passes)-1] }

// IsLastRead reports whether no pass after number i reads n.
func (s *Segment) IsLastRead(n *plan.Node, i int) bool { return s.lastRead[n] == i }

// Schedule returns the segments that run passes within limits.
func Schedule(passes []*glsl.Pass, limits Limits) ([]*Segment, error) {
	onHost := map[*plan.Node]bool{passes[len(passes)-1].Result: true}
	for _, p := range passes {
		if 4*len(p.Constants) > limits.Buffer {
			return nil, fmt.Errorf("%w: the tables of its %s exceed a buffer of %d bytes", device.ErrUnsuited, p, limits.Buffer)
		}
		if p.IsHost() {
			onHost[p.Result] = true
			collect(p, onHost)
		}
	}
	for i, p := range passes {
		if s := newSegment(passes[:i+1], onHost); !p.IsHost() && s.load(p.Domain().Bounds(), limits) > 1 && !s.tilesWell(limits) {
			collect(p, onHost)
		}
	}
	var segments []*Segment
	for i, p := range passes {
		if !onHost[p.Result] {
			continue
		}
		s := newSegment(passes[:i+1], onHost)
		var err error
		if p.Loop != nil {
			s.Loop, err = scheduleLoop(p.Loop, limits)
		} else if !p.IsHost() {
			err = s.cut(p.Domain().Bounds(), limits)
		}
		if err != nil {
			return nil, err
		}
		segments = append(segments, s)
	}
	return segments, nil
}

func collect(p *glsl.Pass, onHost map[*plan.Node]bool) {
	for _, in := range p.Inputs {
		onHost[in] = true
	}
}

// newSegment returns the last of passes with those that it depends on, short of the host.
func newSegment(passes []*glsl.Pass, onHost map[*plan.Node]bool) *Segment {
	s := &Segment{lastRead: map[*plan.Node]int{}, computed: map[*plan.Node]bool{}}
	wanted := map[*plan.Node]bool{passes[len(passes)-1].Result: true}
	for _, p := range slices.Backward(passes) {
		if wanted[p.Result] {
			s.Passes, s.computed[p.Result] = append(s.Passes, p), true
			for _, in := range p.Inputs {
				wanted[in] = !onHost[in]
			}
		}
	}
	slices.Reverse(s.Passes)
	for i, p := range s.Passes {
		for _, in := range p.Inputs {
			s.lastRead[in] = i
		}
	}
	return s
}

// tilesWell reports whether single pixels need so little that tiles will not be mostly halo.
func (s *Segment) tilesWell(limits Limits) bool {
	domain := s.Last().Domain()
	for _, x := range []int{0, domain.W / 2, domain.W - 1} {
		for _, y := range []int{0, domain.H / 2, domain.H - 1} {
			if s.load(image.Rect(x, y, x+1, y+1), limits) > 0.25 {
				return false
			}
		}
	}
	return true
}

// cut halves a tile until its parts fit, each time across the axis that saves more.
func (s *Segment) cut(tile image.Rectangle, limits Limits) error {
	if s.load(tile, limits) <= 1 {
		s.Tiles = append(s.Tiles, tile)
		return nil
	}
	upper, lower, left, right := tile, tile, tile, tile
	upper.Max.Y, left.Max.X = tile.Min.Y+tile.Dy()/2, tile.Min.X+tile.Dx()/2
	lower.Min.Y, right.Min.X = upper.Max.Y, left.Max.X
	choices := [][2]image.Rectangle{{upper, lower}, {left, right}}
	if tile.Dx() > 4*tile.Dy() {
		slices.Reverse(choices)
	}
	var best [2]image.Rectangle
	least := 0.0
	for _, halves := range choices {
		if halves[0].Empty() {
			continue
		}
		// The first choice keeps tiles wide, which suits transfers, so the other has to be clearly better.
		if load := s.load(halves[0], limits) + s.load(halves[1], limits); least == 0 || load < 0.9*least {
			best, least = halves, load
		}
	}
	if least == 0 {
		return fmt.Errorf("%w: one pixel of its %s needs more than a buffer of %d bytes, or %d bytes in all",
			device.ErrUnsuited, s.Last(), limits.Buffer, limits.Memory)
	}
	if err := s.cut(best[0], limits); err != nil {
		return err
	}
	return s.cut(best[1], limits)
}

// Regions says which part of each node a tile needs.
type Regions struct {
	// Held is what each node's buffer holds. For a node on the host it may wrap around the edge.
	Held map[*plan.Node]image.Rectangle
	// Computed is the part of its domain that each pass goes over.
	Computed []image.Rectangle
}

// Regions works backwards from a tile of the last pass.
func (s *Segment) Regions(tile image.Rectangle) Regions {
	r := Regions{map[*plan.Node]image.Rectangle{}, make([]image.Rectangle, len(s.Passes))}
	for i, p := range slices.Backward(s.Passes) {
		_, isTally := p.Result.Primitive.(*plan.Tally)
		switch {
		case p == s.Last():
			r.Computed[i] = p.Widen(tile)
		case isTally:
			r.Computed[i] = p.Domain().Bounds()
		default:
			r.Computed[i] = p.Widen(r.Held[p.Result])
		}
		if r.Held[p.Result] = r.Computed[i]; isTally {
			r.Held[p.Result] = p.Result.Bounds()
		}
		p.Needs(r.Computed[i], func(in *plan.Node, need plan.Need) {
			if need.Border != plan.Wrap || s.computed[in] {
				need.Region = need.Inside(in.Shape)
			}
			r.Held[in] = r.Held[in].Union(need.Region)
		})
	}
	for n, held := range r.Held {
		held.Min.X, held.Max.X = onePeriod(held.Min.X, held.Max.X, n.W)
		held.Min.Y, held.Max.Y = onePeriod(held.Min.Y, held.Max.Y, n.H)
		r.Held[n] = held
	}
	return r
}

// onePeriod moves a range so that it starts within an axis of n pixels, and holds none twice.
func onePeriod(lo, hi, n int) (int, int) {
	if hi-lo >= n {
		return 0, n
	}
	start := plan.Wrap.Index(lo, n)
	return start, start + hi - lo
}

// Stride returns the bytes between the rows of a buffer that holds a region of n.
func Stride(n *plan.Node, held image.Rectangle) int {
	return memory.RoundUp(held.Dx(), 4) * n.PixelBytes()
}

// Bytes returns the size of that buffer.
func Bytes(n *plan.Node, held image.Rectangle) int { return Stride(n, held) * held.Dy() }

// load returns the share of the tighter limit that a tile takes.
func (s *Segment) load(tile image.Rectangle, limits Limits) float64 {
	held := s.Regions(tile).Held
	live, largest, total, peak := map[*plan.Node]bool{}, 0, 0, 0
	for i, p := range s.Passes {
		joined := 0
		for j, n := range append(slices.Clip(p.Inputs), p.Result) {
			bytes := Bytes(n, held[n])
			if !live[n] {
				live[n], largest, total = true, max(largest, bytes), total+bytes
			}
			if j >= glsl.LastInput && n != p.Result && len(p.Inputs) > glsl.LastInput+1 {
				joined += bytes
			}
		}
		largest, peak = max(largest, joined), max(peak, total+joined)
		for _, n := range p.Inputs {
			if s.IsLastRead(n, i) {
				total -= Bytes(n, held[n])
			}
		}
	}
	return max(float64(largest)/float64(limits.Buffer), float64(peak)/float64(limits.Memory))
}

// Reads reports whether any of the segment's passes reads n.
func (s *Segment) Reads(n *plan.Node) bool {
	_, ok := s.lastRead[n]
	return ok
}
