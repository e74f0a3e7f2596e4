//go:build cgo && (linux || windows)

package gpu

import (
	"maps"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// passesPerCheck spaces out the waits for the GPU. Steps beyond a fixed point change nothing,
// but a long one costs more than the wait that it saves.
const passesPerCheck = 8

// iterate runs a loop: in the GPU's memory if it fits there, and otherwise tile by tile through the host's.
func (r *run) iterate(loop *tiling.Loop, in []plan.Buffer, out plan.Buffer) error {
	inputs, onHost := r.inputs, r.onHost
	defer func() { r.inputs, r.onHost = inputs, onHost }()
	r.inputs, r.onHost = in, map[*plan.Node]plan.Buffer{}
	if loop.Resident {
		return r.carefullyIfNeeded(func() (bool, error) { return r.iterateOnCard(loop, out) })
	}
	spare := r.card.host.Get(out.Bytes())
	defer r.card.host.Put(spare)
	return loop.Repeat(in, out, plan.BufferOver(out.Shape, spare.Data), func(in []plan.Buffer, out plan.Buffer) error {
		r.inputs = in
		return r.segments(loop.Step, out)
	})
}

func (r *run) iterateOnCard(loop *tiling.Loop, out plan.Buffer) (ordinary bool, err error) {
	step, compare := loop.Step[0], loop.Compare
	next, differs := step.Last().Result, compare.Last().Result
	stepRegions, compareRegions := step.WholeRegions(), compare.WholeRegions()
	maps.Copy(stepRegions.Held, compareRegions.Held)
	defer r.begin(stepRegions.Held)()
	state, before, after := step.Input(0), compare.Input(0), compare.Input(1)
	stepsPerCheck := max(passesPerCheck/len(step.Passes), 1)
	for i := 1; ; i++ {
		if err := r.passes(step, stepRegions, true); err != nil {
			return false, err
		}
		done := i == loop.Limit
		if done || i%stepsPerCheck == 0 {
			r.onCard[before], r.onCard[after] = r.onCard[state], r.onCard[next]
			err := r.passes(compare, compareRegions, true)
			delete(r.onCard, before)
			delete(r.onCard, after)
			if err == nil {
				ordinary, err = r.wasOrdinary()
			}
			if err != nil || !ordinary {
				return false, err
			}
			done = done || firstWord(r.onCard[differs].Data) == 0
			r.release(differs)
		}
		if done {
			return true, r.download(next, next.Bounds(), out)
		}
		r.release(state)
		r.onCard[state] = r.onCard[next]
		delete(r.onCard, next)
	}
}

func firstWord(buffer uint32) (word uint32) {
	gl.BindBuffer(gl.COPY_READ_BUFFER, buffer)
	gl.GetBufferSubData(gl.COPY_READ_BUFFER, 0, 4, gl.Ptr(&word))
	return word
}
