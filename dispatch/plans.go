package dispatch

import (
	"errors"
	"fmt"
	"math/bits"
	"sync"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

type planKey struct {
	pipeline string
	input    pix.Format
}

// compiled is a pipeline lowered for one input format, with its program on each device that has run it.
type compiled struct {
	root   *plan.Node
	format pix.Format
	task

	mu       sync.Mutex
	programs map[*worker]device.Program
}

func (c *compiled) programOn(w *worker) device.Program {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.programs[w] == nil {
		c.programs[w] = w.Compile(c.root)
	}
	return c.programs[w]
}

// paddingRoom is how much larger than the limit an image inside a plan may be: FFTs pad.
const paddingRoom = 32

func (e *Engine) compile(op ops.Op, in pix.Format) (*compiled, []*pix.Image, error) {
	if e == nil || e.plans == nil {
		return nil, nil, errors.New("the engine was not made by dispatch.New")
	}
	pipeline, err := bind.Pipeline(op)
	if err != nil {
		return nil, nil, err
	}
	key := planKey{pipeline.Key, in}
	if c, ok := e.plans.Get(key); ok {
		return c, pipeline.Images, nil
	}
	c := &compiled{programs: map[*worker]device.Program{}}
	if c.root, c.format, err = pipeline.Lower(in); err != nil {
		return nil, nil, err
	}
	for _, n := range plan.Sorted(c.root) {
		if pixels := n.W * n.H; n == c.root && pixels > e.options.MaxPixels || pixels/paddingRoom > max(e.options.MaxPixels, 1<<20) {
			return nil, nil, fmt.Errorf("%w: the pipeline makes an image of %dx%d, and the limit is %d pixels", ops.ErrUnsuitable, n.W, n.H, e.options.MaxPixels)
		}
		if _, isInput := n.Primitive.(plan.Input); isInput || n == c.root {
			c.bytes += n.Bytes()
		}
	}
	// What is learned at one size serves all within a factor of two.
	c.pixels, c.work = in.Width*in.Height, plan.Work(c.root)
	key.input.Width, key.input.Height = bits.Len(uint(c.pixels)), 0
	c.similar = key
	e.plans.Add(planKey{pipeline.Key, in}, c)
	return c, pipeline.Images, nil
}

// A job is a compiled pipeline with its inputs.
type job struct {
	*compiled
	inputs []plan.Buffer
}

func (e *Engine) prepare(op ops.Op, in *pix.Image) (job, error) {
	if in == nil || in.Format().Width == 0 {
		return job{}, errors.New("the input image is nil or empty")
	}
	c, images, err := e.compile(op, in.Format())
	if err != nil {
		return job{}, err
	}
	j := job{c, append(make([]plan.Buffer, 0, 1+len(images)), lowering.Buffer(in))}
	for _, m := range images {
		j.inputs = append(j.inputs, lowering.Buffer(m))
	}
	return j, nil
}
