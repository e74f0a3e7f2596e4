package verify

import (
	"slices"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// expectFast fails the test if a run needs the careful shaders, which take over ten times the instructions.
func expectFast(t *testing.T, engine *dispatch.Engine, c Case, photo *pix.Image) {
	t.Helper()
	op, _, err := c.Prepare()
	optest.Check(t, err)
	format, err := engine.Output(op, photo.Format())
	optest.Check(t, err)
	out, err := pix.New(format)
	optest.Check(t, err)
	report, err := engine.RunInto(t.Context(), op, photo, out)
	optest.Check(t, err)
	if report.Careful {
		t.Errorf("%s took the careful shaders on a photograph of %s", c.Pipeline, photo.Format())
	}
}

// TestSweepPhotographsStayFast runs each example of each operation on pieces of a photograph.
// They have the formats of the other cases, so that no shader has to be compiled for them alone.
func TestSweepPhotographsStayFast(t *testing.T) {
	enginetest.Sweep(t)
	engine := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open})
	if engine == nil {
		t.SkipNow()
	}
	astronaut := optest.Photo(t, "astronaut")
	pieces := []*pix.Image{
		optest.Crop(t, astronaut, 190, 90, width, height),  // a face
		optest.Crop(t, astronaut, 340, 350, width, height), // a glint on a black visor
	}
	isExample := func(c Case) bool {
		info, err := ops.Lookup(c.Group)
		isPlain := c.Input == input(c.Input.Type, 1, Photo) || c.Input == input(c.Input.Type, 3, Photo)
		return err == nil && isPlain && c.Input.Type != pix.U32 && slices.Contains(info.Examples, c.Pipeline)
	}
	eachGroup(t, isExample, func(t *testing.T, c Case) {
		for _, piece := range pieces {
			if c.Input.Channels == 1 {
				piece = optest.Run(t, "gray", piece)
			}
			expectFast(t, engine, c, optest.Run(t, "convert "+string(c.Input.Type), piece))
		}
	})
}

// TestSweepWholeSpectraStayFast takes whole photographs, since a larger transform leaves smaller residues.
func TestSweepWholeSpectraStayFast(t *testing.T) {
	enginetest.Sweep(t)
	engine := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open})
	if engine == nil {
		t.SkipNow()
	}
	camera := optest.Run(t, "convert f32", optest.Photo(t, "camera"))
	pipelines := []string{"fft", "lowpass 10 pad=none", "wiener gaussian:3", "inverse turbulence:0.01 threshold=0 cutoff=12"}
	for _, photo := range []*pix.Image{camera, optest.Crop(t, camera, 0, 0, 509, 251)} {
		for _, pipeline := range pipelines {
			expectFast(t, engine, Case{Pipeline: pipeline, Input: input(pix.F32, 1, Photo)}, photo)
		}
	}
}
