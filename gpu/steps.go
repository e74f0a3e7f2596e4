//go:build cgo && (linux || windows)

package gpu

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// arguments are the inputs of a schedule, by their numbers, and the place for its result.
type arguments struct {
	// given are the first inputs, which are on the GPU. Their entries in onHost are not read.
	given  []*buffer
	onHost []plan.Buffer
	// out takes the result, unless the schedule leaves that on the GPU.
	out plan.Buffer
}

// A frame is the state of one pass through a schedule. Each step of a loop has a frame of its own.
type frame struct {
	*run
	arguments
	schedule *tiling.Schedule
	buffers  map[*tiling.Buffer]*buffer
	// arriving has the nodes of which some downloads may still be under way.
	arriving map[*plan.Node]bool
	// lent is the host memory of the nodes that are neither sources nor the result.
	lent map[*plan.Node]memory.Block[[]byte]
}

// follow takes the steps of a schedule. If they leave the result on the GPU, it returns that, which the caller
// then holds, and the GPU may still be at work. Otherwise the result is in args.out when it returns.
func (r *run) follow(s *tiling.Schedule, args arguments) (*buffer, error) {
	f := &frame{
		run: r, arguments: args, schedule: s,
		buffers:  map[*tiling.Buffer]*buffer{},
		arriving: map[*plan.Node]bool{},
		lent:     map[*plan.Node]memory.Block[[]byte]{},
	}
	defer f.release()
	for _, step := range s.Steps {
		if err := f.take(step); err != nil {
			return nil, err
		}
	}
	if s.Output == nil {
		return nil, r.collectAll()
	}
	return f.buffers[s.Output].hold(), nil
}

func (f *frame) release() {
	for _, b := range f.buffers {
		f.drop(b)
	}
	for _, block := range f.lent {
		f.q.card.host.Put(block)
	}
}

func (f *frame) take(step tiling.Step) error {
	switch step := step.(type) {
	case tiling.Bind:
		f.buffers[step.Buffer] = f.given[step.Input].hold()
		return nil
	case tiling.Borrow:
		return f.borrow(step)
	case tiling.Upload:
		return f.takeUpload(step)
	case tiling.Compute:
		inputs := make([]*buffer, len(step.Inputs))
		for i, in := range step.Inputs {
			inputs[i] = f.buffers[in.Buffer]
		}
		return f.compute(step, f.deviceBuffer(step.Result), inputs)
	case tiling.Download:
		return f.takeDownload(step)
	case tiling.Host:
		return f.takeHost(step)
	case tiling.Loop:
		return f.takeLoop(step)
	case tiling.HostLoop:
		return f.takeHostLoop(step)
	case tiling.Free:
		f.drop(f.buffers[step.Buffer])
		delete(f.buffers, step.Buffer)
		return nil
	case tiling.Forget:
		f.q.card.host.Put(f.lent[step.Node])
		delete(f.lent, step.Node)
		return nil
	}
	panic(fmt.Sprintf("gpu: no way to take a %T", step))
}

// deviceBuffer returns the memory of a buffer, which it allocates on the first call.
func (f *frame) deviceBuffer(b *tiling.Buffer) *buffer {
	if f.buffers[b] == nil {
		f.buffers[b] = f.allocate(b.Size())
	}
	return f.buffers[b]
}

// hostBuffer returns the place of a node on the host, which it allocates on the first call.
func (f *frame) hostBuffer(n *plan.Node) plan.Buffer {
	input, isInput := n.Primitive.(plan.Input)
	isGiven := isInput && input.Index < len(f.given)
	switch {
	case n.IsSource() && !isGiven:
		return n.Source(f.onHost)
	case n == f.schedule.Result && f.schedule.Output == nil:
		return f.out
	}
	if _, there := f.lent[n]; !there {
		f.lent[n] = f.q.card.host.Get(n.Bytes())
	}
	return plan.BufferOver(n.Shape, f.lent[n].Data)
}

// hostInputs waits for the downloads under way, and returns the samples of some nodes.
func (f *frame) hostInputs(nodes []*plan.Node) ([]plan.Buffer, error) {
	inputs := make([]plan.Buffer, len(nodes))
	for i, n := range nodes {
		inputs[i] = f.hostBuffer(n)
	}
	return inputs, f.collectAll()
}

func (f *frame) takeUpload(step tiling.Upload) error {
	n := step.To.Node
	if f.arriving[n] {
		clear(f.arriving)
		if err := f.collectAll(); err != nil {
			return err
		}
	}
	if _, isTable := n.Primitive.(plan.Table); !isTable && f.buffers[step.To] == nil {
		f.stats.Uploads++
	}
	return f.upload(f.deviceBuffer(step.To), step.To, step.Region, f.hostBuffer(n))
}

func (f *frame) takeDownload(step tiling.Download) error {
	n := step.From.Node
	if !step.Continues {
		f.stats.Tiles++
	}
	f.arriving[n] = true
	return f.download(f.buffers[step.From], step.From, step.Region, f.hostBuffer(n), step.Merge)
}

func (f *frame) borrow(step tiling.Borrow) error {
	b, err := f.q.kept.borrow(f.run, step, f.hostBuffer(step.Buffer.Node))
	if err == nil {
		f.buffers[step.Buffer] = b
	}
	return err
}

func (f *frame) takeHost(step tiling.Host) error {
	inputs, err := f.hostInputs(step.Inputs)
	if err != nil {
		return err
	}
	n := step.Pass.Result
	return device.RunHost(scratch.From(f.ctx, f.q.card.host), n.Primitive.(plan.Host), inputs, f.hostBuffer(n))
}
