package measure

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/workers"
	"github.com/twinpix/twinpix/measure/internal/region"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// objects is an image of labels, and the runs of each.
type objects struct {
	labels *pix.Image
	runs   []region.Runs
}

// findObjects reads m as a mask or as labels, and leaves out the objects smaller than minArea.
func findObjects(ctx context.Context, engine *dispatch.Engine, m *pix.Image, input string, connectivity, minArea int) (objects, error) {
	if connectivity != 4 && connectivity != 8 {
		return objects{}, invalid("connectivity must be 4 or 8, not %d", connectivity)
	}
	labels, err := asLabels(ctx, engine, m, input, connectivity)
	if err != nil {
		return objects{}, err
	}
	runs, err := region.Find(ctx, labels)
	if minArea > 1 {
		runs = slices.DeleteFunc(runs, func(r region.Runs) bool { return r.Area() < minArea })
	}
	return objects{labels, runs}, err
}

// asLabels returns an integer image of one channel.
func asLabels(ctx context.Context, engine *dispatch.Engine, m *pix.Image, input string, connectivity int) (*pix.Image, error) {
	colored := m.Format().ColorChannels() > 1
	m, err := gray(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	t := m.Format().Type
	numbered := input != "mask" && !colored && (t != pix.F32 || holdsWholeNumbers(m))
	switch {
	case input == "labels" && !numbered:
		return nil, unsuitable("labels are one channel of whole numbers from 0 up, and this %s image is not", t)
	case !numbered || input == "auto" && t != pix.U32 && isMask(m):
		return engine.Run(ctx, ops.Label{Connectivity: ops.Connectivity(connectivity)}, m)
	case t == pix.F32:
		return engine.Run(ctx, ops.Convert{Type: pix.U32, Scale: new(false)}, m)
	}
	return m, nil
}

// holdsWholeNumbers reports whether each float is a label, or NaN.
func holdsWholeNumbers(m *pix.Image) bool {
	for y := range m.Format().Height {
		for _, v := range pix.Row[float32](m, y) {
			if v < 0 || v > 1<<24 || float64(v) > math.Floor(float64(v)) {
				return false
			}
		}
	}
	return true
}

// isMask reports whether an image of one channel has at most one value besides 0 and NaN.
func isMask(m *pix.Image) bool {
	switch m.Format().Type {
	case pix.U8:
		return hasOneValue[uint8](m)
	case pix.U16:
		return hasOneValue[uint16](m)
	case pix.U32:
		return hasOneValue[uint32](m)
	}
	return hasOneValue[float32](m)
}

func hasOneValue[T uint8 | uint16 | uint32 | float32](m *pix.Image) bool {
	var value T
	for y := range m.Format().Height {
		for _, v := range pix.Row[T](m, y) {
			if v != value && (v > 0 || v < 0) {
				if value != 0 {
					return false
				}
				value = v
			}
		}
	}
	return true
}

// inParallel calls a worker for each of so many items. newWorker runs once on each goroutine, so that workers can keep scratch memory.
func inParallel(ctx context.Context, items int, newWorker func() func(item int)) error {
	batch := min(max(items/(16*workers.Count(ctx)), 1), 256)
	workers.Draw(ctx, workers.Count(ctx), (items+batch-1)/batch, func(draw func(func(int) bool)) {
		work := newWorker()
		for task := range draw {
			for item := task * batch; item < min((task+1)*batch, items); item++ {
				work(item)
			}
		}
	})
	return ctx.Err()
}
