package ops_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestWorkedPointOperations(t *testing.T) {
	for _, id := range []string{"gamma-0p6", "gamma-1p6"} {
		e := optest.Worked(t, id)
		e.Check("output", optest.Samples(optest.Run(t, fmt.Sprint("gamma ", e.Given("gamma")[0]), e.Image("values", pix.F32))))
	}
	e := optest.Worked(t, "quantize-8-levels")
	e.Check("output", optest.Samples(optest.Run(t, "quantize 8 output=index", e.Image("image", pix.U8))))
	// The book rounds down, and keeps 0 and 255 for what is clipped.
	e = optest.Worked(t, "contrast-stretch")
	book := `expr "v < 85 ? 0 : v > 114 ? 255 : floor(w)" with=(convert f32 scale=false | stretch low=85 high=114 to-low=1 to-high=254)`
	e.Check("output", optest.Samples(optest.Run(t, book, e.Image("image", pix.U8))))
}

func TestPointOperationsAtTheirEdges(t *testing.T) {
	nan, row := math.NaN(), []float64{0, 85, 86, 170, 171, 255}
	expectRow(t, "negate", pix.U32, []float64{1, 1<<32 - 1}, []float64{1<<32 - 2, 0})
	expectRow(t, "complement", pix.F32, []float64{0.25, 2}, []float64{0.75, -1})
	expectRow(t, "gamma 2", pix.F32, []float64{-0.5, 0, 2, nan}, []float64{-0.25, 0, 4, nan})
	expectRow(t, "quantize 3", pix.U8, row, []float64{0, 0, 128, 128, 255, 255})
	expectRow(t, "quantize 3 output=low", pix.U8, row, []float64{0, 0, 86, 86, 171, 171})
	expectRow(t, "quantize 3 output=middle", pix.U8, row, []float64{42, 42, 128, 128, 213, 213})
	expectRow(t, "quantize 65536 output=middle", pix.U16, []float64{0, 40001, 65535}, []float64{0, 40001, 65535})
	expectRow(t, "quantize 2 output=middle", pix.F32, []float64{-1, 0.4, 0.5, 1, nan}, []float64{0.25, 0.25, 0.75, 0.75, nan})
	expectRow(t, "slice 86 high=170", pix.U8, row, []float64{0, 0, 255, 255, 0, 0})
	expectRow(t, "slice 86 high=170 mode=highlight value=9", pix.U8, row, []float64{0, 85, 9, 9, 171, 255})
	expectRow(t, "slice 86 high=170 mode=keep", pix.U8, row, []float64{0, 0, 86, 170, 0, 0})
	expectRow(t, "curve 86,10;86,20;170,20;171,30", pix.U8, row, []float64{10, 10, 20, 20, 30, 30})
	expectRow(t, "lut 7,8,900 type=u16", pix.U8, []float64{0, 1, 2, 200}, []float64{7, 8, 900, 900})
	expectRow(t, "lut 1,2,3;4,5,6", pix.U32, []float64{1, 0}, []float64{4, 5, 6, 1, 2, 3})
	expectRow(t, "fuzzy-contrast triangular:80,85,90->3", pix.U8, row, []float64{0, 3, 3, 170, 171, 255})
	expectRow(t, "pseudocolor levels=86,171 colors=1,2,3;4,5,6;7,8,9", pix.U8, row[1:5], []float64{1, 2, 3, 4, 5, 6, 4, 5, 6, 7, 8, 9})
	expectRow(t, "pseudocolor hot high=80", pix.U8, []float64{30, 60}, []float64{255, 0, 0, 255, 255, 0})
	expectRow(t, "pseudocolor hue", pix.U8, []float64{0, 85, 170}, []float64{255, 0, 0, 0, 255, 0, 0, 0, 255})
	expectRow(t, "pseudocolor hot slices=2 low=80 high=100", pix.U8, []float64{89, 90}, []float64{0, 0, 0, 255, 255, 255})
	expectRow(t, "merge 1,2,3,4 | pseudocolor bands=4,0,2 high=51", pix.U8, []float64{10}, []float64{20, 50, 10})
}

func TestExpUndoesLog(t *testing.T) {
	in := speckled(t, pix.Format{Width: 40, Height: 9, Type: pix.F32}, 1)
	for _, gain := range []float64{0.1, 255, 1e9} {
		got := optest.Run(t, fmt.Sprintf("log %g | exp %[1]g", gain), in)
		optest.Near(t, fmt.Sprint("gain ", gain), optest.Samples(got), optest.Samples(in), 1e-5)
	}
}

// A large image goes through a table of its levels, and a small one does not.
func TestCurvesDoNotDependOnTheSizeOfTheImage(t *testing.T) {
	for _, kind := range []pix.Type{pix.U8, pix.U16} {
		in := speckled(t, pix.Format{Width: 512, Height: 512, Channels: 3, Type: kind}, 1)
		for _, pipeline := range []string{"gamma 0.4", "curve 0,9,0,5;100,50,200,70;65535,0,65535,900 smooth=true", "pseudocolor"} {
			whole, part := optest.Run(t, pipeline, in), optest.Run(t, pipeline, optest.Crop(t, in, 0, 0, 20, 20))
			optest.Near(t, pipeline, optest.Samples(optest.Crop(t, whole, 0, 0, 20, 20)), optest.Samples(part), 0)
		}
	}
}

func TestFlattenRemovesShading(t *testing.T) {
	f := pix.Format{Width: 96, Height: 60, Type: pix.F32}
	light := func(x, y, _ int) float64 { return 0.3 + float64(x)/200 + float64(y)/300 }
	pattern := func(x, y, _ int) float64 { return 0.4 + 0.2*float64((x+y)%2) }
	want, field := optest.Samples(optest.Make(t, f, pattern)), optest.Make(t, f, light)
	shaded := optest.Make(t, f, func(x, y, c int) float64 { return light(x, y, c) * pattern(x, y, c) })
	glowing := optest.Make(t, f, func(x, y, c int) float64 { return light(x, y, c) + pattern(x, y, c) })
	optest.Near(t, "blocks", optest.Samples(optest.Run(t, "flatten size=12 level=0.5", shaded)), want, 1e-5)
	optest.Near(t, "glow", optest.Samples(optest.Run(t, "flatten size=8x6 mode=subtract level=0.5", glowing)), want, 1e-5)
	optest.Near(t, "field", optest.Samples(optest.Run(t, "flatten with=a.png level=1", shaded, field)), want, 1e-5)
}

func TestToneOperationsNameWhatIsWrong(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "coffee"), 0, 0, 8, 8)
	for pipeline, cause := range map[string]string{
		"add (merge 1,2)": "colour channels", "and 256": "0 to 255", "xor 1.5": "whole number", "min (fft)": "complex", "blend (fft)": "complex",
		"bit-plane 8": "0 to 7", "quantize 257": "at most 256", "equalize 257": "at most 256", "slice 9 high=3": "above",
		"curve 5,5": "two or more", "curve 5,5;4,4": "must rise", "curve 0,0,0;9,9,9": "3 colour channels", "lut 1,2;3,4": "3 colour channels",
		"stretch low=5 high=5": "below", "stretch slide=1 low=0": "without", "match-histogram": "either", "match-histogram 4": "either",
		"match-histogram histogram=0,0": "above 0", "match-histogram (merge 1,2)": "reference", "clahe tiles=100 bins=65536": "bins each",
		"local-contrast means=1": "low and a high", "fuzzy-contrast triangle:1,2,3->4": "triangular", "fuzzy-contrast s:1->4": "s:a,b",
		"fuzzy-contrast s:1,2": "SET->LEVEL", "fuzzy-edges bell:0,0": "above 0", "flatten 3 size=3": "only one", "pseudocolor bands=0,1,3": "0 to 2",
		"pseudocolor jet sines=1,0;1,0;1,0": "only one", "pseudocolor levels=2,1": "rise", "color-slice 1,2": "3 colour channels",
		"merge 1,2 | intensity (copy)": "no intensity", "pca 4": "at most 3", "pca inverse=true": "with=", "pca with=(gray)": "3 colour channels",
	} {
		_, err := optest.Try(t, pipeline, in)
		if !errors.Is(err, ops.ErrInvalid) && !errors.Is(err, ops.ErrUnsuitable) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: the error is %v, and should mention %q", pipeline, err, cause)
		}
	}
}
