package format

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// ErrTooLarge is imageio.ErrTooLarge.
var ErrTooLarge = memory.ErrTooLarge

// MaxPages is the most images in one file.
const MaxPages = 100000

// ErrTooManyPages is the error for a file with more than MaxPages.
var ErrTooManyPages = fmt.Errorf("%w: a file may have %d pages", ErrTooLarge, MaxPages)

// maxBytesPerPixel lets the limit on pixels bound memory too: it is four channels of floats.
const maxBytesPerPixel = 16

// A Budget counts the pixels of a file's pages against a limit, before they are allocated.
type Budget struct {
	MaxPixels int
	// Allocate returns an image whose samples may hold anything. Nil means pix.New.
	Allocate func(pix.Format) (*pix.Image, error)

	usedPixels int64
	usedPages  int
}

// CheckPixels says whether so many further pages of this format would stay within the limits.
func (b *Budget) CheckPixels(f pix.Format, pages int) error {
	f, err := f.Resolve()
	if err != nil {
		return err
	}
	if pages > MaxPages-b.usedPages {
		return ErrTooManyPages
	}
	total := b.usedPixels + int64(pages)*countedPixels(f)
	if total > int64(b.MaxPixels) {
		return fmt.Errorf("%w: with an image of %s the file counts as %d pixels, and the limit is %d", ErrTooLarge, f, total, b.MaxPixels)
	}
	return nil
}

// CheckRoom says whether the memory at hand holds so many images of this format.
// A reader asks before it calls a library, whose own allocations would end the program if they failed.
func CheckRoom(f pix.Format, images int) error {
	return memory.Check(int64(images) * int64(f.Width) * int64(f.Height) * int64(PixelBytes(f)))
}

func countedPixels(f pix.Format) int64 {
	pixelBytes := max(PixelBytes(f), maxBytesPerPixel)
	return int64(f.Width) * int64(f.Height) * int64(pixelBytes) / maxBytesPerPixel
}

// New returns the image for a page. The reader has to fill every sample.
func (b *Budget) New(f pix.Format) (*pix.Image, error) {
	if err := b.CheckPixels(f, 1); err != nil {
		return nil, err
	}
	b.usedPixels += countedPixels(f)
	b.usedPages++
	if b.Allocate != nil {
		return b.Allocate(f)
	}
	return pix.New(f)
}
