package dispatch_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestResidentImagesOnTheCPU(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "coffee"), 33, 21, 101, 99).Clone()
	want, err := optest.Engine().Run(t.Context(), ops.Chain(edges, edges), in)
	optest.Check(t, err)
	for _, kind := range []dispatch.Device{dispatch.Auto, dispatch.CPU, dispatch.Reference} {
		source := in.Clone()
		resident, err := enginetest.New(t, dispatch.Options{Device: kind}).Upload(t.Context(), source)
		optest.Check(t, err)
		clear(pix.Row[uint8](source, 50)) // which must not reach the copy
		for range 2 {
			next, _, err := resident.Run(t.Context(), edges)
			optest.Check(t, errors.Join(err, resident.Close()))
			resident = next
		}
		got := optest.Crop(t, optest.Photo(t, "coffee").Clone(), 5, 5, 101, 99)
		if err := resident.DownloadInto(t.Context(), got); err != nil || !got.Equal(want) || resident.Format() != want.Format() {
			t.Errorf("under %s the result differs: %v", kind, err)
		}
	}
}

func TestMisuseOfResidentImages(t *testing.T) {
	ctx, photo, engine := t.Context(), optest.Photo(t, "camera"), enginetest.New(t, dispatch.Options{})
	resident, err := engine.Upload(ctx, photo)
	optest.Check(t, err)
	closed, err := engine.Upload(ctx, photo)
	optest.Check(t, errors.Join(err, closed.Close(), closed.Close()))
	run := func(r *dispatch.Resident, op ops.Op) error {
		_, _, err := r.Run(ctx, op)
		return err
	}
	_, noImage := engine.Upload(ctx, nil)
	for want, err := range map[string]error{
		"image is nil or empty":      noImage,
		"is closed":                  run(closed, edges),
		"not made by an engine":      run(&dispatch.Resident{}, edges),
		"resident image is nil":      run(nil, edges),
		"sigma must be":              run(resident, ops.Gaussian{Sigma: -1}),
		"output image is nil":        resident.DownloadInto(ctx, nil),
		"the result is 512x512 gray": resident.DownloadInto(ctx, optest.Photo(t, "coffee").Clone()),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, and does not say %q", err, want)
		}
	}
	optest.Check(t, engine.Close())
	if _, err := resident.Download(ctx); !errors.Is(err, dispatch.ErrClosed) || resident.Close() != nil {
		t.Errorf("after the engine is closed a download gives %v", err)
	}
}
