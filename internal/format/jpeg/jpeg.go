// Package jpeg reads and writes JPEG through libjpeg-turbo where the machine has it, and otherwise through Go's package.
package jpeg

import (
	"bytes"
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
func Decode(data []byte, budget *format.Budget, library string) (*format.File, error) {
	file, h, err := decode(data, budget, library)
	if err == nil {
		ifd.ApplyEXIF(file, h.readMetadata(file))
	}
	return file, err
}

// Pixels reads only the samples, and names the library that did.
func Pixels(data []byte, budget *format.Budget, library string) (*pix.Image, string, error) {
	file, _, err := decode(data, budget, library)
	if err != nil {
		return nil, "", err
	}
	return file.Pages[0], file.Decoder, nil
}

func decode(data []byte, budget *format.Budget, library string) (file *format.File, h header, err error) {
	file = &format.File{}
	if file.Decoder, err = Choose(library); err != nil {
		return nil, h, err
	}
	if h, err = readHeader(data); err != nil {
		return nil, h, err
	}
	if bytes.LastIndex(h.scan, []byte{0xff, endOfImage}) < 0 {
		return nil, h, format.ErrTruncated
	}
	m, err := budget.New(h.format)
	if err != nil {
		return nil, h, err
	}
	if file.Pages = []*pix.Image{m}; file.Decoder == Go {
		return file, h, decodeWithGo(m, data, h)
	}
	// libjpeg tells only of the first fault, so one in the header must not hide damage to the pixels.
	complaint, fatal := decodeWithTurbo(m, data)
	if complaint != "" && !fatal {
		file.Warn("libjpeg-turbo says: %s", complaint)
		complaint, fatal = decodeWithTurbo(m, h.tidied())
	}
	if isPadding := strings.Contains(complaint, "extraneous bytes before marker 0xd9"); fatal || complaint != "" && !isPadding {
		return nil, h, errors.New(complaint)
	}
	for y := 0; h.format.Space == pix.CMYK && y < h.format.Height; y++ {
		for i, row := 0, format.Row(m, y); i < len(row); i++ {
			row[i] ^= 0xff // as Adobe began it, inks are stored inverted
		}
	}
	return file, h, nil
}

func decodeWithGo(m *pix.Image, data []byte, h header) error {
	if h.isArithmetic() {
		return errors.New("it uses arithmetic coding, which takes libjpeg-turbo")
	}
	decoded, err := gojpeg.Decode(bytes.NewReader(data))
	if errors.As(err, new(gojpeg.UnsupportedError)) && h.format.Channels == 3 {
		decoded, err = decodeByComponent(h)
	}
	if err != nil {
		return err
	}
	if from := pix.FromImage(decoded); from != nil && from.Format() == m.Format() {
		format.Draw(m, from, image.Point{}, false)
		return nil
	}
	return errors.New("its frames disagree about its size")
}

// MaxSide is the most pixels that libjpeg takes each way.
const MaxSide = 65500

// Encode writes a grey or RGB page of bytes, with chroma at half resolution.
func Encode(w io.Writer, file *format.File, quality int, library string) (err error) {
	if library, err = Choose(library); err != nil {
		return err
	}
	write := func(encoded []byte) error {
		if encoded = encoded[2:]; encoded[1] == appJFIF {
			encoded = encoded[2+half(encoded[2:]):]
		}
		if _, err := w.Write(start(file)); err != nil {
			return err
		}
		_, err := w.Write(encoded)
		return err
	}
	if library == Turbo {
		return encodeWithTurbo(file.Pages[0], quality, write)
	}
	picture, err := file.Pages[0].ToImage()
	if opaque, ok := picture.(*image.NRGBA); ok {
		picture = (*image.RGBA)(opaque) // the encoder has a fast path only for this
	}
	var encoded bytes.Buffer
	if err == nil {
		err = gojpeg.Encode(&encoded, picture, &gojpeg.Options{Quality: quality})
	}
	if err != nil {
		return err
	}
	return write(encoded.Bytes())
}
