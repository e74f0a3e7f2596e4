package measure

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/probe"
	"github.com/twinpix/twinpix/measure/internal/region"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// An objectQuery says how an image is read as objects.
type objectQuery struct {
	// measurement names the caller in warnings.
	measurement string
	// input is auto, mask or labels.
	input        string
	connectivity ops.Connectivity
	minArea      int
}

// find reads m as a mask or as labels, and leaves out the objects smaller than minArea. Missing samples are background.
func (q objectQuery) find(ctx context.Context, engine *dispatch.Engine, m *pix.Image) ([]region.Runs, error) {
	if q.connectivity != 4 && q.connectivity != 8 {
		return nil, invalid("connectivity must be 4 or 8, not %s", q.connectivity)
	}
	f := m.Format()
	m, err := gray(ctx, engine, m)
	if err == nil {
		m, err = withHolesUnset(ctx, m)
	}
	if err == nil && q.input != "mask" && f.ColorChannels() == 1 {
		m, err = q.withoutNegativeLabels(ctx, m)
	}
	if err != nil {
		return nil, err
	}
	numbered := q.input != "mask" && f.ColorChannels() == 1 && (f.Type != pix.F32 || holdsWholeNumbers(m))
	q.checkForPhotograph(ctx, m, numbered)
	switch {
	case q.input == "labels" && !numbered:
		err = unsuitable("labels are one channel of whole numbers from 0 up, and this %s image is not", f)
	case !numbered:
		m, err = engine.Run(lowering.Listen(ctx, nil), ops.Expr{Formula: "abs(v) > 0", Type: pix.U8}, m)
	case f.Type == pix.F32:
		m, err = engine.Run(ctx, ops.Convert{Type: pix.U32, Scale: new(false)}, m)
	}
	if err != nil {
		return nil, err
	}
	objects, err := region.Find(ctx, m)
	if len(objects) == 1 && (!numbered || q.input == "auto" && f.Type != pix.U32) {
		objects, err = q.ofOneValue(ctx, objects[0], f)
	}
	return slices.DeleteFunc(objects, func(r region.Runs) bool { return q.minArea > 1 && r.Area() < q.minArea }), err
}

// ofOneValue returns the objects of an image with one value besides 0. That is a mask, whose pieces are numbered,
// unless the value is none that masks have, and the image either holds labels or has only one piece.
func (q objectQuery) ofOneValue(ctx context.Context, all region.Runs, f pix.Format) ([]region.Runs, error) {
	label := all[0].Label
	isMaskValue := slices.Contains([]float64{1, math.MaxUint8, f.White, f.Type.White()}, float64(label))
	if !isMaskValue && f.Holds() == pix.Labels {
		return []region.Runs{all}, nil
	}
	pieces, err := all.Pieces(ctx, int(q.connectivity))
	if !isMaskValue && len(pieces) == 1 {
		for i := range pieces[0] {
			pieces[0][i].Label = label
		}
	}
	return pieces, err
}

// withoutNegativeLabels makes background of the negative labels of a signed file, which mark what is to be ignored.
// If no sample is positive, the negative ones are a mask.
func (q objectQuery) withoutNegativeLabels(ctx context.Context, m *pix.Image) (*pix.Image, error) {
	if f := m.Format(); f.FileType == "" || f.FileType == pix.Uint64 {
		return m, nil
	}
	var low, high float64
	err := eachRow(ctx, m, func(_ int, row []float64) { low, high = min(low, slices.Min(row)), max(high, slices.Max(row)) })
	if err != nil || !(low < 0 && high > 0) {
		return m, err
	}
	lowering.Warn(ctx, lowering.NewWarning(lowering.LabelsChanged, q.measurement,
		"takes negative labels for background: to count all but 0 as set, say input=mask"))
	return zeroed(ctx, m, func(v float64) bool { return v < 0 })
}

func (q objectQuery) checkForPhotograph(ctx context.Context, m *pix.Image, numbered bool) {
	if q.input != "auto" || m.Format().Holds() == pix.Labels {
		return
	}
	reading := "all but 0 for one mask"
	if numbered {
		reading = "each grey level for an object"
	}
	warning := lowering.NewWarning(lowering.NotAMask, q.measurement, "takes %s, but the image looks like a photograph: "+
		"segment it first, as with --pipeline auto-threshold, or say what it is with input=", reading)
	check(ctx, m, func(probed probe.Image) lowering.Check { return probe.Photograph(probed, warning) })
}

// holdsWholeNumbers reports whether each float is a label, or NaN.
func holdsWholeNumbers(m *pix.Image) bool {
	// Beyond 2^24 floats skip whole numbers, but a reader makes floats of a file's integers only if that is exact.
	largest := float32(1 << 24)
	if m.Format().FileType != "" {
		largest = 1 << 31
	}
	for y := range m.Format().Height {
		for _, v := range pix.Row[float32](m, y) {
			if v < 0 || v > largest || float64(v) > math.Floor(float64(v)) {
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
