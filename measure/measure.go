// Package measure turns images into numbers: statistics, objects and their
// outlines, moments, texture, lines, corners and keypoints.
//
// Every measurement has one form. An option left at zero takes the default in its tag;
// one for which zero has a meaning is a pointer, set with new(0.0).
//
//	regions, err := measure.Regions(ctx, engine, mask, measure.RegionOptions{})
//
// What is parallel by nature runs on the engine, and so on a GPU if it has one. Results do not
// depend on the device or on the number of threads, but the last digits of a float may differ between
// kinds of processor. They hold no NaN, so they can be written as JSON.
//
// Points are [x, y], with the centre of the top left pixel at [0, 0]. Angles are in
// degrees, counter-clockwise as displayed. Levels are in the image's own units. Alpha is ignored,
// and missing samples are left out. A measurement gives its warnings to the listener that [dispatch.WithWarnings] sets.
//
// An error is an [ops.ErrInvalid] if the options are wrong, and an [ops.ErrUnsuitable] if the image does not suit them.
package measure

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/probe"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A fault is an error of one of the kinds of package ops.
type fault struct {
	error
	kind error
}

func (f fault) Is(kind error) bool { return kind == f.kind }

func invalid(format string, args ...any) error {
	return fault{fmt.Errorf(format, args...), ops.ErrInvalid}
}

func unsuitable(format string, args ...any) error {
	return fault{fmt.Errorf(format, args...), ops.ErrUnsuitable}
}

// begin checks what every measurement is given, and fills in the defaults of its options.
func begin[T any](engine *dispatch.Engine, m *pix.Image, options *T) error {
	if err := option.Resolve(options); err != nil {
		return invalid("%w", err)
	}
	switch {
	case engine == nil:
		return errors.New("the engine is nil")
	case m == nil:
		return errors.New("the image is nil")
	case m.Format().Type == pix.C64:
		return unsuitable("the image is complex: take its real part or its magnitude first")
	}
	return nil
}

// A Box is the x and y of a rectangle's top left pixel, then its width and height.
type Box [4]int

// of returns the part of m inside the box. The zero Box stands for all of it.
func (b Box) of(m *pix.Image) (*pix.Image, error) {
	if b == (Box{}) {
		return m, nil
	}
	if b[2] < 1 || b[3] < 1 {
		return nil, invalid("box must have a width and a height of 1 or more, not %dx%d", b[2], b[3])
	}
	if f := m.Format(); b[2] > f.Width-b[0] || b[3] > f.Height-b[1] {
		return nil, unsuitable("the box of %dx%d at %d,%d reaches outside the %dx%d image", b[2], b[3], b[0], b[1], f.Width, f.Height)
	}
	return m.Sub(image.Rect(b[0], b[1], b[0]+b[2], b[1]+b[3]))
}

// gray returns the luma of m, without alpha, taken through further operations.
func gray(ctx context.Context, engine *dispatch.Engine, m *pix.Image, then ...ops.Op) (*pix.Image, error) {
	var steps []ops.Op
	if m.Format().ColorChannels() > 1 {
		steps = append(steps, ops.Gray{})
	}
	if m.Format().Alpha {
		steps = append(steps, ops.Channel{Index: 0})
	}
	if steps = append(steps, then...); len(steps) == 0 {
		return m, nil
	}
	return engine.Run(ctx, ops.Chain(steps...), m)
}

// readRow fills values with the samples of row y, from pixel x on. A missing sample is NaN.
func readRow(values []float64, m *pix.Image, x, y int) {
	f := m.Format()
	first := x * f.Channels
	switch {
	case f.Type == pix.U8:
		widen(values, pix.Row[uint8](m, y)[first:])
	case f.Type == pix.U16:
		widen(values, pix.Row[uint16](m, y)[first:])
	case f.Signed():
		widen(values, memory.View[int32](pix.Row[uint32](m, y)[first:]))
	case f.Type == pix.U32:
		widen(values, pix.Row[uint32](m, y)[first:])
	default:
		widen(values, pix.Row[float32](m, y)[first:])
	}
	if mark, declared := f.NoData.Value(); declared {
		for i, v := range values {
			if v == mark && i%f.Channels < f.ColorChannels() {
				values[i] = math.NaN()
			}
		}
	}
}

func widen[T uint8 | uint16 | uint32 | int32 | float32](values []float64, samples []T) {
	for i, v := range samples[:len(values)] {
		values[i] = float64(v)
	}
}

// withHolesUnset returns an image of one channel with 0, the background, for its missing samples.
func withHolesUnset(ctx context.Context, m *pix.Image) (*pix.Image, error) {
	if m.Format().NoData == (pix.NoData{}) {
		return m, nil
	}
	return zeroed(ctx, m, math.IsNaN)
}

// zeroed returns a copy of an image of one channel, with 0 for the samples that are dropped. It declares no missing samples.
func zeroed(ctx context.Context, m *pix.Image, drop func(v float64) bool) (_ *pix.Image, err error) {
	defer memory.Recover(&err)
	f, out := m.Format(), m.Clone()
	samples := lowering.Buffer(out)
	err = eachRow(ctx, m, func(y int, row []float64) {
		for x, v := range row {
			if drop(v) {
				samples.SetWord(x, y, 0, 0)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	f.NoData = pix.NoData{}
	return out.As(f)
}

// check gives the warning of a check on one image, if it finds any.
func check(ctx context.Context, m *pix.Image, of func(probe.Image) lowering.Check) {
	if lowering.Listener(ctx) == nil {
		return
	}
	if warning, found := of(probe.Input(0, m.Format()))([]plan.Buffer{lowering.Buffer(m)}, plan.Buffer{}); found {
		lowering.Warn(ctx, warning)
	}
}

// checkWhite warns if a measurement that follows white meets samples far from it. alternative may be a second remedy.
func checkWhite(ctx context.Context, name string, m *pix.Image, alternative string) {
	if !m.Format().WhiteKnown {
		check(ctx, m, func(probed probe.Image) lowering.Check { return probe.FarFromWhite(name, probed, probed, alternative) })
	}
}

// eachRow visits the rows of m from the top. The samples are valid during the call.
func eachRow(ctx context.Context, m *pix.Image, visit func(y int, samples []float64)) error {
	f := m.Format()
	samples := make([]float64, f.Width*f.Channels)
	for y := 0; y < f.Height && ctx.Err() == nil; y++ {
		readRow(samples, m, 0, y)
		visit(y, samples)
	}
	return ctx.Err()
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// ratio returns a / b, or 0 if b is 0.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

// degrees returns the direction of a step in the image, from 0 up to 360.
func degrees(dx, dy float64) float64 { return math.Mod(360-math.Atan2(dy, dx)*180/math.Pi, 360) }
