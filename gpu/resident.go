//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// A residentImage is a buffer that outlives its run. It is lost with its context.
type residentImage struct {
	q      *queue
	buffer *buffer
	layout *tiling.Buffer
}

// An oversizedImage is a resident image that no buffer of the card can hold. It stays in host memory.
type oversizedImage struct{ samples plan.Buffer }

func wholeLayout(shape plan.Shape) *tiling.Buffer { return tiling.WholeBuffer(plan.NewInput(0, shape)) }

func (d *card) Upload(ctx context.Context, in plan.Buffer) (device.Image, error) {
	if !d.limits.Holds(wholeLayout(in.Shape)) {
		samples := plan.NewBuffer(in.Shape)
		samples.CopyFrom(in)
		return oversizedImage{samples}, nil
	}
	return d.upload(ctx, in, new(device.Stats))
}

func (d *card) upload(ctx context.Context, in plan.Buffer, stats *device.Stats) (image device.Image, err error) {
	layout := wholeLayout(in.Shape)
	err = d.withQueue(nil, func(q *queue) error {
		return q.withRun(ctx, glsl.Mode{}, stats, func(r *run) error {
			b := r.allocate(layout.Size())
			defer r.drop(b)
			r.stats.Uploads++
			if err := r.upload(b, layout, layout.Held, in); err != nil {
				return err
			}
			if err := r.finish(); err != nil {
				return err
			}
			image = &residentImage{q: q, buffer: b.hold(), layout: layout}
			return nil
		})
	})
	return image, err
}

func (m *residentImage) Download(ctx context.Context, out plan.Buffer) error {
	return m.download(ctx, out, new(device.Stats))
}

func (m *residentImage) download(ctx context.Context, out plan.Buffer, stats *device.Stats) error {
	return m.markIfLost(m.q.card.withQueue(m.q, func(q *queue) error {
		return q.withRun(ctx, glsl.Mode{}, stats, func(r *run) error {
			r.stats.Tiles++
			if err := r.download(m.buffer, m.layout, m.layout.Held, out, false); err != nil {
				return err
			}
			return r.collectAll()
		})
	}))
}

// markIfLost adds device.ErrLost to an error if the image's context has failed.
func (m *residentImage) markIfLost(err error) error {
	if err != nil && m.q.broken() != nil {
		return fmt.Errorf("%w: %w", device.ErrLost, err)
	}
	return err
}

func (m *residentImage) Free() { m.q.later(func() { m.q.drop(m.buffer) }) }

func (m oversizedImage) Download(_ context.Context, out plan.Buffer) error {
	out.CopyFrom(m.samples)
	return nil
}

func (oversizedImage) Free() {}

func (p *program) RunResident(ctx context.Context, in device.Image, others []plan.Buffer) (device.Image, device.Stats, error) {
	inputs := append([]plan.Buffer{{}}, others...)
	var stats device.Stats
	switch in := in.(type) {
	case oversizedImage:
		inputs[0] = in.samples
	case *residentImage:
		if cause := in.q.broken(); cause != nil {
			return nil, stats, fmt.Errorf("%w: %w", device.ErrLostEarlier, cause)
		}
		if p.resident() != nil {
			return p.runOnCard(ctx, in, inputs)
		}
		inputs[0] = plan.NewBuffer(in.layout.Node.Shape)
		if err := in.download(ctx, inputs[0], &stats); err != nil {
			return nil, stats, err
		}
	}
	result, err := p.runThroughHost(ctx, inputs, &stats)
	return result, stats, err
}

func (p *program) runOnCard(ctx context.Context, in *residentImage, inputs []plan.Buffer) (device.Image, device.Stats, error) {
	s := p.resident()
	var result device.Image
	stats, err := p.execute(ctx, s, in.q, func(r *run) error {
		out, err := r.follow(s, arguments{given: []*buffer{in.buffer}, onHost: inputs})
		if err != nil {
			return err
		}
		defer r.drop(out)
		r.fetchStatus()
		if err := r.collectAll(); err != nil {
			return err
		}
		result = &residentImage{q: r.q, buffer: out.hold(), layout: wholeLayout(p.root.Shape)}
		return nil
	})
	return result, stats, in.markIfLost(err)
}

// runThroughHost is for a plan that has to be tiled. Its result goes back to the card if it fits there.
func (p *program) runThroughHost(ctx context.Context, inputs []plan.Buffer, stats *device.Stats) (device.Image, error) {
	out := plan.NewBuffer(p.root.Shape)
	more, err := p.Run(ctx, inputs, out)
	stats.Add(more)
	switch {
	case err != nil:
		return nil, err
	case p.card.limits.Holds(wholeLayout(out.Shape)):
		return p.card.upload(ctx, out, stats)
	}
	return oversizedImage{out}, nil
}
