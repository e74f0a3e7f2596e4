package batch_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/lowering"
)

func TestAnInputThatLacksMemoryIsTriedAgainAlone(t *testing.T) {
	tree(t, "in/fits.png", "in/fits_alone.png", "in/never.png", "in/z.png")
	var underWay, tries atomic.Int32
	use := func(_ context.Context, index int, _ string, _ *imageio.Document) error {
		company := underWay.Add(1) - 1
		defer underWay.Add(-1)
		if index == 1 && (tries.Add(1) == 1 || company > 0) || index == 2 {
			panic(&memory.Shortage{Limit: "the test"})
		}
		return nil
	}
	s, err := batch.Each(t.Context(), optest.Engine(), batch.Job{Inputs: []string{"in"}, Workers: 4}, use)
	if err != nil || s.Done != 3 || len(s.Failures) != 1 || !errors.Is(s.Failures[0].Err, memory.ErrTooLarge) {
		t.Errorf("the summary is %+v: %v", s, err)
	}
}

func TestAResultKeepsEachWarningOnceAndPassesAllOn(t *testing.T) {
	tree(t, "a.png")
	heard := 0
	ctx := dispatch.WithWarnings(t.Context(), func(dispatch.Warning) { heard++ })
	var result batch.Result
	job := batch.Job{Inputs: []string{"a.png"}, OnResult: func(r batch.Result) { result = r }}
	_, err := batch.Each(ctx, optest.Engine(), job, func(ctx context.Context, _ int, _ string, _ *imageio.Document) error {
		for page := range 3 {
			lowering.Warn(ctx, lowering.Warning{Cause: "clipped", Operation: "add", Message: fmt.Sprint("page ", page)})
		}
		return nil
	})
	optest.Check(t, err)
	expect(t, "warnings", fmt.Sprint(heard, result.Warnings, result.RunWarnings), "3 [page 0] [page 0]")
}
