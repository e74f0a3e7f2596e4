// Package tpx reads and writes the container of .tpx files, which docs/tpx.md defines. Package codec fills it.
package tpx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/tpx/hamming"
	"github.com/twinpix/twinpix/pix"
)

// Magic starts every file. As in PNG, it shows up a transfer that has changed line ends or dropped the eighth bit.
const Magic = "\x89TPX\r\n\x1a\n"

// MaxStripPixels bounds the pixels that are coded together.
const MaxStripPixels = 1 << 24

const (
	version = 1
	// The preamble is the magic, the version and the protection.
	preambleSize = len(Magic) + 2
	checksumSize = 4
)

// The values of the protection.
const (
	unprotected  = 0
	hammingCoded = 1
)

func preamble(protection byte) []byte { return append([]byte(Magic), version, protection) }

// The kinds of error.
var (
	ErrDamaged = errors.New("the .tpx file is damaged")
	ErrNewer   = errors.New("the .tpx file needs a newer release of twinpix")
)

// Damaged returns an ErrDamaged that gives its cause.
func Damaged(cause string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(cause, args...))
}

// spaces lists the colour spaces by their numbers in a file.
var spaces = []pix.Space{
	pix.Bands, pix.Gray, pix.RGB, pix.Linear, pix.CMY, pix.CMYK, pix.HSI, pix.HSV,
	pix.YIQ, pix.YCbCr, pix.YCbCrFull, pix.XYZ, pix.XYY, pix.Lab,
}

// A File is a compressed image.
type File struct {
	Format pix.Format
	Method uint8
	// Quality is what the encoder was asked for, or 0. Decoding does not need it.
	Quality uint8
	// StripRows is the height of the strips that are coded independently.
	StripRows int
	// Segments are the method's: its parameters, and its streams.
	Segments  [][]byte
	Protected bool
	// Corrected counts the bits that Parse has repaired.
	Corrected int
}

// header is the start of the body, as it is stored.
type header struct {
	// Size is the number of bytes in the body, from this field to the checksum, both included.
	Size                     uint64
	Width, Height, StripRows uint32
	Channels                 uint16
	Bits, Space, Alpha       uint8
	Method, Quality          uint8
}

// Bytes returns the file.
func (f *File) Bytes() []byte {
	h := header{
		Width:     uint32(f.Format.Width),
		Height:    uint32(f.Format.Height),
		StripRows: uint32(f.StripRows),
		Channels:  uint16(f.Format.Channels),
		Bits:      uint8(8 * f.Format.Type.Size()),
		Space:     uint8(slices.Index(spaces, f.Format.Space)),
		Method:    f.Method,
		Quality:   f.Quality,
	}
	if f.Format.Alpha {
		h.Alpha = 1
	}
	data, _ := binary.Append(preamble(unprotected), binary.BigEndian, h) // fails only for a type of no fixed size
	for _, segment := range f.Segments {
		data = binary.AppendUvarint(data, uint64(len(segment)))
		data = append(data, segment...)
	}
	binary.BigEndian.PutUint64(data[preambleSize:], uint64(len(data)-preambleSize+checksumSize))
	data = binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data[preambleSize:]))
	if f.Protected {
		return append(preamble(hammingCoded), hamming.Protect(data[preambleSize:])...)
	}
	return data
}

// Parse checks a file and splits it up. The segments may share memory with data.
func Parse(data []byte) (*File, error) {
	if !bytes.HasPrefix(data, []byte(Magic)[:min(len(data), len(Magic))]) {
		return nil, errors.New("this is not a .tpx file")
	}
	if len(data) < preambleSize {
		return nil, Damaged("it is cut short")
	}
	stated, protection := data[len(Magic)], data[len(Magic)+1]
	if stated > version || protection > hammingCoded {
		return nil, fmt.Errorf("%w, or is damaged: it has version %d and protection %d", ErrNewer, stated, protection)
	}
	if stated < version {
		return nil, Damaged("there is no version %d", stated)
	}
	f := &File{Protected: protection == hammingCoded}
	h, segments, err := f.open(data[preambleSize:])
	if err != nil {
		return nil, err
	}
	if err := f.takeHeader(h); err != nil {
		return nil, err
	}
	return f, f.takeSegments(segments)
}

// open repairs the body if it can, and checks its size and its checksum.
func (f *File) open(stored []byte) (h header, segments []byte, err error) {
	body := stored
	if f.Protected {
		body, f.Corrected = hamming.Recover(stored)
	}
	n, err := binary.Decode(body, binary.BigEndian, &h)
	if err != nil || h.Size > uint64(len(body)) {
		return h, nil, Damaged("it is cut short")
	}
	size := int(h.Size)
	wanted := size
	if f.Protected {
		wanted = hamming.ProtectedSize(size)
	}
	if size < n+checksumSize || len(stored) != wanted {
		return h, nil, Damaged("it is longer than its header says")
	}
	if crc32.ChecksumIEEE(body[:size-checksumSize]) != binary.BigEndian.Uint32(body[size-checksumSize:]) {
		return h, nil, Damaged("its checksum does not match")
	}
	return h, body[n : size-checksumSize], nil
}

func (f *File) takeHeader(h header) (err error) {
	if int(h.Space) >= len(spaces) {
		return fmt.Errorf("%w: it has colour space number %d", ErrNewer, h.Space)
	}
	if h.Bits != 8 && h.Bits != 16 || h.Alpha > 1 || h.Channels == 0 {
		return Damaged("no image has %d channels of %d bits and alpha %d", h.Channels, h.Bits, h.Alpha)
	}
	f.Method = h.Method
	f.Quality = h.Quality
	f.StripRows = format.Size(h.StripRows)
	sampleType := pix.U8
	if h.Bits == 16 {
		sampleType = pix.U16
	}
	f.Format, err = pix.Format{
		Width:    format.Size(h.Width),
		Height:   format.Size(h.Height),
		Channels: int(h.Channels),
		Type:     sampleType,
		Space:    spaces[h.Space],
		Alpha:    h.Alpha == 1,
	}.Resolve()
	if err != nil {
		return Damaged("%v", err)
	}
	if h.StripRows == 0 || h.StripRows > h.Height || uint64(h.StripRows)*uint64(h.Width) > MaxStripPixels {
		return Damaged("a %s image cannot have strips of %d rows", f.Format, h.StripRows)
	}
	return nil
}

// Strips returns the number of strips.
func (f *File) Strips() int { return (f.Format.Height-1)/f.StripRows + 1 }

// Strip returns the rows of strip i, from first to before end.
func (f *File) Strip(i int) (first, end int) {
	return i * f.StripRows, min((i+1)*f.StripRows, f.Format.Height)
}

// takeSegments reads the parameters, and for each strip its levels and a stream for each channel.
func (f *File) takeSegments(data []byte) error {
	for range 1 + int64(f.Strips())*int64(1+f.Format.Channels) {
		size, n := binary.Uvarint(data)
		if n <= 0 || size > uint64(len(data)-n) {
			return Damaged("segment %d does not fit", len(f.Segments))
		}
		data = data[n:]
		f.Segments = append(f.Segments, data[:size:size])
		data = data[size:]
	}
	if len(data) > 0 {
		return Damaged("it has too many segments")
	}
	return nil
}

// Warnings returns what to tell the user of a file in which so many bits were repaired.
func Warnings(corrected int) []string {
	if corrected == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the file is damaged, but its Hamming code has repaired it (wrong bits: %d)", corrected)}
}
