package imageio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/bmp"
	"github.com/twinpix/twinpix/internal/format/gif"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/internal/format/netpbm"
	"github.com/twinpix/twinpix/internal/format/npy"
	"github.com/twinpix/twinpix/internal/format/png"
	"github.com/twinpix/twinpix/internal/format/tiff"
	"github.com/twinpix/twinpix/internal/format/webp"
)

type decodeFunc func(ctx context.Context, data []byte, options Options) (*format.File, error)

// A reader is a format, known by how its files start. In a signature, ? stands for any byte.
type reader struct {
	name       string
	decode     decodeFunc
	signatures []string
}

var readers = []reader{
	{"png", plain(png.Decode), []string{png.Magic}},
	{"jpg", func(_ context.Context, data []byte, o Options) (*format.File, error) {
		return jpeg.Decode(data, o.budget(), o.JPEG)
	}, []string{"\xff\xd8\xff"}},
	{"tif", func(ctx context.Context, data []byte, o Options) (*format.File, error) {
		return tiff.Decode(ctx, data, o.budget(), o.JPEG)
	}, []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}},
	{"gif", plain(gif.Decode), []string{"GIF87a", "GIF89a"}},
	{"bmp", plain(bmp.Decode), []string{"BM?????????????\x00\x00\x00"}},
	{"webp", plain(webp.Decode), []string{"RIFF????WEBP"}},
	{"npy", plain(npy.Decode), []string{npy.Magic}},
	{"pfm", plain(netpbm.Decode), netpbm.Signatures("Ff")},
	{"pnm", plain(netpbm.Decode), netpbm.Signatures("1234567")},
}

// register adds a reader from a file of its own: var _ = register(reader{...}).
func register(r reader) struct{} {
	readers = append(readers, r)
	return struct{}{}
}

func plain(decode func([]byte, *format.Budget) (*format.File, error)) decodeFunc {
	return func(_ context.Context, data []byte, o Options) (*format.File, error) { return decode(data, o.budget()) }
}

func startsWith(data []byte, signature string) bool {
	for i := range len(signature) {
		if i >= len(data) || signature[i] != '?' && signature[i] != data[i] {
			return false
		}
	}
	return true
}

func readerFor(data []byte) reader {
	for _, r := range readers {
		if slices.ContainsFunc(r.signatures, func(signature string) bool { return startsWith(data, signature) }) {
			return r
		}
	}
	return reader{}
}

// Sniff returns the usual extension of a file that starts with head, of which 32 bytes are enough, or "" if it is no image that can be read.
func Sniff(head []byte) string { return readerFor(head).name }

// unreadable are formats that people have, so that an error can name them.
var unreadable = [][2]string{
	{"????ftypavi", "AVIF"}, {"????ftyp", "HEIF or a video"}, {"\xff\x0a", "JPEG XL"}, {"????JXL ", "JPEG XL"}, {"????jP  ", "JPEG 2000"}, {"%PDF", "PDF"},
	{"8BPS", "a Photoshop file"}, {"\x76\x2f\x31\x01", "OpenEXR"}, {"SIMPLE  =", "FITS"}, {"\x89HDF", "HDF5"}, {"PK\x03\x04", "a zip or .npz archive"},
	{"\x1f\x8b", "compressed with gzip"}, {"<", "HTML, SVG or XML"}, {"version https://git-lfs", "a Git LFS pointer"},
}

// Decode reads a file in memory. The result shares nothing with data.
func Decode(ctx context.Context, data []byte, options Options) (*Document, error) {
	if err := errors.Join(options.Check(), ctx.Err()); err != nil {
		return nil, err
	}
	r := readerFor(data)
	if r.decode == nil {
		return nil, unknownFormat(data)
	}
	file, err := r.decode(ctx, data, options)
	if err == nil && (len(file.Pages) == 0 || slices.Contains(file.Pages, nil)) {
		err = errors.New("it holds no pixels")
	}
	if err != nil {
		return nil, fmt.Errorf("reading it as %s: %w", r.name, err)
	}
	return &Document{Pages: file.Pages, Metadata: Metadata(file.Metadata), Format: r.name, Decoder: file.Decoder, Warnings: file.Warnings}, nil
}

func unknownFormat(data []byte) error {
	const known = "PNG, JPEG, TIFF, GIF, BMP, WebP, Netpbm, PFM, .npy and .tpx"
	if len(data) == 0 {
		return errors.New("the file is empty")
	}
	for _, other := range unreadable {
		if startsWith(data, other[0]) {
			return fmt.Errorf("it is %s; the formats that can be read are %s", other[1], known)
		}
	}
	return errors.New("it is not an image in a known format: those are " + known)
}

// Read reads the file at path.
func Read(ctx context.Context, path string, options Options) (*Document, error) {
	var data bytes.Buffer
	if err := format.ReadFile(&data, path, func(head []byte) bool { return Sniff(head) != "" }); err != nil {
		return nil, err
	}
	doc, err := Decode(ctx, data.Bytes(), options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return doc, nil
}
