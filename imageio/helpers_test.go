package imageio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func faultBytes(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(optest.Path("faults/" + name))
	optest.Check(t, err)
	return data
}

func decode(t *testing.T, data []byte, options imageio.Options) *imageio.Document {
	t.Helper()
	doc, err := imageio.Decode(t.Context(), data, options)
	optest.Check(t, err)
	return doc
}

// fault reads one of the files that twinpix once misread, with the default options.
func fault(t *testing.T, name string) *imageio.Document {
	t.Helper()
	return decode(t, faultBytes(t, name), imageio.Options{})
}

// through returns the document that a pipeline makes of another.
func through(t *testing.T, pipeline string, doc *imageio.Document) *imageio.Document {
	t.Helper()
	op, err := ops.Parse(pipeline)
	optest.Check(t, err)
	var pages []*pix.Image
	for _, page := range doc.Pages {
		pages = append(pages, optest.Run(t, pipeline, page))
	}
	return doc.Derive(op, pages...)
}

// encode returns a file, and the warnings of the document and of writing it.
func encode(t *testing.T, extension string, doc *imageio.Document, options imageio.Options) ([]byte, string) {
	t.Helper()
	var file bytes.Buffer
	warnings, err := imageio.Encode(t.Context(), &file, extension, doc, options)
	optest.Check(t, err)
	return file.Bytes(), strings.Join(append(warnings, doc.Warnings...), "\n")
}

// checkWarnings wants each of some words in the warnings, or if there are no words, no warning at all.
func checkWarnings(t *testing.T, what, warnings string, words ...string) {
	t.Helper()
	if len(words) == 0 && warnings != "" {
		t.Errorf("%s warns: %s", what, warnings)
	}
	for _, word := range words {
		if !strings.Contains(warnings, word) {
			t.Errorf("%s does not warn of %q: %s", what, word, warnings)
		}
	}
}

// rowOf returns an image of one row.
func rowOf(t *testing.T, f pix.Format, values ...float64) *pix.Image {
	t.Helper()
	channels := max(f.Channels, 1)
	f.Width, f.Height = len(values)/channels, 1
	return optest.Make(t, f, func(x, _, c int) float64 { return values[x*channels+c] })
}

func short(values ...int) ifd.Field { return ifd.Ints(ifd.Short, values...) }

// tiffOf returns a file whose pages share their samples. Each is 4x2 pixels of 8 bits, unless its fields say otherwise.
func tiffOf(samples []byte, pages ...ifd.Directory) []byte {
	file := append(ifd.Header(false), samples...)
	file = append(file, make([]byte, len(file)%2)...)
	binary.LittleEndian.PutUint32(file[4:], uint32(len(file)))
	for i, fields := range pages {
		d := ifd.Directory{256: short(4), 257: short(2), 258: short(8), 262: short(1), 273: short(8), 279: short(len(samples))}
		maps.Copy(d, fields)
		at := int64(len(file))
		next := at + int64(len(d.Marshal(at, 0, false)))
		if i == len(pages)-1 {
			next = 0
		}
		file = append(file, d.Marshal(at, next, false)...)
	}
	return file
}

var eightLevels = []byte{0, 1, 2, 3, 4, 5, 6, 7}

// directoriesOf returns the fields of each page of a TIFF file.
func directoriesOf(t *testing.T, file []byte) (pages []ifd.Directory) {
	t.Helper()
	r, err := ifd.NewReader(file)
	optest.Check(t, err)
	for at := r.First; at != 0; {
		var d ifd.Directory
		d, at, err = r.Directory(at)
		optest.Check(t, err)
		pages = append(pages, d)
	}
	return pages
}

// npyOf returns an array file of numbers, which are a slice of a fixed-size type.
func npyOf[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint64 | float32 | float64](dtype, shape string, numbers []T) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, shape)
	file, _ := binary.Append(fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header), binary.LittleEndian, numbers)
	return file
}

func pngChunk(name, body string) string {
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(body)))
	chunk = append(chunk, name+body...)
	return string(binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE([]byte(name+body))))
}

func jpegSegment(marker byte, body string) string {
	return string(binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(len(body)+2))) + body
}

// pictureWith returns a small PNG or JPEG file with further chunks or segments after its header.
func pictureWith(t *testing.T, extension string, parts ...string) []byte {
	t.Helper()
	file, _ := encode(t, extension, single(madeUp(24, 16, 3, pix.U8)), imageio.Options{})
	headerBytes := map[string]int{"png": 33, "jpg": 20}[extension]
	return []byte(string(file[:headerBytes]) + strings.Join(parts, "") + string(file[headerBytes:]))
}
