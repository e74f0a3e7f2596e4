package imageio_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

// meaningOf describes all of a format but its size.
func meaningOf(f pix.Format) string {
	return fmt.Sprintf("%s %s %s white=%.0f known=%t nodata=%s file=%s palette=%d",
		f.Space, f.Type, f.Holds(), f.White, f.WhiteKnown, f.NoData, f.FileType, len(f.Palette.Colors()))
}

func TestFilesSayWhatTheirSamplesMean(t *testing.T) {
	type options = imageio.Options
	for _, c := range []struct {
		name    string
		options options
		want    string
	}{
		{"light_u16.tif", options{}, "gray u16 intensities white=65535 known=false nodata=none file= palette=0"},
		{"light_f32.tif", options{}, "gray f32 intensities white=1 known=false nodata=none file= palette=0"},
		{"bits12.tif", options{}, "gray u16 intensities white=4095 known=true nodata=none file= palette=0"},
		{"ct_i16.tif", options{}, "gray f32 counts white=1 known=false nodata=none file=i16 palette=0"},
		{"cells_i32.tif", options{}, "gray f32 labels white=1 known=false nodata=none file=i32 palette=0"},
		{"labels_big_i32.tif", options{}, "gray u32 labels white=4294967295 known=false nodata=none file=i32 palette=0"},
		{"nodata.tif", options{}, "gray f32 intensities white=1 known=false nodata=-9999 file= palette=0"},
		{"dem_nodata.tif", options{}, "gray f32 counts white=1 known=false nodata=-9999 file=i16 palette=0"},
		{"one_nan.npy", options{}, "gray f32 intensities white=1 known=false nodata=nan file= palette=0"},
		{"landcover.tif", options{}, "gray u8 labels white=255 known=false nodata=0 file= palette=256"},
		{"ij_green_lut.tif", options{}, "gray u8 intensities white=255 known=false nodata=none file= palette=256"},
		{"palette_labels.png", options{}, "rgb u8 intensities white=255 known=false nodata=none file= palette=0"},

		{"twelve_bit.png", options{White: 4095}, "gray u16 intensities white=4095 known=true nodata=none file= palette=0"},
		{"ct_i16.tif", options{White: 3071}, "gray f32 counts white=3071 known=true nodata=none file=i16 palette=0"},
		{"cells_i32.tif", options{Samples: pix.Counts}, "gray f32 counts white=1 known=false nodata=none file=i32 palette=0"},
		{"light_u16.tif", options{NoData: new(pix.Missing(6))}, "gray u16 intensities white=65535 known=false nodata=6 file= palette=0"},
		{"nodata.tif", options{NoData: new(pix.NoData)}, "gray f32 intensities white=1 known=false nodata=none file= palette=0"},
		{"one_nan.npy", options{NoData: new(pix.NoData)}, "gray f32 intensities white=1 known=false nodata=none file= palette=0"},
		{"landcover.tif", options{Palette: "color"}, "rgb u8 intensities white=255 known=false nodata=none file= palette=0"},
		{"palette_labels.png", options{Palette: "index"}, "gray u8 labels white=255 known=false nodata=none file= palette=4"},
		{"palette_labels.png", options{Samples: pix.Labels}, "gray u8 labels white=255 known=false nodata=none file= palette=4"},
		{"four_bands.npy", options{Axes: "YXC"}, "bands u16 intensities white=65535 known=false nodata=none file= palette=0"},
	} {
		doc := decode(t, faultBytes(t, c.name), c.options)
		if got := meaningOf(doc.Pages[0].Format()); got != c.want {
			t.Errorf("%s with %+v is\n%s, want\n%s", c.name, c.options, got, c.want)
		}
		// Whatever it means, TIFF keeps.
		back, _, _ := roundTrip(t, "tif", doc, options{})
		if back.Pages[0].Format() != doc.Pages[0].Format() || !back.Pages[0].Equal(doc.Pages[0]) {
			t.Errorf("%s comes back from TIFF as %s", c.name, meaningOf(back.Pages[0].Format()))
		}
	}
}

func TestAChainThroughFilesGivesWhatOnePipelineGives(t *testing.T) {
	photo, _ := encode(t, "png", single(optest.Crop(t, optest.Photo(t, "coffee"), 200, 100, 24, 16)), imageio.Options{})
	for _, c := range []struct {
		file          []byte
		first, second string
	}{
		{faultBytes(t, "disk.png"), "fft", "ifft | real | convert u8"},
		{faultBytes(t, "disk.png"), "gradient", "convert u8"},
		{faultBytes(t, "disk.png"), "threshold 100 | label | convert u16", "resize scale=2"},
		{faultBytes(t, "disk.png"), `expr "x == 3 ? nan : v" type=f32`, "gaussian 1"},
		{faultBytes(t, "bits12.tif"), "gaussian 1", "convert u8"},
		{faultBytes(t, "ct_i16.tif"), "add 2000", "convert u16"},
		{faultBytes(t, "dem_nodata.tif"), "add 10", "gaussian 1"},
		{faultBytes(t, "nodata255.tif"), "auto-threshold", "dilate"},
		{faultBytes(t, "landcover.tif"), "median 3", "rotate 10"},
		{faultBytes(t, "labels_big_i32.tif"), "flip", "resize scale=2"},
		{photo, "color to=hsv", "color to=rgb"},
		{photo, "color to=lab", "color to=rgb"},
		{photo, "color to=linear", "gray"},
	} {
		in := decode(t, c.file, imageio.Options{})
		want := through(t, c.first+" | "+c.second, in).Pages[0]
		between, _, _ := roundTrip(t, "tif", through(t, c.first, in), imageio.Options{})
		if got := through(t, c.second, between).Pages[0]; !got.Equal(want) || got.Format() != want.Format() {
			t.Errorf("%s, then %s, gives %s, want %s", c.first, c.second, meaningOf(got.Format()), meaningOf(want.Format()))
		}
	}
}

func TestOrdinaryImagesGetNoRecord(t *testing.T) {
	const record = `"white":`
	for _, doc := range []*imageio.Document{
		single(madeUp(9, 9, 3, pix.U8)), single(madeUp(9, 9, 1, pix.U16)), single(madeUp(9, 9, 5, pix.U16)),
		single(madeUp(9, 9, 1, pix.U32)), fault(t, "light_f32.tif"), fault(t, "dem_nodata.tif"),
	} {
		if file, _ := encode(t, "tif", doc, imageio.Options{SampleType: "input"}); bytes.Contains(file, []byte(record)) {
			t.Errorf("%s has a record", meaningOf(doc.Pages[0].Format()))
		}
	}
	if file, _ := encode(t, "tif", fault(t, "bits12.tif"), imageio.Options{}); !bytes.Contains(file, []byte(record)) {
		t.Error("an image of 12 bits has no record")
	}
}

func TestARecordAboutAnotherImageIsIgnored(t *testing.T) {
	for _, record := range []string{`{"type":"f32","space":"gray","white":9}`, `{"type":"u8","space":"hsv","white":9}`, `{"type":`} {
		doc := decode(t, tiffOf(eightLevels, ifd.Directory{65310: ifd.Text(record)}), imageio.Options{})
		checkWarnings(t, record, fmt.Sprint(doc.Warnings), "record")
		if white := doc.Pages[0].Format().White; white != 255 {
			t.Errorf("%s gives a white of %g", record, white)
		}
	}
}

func TestEveryTypeComesBackExactly(t *testing.T) {
	for name, file := range map[string][]byte{
		"i8":             npyOf("|i1", "1, 3", []int8{-128, 0, 127}),
		"i16":            npyOf("<i2", "1, 3", []int16{math.MinInt16, -1, math.MaxInt16}),
		"small i32":      npyOf("<i4", "1, 3", []int32{-70000, 0, 1 << 24}),
		"large i32":      npyOf("<i4", "1, 3", []int32{math.MinInt32, 1<<24 + 1, math.MaxInt32}),
		"large i64":      npyOf("<i8", "1, 3", []int64{-1<<24 - 1, 5, math.MaxInt32}),
		"huge i64":       npyOf("<i8", "1, 3", []int64{-1 << 40, 5, 1 << 62}),
		"large u64":      npyOf("<u8", "1, 3", []uint64{0, 1<<24 + 1, math.MaxUint32}),
		"f64":            npyOf("<f8", "1, 3", []float64{-0.5, 1e10, math.Inf(1)}),
		"f16":            npyOf("<f2", "1, 5", []uint16{0x0001, 0x03ff, 0xbc01, 0x7bff, 0xfc00}),
		"u16 as a float": npyOf("<u2", "1, 3", []uint16{0, 600, 65535}),
	} {
		in := decode(t, file, imageio.Options{})
		if name == "u16 as a float" {
			in = through(t, "convert f32 scale=false", in)
		}
		asInput := imageio.Options{SampleType: "input"}
		for _, compression := range []string{"deflate", "none"} {
			asInput.Compression = compression
			viaTIFF, _, _ := roundTrip(t, "tif", through(t, "flip", in), asInput)
			again, warnings := encode(t, "npy", through(t, "flip", viaTIFF), asInput)
			if !bytes.Equal(again, file) || warnings != "" {
				t.Errorf("%s comes back as %q: %s", name, again, warnings)
			}
		}
	}
	rounded := decode(t, npyOf("<i8", "1, 2", []int64{1<<40 + 1, 0}), imageio.Options{})
	checkWarnings(t, "an integer of 41 bits", fmt.Sprint(rounded.Warnings), "rounded")
}

func TestPagesOfSignedIntegersShareOneType(t *testing.T) {
	doc := decode(t, npyOf("<i4", "2, 1, 2", []int32{-1, 2, 3, 1<<24 + 1}), imageio.Options{Axes: "ZYX"})
	if doc.Pages[0].Format() != doc.Pages[1].Format() || doc.Pages[0].At(0, 0, 0) != -1 || doc.Pages[1].At(1, 0, 0) != 1<<24+1 {
		t.Errorf("the pages are %v and %v", optest.Samples(doc.Pages[0]), optest.Samples(doc.Pages[1]))
	}
}

func TestOnlyWhatLooksLikeLabelsIsTakenForThem(t *testing.T) {
	for want, arrays := range map[pix.Kind][][]int32{
		pix.Labels: {{0, 7, 7, 0, 0, 7, 7, 0}, {1, 1, 2, 2, 1, 1, 2, 2}},
		pix.Counts: {{0, 7, 7, 0, -1, 7, 7, 0}, {600, 600, 600, 600, 600, 600, 600, 600}, {0, 1, 0, 3, 2, 0, 1, 0}},
	} {
		for _, array := range arrays {
			if got := decode(t, npyOf("<i4", "2, 4", array), imageio.Options{}).Pages[0].Format().Holds(); got != want {
				t.Errorf("%v are %s, want %s", array, got, want)
			}
		}
	}
}

func TestSavingFollowsTheMeaning(t *testing.T) {
	nan, hole := math.NaN(), pix.Missing(-9999)
	type format = pix.Format
	for _, c := range []struct {
		extension, sampleType string
		format                format
		samples, want         []float64
		warnings              []string
	}{
		{"bmp", "", format{Type: pix.U16, White: 4095}, []float64{0, 2048, 4095}, []float64{0, 128, 255}, []string{"8 bits"}},
		{"bmp", "", format{Type: pix.U16, White: 4095}, []float64{0, 5000}, []float64{0, 255}, []string{"outside 0 to 4095"}},
		{"bmp", "", format{Type: pix.U16}, []float64{0, 4095}, []float64{0, 16}, []string{"nearly black", "--white"}},
		{"png", "", format{Type: pix.U16, White: 4095}, []float64{0, 4095}, []float64{0, 4095}, nil},
		{"pgm", "", format{Type: pix.U16, White: 4095}, []float64{0, 4095}, []float64{0, 4095}, []string{"--white 4095"}},
		{"bmp", "", format{Type: pix.U16, White: 1023, Channels: 2, Alpha: true},
			[]float64{1023, 32896}, []float64{255, 255, 255, 128}, []string{"8 bits"}},
		{"png", "", format{Type: pix.F32}, []float64{1e-9, 3e-9}, []float64{0, 0}, []string{"one level", "normalize"}},
		{"png", "", format{Type: pix.F32}, []float64{600, 3000}, []float64{65535, 65535}, []string{"clipped", "--white"}},
		{"png", "", format{Type: pix.F32, Kind: pix.Counts}, []float64{600, 3000}, []float64{600, 3000}, nil},
		{"png", "", format{Type: pix.F32, Kind: pix.Counts}, []float64{6, 255}, []float64{6, 255}, []string{"look black", "--white"}},
		{"png", "", format{Type: pix.U32, Kind: pix.Intensities}, []float64{0, math.MaxUint32}, []float64{0, 65535}, nil},
		{"bmp", "", format{Type: pix.U16, Kind: pix.Labels}, []float64{0, 9}, []float64{0, 9}, []string{"look black", "show-labels"}},
		{"tif", "", format{Type: pix.U16, Kind: pix.Labels}, []float64{0, 9}, []float64{0, 9}, nil},

		{"png", "", format{Type: pix.F32, White: 255, NoData: hole}, []float64{-9999, 7}, []float64{0, 7}, []string{"50%", "missing"}},
		{"npy", "", format{Type: pix.F32, NoData: hole}, []float64{-9999, 7}, []float64{nan, 7}, []string{"became NaN"}},
		{"npy", "", format{Type: pix.F32, NoData: hole}, []float64{6, 7}, []float64{6, 7}, nil},
		{"npy", "", format{Type: pix.U8, NoData: pix.Missing(1)}, []float64{0, 1, 255}, []float64{0, 0, 255}, []string{"missing"}},
		{"pgm", "", format{Type: pix.U8, NoData: pix.Missing(255)}, []float64{3, 255}, []float64{3, 255}, []string{"for 255"}},

		{"tif", "i16", format{Type: pix.F32}, []float64{-2.5, 0.6, 1000}, []float64{-2, 1, 1000}, nil},
		{"npy", "i16", format{Type: pix.U16}, []float64{7, 40000}, []float64{7, 32767}, []string{"range of i16"}},
		{"tif", "i32", format{Type: pix.F32}, []float64{-3e9, 3e9}, []float64{math.MinInt32, math.MaxInt32 - 127}, []string{"clipped"}},
		{"tif", "i32", format{Type: pix.U32}, []float64{0, 1<<24 + 1}, []float64{0, 1<<24 + 1}, nil},
		{"tif", "i16", format{Type: pix.F32}, []float64{nan, 5, -32768}, []float64{-32768, 5, -32767}, nil},
		{"tif", "i16", format{Type: pix.F32, NoData: hole}, []float64{nan, -9998.8, -9999.2}, []float64{-9999, -9998, -10000}, nil},
	} {
		what := fmt.Sprintf("%v of %+v as %s %s", c.samples, c.format, c.extension, c.sampleType)
		back, _, warnings := roundTrip(t, c.extension, single(rowOf(t, c.format, c.samples...)), imageio.Options{SampleType: c.sampleType})
		if got := optest.Samples(back.Pages[0]); fmt.Sprint(got) != fmt.Sprint(c.want) {
			t.Errorf("%s gives %v, want %v", what, got, c.want)
		}
		checkWarnings(t, what, warnings, c.warnings...)
	}
}

func TestATypeThatCannotBeHadIsRefused(t *testing.T) {
	for cause, c := range map[string]struct {
		extension string
		image     *pix.Image
	}{
		"PNG cannot hold samples of type i16": {"png", madeUp(3, 3, 1, pix.U8)},
		"the labels go beyond":                {"tif", rowOf(t, pix.Format{Type: pix.U32}, 40000)},
		"complex":                             {"npy", madeUp(3, 3, 1, pix.C64)},
	} {
		_, err := imageio.Encode(t.Context(), io.Discard, c.extension, single(c.image), imageio.Options{SampleType: "i16"})
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s as %s gives %v", c.image.Format(), c.extension, err)
		}
	}
}

func TestTheNoDataTagIsTrueOfTheOutput(t *testing.T) {
	const tagNoData = 42113
	for pipeline, want := range map[string]string{"copy": "255", "auto-threshold": "1", "convert f32": "nan"} {
		in := fault(t, "nodata255.tif")
		file, _ := encode(t, "tif", through(t, pipeline, in), imageio.Options{})
		if got := directoriesOf(t, file)[0][tagNoData].Text(); got != want {
			t.Errorf("after %s the tag is %q, want %q", pipeline, got, want)
		}
		out := decode(t, file, imageio.Options{}).Pages[0]
		before := optest.Samples(in.Pages[0])
		for i, v := range optest.Samples(out) {
			if out.Format().NoData.Matches(v) != (before[i] == 255) {
				t.Fatalf("after %s, sample %d is %g, and was %g", pipeline, i, v, before[i])
			}
		}
	}
	none := decode(t, faultBytes(t, "nodata255.tif"), imageio.Options{NoData: new(pix.NoData)})
	if file, _ := encode(t, "tif", none, imageio.Options{}); directoriesOf(t, file)[0].Has(tagNoData) {
		t.Error("the tag is still there")
	}
}

func TestTheNoDataValueFollowsTheStoredSamples(t *testing.T) {
	noData := func(text string) ifd.Field { return ifd.Text(text) }
	lowest := bytes.Repeat([]byte{0xff, 0xff, 0x7f, 0xff}, 8)
	for name, file := range map[string][]byte{
		"a strip that is left out": tiffOf(eightLevels, ifd.Directory{273: short(0), 279: short(0), 42113: noData("9")}),
		"white as zero":            tiffOf(eightLevels, ifd.Directory{262: short(0), 42113: noData("0")}),
		"four bits":                tiffOf([]byte{0x30, 0, 0, 0}, ifd.Directory{258: short(4), 42113: noData(" 3 ")}),
		"a rounded float":          tiffOf(lowest, ifd.Directory{258: short(32), 339: short(3), 42113: noData("-3.40282e+38")}),
		"a later page":             tiffOf(eightLevels, ifd.Directory{42113: noData("0")}, ifd.Directory{}),
	} {
		pages := decode(t, file, imageio.Options{}).Pages
		if last := pages[len(pages)-1]; !last.Format().NoData.Matches(last.At(0, 0, 0)) {
			t.Errorf("with %s, the first sample is %g, and no data is %s", name, last.At(0, 0, 0), last.Format().NoData)
		}
	}
}

func TestImageJMasksKeepTheirNumbers(t *testing.T) {
	count := func(m *pix.Image) (set int) {
		for _, v := range optest.Samples(m) {
			set += int(v / 255)
		}
		return set
	}
	asShown := decode(t, faultBytes(t, "ij_mask.tif"), imageio.Options{Palette: "color"})
	asPicture, _, _ := roundTrip(t, "ppm", fault(t, "ij_mask.tif"), imageio.Options{})
	objects := count(fault(t, "ij_mask.tif").Pages[0])
	if objects != 72 || count(asShown.Pages[0]) != 528 || count(asPicture.Pages[0]) != 3*528 {
		t.Errorf("%d pixels are set", objects)
	}
}

func TestOtherReadersSeeThePalette(t *testing.T) {
	for _, name := range []string{"landcover.tif", "ij_green_lut.tif"} {
		doc := fault(t, name)
		colors := decode(t, faultBytes(t, name), imageio.Options{Palette: "color"}).Pages[0]
		for _, extension := range []string{"tif", "png", "bmp"} {
			file, _ := encode(t, extension, doc, imageio.Options{})
			picture, _, err := image.Decode(bytes.NewReader(file))
			optest.Check(t, err)
			indexes, _ := doc.Pages[0].Bytes()
			indexed, ok := picture.(*image.Paletted)
			if !ok || !bytes.Equal(indexed.Pix, indexes) || !pix.FromImage(picture).Equal(colors) {
				t.Errorf("Go reads our %s of %s differently", extension, name)
			}
			if back := decode(t, file, imageio.Options{Palette: "index"}); !back.Pages[0].Equal(doc.Pages[0]) {
				t.Errorf("the indexes of %s do not come back from %s", name, extension)
			}
		}
	}
}

func TestAPaletteIsTakenForLabelsOnlyWhereItCanHoldThem(t *testing.T) {
	black, red := color.Gray{}, color.RGBA{R: 255, A: 255}
	for _, c := range []struct {
		palette color.Palette
		labels  bool
	}{
		{color.Palette{black, red}, true},
		{color.Palette{color.White, red, black, black}, true},
		{color.Palette{color.White, black}, false},
		{color.Palette{red, black}, false},
	} {
		frame := &image.Paletted{Pix: []byte{0, 1}, Stride: 2, Rect: image.Rect(0, 0, 2, 1), Palette: c.palette}
		var file bytes.Buffer
		optest.Check(t, gif.EncodeAll(&file, &gif.GIF{Image: []*image.Paletted{frame, frame}, Delay: []int{1, 1}}))
		last := decode(t, file.Bytes(), imageio.Options{Palette: "labels"}).Pages[1]
		if isLabels := last.Format().Holds() == pix.Labels; isLabels != c.labels || isLabels && last.At(1, 0, 0) != 1 {
			t.Errorf("%v gives %s", c.palette, meaningOf(last.Format()))
		}
	}
}

func TestWhiteThatDoesNotApply(t *testing.T) {
	doc := decode(t, faultBytes(t, "disk.png"), imageio.Options{White: 4095})
	checkWarnings(t, "a white beyond 8 bits", fmt.Sprint(doc.Warnings), "white was ignored")
	for _, alpha := range []float32{1, 255} {
		m := decode(t, npyOf("<f4", "1, 1, 4", []float32{9, 9, 9, alpha}), imageio.Options{White: 255}).Pages[0]
		if got := optest.Samples(m); !slices.Equal(got, []float64{9, 9, 9, 255}) {
			t.Errorf("an opaque pixel of floats becomes %v", got)
		}
	}
}
