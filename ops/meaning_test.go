package ops_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var (
	int16Counts = pix.Format{Type: pix.F32, Kind: pix.Counts, FileType: pix.Int16}
	twelveBits  = pix.Format{Type: pix.U16, White: 4095}
)

// valuesOf lists the samples of an image of one row and one channel, with their signs.
func valuesOf(m *pix.Image) []float64 {
	values := make([]float64, m.Format().Width)
	for x := range values {
		values[x] = m.At(x, 0, 0)
	}
	return values
}

// signedRow returns a row of 32-bit integers that floats cannot hold.
func signedRow(t *testing.T, f pix.Format, values ...int32) *pix.Image {
	t.Helper()
	words := make([]uint32, len(values))
	for i, v := range values {
		words[i] = uint32(v)
	}
	f.Width, f.Height, f.FileType = len(words), 1, pix.Int32
	m, err := pix.Wrap(f, words, 0)
	optest.Check(t, err)
	return m
}

func TestConvertFollowsTheMeaning(t *testing.T) {
	mask := row(t, pix.Format{Type: pix.U8}, 255, 0, 255)
	withAlpha := pix.Format{Type: pix.U16, White: 4095, Channels: 2, Alpha: true}
	for _, c := range []struct {
		pipeline string
		in       *pix.Image
		want     []float64
	}{
		{pipeline: "label | convert u16", in: mask, want: []float64{1, 0, 2}},
		{pipeline: "label | convert u8 | convert f32 | convert u16", in: mask, want: []float64{1, 0, 2}},
		{pipeline: "label | normalize | convert u8", in: mask, want: []float64{128, 0, 255}},
		{pipeline: "convert u32 | convert u8", in: row(t, pix.Format{Type: pix.U8}, 1, 77), want: []float64{1, 77}},
		{pipeline: "convert u16", in: row(t, int16Counts, 600, 3000), want: []float64{600, 3000}},
		{pipeline: "median 1 | add 1 | convert u16", in: row(t, int16Counts, 600, 3000), want: []float64{601, 3001}},
		{pipeline: "divide 3000 | convert u8", in: row(t, int16Counts, 600, 3000), want: []float64{51, 255}},
		{pipeline: "normalize | convert u8", in: row(t, int16Counts, 600, 3000), want: []float64{0, 255}},
		{pipeline: "convert u8", in: row(t, twelveBits, 819, 4095), want: []float64{51, 255}},
		{pipeline: "convert u16", in: row(t, twelveBits, 819, 4095), want: []float64{13107, 65535}},
		{pipeline: "gaussian 1 | convert f32", in: row(t, twelveBits, 4095, 4095), want: []float64{1, 1}},
		{pipeline: "convert u8", in: row(t, withAlpha, 4095, 257), want: []float64{255, 1}},
	} {
		optest.Near(t, c.pipeline, optest.Samples(optest.Run(t, c.pipeline, c.in)), c.want, 1e-6)
	}
}

// An image of 12 bits in u16 must behave as floats with the same white do, but for rounding and saturation.
func TestOperationsFollowAnIntegerWhite(t *testing.T) {
	twelve := func(x, y, c int) float64 { return 16 * terrain(x, y, c) }
	integers := optest.Make(t, pix.Format{Width: 72, Height: 32, Type: pix.U16, White: 4095}, twelve)
	floats := optest.Make(t, pix.Format{Width: 72, Height: 32, Type: pix.F32, White: 4095, WhiteKnown: true}, twelve)
	for _, pipeline := range []string{
		"negate", "gamma 0.5", "log", "exp", "sigmoid", "quantize 4", "equalize", "normalize", "stretch", "local-equalize 9", "noise",
		"pseudocolor", "fuzzy-contrast", "fuzzy-edges", "bilateral", "homomorphic", "mean geometric", `expr "white"`, "color lab",
		"match-histogram histogram=0,1,3,1,0 spread=true", "slice 500 high=900 mode=highlight", "show-labels labels=(threshold 2000)",
	} {
		want := optest.Run(t, pipeline, floats)
		samples := optest.Samples(want)
		got := optest.Run(t, pipeline, integers)
		for i := 0; i < len(samples) && got.Format().Type == pix.U16; i++ {
			samples[i] = max(samples[i], 0)
		}
		if optest.Near(t, pipeline, optest.Samples(got), samples, 1.5); got.Format().White != want.Format().White {
			t.Errorf("%s has the white %g, want %g", pipeline, got.Format().White, want.Format().White)
		}
	}
	if edges := optest.Run(t, "canny", integers); !edges.Equal(optest.Run(t, "canny", floats)) || slices.Max(optest.Samples(edges)) == 0 {
		t.Error("canny does not follow white")
	}
}

func TestAlphaKeepsItsScaleBesideAnIntegerWhite(t *testing.T) {
	f := pix.Format{Width: 72, Height: 32, Type: pix.U16, White: 4095, Channels: 2, Alpha: true}
	in := optest.Make(t, f, func(x, y, c int) float64 { return []float64{16 * terrain(x, y, 0), 65535}[c] })
	for _, info := range ops.List() {
		out, _, err := listen(t, info.Examples[0], in, in)
		if errors.Is(err, ops.ErrUnsuitable) || err == nil && !out.Format().Alpha {
			continue
		}
		optest.Check(t, err)
		f := out.Format()
		if alpha := out.At(f.Width/2, f.Height/2, f.Channels-1); math.Abs(alpha/f.Opaque()-1) > 1e-4 {
			t.Errorf("%s has an alpha of %g, and %g is opaque", info.Examples[0], alpha, f.Opaque())
		}
	}
}

func TestIntegersOfOneWidthAreCounts(t *testing.T) {
	size := pix.Format{Width: 72, Height: 32, Type: pix.U16}
	light := optest.Make(t, size, func(x, y, c int) float64 { return 200 * terrain(x, y, c) })
	dark := func(x, y, c int) float64 { return 100 * terrain(y, x, c) }
	signed := int16Counts
	signed.Width, signed.Height = size.Width, size.Height
	for _, pipeline := range []string{
		"add a.png", "subtract a.png", "multiply a.png", "divide a.png", "absdiff a.png", "min a.png", "max a.png", "blend a.png",
		"average a.png", "and a.png", "xor a.png", "merge a.png", "intensity a.png", "flatten with=a.png", "motion a.png",
		"flatten with=a.png mode=subtract", "reconstruct a.png", "geodesic a.png", "match-histogram a.png", "pca with=a.png",
	} {
		want := optest.Run(t, pipeline, light, optest.Make(t, size, dark))
		got := optest.Run(t, pipeline, light, optest.Make(t, signed, dark))
		optest.Near(t, pipeline, optest.Samples(got), optest.Samples(want), 1)
	}
}

func TestSecondImagesOfAnotherType(t *testing.T) {
	words, floats := pix.Format{Type: pix.U16}, pix.Format{Type: pix.F32}
	counts := pix.Format{Type: pix.U16, Kind: pix.Counts}
	stated := pix.Format{Type: pix.F32, White: 4095, WhiteKnown: true}
	for _, c := range []struct {
		first, second pix.Format
		dark, want    float64
	}{
		{first: words, second: int16Counts, dark: 100, want: 500},
		{first: int16Counts, second: words, dark: 100, want: 500},
		{first: twelveBits, second: words, dark: 100, want: 500},
		{first: counts, second: floats, dark: 100, want: 500},
		{first: stated, second: floats, dark: 100, want: 500},
		{first: words, second: pix.Format{Type: pix.U32}, dark: 100, want: 500},
		{first: words, second: pix.Format{Type: pix.U8}, dark: 1, want: 600 - 257},
		{first: words, second: floats, dark: 100.0 / 65535, want: 500},
	} {
		out, warnings, err := listen(t, "subtract a.png", row(t, c.first, 600), row(t, c.second, c.dark))
		if optest.Check(t, err); out.At(0, 0, 0) != c.want || warnings != nil {
			t.Errorf("%+v less %+v is %g, want %g; warnings: %v", c.first, c.second, out.At(0, 0, 0), c.want, warnings)
		}
	}
}

func TestLabelsAreNotInterpolated(t *testing.T) {
	palette := pix.NewPalette(make([]color.NRGBA64, 10))
	for _, f := range []pix.Format{
		{Type: pix.U32}, {Type: pix.U8, Kind: pix.Labels, Palette: palette}, {Type: pix.F32, Kind: pix.Labels, FileType: pix.Int32},
	} {
		f.Width, f.Height = 24, 16
		in := optest.Make(t, f, func(x, _, _ int) float64 { return float64(1 + 8*(x/12)) })
		invents := func(out *pix.Image) bool {
			return slices.ContainsFunc(optest.Samples(out), func(v float64) bool { return v != 0 && v != 1 && v != 9 })
		}
		for _, pipeline := range []string{
			"resize scale=2", "resize scale=0.7", "rotate 30", "translate 0.5,0.5", "shear 0.3", "affine 0.9,0.2,0;0,1.1,0", "median 3",
			"register points=0,0,0.5,0.5", "close disk:2", "area-filter 5", "crop 9 | pad 2 | flip", "gray", "fill-holes mode=gray",
		} {
			out := optest.Run(t, pipeline, in)
			got := out.Format()
			if got.Width, got.Height = f.Width, f.Height; invents(out) || got != in.Format() {
				t.Errorf("%s on %s invents labels, or gives the format %#v", pipeline, f.Type, got)
			}
		}
		if !invents(optest.Run(t, "resize scale=2 interpolation=bilinear", in)) {
			t.Errorf("a named interpolation is not used on %s", f.Type)
		}
		if out, warnings, _ := listen(t, "gaussian 2", in, nil); !hasCause(warnings, "labels") || out.Format().Palette == palette {
			t.Errorf("blurring %s labels keeps their palette, or warns only %v", f.Type, warnings)
		}
	}
}

func TestLabelsOfAnyTypeAreToldApart(t *testing.T) {
	cells := [][]float64{{0, 0, 0, 0, 0, 0}, {3, 3, 5, 5, 8, 0}, {3, 3, 5, 5, 0, 0}, {0, 0, 0, 0, 0, 0}}
	for _, f := range []pix.Format{{Type: pix.U16, Kind: pix.Labels}, {Type: pix.F32, Kind: pix.Labels, FileType: pix.Int32}} {
		f.Width, f.Height = 6, 4
		in := optest.Make(t, f, func(x, y, _ int) float64 { return cells[y][x] })
		for pipeline, want := range map[string][]float64{
			"clear-border": {0, 0, 5, 5, 8, 0}, "area-filter 2": {3, 3, 5, 5, 0, 0}, "label": {1, 1, 2, 2, 3, 0},
		} {
			optest.Near(t, fmt.Sprint(pipeline, " on ", f.Type), optest.Samples(optest.Run(t, pipeline, in))[6:12], want, 0)
		}
	}
}

func TestSignedWordsComeThroughExactly(t *testing.T) {
	const big = 1<<24 + 1
	for _, f := range []pix.Format{{}, {NoData: pix.Missing(math.MinInt32)}} {
		in := signedRow(t, f, -big, big, big+2, -1, 0)
		for pipeline, want := range map[string][]float64{
			"flip":                       {0, -1, big + 2, big, -big},
			"pad 1,0,0,0 fill=-5":        {-5, -big, big, big + 2, -1, 0},
			"resize 5x2":                 {-big, big, big + 2, -1, 0},
			"erode":                      {-big, -big, -1, -1, -1},
			"dilate":                     {big, big + 2, big + 2, big + 2, 0},
			"median 3x1":                 {-big, big, big, 0, 0},
			"median 3x1 border=zero":     {0, big, big, 0, 0},
			"open-reconstruct":           {-big, -1, -1, -1, -1},
			"area-filter max=1":          {-big, big, big + 2, -1, 0},
			"label":                      {1, 2, 3, 4, 0},
			"convert u32 | crop 3x1":     {0, big, big + 2},
			"reconstruct marker=(erode)": {-big, -1, -1, -1, -1},
		} {
			out, warnings, err := listen(t, pipeline, in, nil)
			optest.Check(t, err)
			if optest.Near(t, pipeline, valuesOf(out), want, 0); warnings != nil {
				t.Errorf("%s warns %v", pipeline, warnings)
			}
		}
		out, warnings, err := listen(t, "add 2", in, nil)
		if optest.Check(t, err); out.At(3, 0, 0) != 1 || out.Format().FileType != pix.Int32 || !hasCause(warnings, "rounded") {
			t.Errorf("-1 + 2 is %g in %#v, with the warnings %v", out.At(3, 0, 0), out.Format(), warnings)
		}
	}
}

func TestAPipelineMeansWhatItsStepsDo(t *testing.T) {
	steps := []string{"gaussian 1", "add 100", "convert u16", "median 3", "gradient", "auto-threshold", "label", "resize scale=1.5"}
	counts := int16Counts
	counts.NoData = pix.Missing(-32768)
	withAlpha := pix.Format{Type: pix.U16, White: 255, Channels: 2, Alpha: true}
	for _, f := range []pix.Format{counts, {Type: pix.U8, NoData: pix.Missing(200)}, withAlpha} {
		in := holed(t, f, terrain)
		stepped, text := in, "copy"
		for _, step := range steps {
			stepped, text = optest.Run(t, step, stepped), text+" | "+step
			if whole := optest.Run(t, text, in); !whole.Equal(stepped) || whole.Format() != stepped.Format() {
				t.Fatalf("%s on %s differs from its steps one at a time", text, in.Format())
			}
		}
	}
}

// Resume records hold keys, so that of a second image which means nothing special may never change.
func TestTheKeyOfASecondImageHoldsItsMeaning(t *testing.T) {
	key := func(f pix.Format) string {
		pipeline, err := bind.Pipeline(ops.Subtract{With: ops.Image(row(t, f, 0))})
		optest.Check(t, err)
		return hex.EncodeToString([]byte(pipeline.Key))
	}
	const released = "bb2924ca2cc8fdd236b4c3e029bd0473c502389dc09f2ed65507e0d88ab3e1e2"
	if got := key(pix.Format{Type: pix.U16}); got != released {
		t.Errorf("the key is %s", got)
	}
	for _, f := range []pix.Format{{Kind: pix.Counts}, {WhiteKnown: true}, {NoData: pix.Missing(0)}} {
		f.Type = pix.U16
		if key(f) == released {
			t.Errorf("%#v has the key of a plain image", f)
		}
	}
}

// Each meaning is the input once and the second image once, in an image that is tiny and all but empty.
func TestEveryOperationTakesEveryMeaning(t *testing.T) {
	formats := []pix.Format{
		{Type: pix.U32, FileType: pix.Int32, Kind: pix.Counts, NoData: pix.Missing(0)},
		{Type: pix.U8, Kind: pix.Labels, NoData: pix.Missing(0), Channels: 2, Alpha: true},
		{Type: pix.F32, Kind: pix.Labels, FileType: pix.Int32},
		{Type: pix.C64, NoData: pix.Missing(0), Channels: 2, Alpha: true},
		{Type: pix.U16, White: 1023, NoData: pix.Missing(0), Channels: 5},
		{Type: pix.U8},
	}
	image := func(i int) *pix.Image {
		f := formats[i%len(formats)]
		f.Width, f.Height = 3, 2
		return optest.Make(t, f, func(x, y, _ int) float64 { return float64(x * y * (i % 2) * 40) })
	}
	for i := range formats {
		in, second := image(i), image(i+1)
		for _, info := range ops.List() {
			for _, example := range info.Examples {
				if _, _, err := listen(t, example, in, second); err != nil && !errors.Is(err, ops.ErrUnsuitable) {
					t.Errorf("%s on %+v: %v", example, formats[i], err)
				}
			}
		}
	}
}
