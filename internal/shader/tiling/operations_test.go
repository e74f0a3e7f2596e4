package tiling_test

import (
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// sequential has the host steps that take or give a whole image, each with the reason why it is not a shader.
var sequential = map[string]string{
	"watershed":                     "pixels flood in the order of their levels, and ties go by arrival",
	"thinning in order of distance": "whether a pixel may go depends on each that went before it",
	"maximum flow":                  "each augmenting path is found in what the last one left",
	"region growing":                "a region's mean changes with each pixel that it takes",
	"split and merge":               "each merge changes the statistics that decide the next",
	"connecting superpixels":        "each merge changes the float64 means that decide the next",
	"normalised cuts":               "it bisects a small graph again and again",
	"snake":                         "a few hundred points walk over the force field, one step after another",
	"seed points":                   "it marks the seeds for region growing, which is on the host anyway",
}

// everyExample yields the plan of each example of each operation, for the first kind of image that it takes.
func everyExample(t *testing.T, width, height int) iter.Seq2[string, *plan.Node] {
	return func(yield func(string, *plan.Node) bool) {
		for _, info := range ops.List() {
			for _, example := range info.Examples {
				if !yield(example, examplePlan(t, example, width, height)) {
					return
				}
			}
		}
	}
}

func examplePlan(t *testing.T, pipeline string, width, height int) *plan.Node {
	t.Helper()
	// A second image is made up like the input. A template has to be small, and other pipelines need no pixels.
	input := gray(16, 16)
	if strings.Contains(pipeline, ".png") && !strings.Contains(pipeline, "match-template") {
		input = gray(width, height)
	}
	for _, input.Type = range []pix.Type{pix.U8, pix.F32, pix.C64} {
		for _, input.Channels = range []int{1, 3, 4} {
			op, in, err := verify.Case{Pipeline: pipeline, Input: input}.Prepare()
			optest.Check(t, err)
			format := in.Format()
			format.Width, format.Height = width, height
			if root, err := verify.Plan(op, format); err == nil {
				return root
			}
		}
	}
	return planOf(t, pipeline, gray(71, 29)) // it names sizes, and is written for the images of package verify
}

func isInput(n *plan.Node) bool {
	_, ok := n.Primitive.(plan.Input)
	return ok
}

// TestImagesStayOnTheCard holds every operation to the rule: the image goes up once and its result comes down once,
// only small things cross in between, and nothing is computed twice.
func TestImagesStayOnTheCard(t *testing.T) {
	const width, height = 640, 448
	met := map[string]bool{}
	for pipeline, root := range everyExample(t, width, height) {
		s, err := tiling.New(root, inBands)
		optest.Check(t, err)
		checkSchedule(t, pipeline, s, inBands) // which sees to it that no row of a buffer is filled twice
		for _, step := range all[tiling.Host](s) {
			n := step.Pass.Result
			name := n.Primitive.(plan.Host).Name
			isLarge := func(n *plan.Node) bool { return !isTally(n) && n.Bytes() > width*height/4 }
			if !isLarge(n) && !slices.ContainsFunc(step.Pass.Inputs, isLarge) {
				continue
			}
			met[name] = true
			if sequential[name] == "" {
				t.Errorf("%s takes an image through the host, for %q", pipeline, name)
			}
		}
		checkCrossings(t, pipeline, s)
		checkNoTwins(t, pipeline, s)
	}
	for name := range sequential {
		if !met[name] {
			t.Errorf("no operation needs %q any more", name)
		}
	}
}

// checkCrossings allows only the inputs, the result and what host steps take and give to cross the bus, each in one buffer.
func checkCrossings(t *testing.T, pipeline string, s *tiling.Schedule) {
	t.Helper()
	mayGoUp, mayComeDown := map[*plan.Node]bool{}, map[*plan.Node]bool{s.Result: true}
	for _, step := range all[tiling.Host](s) {
		mayGoUp[step.Pass.Result] = true
		for _, in := range step.Inputs {
			mayComeDown[in] = true
		}
	}
	inputs := map[*tiling.Buffer]bool{}
	for _, step := range all[tiling.Upload](s) {
		if isInput(step.To.Node) {
			inputs[step.To] = true
		} else if !mayGoUp[step.To.Node] {
			t.Errorf("%s uploads %s", pipeline, step.To.Node.Primitive)
		}
	}
	for _, step := range all[tiling.Download](s) {
		if !mayComeDown[step.From.Node] {
			t.Errorf("%s downloads %s", pipeline, step.From.Node.Primitive)
		}
	}
	if len(inputs) > 1 || len(all[tiling.HostLoop](s)) > 0 {
		t.Errorf("%s uploads its input %d times, or loops through the host", pipeline, len(inputs))
	}
}

// checkNoTwins fails if two passes run the same shader, with the same constants, on the same inputs.
func checkNoTwins(t *testing.T, pipeline string, s *tiling.Schedule) {
	t.Helper()
	passes := s.Shaders()
	for i, p := range passes {
		for _, earlier := range passes[:i] {
			same := p.Result.Shape == earlier.Result.Shape && slices.Equal(p.Inputs, earlier.Inputs) &&
				slices.Equal(p.Values, earlier.Values) && slices.Equal(p.Constants, earlier.Constants)
			if same && p.Source(glsl.Mode{}) == earlier.Source(glsl.Mode{}) {
				t.Errorf("%s computes %s twice", pipeline, p)
			}
		}
	}
}

func TestOperationsOnObjectsFitLittleMemory(t *testing.T) {
	for _, pipeline := range []string{"canny", "label", "fill-holes", "distance", "thin", "reconstruct marker=(subtract 40)"} {
		schedule(t, pipeline, gray(700, 600), tight)
	}
}

// readFromAfar are the operations that may read any pixel of an image for one of the result, so that the image has to fit the device.
var readFromAfar = []string{"backproject", "radon", "register", "transfer"}

func TestSweepEveryOperationFitsLittleMemory(t *testing.T) {
	enginetest.Sweep(t)
	for pipeline, root := range everyExample(t, 700, 600) {
		s, err := tiling.New(root, tight)
		if err == nil {
			checkSchedule(t, pipeline, s, tight)
		} else if name, _, _ := strings.Cut(pipeline, " "); !slices.Contains(readFromAfar, name) {
			t.Errorf("%s: %v", pipeline, err)
		}
	}
}
