package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// addRidges adds a stage that turns the gradient into keys, and one that marks the keys that peak.
func (s *sweep) addRidges(padded *stage, p *plan.Ridges) *stage {
	around := plan.Centered(3, 3)
	set := s.device.set
	keys := s.addLocal(padded.shape.As(plan.U32), padded, around, func() runner { return ridgeKeys{set: set} })
	keys.extent = folded
	keys.border = plan.Zero
	peaks := ridgePeaks{set: set, low: kernel.KeyAbove(p.Levels.Low), high: kernel.KeyAbove(p.Levels.High)}
	return s.addLocal(padded.shape, keys, around, func() runner { return peaks })
}

// ridgeKeys gives zero beyond the image, where there is no gradient.
type ridgeKeys struct{ set *kernel.Set }

func (k ridgeKeys) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	samples := in[0]
	inside := r.Intersect(out.Bounds())
	left, n := inside.Min.X-1, inside.Dx()
	measure := k.set.For(n).RidgeKeys
	for y := r.Min.Y; y < r.Max.Y; y++ {
		clear(out.from(r.Min.X, y)[:(inside.Min.X-r.Min.X)*out.pixel])
		measure(out.at(inside.Min.X, y), samples.at(left, y-1), samples.at(left, y), samples.at(left, y+1), n)
		clear(out.from(inside.Max.X, y)[:(r.Max.X-inside.Max.X)*out.pixel])
	}
}

type ridgePeaks struct {
	set       *kernel.Set
	low, high int32
}

func (p ridgePeaks) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	keys := in[0]
	left, n := r.Min.X-1, r.Dx()
	mark := p.set.For(n).RidgePeaks
	for y := r.Min.Y; y < r.Max.Y; y++ {
		mark(out.at(r.Min.X, y), keys.at(left, y-1), keys.at(left, y), keys.at(left, y+1), p.low, p.high, n)
	}
}
