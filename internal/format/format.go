// Package format holds what the readers and writers of image files share. Each format is a package below it.
//
// A reader takes the bytes of a file and a [Request], and returns a [File]. A writer takes a File
// whose pages package imageio has already converted to something that the format can hold.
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

// A Request says how a file is to be read.
type Request struct {
	Budget
	// JPEG names the library for JPEG data. Empty means the best that is there.
	JPEG    string
	Palette PaletteUse
	// Axes, if it is not empty, names the axes of an array.
	Axes Axes
	// roundsIntegers says that integers of 64 bits are to be read as floats, since some do not fit 32 bits.
	roundsIntegers bool
}

// A Page is one image of a file, and what the file says about it.
type Page struct {
	*pix.Image
	Metadata
	// Stored is the type of the samples in the file. Only TIFF and .npy use it, since they have types that an image has not.
	Stored Number
	// Record is what twinpix wrote in the file about the meaning of the samples, if it did.
	Record *Record
}

// A File is what a reader makes of a file, and what a writer takes.
type File struct {
	Pages []Page
	// Delays says how long each page of an animation is shown.
	Delays []time.Duration
	// Plays is how often an animation runs. Zero means for ever.
	Plays int
	// Stack says how the pages are arranged, as far as the file or the user has said.
	Stack Stack
	// Decoder names the library that decoded the pixels, if there is a choice.
	Decoder  string
	Warnings []string
}

// Add appends a page that has no metadata yet.
func (f *File) Add(m *pix.Image) { f.Pages = append(f.Pages, Page{Image: m}) }

// Describe attaches the metadata of a format that has one set for all pages. The first page gets all of it.
func (f *File) Describe(meta Metadata) {
	for i := range f.Pages {
		f.Pages[i].Metadata = meta
		meta = meta.Appearance()
	}
}

// maxWarnings is far more than any file deserves that is worth reading on.
const maxWarnings = 50

// Warn notes, once, that something was dropped or guessed.
func (f *File) Warn(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if len(f.Warnings) < maxWarnings && !slices.Contains(f.Warnings, text) {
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

// Size returns a size or an offset that a file states, as an int. One that is too large for an int becomes the largest int,
// which no file and no image reaches, so that it fails the same checks on machines of 32 and of 64 bits.
func Size[T uint32 | uint64](stated T) int { return int(min(uint64(stated), math.MaxInt)) }

// Row returns the bytes of row y.
func Row(m *pix.Image, y int) []byte {
	data, stride := m.Bytes()
	return data[y*stride:][:RowBytes(m.Format())]
}

// PixelBytes returns the size of a pixel in memory.
func PixelBytes(f pix.Format) int { return f.Channels * f.Type.Size() }

// RowBytes returns the size of a row in memory, without any gap after it.
func RowBytes(f pix.Format) int { return f.Width * PixelBytes(f) }

// NewScratchPool returns a pool that lives as long as the program, and so keeps little.
func NewScratchPool() *memory.Pool[[]byte] {
	return &memory.Pool[[]byte]{New: memory.Alloc, Limit: 64 << 20}
}
