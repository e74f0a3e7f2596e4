package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// isFlat reports whether the code of a map or tally is evaluated for each sample, rather than for each pixel.
func isFlat(n *plan.Node) bool {
	if p, ok := n.Primitive.(*plan.Map); ok {
		return p.Flat
	}
	return n.Domain().C > 1
}

// runsFlat reports whether flat code can take a row as one long run of samples, whatever their channel.
// It can if it needs no column, and uses the channel only to read the same channel of its inputs.
func runsFlat(n *plan.Node) bool {
	code := n.Code()
	uses := code.Uses()
	for _, in := range code.Instrs {
		switch in.Op {
		case plan.OpX:
			return false
		case plan.OpNear:
			channel := in.Args[2]
			if code.Instrs[channel].Op != plan.OpChannel || n.In[in.Input].C != n.Domain().C {
				return false
			}
			uses[channel]--
		}
	}
	channel := slices.IndexFunc(code.Instrs, func(in plan.Instr) bool { return in.Op == plan.OpChannel })
	return channel < 0 || uses[channel] == 0
}

// addCode adds the stage of a map or tally.
func (s *sweep) addCode(n *plan.Node) *stage {
	links, sources := s.linkReads(n)
	r := newRoutine(s.device.set, n, sources)
	return s.add(&stage{shape: n.Domain(), inputs: links, newRunner: runnerFor(n, r, sources)})
}

// runnerFor picks the loop that takes the results of a routine.
func runnerFor(n *plan.Node, r *routine, sources map[int]source) func() runner {
	if tally, ok := n.Primitive.(*plan.Tally); ok {
		if isCount(tally) {
			return func() runner { return newCountRunner(newMachine(r), n, byteInput(n, sources)) }
		}
		return func() runner { return newTallyRunner(newMachine(r), tally, n.W) }
	}
	if link := tableInput(n, r, sources); link != noLink {
		return func() runner { return newTableRunner(newMachine(r), link) }
	}
	return func() runner { return mapRunner{newMachine(r)} }
}

// A mapRunner stores each strip of results in the stage's rows.
type mapRunner struct{ *machine }

func (m mapRunner) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	results := len(m.out)
	t := out.Type
	m.eachStrip(in, r, out.C, func(first, y int) {
		words := m.at[m.out[0]]
		if results > 1 {
			words = m.joined()
		}
		skipped := first*results - r.Min.X*out.C // the samples of the region before the strip
		dst := &out.from(r.Min.X, y)[skipped*t.Size()]
		n := m.n * results
		if m.saturates {
			m.set.For(n).Saturate[t](dst, words, n)
		} else {
			m.set.For(n).Narrow[t](dst, words, n)
		}
	})
}

// joined returns the results of the strip, interleaved.
func (m mapRunner) joined() *byte {
	channels := len(m.out)
	join := kernel.Join
	if channels <= kernel.MaxWoven {
		join = m.set.For(m.n).Join[channels]
	}
	words := &m.packed.bytes(4 * m.n * channels)[0]
	join(words, m.stripsOf(m.out), m.n)
	return words
}
