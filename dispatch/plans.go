package dispatch

import (
	"errors"
	"fmt"
	"math"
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
	review lowering.Review
	task

	mu       sync.Mutex
	programs map[*worker]func() device.Program
}

// programOn compiles the plan for a worker, once. That does not hold up the runs on other workers.
func (c *compiled) programOn(w *worker) device.Program {
	c.mu.Lock()
	if c.programs[w] == nil {
		c.programs[w] = sync.OnceValue(func() device.Program { return w.Compile(c.root) })
	}
	program := c.programs[w]
	c.mu.Unlock()
	return program()
}

// paddingRoom is how much larger than the limit an image inside a plan may be: FFTs pad.
const paddingRoom = 32

var errNotMade = errors.New("the engine was not made by dispatch.New")

// checkSize refuses an image of a plan that is over the limit on pixels, or whose bytes an int cannot count.
func (e *Engine) checkSize(s plan.Shape, isResult bool) error {
	pixels, limit := int64(s.W)*int64(s.H), int64(e.options.MaxPixels)
	if isResult && pixels > limit || pixels/paddingRoom > max(limit, 1<<20) {
		return fmt.Errorf("%w: the pipeline makes an image of %dx%d, and the limit is %d pixels", ops.ErrUnsuitable, s.W, s.H, limit)
	}
	if pixels > int64(math.MaxInt/s.PixelBytes()) {
		return fmt.Errorf("%w: the pipeline makes an image of %s, which is too large for this processor's addresses", ops.ErrUnsuitable, s)
	}
	return nil
}

func (e *Engine) compile(op ops.Op, in pix.Format) (*compiled, []*pix.Image, error) {
	if e == nil || e.plans == nil {
		return nil, nil, errNotMade
	}
	pipeline, err := bind.Pipeline(op)
	if err != nil {
		return nil, nil, err
	}
	key := planKey{pipeline.Key, in}
	if c, ok := e.plans.Get(key); ok {
		return c, pipeline.Images, nil
	}
	c := &compiled{programs: map[*worker]func() device.Program{}}
	lowered, err := pipeline.Plan(in)
	if err != nil {
		return nil, nil, err
	}
	c.root, c.format = lowered.Root, lowered.Format
	c.review = lowered.Review
	for _, n := range plan.Sorted(c.root) {
		if err := e.checkSize(n.Shape, n == c.root); err != nil {
			return nil, nil, err
		}
		if _, isInput := n.Primitive.(plan.Input); isInput || n == c.root {
			c.bytes += min(n.Bytes(), math.MaxInt-c.bytes)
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

// checkInput returns an error for an image that was not made by package pix.
func checkInput(in *pix.Image) error {
	if in == nil || in.Format().Width == 0 {
		return errors.New("the input image is nil or empty")
	}
	return nil
}

func (e *Engine) prepare(op ops.Op, in *pix.Image) (job, error) {
	if err := checkInput(in); err != nil {
		return job{}, err
	}
	return e.newJob(op, in.Format(), lowering.Buffer(in))
}

// newJob returns the job of op on an image with the given format and samples.
func (e *Engine) newJob(op ops.Op, format pix.Format, samples plan.Buffer) (job, error) {
	c, images, err := e.compile(op, format)
	if err != nil {
		return job{}, err
	}
	inputs := append(make([]plan.Buffer, 0, 1+len(images)), samples)
	for _, m := range images {
		inputs = append(inputs, lowering.Buffer(m))
	}
	return job{compiled: c, inputs: inputs}, nil
}
