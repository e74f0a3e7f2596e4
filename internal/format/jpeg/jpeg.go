// Package jpeg reads and writes JPEG through libjpeg-turbo where the machine has it, and otherwise through Go's package.
package jpeg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	gojpeg "image/jpeg"
	"io"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

// The libraries. An empty name means the first that is there.
const (
	Turbo = "turbo"
	Go    = "go"
)

// Choose returns the library that a name stands for on this machine.
func Choose(library string) (string, error) {
	switch {
	case library == Go || library == "" && loadTurbo() != nil:
		return Go, nil
	case library == Turbo || library == "":
		return Turbo, loadTurbo()
	}
	return "", fmt.Errorf("the JPEG library must be go or turbo, not %q", library)
}

// Decode reads a file, and turns it upright.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	h, err := readHeader(data)
	if err != nil {
		return nil, err
	}
	file, err := h.decode(ctx, request)
	if err != nil {
		return nil, err
	}
	return file, ifd.Describe(file, h.readMetadata(file))
}

// Pixels reads only the samples, and names the library that did.
func Pixels(ctx context.Context, data []byte, request *format.Request) (*pix.Image, string, error) {
	h, err := readHeader(data)
	if err != nil {
		return nil, "", err
	}
	file, err := h.decode(ctx, request)
	if err != nil {
		return nil, "", err
	}
	return file.Pages[0].Image, file.Decoder, nil
}

func (h *header) decode(ctx context.Context, request *format.Request) (*format.File, error) {
	library, err := Choose(request.JPEG)
	if err != nil {
		return nil, err
	}
	if bytes.LastIndex(h.scan, []byte{0xff, endOfImage}) < 0 {
		return nil, format.ErrTruncated
	}
	m, err := request.New(h.format)
	if err != nil {
		return nil, err
	}
	file := &format.File{Decoder: library}
	file.Add(m)
	if library == Go {
		return file, h.decodeWithGo(ctx, m)
	}
	return file, h.decodeWithTurbo(m, file)
}

func (h *header) decodeWithTurbo(m *pix.Image, file *format.File) error {
	if h.isProgressive() {
		// The library holds every coefficient in two bytes.
		if err := format.CheckRoom(h.format, 2); err != nil {
			return err
		}
	}
	// libjpeg tells only of the first fault, so one in the header must not hide damage to the pixels.
	complaint, fatal := turboDecode(m, h.data)
	if complaint != "" && !fatal {
		file.Warn("libjpeg-turbo says: %s", complaint)
		complaint, fatal = turboDecode(m, h.tidied())
	}
	isPadding := strings.Contains(complaint, "extraneous bytes before marker 0xd9")
	if fatal || complaint != "" && !isPadding {
		return errors.New(complaint)
	}
	if h.format.Space == pix.CMYK {
		for y := range h.format.Height {
			format.Invert(format.Row(m, y)) // as Adobe began it, inks are stored inverted
		}
	}
	return nil
}

func (h *header) decodeWithGo(ctx context.Context, m *pix.Image) error {
	if h.isArithmetic() {
		return errors.New("it uses arithmetic coding, which takes libjpeg-turbo")
	}
	// The library makes planes, and we a copy of them. A progressive file takes four more bytes for every coefficient.
	images := 2
	if h.isProgressive() {
		images += 4
	}
	if err := format.CheckRoom(h.format, images); err != nil {
		return err
	}
	decoded, err := gojpeg.Decode(format.NewReader(ctx, h.data))
	if errors.As(err, new(gojpeg.UnsupportedError)) && h.format.Channels == 3 {
		decoded, err = decodeByComponent(ctx, h)
	}
	if err != nil {
		return err
	}
	converted, err := format.FromImage(decoded)
	if err != nil {
		return err
	}
	if converted.Format() != m.Format() {
		return errors.New("its frames disagree about its size")
	}
	format.Copy(m, converted)
	return nil
}

// MaxSide is the most pixels that libjpeg takes each way.
const MaxSide = 65500

// Encode writes a grey or RGB page of bytes, with chroma at half resolution.
func Encode(w io.Writer, file *format.File, quality int, library string) error {
	library, err := Choose(library)
	if err != nil {
		return err
	}
	page := file.Pages[0]
	// write puts our metadata in the place of the library's.
	write := func(encoded []byte) error {
		encoded = encoded[markerBytes:]
		if encoded[1] == appJFIF {
			encoded = encoded[markerBytes+uint16At(encoded[markerBytes:]):]
		}
		if _, err := w.Write(start(page.Metadata, file)); err != nil {
			return err
		}
		_, err := w.Write(encoded)
		return err
	}
	if library == Turbo {
		return turboEncode(page.Image, quality, write)
	}
	encoded, err := encodeWithGo(page.Image, quality)
	if err != nil {
		return err
	}
	return write(encoded)
}

func encodeWithGo(m *pix.Image, quality int) ([]byte, error) {
	if err := format.CheckRoom(m.Format(), 2); err != nil { // for a copy with alpha, and the result
		return nil, err
	}
	picture, err := m.ToImage()
	if err != nil {
		return nil, err
	}
	if opaque, ok := picture.(*image.NRGBA); ok {
		picture = (*image.RGBA)(opaque) // the encoder has a fast path only for this
	}
	var encoded bytes.Buffer
	err = gojpeg.Encode(&encoded, picture, &gojpeg.Options{Quality: quality})
	return encoded.Bytes(), err
}
