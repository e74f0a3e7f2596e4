package ops_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func explained(t *testing.T, c verify.Case) string {
	t.Helper()
	op, in, err := c.Prepare()
	optest.Check(t, err)
	text, err := optest.Engine().Explain(op, in.Format())
	optest.Check(t, err)
	return text
}

func TestHelpAndExplainAgreeOnHostSteps(t *testing.T) {
	for _, info := range ops.List() {
		declared := info.OnHost != ""
		found := slices.ContainsFunc(verify.Cases(info.Name), func(c verify.Case) bool {
			// A step of another operation in the pipeline is no reason to declare one.
			return (declared || !strings.ContainsAny(c.Pipeline, "|(")) && strings.Contains(explained(t, c), "host step")
		})
		if found != declared {
			t.Errorf("%s: a plan has a host step: %t; the help names %q", info.Name, found, info.OnHost)
		}
	}
}

func TestExplainNamesHostStepsInsideIterations(t *testing.T) {
	text, err := optest.Engine().Explain(ops.GraphCut{}, pix.Format{Width: 40, Height: 30, Channels: 1, Type: pix.U8})
	if err != nil || !strings.Contains(text, "host step: maximum flow") {
		t.Errorf("got %v and\n%s", err, text)
	}
}

// A run that is cancelled part of the way has to say so, stop soon, and leave nothing behind that changes the next.
func TestLongWorkCanBeCancelled(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "camera"), 100, 60, 300, 260)
	for _, pipeline := range []string{
		"thin", "threshold 100 | thicken", "skeleton disk:2", "threshold 100 | medial-axis", "geodesic (erode disk:9) iterations=40", fromCorner,
		"watershed", "region-grow 0,0 tolerance=255", "split-merge", "kmeans", "slic", "normalized-cut superpixels=100", "graph-cut iterations=2",
		"snake diffusion=1 iterations=300", "level-set iterations=20", "level-set edge iterations=20",
	} {
		op, err := ops.Parse(pipeline)
		optest.Check(t, err)
		run := func(allowed int64) (out *pix.Image, asked int64, err error) {
			ctx := optest.CancelAfter(t.Context(), allowed)
			out, err = optest.Engine().Run(ctx, op, in)
			return out, ctx.Asked(), err
		}
		want, whole, err := run(math.MaxInt64)
		optest.Check(t, err)
		for _, allowed := range []int64{whole / 4, whole / 2, 3 * whole / 4} {
			if _, asked, err := run(allowed); !errors.Is(err, context.Canceled) || asked > allowed+50 {
				t.Errorf("%s, cancelled after %d of %d checks, made %d and gave %v", pipeline, allowed, whole, asked, err)
			}
		}
		got, _, err := run(math.MaxInt64)
		optest.Check(t, err)
		if err := verify.Difference(got, want); err != nil {
			t.Errorf("%s after cancelled runs: %v", pipeline, err)
		}
	}
}
