// Package reference computes each primitive as its definition reads: one node
// after another, one sample at a time, with nothing fused. The other devices
// are tested against it.
package reference

import (
	"context"
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
)

// Device is the reference.
type Device struct{}

// Info implements device.Device.
func (Device) Info() device.Info {
	return device.Info{Name: "plain Go", Driver: "one thread"}
}

// Compile implements device.Device.
func (Device) Compile(root *plan.Node) device.Program { return program{plan.Expand(root)} }

// Close implements device.Device.
func (Device) Close() error { return nil }

type program struct{ root *plan.Node }

func (p program) Explain() string { return plan.Describe(p.root) }

func (p program) Run(ctx context.Context, inputs []plan.Buffer, out plan.Buffer) (device.Stats, error) {
	nodes := plan.Sorted(p.root)
	results, readers := map[*plan.Node]plan.Buffer{}, plan.Readers(nodes)
	for _, n := range nodes {
		if n.IsSource() {
			results[n] = n.Source(inputs)
			continue
		}
		in := make([]plan.Buffer, len(n.In))
		for i, source := range n.In {
			in[i] = results[source]
		}
		results[n] = plan.NewBuffer(n.Shape)
		if err := compute(ctx, n, in, results[n]); err != nil {
			return device.Stats{}, err
		}
		for _, source := range n.In {
			if all := readers[source]; all[len(all)-1] == n {
				delete(results, source)
			}
		}
	}
	out.CopyFrom(results[p.root])
	return device.Stats{}, nil
}

func compute(ctx context.Context, n *plan.Node, in []plan.Buffer, out plan.Buffer) error {
	switch p := n.Primitive.(type) {
	case *plan.Map:
		evaluateMap(ctx, p, in, out)
	case *plan.Tally:
		tally(ctx, p, in, out)
	case *plan.Filter:
		filter(ctx, p, in[0], out)
	case *plan.Slide:
		slide(ctx, p, in[0], out)
	case *plan.Extremum:
		extremum(ctx, p, in[0], out)
	case *plan.Rank:
		rank(ctx, p, in[0], out)
	case *plan.FFT:
		fft(ctx, p, in[0], out)
	case plan.Unfold:
		unfold(ctx, in[0], out)
	case *plan.Resample:
		resample(ctx, p, in[0], out)
	case plan.Labels:
		labels(ctx, p, in[0], out)
	case plan.Seeded:
		seeded(ctx, p, in[0], in[1], out)
	case plan.Sized:
		sized(ctx, p, in[0], out)
	case plan.Hulls:
		hulls(ctx, p, in[0], out)
	case plan.Reconstruction:
		reconstruction(ctx, p, in[0], in[1], out)
	case plan.Distances:
		distances(ctx, p, in[0], out)
	case plan.Spread:
		spread(ctx, p, in[0], out)
	case *plan.Peeling:
		peeling(ctx, p, in[0], out)
	case *plan.LineVotes:
		lineVotes(ctx, p, in[0], out)
	case *plan.Iteration:
		body := Device{}.Compile(p.Body)
		return p.Repeat(in, out, plan.NewBuffer(out.Shape), func(in []plan.Buffer, out plan.Buffer) error {
			_, err := body.Run(ctx, in, out)
			return err
		})
	case plan.Host:
		if err := device.RunHost(ctx, p, in, out); err != nil {
			return err
		}
	default:
		panic(fmt.Sprintf("reference: no definition of %T", p))
	}
	return ctx.Err()
}

// eachPixel stops early if ctx is cancelled.
func eachPixel(ctx context.Context, shape plan.Shape, visit func(x, y int)) {
	for y := range shape.H {
		for x := range shape.W {
			if x%64 == 0 && ctx.Err() != nil {
				return
			}
			visit(x, y)
		}
	}
}

func fill(ctx context.Context, out plan.Buffer, word func(x, y, c int) uint32) {
	eachPixel(ctx, out.Shape, func(x, y int) {
		for c := range out.C {
			out.SetWord(x, y, c, word(x, y, c))
		}
	})
}
