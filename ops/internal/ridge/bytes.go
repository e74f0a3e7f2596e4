package ridge

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// MarkBytes is Mark for a u8 image of one channel, where sobel must give its Sobel gradient with the border
// replicated. That is all whole numbers, so the CPU can take it in two loops over integers, three times as fast.
func MarkBytes(in *plan.Node, sobel func(*plan.Node) (x, y plan.Float), levels Levels) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		space, bands, loops := scratch.Open(ctx), raster.Cut(ctx, out.Shape), portable
		defer space.Close()
		if raster.MayUseVectors(ctx) {
			loops = vectors
		}
		workers.Draw(ctx, workers.Count(ctx), bands.Count(), func(draw func(func(int) bool)) {
			s := newScanner(space, loops, out.W)
			for band := range draw {
				top, end := bands.Span(band)
				s.mark(in[0], out, top, end, levels)
			}
		})
		return ctx.Err()
	}
	return plan.NewShortcut("peaks of the gradient", in.Shape, sequential, func(in []*plan.Node) *plan.Node {
		x, y := sobel(in[0])
		return Mark(in[0].Shape, x, y, levels)
	}, in)
}

// A scanner moves down a band. Its rows are whole vectors, and those that a kernel reads have a pixel more at either end.
type scanner struct {
	kernels
	samples [3][]byte
	keys    [3][]int32
	marks   []byte
}

func newScanner(space *scratch.Space, loops kernels, width int) *scanner {
	width = memory.RoundUp(width, vectorLength)
	s := &scanner{kernels: loops, marks: scratch.Take[byte](space, width)}
	for i := range s.samples {
		s.samples[i], s.keys[i] = scratch.Take[byte](space, width+2), scratch.Zeros[int32](space, width+2)
	}
	return s
}

// wholeKeyAbove is keyAbove for the keys of the kernels.
func wholeKeyAbove(level float64) int32 { return int32(min(level*level, 1<<22))<<2 | 3 }

func (s *scanner) mark(in, out plan.Buffer, top, end int, levels Levels) {
	for y := top - 2; y < end+2; y++ {
		s.samples = [3][]byte{s.samples[1], s.samples[2], s.samples[0]}
		s.keys = [3][]int32{s.keys[1], s.keys[2], s.keys[0]}
		row, samples, keys := in.Row(plan.Replicate.Index(y, in.H)), s.samples[2], s.keys[2]
		copy(samples[1:], row)
		samples[0], samples[in.W+1] = row[0], row[in.W-1]
		if y < max(top, 1) || y > in.H {
			clear(keys)
		} else {
			s.measure(keys[1:len(keys)-1], s.samples[0], s.samples[1], samples)
			keys[in.W+1] = 0
		}
		if y >= top+2 {
			s.suppress(s.marks, s.keys[0], s.keys[1], keys, wholeKeyAbove(levels.Low), wholeKeyAbove(levels.High))
			copy(out.Row(y-2), s.marks)
		}
	}
}
