//go:build cgo && (linux || windows)

package gpu

import (
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// takeLoop runs an iteration in the GPU's memory. Only a flag comes down, now and then, to tell whether the state still changes.
func (f *frame) takeLoop(loop tiling.Loop) error {
	given := make([]*buffer, len(loop.Inputs))
	for i, in := range loop.Inputs {
		given[i] = f.buffers[in]
	}
	f.buffers[loop.Result] = given[0].hold()
	limit, nextCheck := loop.Pass.Loop.Limit, stepsToCheck(loop, 0)
	for done := 0; done < limit; {
		done++
		checks := done == nextCheck && done < limit
		if checks && loop.Compare == nil {
			f.needStatus()
			f.clear(f.status, 4*glsl.ChangedWord, 4)
		}
		before := f.buffers[loop.Result]
		given[0] = before
		after, err := f.follow(loop.Step, arguments{given: given})
		if err != nil {
			return err
		}
		f.buffers[loop.Result] = after
		changed := true
		if checks {
			changed, err = f.hasChanged(loop, before, after)
			nextCheck += stepsToCheck(loop, done)
		}
		f.drop(before)
		if err != nil || !changed {
			return err
		}
	}
	return nil
}

// passesPerCheck is about how many short passes cost as much as a comparison and a wait.
const passesPerCheck = 8

// stepsToCheck returns how many steps to take, after so many, before asking whether the state still changes.
// Steps beyond a fixed point change nothing, so this weighs wasted steps against waits and decides no result.
func stepsToCheck(loop tiling.Loop, done int) int {
	passes := loop.Pass.Loop.Step
	switch {
	case slices.ContainsFunc(passes, (*glsl.Pass).IsHost): // each step waits anyway
		return 1
	case loop.Compare == nil: // such steps are long, and the answer costs no pass
		return max(done/8, 1)
	case loop.Result.Node.Type == plan.F32: // floats seldom come to rest
		return max(done, passesPerCheck)
	}
	return max(done/4, passesPerCheck/len(passes), 1)
}

// hasChanged waits for the GPU, and reports whether the last step of a loop changed its state.
func (r *run) hasChanged(loop tiling.Loop, before, after *buffer) (changed bool, err error) {
	if loop.Compare == nil {
		r.fetchStatus()
		err := r.collectAll()
		return r.changed, err
	}
	difference, err := r.follow(loop.Compare, arguments{given: []*buffer{before, after}})
	if err != nil {
		return false, err
	}
	r.fetch(difference, 0, 4, func(data []byte) error {
		changed = memory.View[uint32](data)[0] != 0
		return nil
	})
	r.drop(difference)
	err = r.collectAll()
	return changed, err
}

// takeHostLoop runs an iteration whose every step goes from the host through the GPU and back.
func (f *frame) takeHostLoop(loop tiling.HostLoop) error {
	inputs, err := f.hostInputs(loop.Pass.Inputs)
	if err != nil {
		return err
	}
	out := f.hostBuffer(loop.Pass.Result)
	spare := f.q.card.host.Get(out.Bytes())
	defer f.q.card.host.Put(spare)
	return loop.Pass.Loop.Repeat(inputs, out, plan.BufferOver(out.Shape, spare.Data), func(in []plan.Buffer, out plan.Buffer) error {
		_, err := f.follow(loop.Step, arguments{onHost: in, out: out})
		return err
	})
}
