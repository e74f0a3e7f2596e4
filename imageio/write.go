package imageio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/bmp"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/internal/format/netpbm"
	"github.com/twinpix/twinpix/internal/format/npy"
	"github.com/twinpix/twinpix/internal/format/png"
	"github.com/twinpix/twinpix/internal/format/tiff"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/pix"
)

type encodeFunc func(ctx context.Context, w io.Writer, file *format.File, options Options) error

// A writer is a format, and what it has room for.
type writer struct {
	name   string
	encode encodeFunc
	// types are the sample types, and colors the numbers of channels besides alpha. Nil means any.
	types   []pix.Type
	colors  []int
	alpha   bool
	maxSide int
	// keeps lists the kinds of metadata, by the names in dropMetadata.
	keeps string
}

var (
	bytesOnly = []pix.Type{pix.U8}
	integers  = []pix.Type{pix.U8, pix.U16}
	grayOrRGB = []int{1, 3}
)

func onePage(encode func(io.Writer, *pix.Image) error) encodeFunc {
	return func(_ context.Context, w io.Writer, file *format.File, _ Options) error {
		return encode(w, file.Pages[0])
	}
}

var encodePNM = onePage(func(w io.Writer, m *pix.Image) error { return netpbm.Encode(w, m, false) })

var writers = map[string]writer{
	"png": {name: "PNG", types: integers, colors: grayOrRGB, alpha: true, keeps: "ICC EXIF resolution timing", encode: func(ctx context.Context, w io.Writer, file *format.File, _ Options) error {
		return png.Encode(ctx, w, file)
	}},
	"jpg": {name: "JPEG", types: bytesOnly, colors: grayOrRGB, maxSide: jpeg.MaxSide, keeps: "ICC EXIF resolution", encode: func(_ context.Context, w io.Writer, file *format.File, o Options) error {
		return jpeg.Encode(w, file, cmp.Or(o.Quality, 90), o.JPEG)
	}},
	"tif": {name: "TIFF", alpha: true, keeps: "ICC EXIF resolution GeoTIFF", encode: func(ctx context.Context, w io.Writer, file *format.File, o Options) error {
		return tiff.Encode(ctx, w, file, o.Compression != "none")
	}},
	"bmp": {name: "BMP", types: bytesOnly, colors: grayOrRGB, alpha: true, maxSide: bmp.MaxSide, keeps: "resolution", encode: func(_ context.Context, w io.Writer, file *format.File, _ Options) error {
		return bmp.Encode(w, file)
	}},
	"npy": {name: ".npy", alpha: true, encode: onePage(npy.Encode)},
	"pbm": {name: "PBM", types: bytesOnly, colors: []int{1}, encode: onePage(netpbm.EncodeBits)},
	"pgm": {name: "PGM", types: integers, colors: []int{1}, encode: encodePNM},
	"ppm": {name: "PPM", types: integers, colors: []int{3}, encode: encodePNM},
	"pnm": {name: "Netpbm", types: integers, alpha: true, encode: encodePNM},
	"pam": {name: "PAM", types: integers, alpha: true, encode: onePage(func(w io.Writer, m *pix.Image) error { return netpbm.Encode(w, m, true) })},
	"pfm": {name: "PFM", types: []pix.Type{pix.F32}, colors: grayOrRGB, encode: encodePNM},
}

var otherNames = map[string]string{"jpeg": "jpg", "jpe": "jpg", "jfif": "jpg", "tiff": "tif", "btf": "tif", "apng": "png", "dib": "bmp"}

// OutputFormat returns the usual name of the format that an extension stands for, with or
// without its dot and in any case, or says which can be written.
func OutputFormat(extension string) (string, error) {
	name := strings.ToLower(strings.TrimPrefix(extension, "."))
	if name = cmp.Or(otherNames[name], name); writers[name].encode != nil {
		return name, nil
	}
	problem := fmt.Sprintf("%q is not a format that can be written", extension)
	switch name {
	case "":
		problem = "the output's name has no extension to give its format"
	case "tpx":
		problem = ".tpx is written by compress, or package codec"
	}
	return "", fmt.Errorf("%s: use %s", problem, strings.Join(slices.Sorted(maps.Keys(writers)), ", "))
}

// FitsOneFile reports whether a format holds all pages of d. TIFF does, and PNG if they are an animation.
func (d *Document) FitsOneFile(extension string) bool {
	name, _ := OutputFormat(extension)
	alike := !slices.ContainsFunc(d.Pages, func(m *pix.Image) bool { return m.Format() != d.Pages[0].Format() })
	return len(d.Pages) == 1 || name == "tif" || name == "png" && alike && len(d.Metadata.Delays) == len(d.Pages)
}

// Encode writes d in the format that an extension stands for, and says what did not fit.
//
// Where the format has only integers, white becomes full scale: floats get 8 bits if their
// white is 255, and otherwise as many as there is room for. Where it has no alpha, the image is put on white.
func Encode(ctx context.Context, w io.Writer, extension string, d *Document, options Options) (warnings []string, err error) {
	name, err := OutputFormat(extension)
	if err = errors.Join(err, options.Check(), ctx.Err()); err != nil {
		return nil, err
	}
	if d == nil || len(d.Pages) == 0 || slices.Contains(d.Pages, nil) {
		return nil, errors.New("there is no image to write")
	}
	to, file := writers[name], &format.File{Metadata: format.Metadata(d.Metadata)}
	if !d.FitsOneFile(name) {
		return nil, fmt.Errorf("%s cannot hold these %d pages: write TIFF, or each page to a file of its own", to.name, len(d.Pages))
	}
	for _, page := range d.Pages {
		if page, err = to.fit(page, file); err != nil {
			return nil, err
		}
		file.Pages = append(file.Pages, page)
	}
	to.dropMetadata(file)
	err = to.encode(ctx, w, file, options)
	return file.Warnings, err
}

// Write is Encode to a file, in the format of its extension. The file appears whole or not at all.
func Write(ctx context.Context, path string, d *Document, options Options) (warnings []string, err error) {
	if _, err := OutputFormat(filepath.Ext(path)); err != nil {
		return nil, err
	}
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		warnings, err = Encode(ctx, w, filepath.Ext(path), d, options)
		return err
	})
	return warnings, err
}

func (w writer) dropMetadata(file *format.File) {
	for _, kind := range []struct {
		name, text string
		present    bool
	}{
		{"ICC", "the ICC profile", len(file.ICC) > 0}, {"EXIF", "the EXIF data", len(file.EXIF) > 0}, {"GeoTIFF", "the GeoTIFF tags", len(file.GeoTIFF) > 0},
		{"resolution", "the resolution", file.DPI != [2]float64{}}, {"timing", "the animation's timing", len(file.Delays) > 0},
	} {
		if kind.present && !strings.Contains(w.keeps, kind.name) {
			file.Warn("%s has no room for %s", w.name, kind.text)
		}
	}
}
