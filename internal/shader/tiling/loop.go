package tiling

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// A Loop is the schedule of an iteration.
type Loop struct {
	*plan.Iteration
	Step []*Segment
	// Resident is set if Step is one segment, which fits the device with all its inputs whole.
	Resident bool
	Compare  *Segment
}

func scheduleLoop(loop *glsl.Loop, limits Limits) (*Loop, error) {
	step, err := Schedule(loop.Step, limits)
	if err != nil {
		return nil, err
	}
	l := &Loop{Iteration: loop.Iteration, Step: step, Compare: newSegment(loop.Compare, nil)}
	l.Resident = len(step) == 1 && !step[0].Last().IsHost()
	if l.Resident {
		total := 0
		for n, held := range step[0].WholeRegions().Held {
			total += Bytes(n, held)
			l.Resident = l.Resident && Bytes(n, held) <= limits.Buffer
		}
		l.Resident = l.Resident && len(step[0].Tiles) == 1 && total <= limits.Memory
	}
	return l, nil
}

// WholeRegions is Regions for a segment that holds and computes every node whole.
func (s *Segment) WholeRegions() Regions {
	r := Regions{Held: map[*plan.Node]image.Rectangle{}}
	for _, p := range s.Passes {
		r.Computed, r.Held[p.Result] = append(r.Computed, p.Domain().Bounds()), p.Result.Bounds()
		for _, in := range p.Inputs {
			r.Held[in] = in.Bounds()
		}
	}
	return r
}

// Input returns the node through which the segment reads an input of its plan.
func (s *Segment) Input(index int) *plan.Node {
	for n := range s.lastRead {
		if input, ok := n.Primitive.(plan.Input); ok && input.Index == index {
			return n
		}
	}
	return nil
}
