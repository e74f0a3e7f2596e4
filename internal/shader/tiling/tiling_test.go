package tiling_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

var (
	roomy = tiling.Limits{Buffer: 1 << 30, Memory: 1 << 30}
	// inBands makes an image of a few hundred rows move in bands.
	inBands = tiling.Limits{Buffer: 1 << 30, Memory: 1 << 30, Band: 4 << 10}
	tight   = tiling.Limits{Buffer: 1 << 30, Memory: 1 << 20}
)

func gray(w, h int) verify.Input {
	return verify.Input{Width: w, Height: h, Channels: 1, Type: pix.U8, Content: verify.Photo}
}

func planOf(t *testing.T, pipeline string, input verify.Input) *plan.Node {
	t.Helper()
	op, in, err := verify.Case{Pipeline: pipeline, Input: input}.Prepare()
	optest.Check(t, err)
	root, err := verify.Plan(op, in.Format())
	optest.Check(t, err)
	return root
}

// schedule returns a schedule that has passed the replay.
func schedule(t *testing.T, pipeline string, input verify.Input, limits tiling.Limits) *tiling.Schedule {
	t.Helper()
	s, err := tiling.New(planOf(t, pipeline, input), limits)
	if err != nil {
		t.Fatalf("%s: %v", pipeline, err)
	}
	checkSchedule(t, pipeline, s, limits)
	return s
}

// all returns the steps of one type, those inside loops too.
func all[T tiling.Step](s *tiling.Schedule) []T {
	var found []T
	for step := range s.All() {
		if step, ok := step.(T); ok {
			found = append(found, step)
		}
	}
	return found
}

// outline has a letter for each upload, pass and download.
func outline(s *tiling.Schedule) string {
	var text strings.Builder
	for step := range s.All() {
		switch step.(type) {
		case tiling.Upload:
			text.WriteByte('U')
		case tiling.Compute:
			text.WriteByte('c')
		case tiling.Download:
			text.WriteByte('D')
		}
	}
	return text.String()
}

func TestBandsInterleaveTransfersAndPasses(t *testing.T) {
	for pipeline, want := range map[string]string{
		"negate":        `^(UcD){8}$`,
		"median":        `^(U+cD){7}cD$`,
		"equalize":      `^(Uc){8}DU(c+D){8}$`, // the histogram follows the upload, and the download follows the map
		"flip vertical": `^U(c+D){8}$`,
	} {
		if got := outline(schedule(t, pipeline, gray(512, 512), inBands)); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s goes %s, not %s", pipeline, got, want)
		}
	}
	if got := outline(schedule(t, "median", gray(50, 100), inBands)); got != "UcD" {
		t.Errorf("a small image goes %s", got)
	}
}

func TestLongChainsGiveUpBandsRatherThanHoldEveryBuffer(t *testing.T) {
	pipeline := strings.Repeat("median | ", 11) + "median"
	banded, plain := schedule(t, pipeline, gray(512, 512), inBands), schedule(t, pipeline, gray(512, 512), roomy)
	if plain.Peak != 2*512*512 || banded.Peak > 3*plain.Peak {
		t.Errorf("the peak is %d bytes, and %d in bands", plain.Peak, banded.Peak)
	}
}

func TestACropComputesOnlyWhatItKeeps(t *testing.T) {
	s := schedule(t, "median | crop 40x30 at=600,500", gray(1000, 1000), inBands)
	if up := all[tiling.Upload](s); len(up) != 1 || area(up[0].Region) > 64*40 {
		t.Errorf("the uploads are %v", up)
	}
}

func TestTilesAreWholeRowsWithLittleHalo(t *testing.T) {
	s := schedule(t, "gaussian 2 | median", gray(1500, 1500), tight)
	tiles, uploaded := all[tiling.Download](s), 0
	for _, up := range all[tiling.Upload](s) {
		uploaded += area(up.Region)
	}
	if len(tiles) < 4 || slices.ContainsFunc(tiles, func(d tiling.Download) bool { return d.Region.Dx() != 1500 }) {
		t.Errorf("the tiles are %v", tiles)
	}
	if uploaded > 1500*1500*5/4 {
		t.Errorf("%d pixels go up", uploaded)
	}
}

func TestATileAtTheEdgeWrapsAround(t *testing.T) {
	for _, up := range all[tiling.Upload](schedule(t, "median border=wrap", gray(1500, 1500), tight)) {
		if up.Region.Dy() > 1500/2 {
			t.Errorf("a tile takes %v", up.Region)
		}
	}
}

func TestATallyInTilesIsCountedOnce(t *testing.T) {
	s := schedule(t, "equalize", gray(1500, 1500), tight)
	counted, fresh := 0, 0
	for _, step := range all[tiling.Compute](s) {
		if isTally(step.Pass.Result) {
			counted += area(step.Region)
		}
	}
	for _, step := range all[tiling.Download](s) {
		if isTally(step.From.Node) && !step.Merge {
			fresh++
		}
	}
	if counted != 1500*1500 || fresh != 1 {
		t.Errorf("%d pixels vote, and the bins start afresh %d times", counted, fresh)
	}
}

func TestSegmentsRepeatOnlyHalos(t *testing.T) {
	for _, pipeline := range []string{"median 9 | equalize", "canny"} {
		computed := map[*glsl.Pass]int{}
		for _, step := range all[tiling.Compute](schedule(t, pipeline, gray(1500, 1500), tight)) {
			computed[step.Pass] += area(step.Region)
		}
		for pass, pixels := range computed {
			if whole := area(pass.Domain().Bounds()); pixels > whole*3/2+1<<16 { // each tile may make a small table for itself
				t.Errorf("%s computes %d pixels of %s, which has %d", pipeline, pixels, pass, whole)
			}
		}
	}
}

func TestIterationsTile(t *testing.T) {
	const pipeline = "geodesic marker=(subtract 40) iterations=9"
	if s := schedule(t, pipeline, gray(1500, 1500), roomy); len(all[tiling.Loop](s)) != 1 {
		t.Errorf("with room, the schedule is\n%s", s)
	}
	loops := all[tiling.HostLoop](schedule(t, pipeline, gray(1500, 1500), tight))
	if len(loops) != 1 || len(all[tiling.Download](loops[0].Step)) < 4 {
		t.Errorf("without room, the loops are %v", loops)
	}
}

// scatter reads anywhere in its input, so it cannot be tiled.
func scatter(in *plan.Node) *plan.Node {
	where := in.Here(plan.I(0)).Int()
	return plan.NewMap(in.Shape, in.At(where.And(plan.I(0xffff)), where.ShiftRight(plan.I(16)), plan.I(0), plan.Replicate).Int())
}

func TestWhatCannotFitSaysWhatHelps(t *testing.T) {
	root := scatter(plan.NewInput(0, plan.Shape{W: 1000, H: 1000, C: 1, Type: plan.U32}))
	for advice, limits := range map[string]tiling.Limits{
		"the limit is 1 MiB, so raise it (--gpu-memory": {Buffer: 1 << 30, Memory: 1 << 20},
		"the driver allows 2 MiB":                       {Buffer: 2 << 20, Memory: 1 << 30},
	} {
		_, err := tiling.New(root, limits)
		if !errors.Is(err, device.ErrUnsuited) || !strings.Contains(err.Error(), "needs 4 MiB") || !strings.Contains(err.Error(), advice) {
			t.Errorf("with %+v the error is %v", limits, err)
		}
	}
}

func TestOnlyAShortcutThatCannotFitGoesToTheHost(t *testing.T) {
	in := plan.NewInput(0, plan.Shape{W: 1000, H: 1000, C: 1, Type: plan.U32})
	sequential := func(context.Context, []plan.Buffer, plan.Buffer) error { return nil }
	local := plan.NewShortcut("local", in.Shape, sequential, func(in []*plan.Node) *plan.Node { return plan.Copy(in[0]) }, in)
	root := plan.NewShortcut("global", in.Shape, sequential, func(in []*plan.Node) *plan.Node { return scatter(in[0]) }, local)
	s, err := tiling.New(root, tight)
	optest.Check(t, err)
	checkSchedule(t, "two shortcuts", s, tight)
	if steps := all[tiling.Host](s); len(steps) != 1 || !strings.Contains(steps[0].Pass.String(), "global") {
		t.Errorf("the schedule is\n%s", s)
	}
}

func TestResidentSchedulesMoveNoImage(t *testing.T) {
	root := planOf(t, "median | subtract with=dark.png", gray(1500, 1500))
	s := tiling.NewResident(root, inBands)
	checkSchedule(t, "resident", s, inBands)
	if strings.ContainsAny(outline(s), "UD") || len(all[tiling.Borrow](s)) == 0 {
		t.Errorf("it goes %s", outline(s))
	}
	if tiling.NewResident(root, tight) != nil {
		t.Error("a plan that does not fit is resident")
	}
}

func TestRandomPipelinesAndLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	steps := []string{
		"gaussian 2 border=wrap", "median border=mirror", "box 9x31 border=symmetric", "erode disk:4", "gradient border=zero", "equalize",
		"flip vertical", "rotate 20", "resize scale=0.7", "lowpass 9", "subtract with=(median 5)", "normalize",
	}
	for range 60 {
		var chosen []string
		for range 1 + random.IntN(3) {
			chosen = append(chosen, steps[random.IntN(len(steps))])
		}
		limits := tiling.Limits{Buffer: 64 << (10 + random.IntN(6)), Memory: 256 << (10 + random.IntN(6)), Band: 1 << (9 + random.IntN(8))}
		schedule(t, strings.Join(chosen, " | "), gray(1+random.IntN(400), 1+random.IntN(600)), limits)
	}
}
