// Package netpbm reads and writes PBM, PGM, PPM, PAM and PFM.
package netpbm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// A kind is the character that follows the P with which an image starts.
type kind byte

// The plain kinds have their samples as text.
const (
	plainBits  kind = '1'
	plainGray  kind = '2'
	plainColor kind = '3'
	rawBits    kind = '4'
	rawGray    kind = '5'
	rawColor   kind = '6'
	anyTuples  kind = '7' // PAM
	floatGray  kind = 'f'
	floatColor kind = 'F'
)

func (k kind) isPlain() bool { return k == plainBits || k == plainGray || k == plainColor }
func (k kind) isBits() bool  { return k == plainBits || k == rawBits }
func (k kind) isFloat() bool { return k == floatGray || k == floatColor }
func (k kind) isColor() bool { return k == plainColor || k == rawColor || k == floatColor }

// Signatures lists how files of the given kinds may start.
func Signatures(kinds string) (all []string) {
	for _, k := range kinds {
		for _, next := range " \t\r\n#" {
			all = append(all, "P"+string(k)+string(next))
		}
	}
	return all
}

func startsImage(data []byte) bool {
	return len(data) > 2 && data[0] == 'P' && strings.IndexByte("1234567Ff", data[1]) >= 0 && strings.IndexByte(blanks+"#", data[2]) >= 0
}

// A header describes one image.
type header struct {
	kind   kind
	format pix.Format
	// top is the integer that stands for white.
	top int
	// bigEndian is false only for floats that say so.
	bigEndian bool
}

func (s *scanner) side() int { return s.number(longestWord, 1, math.MaxInt32) }
func (s *scanner) top() int  { return s.number(longestWord, 1, math.MaxUint16) }

func (s *scanner) header() (h header, err error) {
	h = header{kind: kind(s.data[1]), top: 1, bigEndian: true}
	s.data = s.data[2:]
	if h.kind == anyTuples {
		s.namedFields(&h)
	} else {
		s.plainFields(&h)
	}
	switch {
	case s.err != nil:
		return h, s.err
	case h.kind.isFloat():
		h.format.Type = pix.F32
	case h.top > math.MaxUint8:
		h.format.Type = pix.U16
	default:
		h.format.Type = pix.U8
	}
	h.format, err = h.format.Resolve()
	return h, err
}

func (s *scanner) plainFields(h *header) {
	h.format.Width = s.side()
	h.format.Height = s.side()
	if h.kind.isColor() {
		h.format.Channels = 3
	}
	switch {
	case h.kind.isFloat():
		// Only the sign of the scale matters.
		scale, err := strconv.ParseFloat(s.word(longestWord), 64)
		if err != nil {
			s.fail(err)
		}
		h.bigEndian = scale > 0
	case !h.kind.isBits():
		h.top = s.top()
	}
}

func (s *scanner) namedFields(h *header) {
	for s.err == nil {
		switch word := s.word(longestWord); word {
		case "ENDHDR":
			return
		case "WIDTH":
			h.format.Width = s.side()
		case "HEIGHT":
			h.format.Height = s.side()
		case "DEPTH":
			h.format.Channels = s.side()
		case "MAXVAL":
			h.top = s.top()
		default: // the type of the tuples
			h.format.Alpha = h.format.Alpha || strings.HasSuffix(word, "_ALPHA")
			if strings.HasPrefix(word, "CMYK") {
				h.format.Space = pix.CMYK
			}
		}
	}
}

// rowBytes returns the size of a stored row, or for text, the least that it can be.
func (h header) rowBytes() int {
	switch {
	case h.kind == rawBits:
		return format.PackedBytes(h.format.Width, 1)
	case h.kind.isPlain():
		return h.format.Width * h.format.Channels
	}
	return format.RowBytes(h.format)
}

// Decode reads each image of a file. Integers are scaled so that the file's maximum is white.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	file, s := &format.File{}, &scanner{data: data}
	for startsImage(s.data) {
		m, err := s.image(ctx, request)
		if err != nil {
			return nil, err
		}
		s.skipBlanks()
		page := format.Page{Image: m}
		page.AddText(format.KeyComment, bytes.TrimSpace(s.comments))
		s.comments = nil
		file.Pages = append(file.Pages, page)
	}
	if len(file.Pages) == 0 {
		return nil, errors.New("it is not a Netpbm file")
	}
	if len(s.data) > 0 {
		file.Warn("%d bytes after the last image were ignored", len(s.data))
	}
	return file, nil
}

func (s *scanner) image(ctx context.Context, request *format.Request) (*pix.Image, error) {
	h, err := s.header()
	if err != nil {
		return nil, err
	}
	// One blank ends the header, or two if it was written as text on Windows.
	sampleBytes := h.rowBytes() * h.format.Height
	separator := 1
	if !h.kind.isPlain() && len(s.data)-2 == sampleBytes && bytes.HasPrefix(s.data, []byte("\r\n")) {
		separator = 2
	}
	if len(s.data)-separator < sampleBytes {
		return nil, format.ErrTruncated
	}
	s.data = s.data[separator:]

	m, err := request.New(h.format)
	if err != nil {
		return nil, err
	}
	for y := range h.format.Height {
		if h.kind.isFloat() { // those rows run from the bottom up
			y = h.format.Height - 1 - y
		}
		s.readRow(m, y, h)
		s.scaleRow(format.Row(m, y), h)
		if err := errors.Join(s.err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (s *scanner) readRow(m *pix.Image, y int, h header) {
	f := h.format
	if h.kind.isPlain() {
		digits := longestWord
		if h.kind == plainBits {
			digits = 1 // they need no blanks between them
		}
		row := format.RowWords(m, y)
		for i := range f.Width * f.Channels {
			row.Set(i, uint32(s.number(digits, 0, h.top)))
		}
		return
	}
	stored := s.data[:h.rowBytes()]
	s.data = s.data[len(stored):]
	if h.kind == rawBits {
		format.Unpack(format.Row(m, y), stored, 1)
		return
	}
	number := format.NumberOf(f)
	number.BigEndian = h.bigEndian
	number.Decode(format.Row(m, y), stored, f.Type)
}

func (s *scanner) scaleRow(row []byte, h header) {
	switch {
	case h.kind.isBits():
		for i := range row {
			row[i]-- // 1 is black, and 0 wraps round to white
		}
	case h.format.Type == pix.U8:
		stretch(s, row, h.top)
	case h.format.Type == pix.U16:
		stretch(s, memory.View[uint16](row), h.top)
	}
}

func stretch[T uint8 | uint16](s *scanner, row []T, top int) {
	if top != int(^T(0)) && int(slices.Max(row)) > top {
		s.fail(fmt.Errorf("a sample is above its maximum of %d", top))
	}
	format.Stretch(row, top)
}
