//go:build cgo && linux

package gpu

import (
	"errors"
	"sync"
	"testing"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func upload(t *testing.T, engine *dispatch.Engine, in *pix.Image) *dispatch.Resident {
	t.Helper()
	resident, err := engine.Upload(t.Context(), in)
	optest.Check(t, err)
	t.Cleanup(func() { optest.Check(t, resident.Close()) })
	return resident
}

// runResident fails the test unless a pipeline gives on a resident image what the CPU gives on its samples.
func runResident(t *testing.T, in *dispatch.Resident, pipeline string) (*dispatch.Resident, dispatch.Report) {
	t.Helper()
	op, err := ops.Parse(pipeline)
	optest.Check(t, err)
	out, report, err := in.Run(t.Context(), op)
	optest.Check(t, err)
	t.Cleanup(func() { optest.Check(t, out.Close()) })
	source, err := in.Download(t.Context())
	optest.Check(t, err)
	got, err := out.Download(t.Context())
	optest.Check(t, err)
	if err := verify.Difference(got, optest.Run(t, pipeline, source)); err != nil {
		t.Errorf("%s: %v", pipeline, err)
	}
	return out, report
}

func TestResidentImagesStayOnTheCard(t *testing.T) {
	const pixels = 255 * 256
	in := madeUp(255, 256, 1, pix.U8).Image(1)
	source := upload(t, shared(t), in)
	last := source
	for _, pipeline := range []string{"median", "negate | equalize", "geodesic marker=(subtract 40) iterations=20"} {
		var report dispatch.Report
		last, report = runResident(t, last, pipeline)
		if report.Device != dispatch.GPU || report.UploadBytes+report.DownloadBytes > pixels/8 {
			t.Errorf("%s gives %+v", pipeline, report)
		}
	}
	if got, err := source.Download(t.Context()); err != nil || !got.Equal(in) {
		t.Errorf("the source has changed: %v", err)
	}
}

func TestResidentImagesWithNaN(t *testing.T) {
	wild := verify.Input{Width: 71, Height: 29, Channels: 1, Type: pix.F32, Content: verify.Wild}
	if _, report := runResident(t, upload(t, shared(t), wild.Image(1)), "multiply 0.7"); !report.Careful {
		t.Errorf("the report is %+v", report)
	}
}

func TestResidentImagesBeyondTheLimits(t *testing.T) {
	engine := open(t, tiny)
	tooLarge := upload(t, engine, madeUp(300, 200, 1, pix.U8).Image(1))
	negated, _ := runResident(t, tooLarge, "negate")
	cropped, _ := runResident(t, negated, "crop 100x100")
	if _, report := runResident(t, cropped, "negate"); report.Uploads > 0 {
		t.Errorf("a result that fits is not back on the card: %+v", report)
	}
	if _, report := runResident(t, cropped, "convert f32"); report.Tiles < 3 {
		t.Errorf("a result that does not fit gives %+v", report)
	}
}

func TestALostGPULosesItsImages(t *testing.T) {
	for _, options := range []dispatch.Options{demandGPU, allowAnyGPU} {
		r, on := faulty(t, options, reporting(gl.CONTEXT_LOST))
		first, second := upload(t, r.Engine, small.Image(1)), upload(t, r.Engine, small.Image(2))
		on.Store(true)
		_, _, during := first.Run(t.Context(), ops.Negate{})
		on.Store(false)
		_, _, after := first.Run(t.Context(), ops.Negate{})
		_, other := second.Download(t.Context())
		for _, err := range []error{during, after, other} {
			if !errors.Is(err, dispatch.ErrLost) {
				t.Errorf("under %s the error is %v", options.Device, err)
			}
		}
		runResident(t, upload(t, r.Engine, small.Image(1)), "negate")
	}
}

// A program finds its lost images one by one, long after the GPU has recovered, and uploads each again.
func TestAnImageLostEarlierDoesNotRestTheGPU(t *testing.T) {
	r, on := faulty(t, allowAnyGPU, reporting(gl.CONTEXT_LOST))
	old := upload(t, r.Engine, small.Image(1))
	on.Store(true)
	_, during := old.Download(t.Context())
	on.Store(false)
	_, _, after := old.Run(t.Context(), ops.Negate{})
	if !errors.Is(during, dispatch.ErrLost) || !errors.Is(after, dispatch.ErrLost) {
		t.Errorf("the errors are %v and %v", during, after)
	}
	if problem := r.Devices()[1].Problem; problem != "" {
		t.Errorf("the GPU rests because %s", problem)
	}
	if _, report := runResident(t, upload(t, r.Engine, small.Image(1)), "negate"); report.Device != dispatch.GPU {
		t.Errorf("the new image gives %+v", report)
	}
}

func TestAutoTakesAResidentImageToTheCPUIfItMust(t *testing.T) {
	r, on := faulty(t, allowAnyGPU, faults["cannot compile"])
	source := upload(t, r.Engine, small.Image(1))
	if _, report := runResident(t, source, "negate"); report.Device != dispatch.GPU || !report.Verified {
		t.Errorf("the first result is reported as %+v", report)
	}
	on.Store(true)
	if _, report := runResident(t, source, "median"); report.Device != dispatch.CPU {
		t.Errorf("a shader that does not compile gives %+v", report)
	}
}

func TestAutoReplacesAWrongResidentResult(t *testing.T) {
	r, on := faulty(t, allowAnyGPU, computingNothing)
	source := upload(t, r.Engine, small.Image(1))
	on.Store(true)
	result, _, err := source.Run(t.Context(), ops.Median{})
	optest.Check(t, err)
	if got, err := result.Download(t.Context()); err != nil || !got.Equal(optest.Run(t, "median", small.Image(1))) {
		t.Errorf("the result is wrong: %v", err)
	}
	if _, err := source.Download(t.Context()); !errors.Is(err, dispatch.ErrLost) {
		t.Errorf("an image on the retired GPU gives %v", err)
	}
}

func TestConcurrentResidentRunsLeakNothing(t *testing.T) {
	r := newRig(t, demandGPU, unchanged)
	q := r.card.queue
	t.Run("runs", func(t *testing.T) {
		source := upload(t, r.Engine, small.Image(1))
		var all sync.WaitGroup
		for range 8 {
			all.Go(func() {
				negated, _ := runResident(t, source, "negate")
				runResident(t, negated, "median")
			})
		}
		all.Wait()
	})
	optest.Check(t, r.Close())
	if left := q.objects.Load(); left != 0 {
		t.Errorf("%d GL objects outlive the engine", left)
	}
}
