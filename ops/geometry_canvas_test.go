package ops_test

import (
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestPadWorkedExamples(t *testing.T) {
	for id, border := range map[string]string{"pad-symmetric": "symmetric", "pad-replicate": "replicate", "pad-periodic": "wrap"} {
		e := optest.Worked(t, id)
		e.Check("output", optest.Samples(optest.Run(t, "pad 2 border="+border, e.Image("image", pix.U8))))
	}
}

func TestCanvasRoundTrips(t *testing.T) {
	for _, sampleType := range []pix.Type{pix.U8, pix.U16, pix.U32, pix.F32, pix.C64} {
		in := speckles(t, pix.Format{Width: 70, Height: 9, Channels: 4, Alpha: true, Type: sampleType})
		for _, pipeline := range []string{
			"pad 3,5 fill=1 | crop 70x9 at=3,5", "pad size=75x12 anchor=center | crop 70x9 anchor=center", "pad size=99 | crop 70x9",
			"flip | flip vertical | flip both", "flip transpose | flip both | flip transverse",
		} {
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, in)), optest.Samples(in), 0)
		}
	}
}

func TestFillIsOpaqueUnlessItSaysOtherwise(t *testing.T) {
	in := optest.Make(t, pix.Format{Width: 1, Height: 1, Channels: 2, Alpha: true, Type: pix.U8}, func(_, _, _ int) float64 { return 50 })
	for how, want := range map[string][]float64{"fill=9": {9, 255, 50, 50}, "fill=9,8": {9, 8, 50, 50}, "border=zero": {0, 0, 50, 50}} {
		optest.Near(t, how, optest.Samples(optest.Run(t, "pad 1,0,0,0 "+how, in)), want, 0)
	}
}

func TestResizeHidesTransparentColor(t *testing.T) {
	pixels := [][]float64{{200, 255}, {7, 0}}
	in := optest.Make(t, pix.Format{Width: 2, Height: 1, Channels: 2, Alpha: true, Type: pix.U8}, func(x, _, c int) float64 { return pixels[x][c] })
	optest.Near(t, "grey and alpha", optest.Samples(optest.Run(t, "resize 1 interpolation=bilinear", in)), []float64{200, 127.5}, 0.5)
}

func TestCanvasRefusals(t *testing.T) {
	in := speckles(t, pix.Format{Width: 7, Height: 6, Type: pix.U8})
	expectRefusals(t, ops.ErrInvalid, in, map[string]string{
		"crop": "give size", "crop 2 at=1.5,0": "whole", "crop 2 at=1": "x,y", "crop 2 at=1,1 anchor=center": "either",
		"pad": "either", "pad -1": "whole", "pad 1,2,3": "left,top", "resize": "give one", "resize 4 scale=2": "give one",
	})
	expectRefusals(t, ops.ErrUnsuitable, in, map[string]string{
		"crop 7": "inside", "crop at=7,0": "inside", "pad size=6": "crop it", "pad 1 fill=1,2": "2 levels",
		"pad 100000": "would be", "resize scale=100000": "would be",
	})
}

func TestHalvingBothWays(t *testing.T) {
	check := twoWays(t, enginetest.New(t, dispatch.Options{Device: dispatch.Reference}))
	for channels := 1; channels <= 9; channels++ {
		for width := 2; width <= 140; width += 2 {
			in := speckles(t, pix.Format{Width: width, Height: 4, Channels: channels, Type: pix.U8})
			check("resize scale=0.5 interpolation=area", "speckles", in)
		}
	}
	check("resize scale=0.5 interpolation=bilinear antialias=false", "several bands", optest.Photo(t, "coffee"))
}

// Integers and floats take different paths.
func TestCopiedPixelsAreTheSameInEveryType(t *testing.T) {
	for _, f := range []pix.Format{
		{Width: 301, Height: 70, Channels: 3, Type: pix.U8}, {Width: 6000, Height: 3, Channels: 4, Type: pix.U16}, {Width: 1, Height: 90, Type: pix.U16},
	} {
		in := speckles(t, f)
		for _, pipeline := range []string{
			"flip", "flip vertical", "flip both", "flip transpose", "flip transverse",
			"resize scale=2.3 interpolation=nearest", "resize scale=0.03 interpolation=nearest",
		} {
			want := optest.Run(t, "convert f32 scale=false | "+pipeline, in)
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, in)), optest.Samples(want), 0)
		}
	}
}
