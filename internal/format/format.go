// Package format holds what the readers and writers of image files share. Each format is a package below it.
package format

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Metadata is imageio.Metadata.
type Metadata struct {
	ICC, EXIF, GeoTIFF []byte
	DPI                [2]float64
	Delays             []time.Duration
}

// A File is what a reader makes of a file, and what a writer takes.
type File struct {
	Pages []*pix.Image
	Metadata
	// Decoder names the library that decoded the pixels, if there is a choice.
	Decoder  string
	Warnings []string
}

// maxWarnings is far more than any file deserves that is worth reading on.
const maxWarnings = 50

// Warn notes, once, that something was dropped or guessed.
func (f *File) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(f.Warnings) < maxWarnings && !slices.Contains(f.Warnings, text) {
		f.Warnings = append(f.Warnings, text)
	}
}

// ErrTruncated is the error for a file that holds less than it says.
var ErrTruncated = errors.New("the file is cut short, or its header claims more than it holds")

// Truncated returns ErrTruncated for a library's way of saying so, and for nil. Other errors pass.
func Truncated(err error) error {
	if err == nil || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}

// InchesPerMeter converts the resolutions of PNG and BMP.
const InchesPerMeter = 10000.0 / 254

// PerMeter returns a resolution as PNG and BMP store it.
func PerMeter(dpi float64) int { return int(math.Round(min(dpi*InchesPerMeter, math.MaxInt32))) }

// ErrTooLarge is imageio.ErrTooLarge.
var ErrTooLarge = errors.New("too large")

// MaxPages is the most images in one file.
const MaxPages = 100000

// maxBytesPerPixel lets the limit on pixels bound memory too: it is four channels of floats.
const maxBytesPerPixel = 16

// A Budget counts the pixels of a file's pages against a limit, before they are allocated.
type Budget struct {
	MaxPixels int
	// Allocate returns an image whose samples may hold anything. Nil means pix.New.
	Allocate func(pix.Format) (*pix.Image, error)
	used     int64
	pages    int
}

// Check says whether a page of this format would fit.
func (b *Budget) Check(f pix.Format) error { return b.CheckPages(f, 1) }

// CheckPages says whether so many pages would.
func (b *Budget) CheckPages(f pix.Format, pages int) error {
	f, err := f.Resolve()
	if err != nil {
		return err
	}
	if b.pages+pages > MaxPages {
		return fmt.Errorf("%w: a file may have %d pages", ErrTooLarge, MaxPages)
	}
	if total := b.used + int64(pages)*cost(f); total > int64(b.MaxPixels) {
		return fmt.Errorf("%w: with an image of %s the file counts as %d pixels, and the limit is %d", ErrTooLarge, f, total, b.MaxPixels)
	}
	return nil
}

func cost(f pix.Format) int64 {
	pixelBytes := max(f.Channels*f.Type.Size(), maxBytesPerPixel)
	return int64(f.Width) * int64(f.Height) * int64(pixelBytes) / maxBytesPerPixel
}

// New returns the image for a page. The reader has to fill every sample.
func (b *Budget) New(f pix.Format) (*pix.Image, error) {
	if err := b.Check(f); err != nil {
		return nil, err
	}
	b.used, b.pages = b.used+cost(f), b.pages+1
	if b.Allocate != nil {
		return b.Allocate(f)
	}
	return pix.New(f)
}

// Size returns a size or an offset that a file states, as an int. One that is too large for an int becomes the largest int,
// which no file and no image reaches, so that it fails the same checks on machines of 32 and of 64 bits.
func Size[T uint32 | uint64](stated T) int { return int(min(uint64(stated), math.MaxInt)) }

// Row returns the bytes of row y.
func Row(m *pix.Image, y int) []byte {
	data, stride := m.Bytes()
	f := m.Format()
	return data[y*stride:][:f.Width*f.Channels*f.Type.Size()]
}

// NewScratchPool returns a pool that lives as long as the program, and so keeps little.
func NewScratchPool() *memory.Pool[[]byte] {
	return &memory.Pool[[]byte]{New: memory.Alloc, Limit: 64 << 20}
}
