package pix_test

import (
	"encoding/json"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/pix"
)

func resolved(t *testing.T, f pix.Format) pix.Format {
	t.Helper()
	f.Width, f.Height = 2, 1
	f, err := f.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestFormatsThatMeanTheSameAreEqual(t *testing.T) {
	red := []color.NRGBA64{{R: 0xffff, A: 0x8000}}
	for name, pair := range map[string][2]pix.Format{
		"u32 is labels":       {{Type: pix.U32, Kind: pix.Labels}, {Type: pix.U32}},
		"u8 is intensities":   {{Type: pix.U8, Kind: pix.Intensities}, {Type: pix.U8}},
		"NaN":                 {{Type: pix.F32, NoData: pix.Missing(math.NaN())}, {Type: pix.F32, NoData: pix.Missing(-math.NaN())}},
		"a rounded value":     {{Type: pix.F32, NoData: pix.Missing(-3.4028235e38)}, {Type: pix.F32, NoData: pix.Missing(-math.MaxFloat32)}},
		"an impossible value": {{Type: pix.U8, NoData: pix.Missing(-9999)}, {Type: pix.U8}},
		"a white of its own":  {{Type: pix.U16, White: 4095}, {Type: pix.U16, White: 4095, WhiteKnown: true}},
		"the same colours":    {{Type: pix.U8, Palette: pix.NewPalette(red)}, {Type: pix.U8, Palette: pix.NewPalette(slices.Clone(red))}},
		"a palette for RGB":   {{Type: pix.U8, Channels: 3, Palette: pix.NewPalette(red)}, {Type: pix.U8, Channels: 3}},
	} {
		if a, b := resolved(t, pair[0]), resolved(t, pair[1]); a != b {
			t.Errorf("%s: %#v differs from %#v", name, a, b)
		}
	}
	if got := pix.NewPalette(red).Colors(); !slices.Equal(got, red) {
		t.Errorf("the palette holds %v", got)
	}
}

func TestJSONNamesOnlyWhatIsSpecial(t *testing.T) {
	const start = `{"width":2,"height":1,"channels":1,"type":"f32","space":"gray","alpha":false,"white":1`
	for want, f := range map[string]pix.Format{
		start + `}`:                {Type: pix.F32},
		start + `,"nodata":"nan"}`: {Type: pix.F32, NoData: pix.Missing(math.NaN())},
		start + `,"kind":"counts","nodata":"-9999","file_type":"i16"}`: {
			Type: pix.F32, Kind: pix.Counts, NoData: pix.Missing(-9999), FileType: pix.Int16,
		},
	} {
		f = resolved(t, f)
		text, err := json.Marshal(f)
		if err != nil || string(text) != want {
			t.Errorf("got %s, want %s: %v", text, want, err)
		}
		var back pix.Format
		if err := json.Unmarshal(text, &back); err != nil || back != f {
			t.Errorf("%s comes back as %#v: %v", text, back, err)
		}
	}
}

func TestAsReadsTheSameSamplesAnotherWay(t *testing.T) {
	words, err := pix.Wrap(pix.Format{Width: 2, Height: 1}, []uint32{1<<24 + 1, math.MaxUint32}, 0)
	if err != nil {
		t.Fatal(err)
	}
	f := words.Format()
	f.FileType = pix.Int32
	signed, err := words.As(f)
	if err != nil {
		t.Fatal(err)
	}
	if signed.At(0, 0, 0) != 1<<24+1 || signed.At(1, 0, 0) != -1 || words.At(1, 0, 0) != math.MaxUint32 {
		t.Errorf("the signed samples are %g and %g", signed.At(0, 0, 0), signed.At(1, 0, 0))
	}
	f.Width = 1
	if _, err := words.As(f); err == nil {
		t.Error("another size is accepted")
	}
}

func TestToImageFollowsWhite(t *testing.T) {
	for _, c := range []struct {
		format  pix.Format
		samples []uint16
		want    []uint16
	}{
		{pix.Format{Width: 2, Height: 1, White: 4095}, []uint16{0, 4095}, []uint16{0, 65535}},
		{pix.Format{Width: 2, Height: 1, White: 4095, NoData: pix.Missing(9)}, []uint16{9, 4095}, []uint16{0, 65535}},
		{pix.Format{Width: 1, Height: 1, White: 4095, Channels: 2, Alpha: true}, []uint16{4095, 300}, []uint16{65535, 65535, 65535, 300}},
	} {
		m, err := pix.Wrap(c.format, c.samples, 0)
		if err != nil {
			t.Fatal(err)
		}
		picture, err := m.ToImage()
		if err != nil {
			t.Fatal(err)
		}
		if got := pix.Row[uint16](pix.FromImage(picture), 0); !slices.Equal(got, c.want) {
			t.Errorf("%v becomes %v, want %v", c.samples, got, c.want)
		}
	}
}
