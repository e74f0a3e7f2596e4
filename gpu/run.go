//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"image"
	"slices"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// maxSubmission is the work, in plan's steps, after which the GPU is waited for. It takes a
// weak GPU a fraction of the two seconds that Windows allows, and lets a run be cancelled.
const maxSubmission = 1 << 31

// A run is one execution of a program, on the thread of its lane.
type run struct {
	*lane
	ctx    context.Context
	mode   glsl.Mode
	stats  device.Stats
	inputs []plan.Buffer
	onHost map[*plan.Node]plan.Buffer

	// The state of the current tile.
	held    map[*plan.Node]image.Rectangle
	onCard  map[*plan.Node]memory.Block[uint32]
	pending float64
}

func (r *run) hostBuffer(n *plan.Node) plan.Buffer {
	if n.IsSource() {
		return n.Source(r.inputs)
	}
	return r.onHost[n]
}

func (r *run) segments(segments []*tiling.Segment, out plan.Buffer) error {
	lent := map[*plan.Node]memory.Block[[]byte]{}
	defer func() {
		for _, block := range lent {
			r.card.host.Put(block)
		}
	}()
	for i, s := range segments {
		n, result := s.Last().Result, out
		if i < len(segments)-1 {
			lent[n] = r.card.host.Get(n.Bytes())
			result = plan.BufferOver(n.Shape, lent[n].Data)
		}
		r.onHost[n] = result
		if err := r.segment(s, result); err != nil {
			return err
		}
		for n, block := range lent {
			if !slices.ContainsFunc(segments[i+1:], func(later *tiling.Segment) bool { return later.Reads(n) }) {
				r.card.host.Put(block)
				delete(lent, n)
			}
		}
	}
	return nil
}

func (r *run) segment(s *tiling.Segment, out plan.Buffer) error {
	if s.Last().IsHost() {
		var in []plan.Buffer
		for _, n := range s.Last().Inputs {
			in = append(in, r.hostBuffer(n))
		}
		if p, isHost := s.Last().Result.Primitive.(plan.Host); isHost {
			return device.RunHost(scratch.From(r.ctx, r.card.host), p, in, out)
		}
		return r.iterate(s.Loop, in, out)
	}
	if _, isTally := s.Last().Result.Primitive.(*plan.Tally); isTally {
		clear(out.Row(0))
	}
	for _, tile := range s.Tiles {
		r.stats.Tiles++
		if err := r.carefullyIfNeeded(func() (bool, error) { return r.tile(s, tile, out) }); err != nil {
			return err
		}
	}
	return nil
}

// carefullyIfNeeded repeats attempt with careful shaders if the fast ones met a float that is not ordinary.
func (r *run) carefullyIfNeeded(attempt func() (ordinary bool, err error)) error {
	ordinary, err := attempt()
	if err == nil && !ordinary {
		r.mode.Careful = true
		_, err = attempt()
	}
	return err
}

// tile computes one tile, and stores it if its floats were ordinary.
func (r *run) tile(s *tiling.Segment, tile image.Rectangle, out plan.Buffer) (ordinary bool, err error) {
	regions := s.Regions(tile)
	defer r.begin(regions.Held)()
	if err := r.passes(s, regions, false); err != nil {
		return false, err
	}
	if ordinary, err := r.wasOrdinary(); err != nil || !ordinary {
		return false, err
	}
	return true, r.download(s.Last().Result, tile, out)
}

// begin starts with nothing on the card, and returns the function that frees what is there by then.
func (r *run) begin(held map[*plan.Node]image.Rectangle) (end func()) {
	r.held, r.onCard, r.pending = held, map[*plan.Node]memory.Block[uint32]{}, 0
	clearBuffer(r.status)
	return func() {
		for n := range r.onCard {
			r.release(n)
		}
	}
}

func (r *run) release(n *plan.Node) {
	r.buffers.Put(r.onCard[n])
	delete(r.onCard, n)
}

func (r *run) passes(s *tiling.Segment, regions tiling.Regions, keepSources bool) error {
	for i, pass := range s.Passes {
		if err := r.pass(pass, regions.Computed[i]); err != nil {
			return err
		}
		for _, n := range pass.Inputs {
			if s.IsLastRead(n, i) && (!keepSources || !n.IsSource()) {
				r.release(n)
			}
		}
	}
	return nil
}

// wasOrdinary waits for the GPU, and reads the flag of the fast shaders.
func (r *run) wasOrdinary() (bool, error) {
	r.stats.Waits++
	if err := r.finish(r.ctx); err != nil {
		return false, err
	}
	return firstWord(r.status) == 0, nil
}

func clearBuffer(buffer uint32) {
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.ClearBufferData(gl.COPY_WRITE_BUFFER, gl.R32UI, gl.RED_INTEGER, gl.UNSIGNED_INT, nil)
}

func (r *run) bytes(n *plan.Node) int { return tiling.Bytes(n, r.held[n]) }

func (r *run) allocate(n *plan.Node) error {
	r.onCard[n] = r.buffers.Get(r.bytes(n))
	return r.check()
}

func (r *run) pass(pass *glsl.Pass, region image.Rectangle) error {
	start := time.Now()
	s, constants, err := r.prepare(pass, r.mode)
	if r.stats.Compile += time.Since(start); err != nil {
		return err
	}
	var inputBytes []int
	for _, n := range pass.Inputs {
		if _, there := r.onCard[n]; !there {
			if err := r.upload(n); err != nil {
				return err
			}
		}
		inputBytes = append(inputBytes, r.bytes(n))
	}
	if err := r.allocate(pass.Result); err != nil {
		return err
	}
	if _, isTally := pass.Result.Primitive.(*plan.Tally); isTally {
		clearBuffer(r.onCard[pass.Result].Data)
	}
	r.stats.Traffic += pass.Traffic(r.bytes(pass.Result), inputBytes)

	gl.UseProgram(s.program)
	gl.Uniform4i(s.region, int32(region.Min.X), int32(region.Min.Y), int32(region.Dx()), int32(region.Dy()))
	if len(pass.Values) > 0 {
		gl.Uniform4uiv(s.values, int32(len(pass.Values)/4), &pass.Values[0])
	}
	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, glsl.ResultBinding, r.onCard[pass.Result].Data)
	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, glsl.StatusBinding, r.status)
	gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, glsl.ConstantsBinding, constants)
	defer r.bindInputs(s, pass.Inputs)()
	return r.dispatch(s, pass.Groups(region), pass.Work(region))
}

// bindInputs returns a function that frees the buffer in which inputs beyond the last binding were joined.
func (r *run) bindInputs(s *shader, inputs []*plan.Node) (release func()) {
	var joined memory.Block[uint32]
	release = func() {}
	if len(inputs) > glsl.LastInput+1 {
		size := 0
		for _, n := range inputs[glsl.LastInput:] {
			size += r.bytes(n)
		}
		joined, release = r.buffers.Get(size), func() { r.buffers.Put(joined) }
	}
	var described []int32
	next := 0
	for i, n := range inputs {
		buffer, held, first := r.onCard[n].Data, r.held[n], 0
		if i >= glsl.LastInput && joined.Size > 0 {
			gl.BindBuffer(gl.COPY_READ_BUFFER, buffer)
			gl.BindBuffer(gl.COPY_WRITE_BUFFER, joined.Data)
			gl.CopyBufferSubData(gl.COPY_READ_BUFFER, gl.COPY_WRITE_BUFFER, 0, next, r.bytes(n))
			buffer, first, next = joined.Data, next/4, next+r.bytes(n)
		}
		gl.BindBufferBase(gl.SHADER_STORAGE_BUFFER, uint32(glsl.FirstInputBinding+min(i, glsl.LastInput)), buffer)
		for _, v := range []int{held.Min.X, held.Min.Y, held.Dx(), held.Dy(), n.W, n.H, first, 0} {
			described = append(described, int32(v))
		}
	}
	if len(inputs) > 0 {
		gl.Uniform4iv(s.inputs, int32(2*len(inputs)), &described[0])
	}
	return release
}

// dispatch runs the workgroups in slices that respect the driver's limit and maxSubmission.
func (r *run) dispatch(s *shader, groups image.Point, work float64) error {
	// Even a cancelled pass has to be ordered before the next run, which takes over its buffers.
	defer gl.MemoryBarrier(gl.SHADER_STORAGE_BARRIER_BIT | gl.BUFFER_UPDATE_BARRIER_BIT)
	perGroup := work / float64(groups.X*groups.Y)
	if r.mode.Careful {
		perGroup *= 8
	}
	most := int(max(maxSubmission/perGroup, 1))
	slice := image.Pt(min(groups.X, most, r.card.maxGroups), min(max(most/groups.X, 1), r.card.maxGroups))
	for y := 0; y < groups.Y; y += slice.Y {
		for x := 0; x < groups.X; x += slice.X {
			if err := r.ctx.Err(); err != nil {
				return err
			}
			w, h := min(slice.X, groups.X-x), min(slice.Y, groups.Y-y)
			gl.Uniform2i(s.firstGroup, int32(x), int32(y))
			if err := r.submit(w, h, float64(perGroup*float64(w*h))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) submit(w, h int, work float64) error {
	r.stats.Dispatches++
	r.stats.Careful = r.stats.Careful || r.mode.Careful
	if r.card.Timers {
		return r.submitTimed(w, h)
	}
	gl.DispatchCompute(uint32(w), uint32(h), 1)
	if r.pending += work; r.pending < maxSubmission {
		return nil
	}
	r.pending = 0
	return r.finish(r.ctx)
}

func (r *run) submitTimed(w, h int) error {
	start := time.Now()
	gl.BeginQuery(gl.TIME_ELAPSED, r.timer)
	gl.DispatchCompute(uint32(w), uint32(h), 1)
	gl.EndQuery(gl.TIME_ELAPSED)
	if err := r.finish(r.ctx); err != nil {
		return err
	}
	var nanoseconds uint64
	gl.GetQueryObjectui64v(r.timer, gl.QUERY_RESULT, &nanoseconds)
	if r.info.Software { // their timer queries do not see compute shaders
		nanoseconds = uint64(time.Since(start))
	}
	r.stats.Kernel += time.Duration(nanoseconds)
	return nil
}
