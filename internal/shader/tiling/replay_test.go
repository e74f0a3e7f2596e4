package tiling_test

import (
	"fmt"
	"image"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// A replay follows a schedule without computing anything, and fails the test if a step could not work.
type replay struct {
	t      *testing.T
	name   string
	limits tiling.Limits
	// filled counts the rows of each buffer that have their samples.
	filled map[*tiling.Buffer]int
	// onHost counts the pixels of each node that have arrived on the host.
	onHost map[*plan.Node]int
}

func checkSchedule(t *testing.T, name string, s *tiling.Schedule, limits tiling.Limits) {
	t.Helper()
	r := &replay{t: t, name: name, limits: limits, filled: map[*tiling.Buffer]int{}, onHost: map[*plan.Node]int{}}
	for _, step := range s.Steps {
		r.take(step)
		r.checkMemory()
	}
	if s.Output == nil {
		r.needOnHost(s.Result)
	} else {
		r.needWhole(s.Output)
		delete(r.filled, s.Output)
	}
	r.require(len(r.filled) == 0, "%d buffers are never freed", len(r.filled))
}

func (r *replay) require(ok bool, format string, args ...any) {
	if !ok {
		r.t.Fatalf("%s: %s", r.name, fmt.Sprintf(format, args...))
	}
}

func area(r image.Rectangle) int { return r.Dx() * r.Dy() }

func isTally(n *plan.Node) bool {
	_, ok := n.Primitive.(*plan.Tally)
	return ok
}

func (r *replay) take(step tiling.Step) {
	switch step := step.(type) {
	case tiling.Bind:
		r.fill(step.Buffer, step.Buffer.Node.Bounds())
	case tiling.Borrow:
		r.fill(step.Buffer, step.Buffer.Node.Bounds())
	case tiling.Upload:
		r.needOnHost(step.To.Node)
		r.fill(step.To, step.Region)
	case tiling.Compute:
		r.compute(step)
	case tiling.Download:
		r.require(step.Region.In(r.ready(step.From)), "%v comes down before it is there", step.Region)
		if !step.Merge {
			r.onHost[step.From.Node] += area(step.Region)
		}
	case tiling.Host:
		r.hostStep(step.Pass.Result, step.Inputs)
	case tiling.HostLoop:
		r.hostStep(step.Pass.Result, step.Pass.Inputs)
		checkSchedule(r.t, r.name+", in a loop", step.Step, r.limits)
	case tiling.Loop:
		for _, in := range step.Inputs {
			r.needWhole(in)
		}
		checkSchedule(r.t, r.name+", in a loop", step.Step, r.limits)
		r.fill(step.Result, step.Result.Node.Bounds())
	case tiling.Free:
		r.require(r.filled[step.Buffer] > 0, "a buffer is freed twice")
		delete(r.filled, step.Buffer)
	case tiling.Forget:
		r.needOnHost(step.Node)
		delete(r.onHost, step.Node)
	}
}

func (r *replay) ready(b *tiling.Buffer) image.Rectangle {
	ready := b.Held
	ready.Max.Y = ready.Min.Y + r.filled[b]
	return ready
}

// fill notes that a buffer gets its next rows.
func (r *replay) fill(b *tiling.Buffer, region image.Rectangle) {
	follows := region.Min.Y == r.ready(b).Max.Y && region.Dx() == b.Held.Dx() && region.In(b.Held)
	r.require(follows, "%v does not follow %v in a buffer of %v", region, r.ready(b), b.Held)
	r.require(b.Offset(region.Min.Y)%256 == 0, "a band starts at byte %d", b.Offset(region.Min.Y))
	r.filled[b] += region.Dy()
}

func (r *replay) needWhole(b *tiling.Buffer) {
	r.require(r.ready(b) == b.Node.Bounds(), "only %v of %s is on the device", r.ready(b), b.Node.Shape)
}

func (r *replay) needOnHost(n *plan.Node) {
	r.require(n.IsSource() || r.onHost[n] == n.W*n.H, "%d pixels of %s are on the host", r.onHost[n], n.Shape)
}

func (r *replay) hostStep(result *plan.Node, inputs []*plan.Node) {
	for _, in := range inputs {
		r.needOnHost(in)
	}
	r.onHost[result] += area(result.Bounds())
}

func (r *replay) compute(step tiling.Compute) {
	p := step.Pass
	r.require(p.Widen(step.Region) == step.Region, "%s cannot compute just %v", p, step.Region)
	p.Needs(step.Region, func(n *plan.Node, need plan.Need) {
		in := step.Inputs[slices.Index(p.Inputs, n)]
		r.require(in.Ready.In(r.ready(in.Buffer)), "%s is told that %v is ready, but only %v is", p, in.Ready, r.ready(in.Buffer))
		covered := covers(need.Border, need.Region.Min.X, need.Region.Max.X, in.Ready.Min.X, in.Ready.Max.X, n.W) &&
			covers(need.Border, need.Region.Min.Y, need.Region.Max.Y, in.Ready.Min.Y, in.Ready.Max.Y, n.H)
		r.require(covered, "%s reads %v of %s, and has %v", p, need.Region, n.Shape, in.Ready)
	})
	switch {
	case !isTally(p.Result):
		r.fill(step.Result, step.Region)
	case step.Clears():
		r.fill(step.Result, p.Result.Bounds())
	}
}

// covers reports whether reading from lo to hi along an axis of n pixels stays in a held range, which may wrap.
func covers(border plan.Border, lo, hi, heldLo, heldHi, n int) bool {
	for i := max(lo, -2*n); i < min(hi, 3*n); i++ {
		at := border.Index(i, n)
		if at != plan.Outside && (at-heldLo+n)%n >= heldHi-heldLo {
			return false
		}
	}
	return true
}

func (r *replay) checkMemory() {
	total := 0
	for b := range r.filled {
		r.require(b.Size() <= r.limits.Buffer, "a buffer has %d bytes", b.Size())
		total += b.Size()
	}
	r.require(total <= r.limits.Memory, "%d bytes are held at once", total)
}
