package verify

import (
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// These pipelines reach each kind of plan that only an image with missing samples gets.
var pipelinesForHoles = []string{
	"gaussian 1 | median 3 | open disk:2 | add 30",
	"median 7x5 border=zero | local-std 5",
	"rotate 20 interpolation=bicubic | auto-threshold | label | convert u8",
	"crop 16x12 | sharpen | clahe tiles=4",
}

func TestDevicesAgreeOnMissingSamples(t *testing.T) {
	reference := enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	others := map[string]*dispatch.Engine{"the CPU": optest.Engine()}
	if engine := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open}); engine != nil {
		others["the GPU"] = engine
	}
	for _, f := range []pix.Format{
		{Width: 37, Height: 23, Type: pix.F32, White: 255, NoData: pix.Missing(-9999)},
		{Width: 37, Height: 23, Type: pix.U8, Channels: 3, NoData: pix.Missing(0)},
	} {
		mark, _ := f.NoData.Value()
		in := optest.Make(t, f, func(x, y, c int) float64 {
			if x < 6 && y < 5 || (7*x+13*y+c)%29 == 0 {
				return mark
			}
			return 128 + math.Round(100*math.Sin(float64(x*y+5*c)/9))
		})
		for _, pipeline := range pipelinesForHoles {
			want, wantWarnings := runWithWarnings(t, reference, pipeline, in)
			for name, engine := range others {
				if got, warnings := runWithWarnings(t, engine, pipeline, in); !got.Equal(want) || !slices.Equal(warnings, wantWarnings) {
					t.Errorf("%s on %s: %s differs from the reference, or warns otherwise: %v", pipeline, in.Format(), name, warnings)
				}
			}
		}
	}
}

func runWithWarnings(t *testing.T, engine *dispatch.Engine, pipeline string, in *pix.Image) (out *pix.Image, warnings []dispatch.Warning) {
	t.Helper()
	op, err := ops.Parse(pipeline)
	optest.Check(t, err)
	out, err = engine.Run(dispatch.WithWarnings(t.Context(), func(w dispatch.Warning) { warnings = append(warnings, w) }), op, in)
	optest.Check(t, err)
	return out, warnings
}
