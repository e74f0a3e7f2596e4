// Package codec compresses images of 8 or 16 bits into .tpx files, by eight lossless and three lossy methods.
//
// A file decodes to the same samples on every machine and device, and in every later
// release: docs/tpx.md defines them to the bit. Within one release, encoding is as repeatable.
package codec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// The kinds of error that decoding gives, for errors.Is.
var (
	// ErrDamaged means that a file is cut short or has been changed.
	ErrDamaged = tpx.ErrDamaged
	// ErrNewer means that a file uses something that this release does not know.
	ErrNewer = tpx.ErrNewer
	// ErrTooLarge means that an image is over the limit on pixels. It is the same as imageio's.
	ErrTooLarge = format.ErrTooLarge
)

// Encode returns the .tpx file of a u8 or u16 image. It works on all cores, and stops soon after ctx is cancelled.
func Encode(ctx context.Context, m *pix.Image, options Options) (_ []byte, err error) {
	defer memory.Recover(&err)
	o, err := options.resolve()
	if err != nil {
		return nil, err
	}
	if m == nil {
		return nil, errors.New("the image is nil")
	}
	f := m.Format()
	if f.Type != pix.U8 && f.Type != pix.U16 {
		return nil, fmt.Errorf("only u8 and u16 images can be compressed, and this one is %s: convert it first", f.Type)
	}
	// A file holds the samples and their colour space, and nothing more of what they mean.
	f = pix.Format{Width: f.Width, Height: f.Height, Channels: f.Channels, Type: f.Type, Space: f.Space, Alpha: f.Alpha}
	if m, err = m.As(f); err != nil {
		return nil, err
	}
	file := &tpx.File{Format: m.Format(), Method: uint8(slices.Index(Methods(), o.Method)), Quality: uint8(o.Quality), Protected: o.Hamming}
	if o.Method == Block || o.Method == Wavelet {
		err = encodeTransformed(ctx, file, m, o)
	} else {
		err = encodeSamples(ctx, file, m, o)
	}
	if err != nil {
		return nil, err
	}
	return file.Bytes(), nil
}

// DecodeOptions configure [Decode].
type DecodeOptions struct {
	// MaxPixels limits the image before anything is allocated. A pixel of more than 16 bytes counts as several. Zero means dispatch.DefaultMaxPixels.
	MaxPixels int
	// Engine runs the transforms. Nil means the CPU.
	Engine *dispatch.Engine
}

// Decode returns the image in a .tpx file. It is safe for files from anywhere, given a limit on pixels that suits the machine.
func Decode(ctx context.Context, data []byte, options DecodeOptions) (_ *pix.Image, err error) {
	defer memory.Recover(&err)
	file, s, err := open(data)
	if err != nil {
		return nil, err
	}
	options.MaxPixels = cmp.Or(options.MaxPixels, dispatch.DefaultMaxPixels)
	m, err := (&format.Budget{MaxPixels: options.MaxPixels}).New(file.Format)
	if err != nil {
		return nil, err
	}
	if err = s.decode(ctx, file, m, options); errors.Is(err, bitio.ErrDamaged) {
		err = tpx.Damaged("its checksum matches, but its coded data makes no sense")
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Info describes a .tpx file.
type Info struct {
	Format pix.Format
	Method Method
	// Quality is 0 for a lossless method.
	Quality int
	// Lossless says that the file is sure to decode to the samples that were encoded.
	Lossless bool
	// Hamming says that the file is protected, and Corrected how many of its bits had to be repaired.
	Hamming   bool
	Corrected int
}

// Inspect checks a file's structure and checksum, and describes it without decoding it.
func Inspect(data []byte) (Info, error) {
	file, s, err := open(data)
	if err != nil {
		return Info{}, err
	}
	return Info{file.Format, Methods()[file.Method], int(file.Quality), s.lossless(), file.Protected, file.Corrected}, nil
}

// A scheme is a method with the parameters that a file gives it.
type scheme interface {
	lossless() bool
	decode(ctx context.Context, file *tpx.File, m *pix.Image, options DecodeOptions) error
}

func open(data []byte) (file *tpx.File, s scheme, err error) {
	if file, err = tpx.Parse(data); err != nil {
		return nil, nil, err
	}
	method, err := numbered("method", Methods(), file.Method)
	if err != nil {
		return nil, nil, err
	}
	if method == Block || method == Wavelet {
		s, err = parseTransformed(method, file.Segments[0])
	} else {
		s, err = parseSampled(method, file.Segments[0])
	}
	return file, s, err
}

// numbered returns the entry of a list that a file refers to.
func numbered[T ~string](what string, list []T, number uint8) (T, error) {
	if int(number) >= len(list) {
		return "", fmt.Errorf("%w: it has %s number %d", ErrNewer, what, number)
	}
	return list[number], nil
}

var errParameters = tpx.Damaged("the parameters of its method make no sense")
