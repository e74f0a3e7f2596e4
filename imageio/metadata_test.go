package imageio_test

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

const xmpPrefix = "http://ns.adobe.com/xap/1.0/\x00"

// Each piece of metadata is either in the output or named in a warning, never both, whatever the two formats are.
func TestMetadataIsKeptOrNamed(t *testing.T) {
	const photos = "tif png jpg"
	gifWithComment := bytes.Replace(faultBytes(t, "frames_under.gif")[:34], []byte("\xa0\x0f\xa0\x0f"), []byte("\x01\x00\x01\x00"), 1)
	gifWithComment = append(gifWithComment, "!\xfe\x06A NOTE\x00;"...)
	for _, c := range []struct {
		file []byte
		// content is found in any file that keeps the piece, and name in a warning of any other.
		content, name, keptBy string
	}{
		{faultBytes(t, "scaled.tif"), "2.7500000000000001e-05", "scale, offset", "tif"},
		{faultBytes(t, "scaled.tif"), ">red<", "band names", "tif"},
		{faultBytes(t, "vendor.tif"), "exposure=20ms", "Description", photos},
		{faultBytes(t, "vendor.tif"), "PixelWidth", "34682", "tif"},
		{faultBytes(t, "vendor.tif"), "adobe:ns:meta", "XMP", photos},
		{faultBytes(t, "xmp_iptc.jpg"), "XMPRIGHTS", "XMP", photos},
		{faultBytes(t, "xmp_iptc.jpg"), "IPTCRIGHTS", "IPTC", photos},
		{faultBytes(t, "gamma1.png"), "gAMA\x00\x01\x86\xa0", "gamma", "png"},
		{faultBytes(t, "gamma1.png"), "cHRM", "chromaticities", "png"},
		{faultBytes(t, "gamma1.png"), "Test", "Copyright", photos},
		{faultBytes(t, "photo.jpg"), "caption", "EXIF", photos},
		{faultBytes(t, "photo.jpg"), "hello", "Comment", photos},
		{faultBytes(t, "two.mpo"), "MPF\x00", "MPO", ""},
		{faultBytes(t, "hyper.tif"), "unit=um", "calibration", ""},
		{pictureWith(t, "png", pngChunk("iTXt", "Title\x00\x00\x00ja\x00題\x00富士山")), "富士山", "Title", photos},
		{pictureWith(t, "png", pngChunk("zTXt", "Lens\x00\x00"+string(format.Zlib([]byte("A PINHOLE"))))), "A PINHOLE", "Lens", photos},
		{pictureWith(t, "png", pngChunk("sCAL", "\x011e-6\x001e-6")), "1e-6", "sCAL", ""},
		{pictureWith(t, "jpg", jpegSegment(0xe5, "A MAKER'S")), "A MAKER'S", "APP5", ""},
		{tiffOf(eightLevels, ifd.Directory{33432: ifd.Text("ALL MINE")}), "ALL MINE", "copyright", photos},
		{tiffOf(eightLevels, ifd.Directory{270: ifd.Text(`{"shape": [2, 4], "dye": "DAPI"}`)}), `{"dye":"DAPI"}`, "Description", photos},
		{tiffOf(eightLevels, ifd.Directory{34412: ifd.Text("OFFSETS")}), "OFFSETS", "LSM", ""},
		{[]byte("P2\n# A NOTE\n1 1 255 0"), "A NOTE", "Comment", photos},
		{gifWithComment, "A NOTE", "Comment", photos},
	} {
		in := decode(t, c.file, imageio.Options{})
		in.Pages = in.Pages[:1]
		for _, extension := range []string{"tif", "png", "jpg", "bmp", "pam", "npy"} {
			if in.Pages[0].Format().Channels == 2 && !strings.Contains("tif pam npy", extension) {
				continue
			}
			file, warnings := encode(t, extension, through(t, "copy", in), imageio.Options{})
			warnings += fmt.Sprint(in.Warnings)
			iptc := decode(t, file, imageio.Options{}).Metadata.IPTC // PNG has it compressed
			kept := bytes.Contains(append(file, iptc...), []byte(c.content))
			if want := strings.Contains(c.keptBy, extension); kept != want || strings.Contains(warnings, c.name) == want {
				t.Errorf("%s from %s to %s: kept is %t, with the warnings %s", c.name, in.Format, extension, kept, warnings)
			}
		}
	}
}

func TestNoWarningOfWhatTheFileNeverHad(t *testing.T) {
	srgbGamma := pngChunk("gAMA", "\x00\x00\xb1\x8f")
	for name, file := range map[string][]byte{
		"tifffile's shape and name": faultBytes(t, "light_u16.tif"),
		"ImageJ's version":          tiffOf(eightLevels, ifd.Directory{270: ifd.Text("ImageJ=1.54f\nmin=0.0\nmax=7.0\n")}),
		"sRGB and a time":           pictureWith(t, "png", srgbGamma, pngChunk("sRGB", "\x00"), pngChunk("tIME", "1234567")),
		"only an orientation":       pictureWith(t, "jpg", jpegSegment(0xe1, ifd.EXIFPrefix+string(ifd.Directory{274: short(6)}.Block()))),
	} {
		in := decode(t, file, imageio.Options{})
		for _, extension := range []string{"tif", "png", "pam", "npy"} {
			_, warnings := encode(t, extension, through(t, "copy", in), imageio.Options{})
			checkWarnings(t, name+" as "+extension, warnings+strings.Join(in.Warnings, "\n"))
		}
	}
}

func TestOrdinaryPhotographsGiveNoWarning(t *testing.T) {
	for _, name := range []string{"astronaut.png", "camera.png", "coffee.png", "coins.png", "faults/photo.jpg", "faults/xmp_iptc.jpg"} {
		in, err := imageio.Read(t.Context(), optest.Path(name), imageio.Options{})
		optest.Check(t, err)
		small := through(t, "crop 16 | resize width=9 | rotate 5 | unsharp", in)
		for _, extension := range []string{"tif", "png", "jpg"} {
			_, warnings := encode(t, extension, small, imageio.Options{})
			checkWarnings(t, name+" as "+extension, warnings+strings.Join(in.Warnings, "\n"))
		}
	}
}

func TestNoPreviewSurvives(t *testing.T) {
	preview, _ := encode(t, "jpg", single(madeUp(16, 16, 1, pix.U8)), imageio.Options{})
	scan := preview[len(preview)-40 : len(preview)-10]
	inBase64 := base64.StdEncoding.EncodeToString(preview)
	rawProfile := "Raw profile type exif\x00\nexif\n30\n" + hex.EncodeToString(scan)
	undefined := func(data []byte) ifd.Field { return ifd.Field{Type: ifd.Undefined, Data: data} }
	exif := func(block []byte) []byte {
		return pictureWith(t, "jpg", jpegSegment(0xe1, ifd.EXIFPrefix+string(block)))
	}
	inNote := func(note []byte) []byte {
		return ifd.Directory{ifd.ExifDirectory: {Sub: ifd.Directory{37500: undefined(note)}}}.Block()
	}
	xmp := func(xml string) []byte { return pictureWith(t, "jpg", jpegSegment(0xe1, xmpPrefix+xml)) }
	resources := func(iptc []byte, others ...format.Resource) []byte {
		return pictureWith(t, "jpg", jpegSegment(0xed, "Photoshop 3.0\x00"+string(format.ResourceBlock(iptc, others))))
	}
	for name, file := range map[string][]byte{
		"a maker's note":            exif(inNote(slices.Concat([]byte("Acme\x00"), preview))),
		"a note with a changed tag": exif(inNote(slices.Concat([]byte{2}, preview[1:]))),
		"a note that is cut short":  exif(inNote(preview[:len(preview)-5])),
		"a thumbnail of raw pixels": exif(tiffOf(scan, ifd.Directory{273: short(0), 279: short(0)}, ifd.Directory{})),
		"XMP's thumbnails":          xmp("<xmp:Thumbnails><xmpGImg:image>" + inBase64 + "</xmpGImg:image></xmp:Thumbnails>"),
		"an attribute of XMP":       xmp(`<rdf:Description GImage:Data="` + inBase64[:76] + "&#xA;" + inBase64[76:] + `"/>`),
		"Photoshop's thumbnail":     resources(nil, format.Resource{ID: 1036, Name: []byte{0, 0}, Data: scan}),
		"IPTC's preview":            resources(append([]byte{0x1c, 2, 202, 0, byte(len(scan))}, scan...)),
		"a private tag":             tiffOf(eightLevels, ifd.Directory{65001: undefined(preview)}),
		"Photoshop's layers":        tiffOf(eightLevels, ifd.Directory{37724: undefined(scan)}),
		"a text of PNG":             pictureWith(t, "png", pngChunk("tEXt", rawProfile)),
	} {
		in := decode(t, file, imageio.Options{})
		cut := through(t, "crop 2", in)
		for _, doc := range []*imageio.Document{cut, {Pages: cut.Pages, Metadata: in.Metadata}} {
			for _, extension := range []string{"tif", "png", "jpg"} {
				out, _ := encode(t, extension, doc, imageio.Options{})
				out = append(out, decode(t, out, imageio.Options{}).Metadata.IPTC...)
				for _, trace := range []string{string(scan), hex.EncodeToString(scan), inBase64[len(inBase64)-40:]} {
					if bytes.Contains(out, []byte(trace)) {
						t.Errorf("the preview in %s survives in %s", name, extension)
					}
				}
			}
		}
	}
	out, _ := encode(t, "jpg", through(t, "crop 16", fault(t, "makernote_preview.jpg")), imageio.Options{})
	if pictures := bytes.Count(out, []byte("\xff\xda")); pictures != 1 || !bytes.Contains(out, []byte("Acme")) {
		t.Errorf("the cropped file holds %d pictures", pictures)
	}
}

func TestXMPStaysTrue(t *testing.T) {
	packet := `<rdf:Description tiff:Orientation="6" tiff:XResolution="300/1"><exif:PixelXDimension>24</exif:PixelXDimension>`
	exif := ifd.Directory{274: short(6), 282: ifd.Ratio(300), 283: ifd.Ratio(300)}
	file := pictureWith(t, "jpg", jpegSegment(0xe1, ifd.EXIFPrefix+string(exif.Block())), jpegSegment(0xe1, xmpPrefix+packet))
	got := through(t, "resize scale=0.5", decode(t, file, imageio.Options{})).Metadata.XMP
	if want := strings.NewReplacer(`"6"`, `"1"`, "300/1", "1500000/10000", "24", "8").Replace(packet); string(got) != want {
		t.Errorf("the packet is %s", got)
	}
}

func TestResolutionFollowsThePixels(t *testing.T) {
	in := fault(t, "photo.jpg") // its resolution stands only in EXIF
	for pipeline, want := range map[string][2]float64{
		"copy":                                  {300, 300},
		"crop 20 | pad 3 | rotate 33":           {300, 300},
		"resize size=24x16":                     {150, 75},
		"resize size=24x16 | flip transpose":    {75, 150},
		"crop 32 | resize scale=2 | rotate 90 ": {600, 600},
	} {
		for _, extension := range []string{"tif", "png", "jpg"} {
			back, _, _ := roundTrip(t, extension, through(t, pipeline, in), imageio.Options{})
			inEXIF, _ := ifd.Parse(back.Metadata.EXIF).Resolution()
			if back.Metadata.DPI != want || extension != "tif" && inEXIF != want {
				t.Errorf("%s as %s has %v dpi, and %v in EXIF, want %v", pipeline, extension, back.Metadata.DPI, inEXIF, want)
			}
		}
	}
	checkWarnings(t, "a sinogram", fmt.Sprint(through(t, "gray | radon", in).Warnings), "resolution")
}

func TestEachPageKeepsItsOwnMetadata(t *testing.T) {
	page := func(dpi float64, description string) ifd.Directory {
		return ifd.Directory{282: ifd.Ratio(dpi), 283: ifd.Ratio(dpi), 270: ifd.Text(description)}
	}
	first := page(200, "one")
	first[33432] = ifd.Text("mine")
	in := decode(t, tiffOf(eightLevels, first, page(300, "two"), page(400, "three")), imageio.Options{})
	describe := func(doc *imageio.Document) (text string) {
		file, _ := encode(t, "tif", doc, imageio.Options{})
		for _, d := range directoriesOf(t, file) {
			text += fmt.Sprintf("[%g %s %s]", d[282].Ratio(0), d[270].Text(), d[33432].Text())
		}
		return text
	}
	changed := *in
	changed.Metadata.DPI, changed.Metadata.EXIF = [2]float64{50, 50}, nil
	for want, doc := range map[string]*imageio.Document{
		"[200 one mine][300 two ][400 three ]": through(t, "median 3", in),
		"[400 one mine][600 two ][800 three ]": through(t, "resize scale=2", in),
		"[400 three mine][300 two ]":           {Pages: []*pix.Image{in.Pages[2], in.Pages[1]}, Metadata: in.Metadata},
		"[50 one ][50 two ][50 three ]":        &changed,
		"[300  ][300  ][300  ]":                through(t, "median 3", fault(t, "fax.tif")),
	} {
		if got := describe(doc); got != want {
			t.Errorf("the pages have %s, want %s", got, want)
		}
	}
}

func TestWhatAnOperationMakesUntrueIsDropped(t *testing.T) {
	for _, c := range []struct {
		name, pipeline string
		kept, dropped  string
		warnings       []string
	}{
		{"scaled.tif", "crop 4 | gaussian 1", `role="scale"`, "STATISTICS", nil},
		{"scaled.tif", "convert f32 scale=false", `role="scale"`, "STATISTICS", nil},
		{"scaled.tif", "multiply 2", ">red<", `role="scale"`, []string{"scale, offset"}},
		{"scaled.tif", "channel 1", "UTM zone", ">red<", []string{"band names"}},
		{"scaled.tif", "fftshift", ">red<", "UTM zone", []string{"GeoTIFF"}},
		{"vendor.tif", "resize scale=2", "PixelWidth", "shape", []string{"size of a pixel"}},
	} {
		file, warnings := encode(t, "tif", through(t, c.pipeline, fault(t, c.name)), imageio.Options{})
		if !bytes.Contains(file, []byte(c.kept)) || bytes.Contains(file, []byte(c.dropped)) {
			t.Errorf("%s on %s should keep %s, and drop %s", c.pipeline, c.name, c.kept, c.dropped)
		}
		checkWarnings(t, c.pipeline, warnings, c.warnings...)
	}
}

func TestAnAnimationKeepsItsNumberOfPlays(t *testing.T) {
	once := bytes.Replace(faultBytes(t, "frames_under.gif"), []byte("\xa0\x0f\xa0\x0f"), []byte("\x01\x00\x01\x00"), 1)
	file, _ := encode(t, "png", through(t, "copy", decode(t, once, imageio.Options{})), imageio.Options{})
	if !bytes.Contains(file, []byte("acTL\x00\x00\x00\x3c\x00\x00\x00\x01")) {
		t.Errorf("the file starts with %q", file[:80])
	}
}
