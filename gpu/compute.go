//go:build cgo && (linux || windows)

package gpu

import (
	"image"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// carefulCost is about how many times the work a careful shader takes.
const carefulCost = 8

// A binding is the part of a buffer that a shader sees at one binding point.
type binding struct {
	point  int
	buffer *buffer
	offset int
}

// A launch is all that the thread needs to start a pass over a region.
type launch struct {
	pass     *glsl.Pass
	region   image.Rectangle
	bindings []binding
	// inputs is the value of the uniform of that name.
	inputs []int32
}

// compute records a pass. inputs are the buffers of step.Inputs.
func (r *run) compute(step tiling.Compute, result *buffer, inputs []*buffer) error {
	r.needStatus()
	if step.Clears() {
		r.clear(result, 0, result.size)
	}
	offset := 0
	if _, isTally := step.Pass.Result.Primitive.(*plan.Tally); !isTally {
		offset = step.Result.Offset(step.Region.Min.Y)
	}
	l := &launch{pass: step.Pass, region: step.Region, bindings: []binding{
		{point: glsl.ResultBinding, buffer: result, offset: offset},
		{point: glsl.StatusBinding, buffer: r.status},
	}}

	firstWords := make([]int, len(inputs))
	if len(step.Joined()) > 0 {
		joined := r.join(inputs[glsl.LastInput:], firstWords[glsl.LastInput:])
		defer r.drop(joined)
		inputs = append(inputs[:glsl.LastInput:glsl.LastInput], joined)
	}
	for i, b := range inputs {
		l.bindings = append(l.bindings, binding{point: glsl.FirstInputBinding + i, buffer: b})
	}
	for i, in := range step.Inputs {
		ready := in.Ready
		for _, v := range []int{ready.Min.X, ready.Min.Y, ready.Dx(), ready.Dy(), in.Node.W, in.Node.H, firstWords[i], 0} {
			l.inputs = append(l.inputs, int32(v))
		}
	}
	if !step.Continues {
		r.stats.Traffic += traffic(step)
	}
	r.stats.Careful = r.stats.Careful || r.mode.Careful
	return r.dispatch(l)
}

// traffic counts the bytes that a pass reads and writes in all its bands.
func traffic(step tiling.Compute) int64 {
	read := make([]int, len(step.Inputs))
	for i, in := range step.Inputs {
		read[i] = in.Size()
	}
	return step.Pass.Traffic(step.Result.Size(), read)
}

func (r *run) needStatus() {
	if r.status == nil {
		r.status = r.allocate(statusRoom)
		r.clear(r.status, 0, statusRoom)
	}
}

func (r *run) clear(b *buffer, offset, size int) {
	r.record(func() error {
		clearBytes(b.name(), offset, size)
		return nil
	})
}

// join returns a buffer with the contents of others, one after another, and notes the word at which each starts.
func (r *run) join(parts []*buffer, firstWords []int) *buffer {
	size := 0
	for i, part := range parts {
		firstWords[i] = size / 4
		size += part.size
	}
	joined := r.allocate(size)
	r.record(func() error {
		for i, part := range parts {
			copyBytes(joined.name(), 4*firstWords[i], part.name(), 0, part.size)
		}
		return nil
	})
	return joined
}

// dispatch runs the workgroups in slices that respect the driver's limit and maxSubmission.
func (r *run) dispatch(l *launch) error {
	groups := l.pass.Groups(l.region)
	perGroup := l.pass.Work(l.region) / float64(groups.X*groups.Y)
	if r.mode.Careful {
		perGroup *= carefulCost
	}
	most := int(min(max(maxSubmission/perGroup, 1), 1<<30))
	limit := r.q.card.maxGroups
	slice := image.Pt(min(groups.X, most, limit), min(max(most/groups.X, 1), limit))
	for y := 0; y < groups.Y; y += slice.Y {
		for x := 0; x < groups.X; x += slice.X {
			if err := r.pace(); err != nil {
				return err
			}
			part := image.Rect(x, y, min(x+slice.X, groups.X), min(y+slice.Y, groups.Y))
			r.recordSlice(l, part)
			r.next.work += float64(perGroup * float64(part.Dx()*part.Dy()))
			r.stats.Dispatches++
		}
	}
	return nil
}

// recordSlice sets all the state of the dispatch anew, since other runs may come between two slices.
func (r *run) recordSlice(l *launch, groups image.Rectangle) {
	q := r.q
	start := func() {
		q.card.dispatch(uint32(groups.Dx()), uint32(groups.Dy()), 1)
		// Whatever comes next has to see the writes: a pass or a copy of this run, or
		// after a cancelled one a run that takes over its buffers.
		q.card.barrier(gl.SHADER_STORAGE_BARRIER_BIT | gl.BUFFER_UPDATE_BARRIER_BIT)
	}
	if q.card.Timers {
		start = r.timed(start)
	}
	r.record(func() error {
		began := time.Now()
		s, constants, err := q.shaders.prepare(l.pass, r.mode, &r.constantBytes)
		r.compile.Add(int64(time.Since(began)))
		if err != nil {
			return err
		}
		l.bind(s, constants)
		gl.Uniform2i(s.firstGroup, int32(groups.Min.X), int32(groups.Min.Y))
		start()
		return nil
	})
}

func (l *launch) bind(s *shader, constants uint32) {
	gl.UseProgram(s.program)
	gl.Uniform4i(s.region, int32(l.region.Min.X), int32(l.region.Min.Y), int32(l.region.Dx()), int32(l.region.Dy()))
	if values := l.pass.Values; len(values) > 0 {
		gl.Uniform4uiv(s.values, int32(len(values)/4), &values[0])
	}
	if len(l.inputs) > 0 {
		gl.Uniform4iv(s.inputs, int32(len(l.inputs)/4), &l.inputs[0])
	}
	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, glsl.ConstantsBinding, constants)
	for _, b := range l.bindings {
		gl.BindBufferRange(gl.SHADER_STORAGE_BUFFER, uint32(b.point), b.buffer.name(), b.offset, b.buffer.size-b.offset)
	}
}

// timed returns start inside a timer query. The query is read behind the next fence, so it adds no wait.
func (r *run) timed(start func()) func() {
	if r.q.driver.software { // their timer queries do not see compute shaders
		return func() {
			began := time.Now()
			start()
			gl.Finish()
			r.kernel.Add(int64(time.Since(began)))
		}
	}
	var query uint32
	r.afterwards(func() {
		if query == 0 {
			return // the dispatch was skipped
		}
		var nanoseconds uint64
		gl.GetQueryObjectui64v(query, gl.QUERY_RESULT, &nanoseconds)
		gl.DeleteQueries(1, &query)
		r.kernel.Add(int64(nanoseconds))
	})
	return func() {
		gl.GenQueries(1, &query)
		gl.BeginQuery(gl.TIME_ELAPSED, query)
		start()
		gl.EndQuery(gl.TIME_ELAPSED)
	}
}
