package imageio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/bmp"
	"github.com/twinpix/twinpix/internal/format/gif"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/internal/format/netpbm"
	"github.com/twinpix/twinpix/internal/format/npy"
	"github.com/twinpix/twinpix/internal/format/png"
	"github.com/twinpix/twinpix/internal/format/tiff"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/internal/format/webp"
	"github.com/twinpix/twinpix/internal/host/memory"
)

// A reader is a format, known by how its files start. In a signature, ? stands for any byte.
type reader struct {
	name       string
	signatures []string
	decode     func(ctx context.Context, data []byte, request *format.Request) (*format.File, error)
	// appliesAxes says that the decoder itself arranges the samples along the user's axes.
	appliesAxes bool
}

var readers = []reader{
	{name: "png", decode: png.Decode, signatures: []string{png.Magic}},
	{name: "jpg", decode: jpeg.Decode, signatures: []string{"\xff\xd8\xff"}},
	{name: "tif", decode: tiff.Decode, signatures: []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}},
	{name: "gif", decode: gif.Decode, signatures: []string{"GIF87a", "GIF89a"}},
	{name: "bmp", decode: bmp.Decode, signatures: []string{"BM?????????????\x00\x00\x00"}},
	{name: "webp", decode: webp.Decode, signatures: []string{"RIFF????WEBP"}},
	{name: "npy", decode: npy.Decode, signatures: []string{npy.Magic}, appliesAxes: true},
	{name: "pfm", decode: netpbm.Decode, signatures: netpbm.Signatures("Ff")},
	{name: "pnm", decode: netpbm.Decode, signatures: netpbm.Signatures("1234567")},
	{name: "tpx", decode: decodeTPX, signatures: []string{tpx.Magic}},
}

func decodeTPX(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	info, err := codec.Inspect(data)
	if err != nil {
		return nil, err
	}
	m, err := codec.Decode(ctx, data, codec.DecodeOptions{MaxPixels: request.MaxPixels})
	if err != nil {
		return nil, err
	}
	return &format.File{Pages: []format.Page{{Image: m}}, Warnings: tpx.Warnings(info.Corrected)}, nil
}

func startsWith(data []byte, signature string) bool {
	for i := range len(signature) {
		if i >= len(data) || signature[i] != '?' && signature[i] != data[i] {
			return false
		}
	}
	return true
}

// readerFor returns the zero reader if none knows the file.
func readerFor(data []byte) reader {
	for _, r := range readers {
		if slices.ContainsFunc(r.signatures, func(signature string) bool { return startsWith(data, signature) }) {
			return r
		}
	}
	return reader{}
}

// Sniff returns the usual extension of a file that starts with head, of which 32 bytes
// are enough. It returns "" if that is no image that can be read.
func Sniff(head []byte) string { return readerFor(head).name }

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

// Decode reads a file in memory. The result shares nothing with data.
func Decode(ctx context.Context, data []byte, options Options) (*Document, error) {
	if err := errors.Join(options.Check(), ctx.Err()); err != nil {
		return nil, err
	}
	r := readerFor(data)
	if r.decode == nil {
		return nil, unknownFormat(data)
	}
	file, err := r.read(ctx, data, options)
	if err != nil {
		// A library may report the cancellation of its reader as damage.
		return nil, fmt.Errorf("reading it as %s: %w", r.name, cmp.Or(ctx.Err(), err))
	}
	doc := &Document{Metadata: metadataOf(file), Format: r.name, Decoder: file.Decoder, Warnings: file.Warnings, stack: file.Stack}
	for _, page := range file.Pages {
		doc.Pages = append(doc.Pages, page.Image)
		doc.inputTypes = append(doc.inputTypes, fileTypeOf(page))
	}
	return doc, nil
}

func (r reader) read(ctx context.Context, data []byte, options Options) (file *format.File, err error) {
	defer memory.Recover(&err)
	request := options.request()
	if file, err = r.decode(ctx, data, request); err != nil {
		return nil, err
	}
	if len(file.Pages) == 0 {
		return nil, errors.New("it holds no pixels")
	}
	if err := interpret(file, options); err != nil {
		return nil, err
	}
	if request.Axes != "" && !r.appliesAxes {
		err = file.Arrange(ctx, request.Axes)
	}
	return file, err
}

// unreadable are formats that people have, so that an error can name them.
var unreadable = []struct{ signature, name string }{
	{"????ftypavi", "AVIF"},
	{"????ftyp", "HEIF or a video"},
	{"\xff\x0a", "JPEG XL"},
	{"????JXL ", "JPEG XL"},
	{"????jP  ", "JPEG 2000"},
	{"%PDF", "PDF"},
	{"8BPS", "a Photoshop file"},
	{"\x76\x2f\x31\x01", "OpenEXR"},
	{"SIMPLE  =", "FITS"},
	{"\x89HDF", "HDF5"},
	{"PK\x03\x04", "a zip or .npz archive"},
	{"\x1f\x8b", "compressed with gzip"},
	{"<", "HTML, SVG or XML"},
	{"version https://git-lfs", "a Git LFS pointer"},
}

func unknownFormat(data []byte) error {
	const known = "PNG, JPEG, TIFF, GIF, BMP, WebP, Netpbm, PFM, .npy and .tpx"
	if len(data) == 0 {
		return errors.New("the file is empty")
	}
	for _, other := range unreadable {
		if startsWith(data, other.signature) {
			return fmt.Errorf("it is %s; the formats that can be read are %s", other.name, known)
		}
	}
	return errors.New("it is not an image in a known format: those are " + known)
}
