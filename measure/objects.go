package measure

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/measure/internal/region"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// findObjects reads m as a mask or as labels, and leaves out the objects smaller than minArea.
func findObjects(ctx context.Context, engine *dispatch.Engine, m *pix.Image, input string, connectivity ops.Connectivity, minArea int) ([]region.Runs, error) {
	if connectivity != 4 && connectivity != 8 {
		return nil, invalid("connectivity must be 4 or 8, not %s", connectivity)
	}
	f := m.Format()
	m, err := gray(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	numbered := input != "mask" && f.ColorChannels() == 1 && (f.Type != pix.F32 || holdsWholeNumbers(m))
	switch {
	case input == "labels" && !numbered:
		err = unsuitable("labels are one channel of whole numbers from 0 up, and this %s image is not", f)
	case !numbered:
		m, err = engine.Run(ctx, ops.Expr{Formula: "abs(v) > 0", Type: pix.U8}, m)
	case f.Type == pix.F32:
		m, err = engine.Run(ctx, ops.Convert{Type: pix.U32, Scale: new(false)}, m)
	}
	if err != nil {
		return nil, err
	}
	objects, err := region.Find(ctx, m)
	if len(objects) == 1 && (!numbered || input == "auto" && f.Type != pix.U32) {
		objects, err = objects[0].Pieces(ctx, int(connectivity))
	}
	return slices.DeleteFunc(objects, func(r region.Runs) bool { return minArea > 1 && r.Area() < minArea }), err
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
