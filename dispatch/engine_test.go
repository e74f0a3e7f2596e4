package dispatch_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var edges = ops.Chain(ops.Gaussian{Sigma: 2}, ops.Median{}, ops.MorphGradient{})

func TestSubImagesAndOverlap(t *testing.T) {
	photo := optest.Photo(t, "coffee")
	part := optest.Crop(t, photo, 33, 21, 201, 99)
	want, err := optest.Engine().Run(t.Context(), edges, part.Clone())
	optest.Check(t, err)
	canvas := photo.Clone()
	for name, pair := range map[string][2]*pix.Image{
		"apart": {part, optest.Crop(t, canvas, 1, 1, 201, 99)}, "in place": {part.Clone(), nil},
		"overlapping": {optest.Crop(t, photo.Clone(), 33, 21, 201, 99), nil},
	} {
		in, out := pair[0], pair[1]
		if out == nil {
			out = in
		}
		if _, err := optest.Engine().RunInto(t.Context(), edges, in, out); err != nil || !out.Equal(want) {
			t.Errorf("%s: the result differs: %v", name, err)
		}
	}
	untouched := func(x, y, w, h int) bool {
		return optest.Crop(t, canvas, x, y, w, h).Equal(optest.Crop(t, photo, x, y, w, h))
	}
	if !untouched(202, 0, 300, 400) || !untouched(0, 100, 600, 9) {
		t.Error("pixels beside the output were changed")
	}
}

// TestRandomPipelines checks that a fused pipeline, on any threads and instructions, gives what its steps give one by one on the reference.
func TestRandomPipelines(t *testing.T) {
	random, reference := rand.New(rand.NewPCG(7, 7)), enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	steps := []string{
		"gaussian 1.5 border=%s", "gaussian 6 border=%s", "box 4x13 border=%s", "median 3 border=%s", "median 5 border=%s",
		"median 13 border=%s", "median 17 border=%s", "gradient border=%s",
		"correlate random6x5.csv border=%s", "unsharp border=%s", "erode disk:3", "dilate rect:21x12", "normalize",
		"threshold 90 mode=soft", "convert u8", "convert u16", "fftshift",
	}
	for range 60 {
		input := verify.Input{
			Width: 1 + random.IntN(300), Height: 1 + random.IntN(60), Channels: 1 + random.IntN(4),
			Type: []pix.Type{pix.U8, pix.U8, pix.U16, pix.F32}[random.IntN(4)], Content: verify.Photo,
		}
		var whole []ops.Op
		want := input.Image(1)
		for range 1 + random.IntN(4) {
			border := []string{"replicate", "symmetric", "mirror", "wrap", "zero"}[random.IntN(5)]
			op, _, err := verify.Case{Pipeline: strings.Replace(steps[random.IntN(len(steps))], "%s", border, 1), Input: input}.Prepare()
			optest.Check(t, err)
			want, err = reference.Run(t.Context(), op, want)
			optest.Check(t, err)
			whole = append(whole, op)
		}
		for _, set := range cpu.InstructionSets() {
			processor := cpu.Options{InstructionSet: set, Threads: 1 + random.IntN(8)}
			engine := enginetest.New(t, dispatch.Options{Device: dispatch.CPU, CPU: processor})
			got, err := engine.Run(t.Context(), ops.Chain(whole...), input.Image(1))
			if optest.Check(t, err); !got.Equal(want) {
				t.Errorf("%s on %s, with %s: %v", ops.Text(ops.Chain(whole...)), input, set, verify.Difference(got, want))
			}
		}
	}
}

// TestThreadsChangeNothing takes images large enough to be cut into many tiles.
func TestThreadsChangeNothing(t *testing.T) {
	input := verify.Input{Width: 2500, Height: 700, Channels: 1, Type: pix.U8, Content: verify.Photo}
	for _, pipeline := range []string{
		"gaussian 3 border=wrap | median 15 | box 31 border=mirror | close disk:9",
		"convert f32 | box 25 | correlate random40x31.csv | normalize",
		"lowpass 30",
	} {
		c, hashes := verify.Case{Pipeline: pipeline, Input: input}, map[string]bool{}
		for i, threads := range []int{1, 3, 64} {
			set := cpu.InstructionSets()[i%len(cpu.InstructionSets())]
			got, err := c.Run(t.Context(), enginetest.New(t, dispatch.Options{CPU: cpu.Options{Threads: threads, InstructionSet: set}}))
			optest.Check(t, err)
			hashes[got.Hash()] = true
		}
		if len(hashes) != 1 {
			t.Errorf("%s has %d different results", pipeline, len(hashes))
		}
	}
}

func TestCancel(t *testing.T) {
	photo := optest.Photo(t, "coffee")
	for _, device := range []dispatch.Device{dispatch.CPU, dispatch.Reference} {
		for _, op := range []ops.Op{edges, ops.FFT{}, ops.Normalize{}} {
			ctx := optest.CancelAfter(t.Context(), 5)
			if _, err := enginetest.New(t, dispatch.Options{Device: device}).Run(ctx, op, photo); !errors.Is(err, context.Canceled) {
				t.Errorf("%s on the %s gives %v", ops.Text(op), device, err)
			}
		}
	}
}

func TestMisuse(t *testing.T) {
	photo, engine := optest.Photo(t, "camera"), enginetest.New(t, dispatch.Options{MaxPixels: 512 * 512})
	run := func(op ops.Op, in *pix.Image) error {
		_, err := engine.Run(t.Context(), op, in)
		return err
	}
	_, wrongOutput := engine.RunInto(t.Context(), ops.Gradient{}, photo, photo)
	_, wrongDevice := dispatch.New(dispatch.Options{Device: "tpu"})
	for want, err := range map[string]error{
		"image is nil":                   run(edges, nil),
		"or empty":                       run(edges, &pix.Image{}),
		"operation is nil":               run(nil, photo),
		"sigma must be":                  run(ops.Gaussian{Sigma: -1}, photo),
		"limit is":                       run(ops.Convolve{Kernel: ops.Matrix{{1, 1}}, Size: "full"}, photo),
		"the result is 512x512 gray f32": wrongOutput,
		"tpu":                            wrongDevice,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, and does not say %q", err, want)
		}
	}
	if optest.Check(t, engine.Close()); !errors.Is(run(edges, photo), dispatch.ErrClosed) {
		t.Error("a closed engine still runs")
	}
}

func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestWarmRunsAllocateNoImage(t *testing.T) {
	for _, c := range verify.SpeedCases() {
		c.Input.Width, c.Input.Height = 1024, 1024
		op, in, err := c.Prepare()
		optest.Check(t, err)
		out, err := optest.Engine().Run(t.Context(), op, in)
		optest.Check(t, err)
		least := ^uint64(0)
		for i := 0; i < 8 && err == nil; i++ { // a collection may empty the caches of scratch space
			least = min(least, allocated(func() { _, err = optest.Engine().RunInto(t.Context(), op, in, out) }))
		}
		if f := out.Format(); err != nil || least > uint64(f.Width*f.Height*f.Channels*f.Type.Size()/16) {
			t.Errorf("%s allocates %d bytes: %v", c.Group, least, err)
		}
	}
}

func TestHugeImageNeedsNoTemporary(t *testing.T) {
	const side = 20000
	if os.Getenv("TWINPIX_LONG") == "" {
		t.Skip("it is part of make test-long")
	}
	in := verify.Input{Width: side, Height: side, Channels: 1, Type: pix.U8, Content: verify.Photo}.Image(1)
	optest.Run(t, "gaussian 2 | median 5 | gradient | threshold 40 | close disk:7 | box 15", in)
	status, err := os.ReadFile("/proc/self/status")
	optest.Check(t, err)
	var peak float64
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(rest, &peak)
	optest.Check(t, err)
	ratio := peak * 1024 / (2 * side * side)
	if t.Logf("the peak is %.3f times input plus output", ratio); ratio > 1.25 {
		t.Fail()
	}
}
