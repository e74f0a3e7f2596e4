// Package netpbm reads and writes PBM, PGM, PPM, PAM and PFM.
package netpbm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

const spaces = " \t\r\n\v\f"

// Signatures lists how files of the given kinds may start.
func Signatures(kinds string) (all []string) {
	for _, kind := range kinds {
		for _, next := range " \t\r\n#" {
			all = append(all, "P"+string(kind)+string(next))
		}
	}
	return all
}

func startsImage(data []byte) bool {
	return len(data) > 2 && data[0] == 'P' && strings.IndexByte("1234567Ff", data[1]) >= 0 && strings.IndexByte(spaces+"#", data[2]) >= 0
}

// A reader keeps its first error, after which it reads zeros.
type reader struct {
	data []byte
	err  error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.data = nil
}

func (r *reader) skipBlanks() {
	for r.data = bytes.TrimLeft(r.data, spaces); len(r.data) > 0 && r.data[0] == '#'; r.data = bytes.TrimLeft(r.data, spaces) {
		r.data = r.data[min(uint(bytes.IndexAny(r.data, "\r\n")), uint(len(r.data))):]
	}
}

// word returns the next word, or its first few letters.
func (r *reader) word(most int) string {
	r.skipBlanks()
	word := r.data[:min(most, len(r.data))]
	word = word[:min(uint(bytes.IndexAny(word, spaces+"#")), uint(len(word)))]
	if r.data = r.data[len(word):]; len(word) == 0 {
		r.fail(format.ErrTruncated)
	}
	return string(word)
}

const longestWord = 64

func (r *reader) number(digits, least, most int) int {
	word := r.word(digits)
	v, err := strconv.Atoi(word)
	if err != nil || v < least || v > most {
		r.fail(fmt.Errorf("it has %q where a number from %d to %d belongs", word, least, most))
		return least
	}
	return v
}

// header returns the format, and the value of white, which for floats is negative if they are little-endian.
func (r *reader) header(kind byte) (f pix.Format, white float64) {
	side := func() int { return r.number(longestWord, 1, math.MaxInt32) }
	if white = 1; kind != '7' {
		f.Width, f.Height, f.Channels = side(), side(), 1+2*strings.Count("36F", string(kind))
	}
	switch kind {
	case '1', '4':
	case 'F', 'f':
		if f.Type = pix.F32; r.err == nil {
			white, r.err = strconv.ParseFloat(r.word(longestWord), 64)
		}
		return f, white
	case '7':
		for key := r.word(longestWord); key != "ENDHDR" && r.err == nil; key = r.word(longestWord) {
			if field := map[string]*int{"WIDTH": &f.Width, "HEIGHT": &f.Height, "DEPTH": &f.Channels}[key]; field != nil {
				*field = side()
			} else if key == "MAXVAL" {
				white = float64(r.number(longestWord, 1, math.MaxUint16))
			} else if f.Alpha = f.Alpha || strings.HasSuffix(key, "_ALPHA"); strings.HasPrefix(key, "CMYK") {
				f.Space = pix.CMYK
			}
		}
	default:
		white = float64(r.number(longestWord, 1, math.MaxUint16))
	}
	if f.Type = pix.U8; white > math.MaxUint8 {
		f.Type = pix.U16
	}
	return f, white
}

// Decode reads each image of a file. Integers are scaled so that the file's maximum is white.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	file, r := &format.File{}, &reader{data: data}
	for startsImage(r.data) {
		kind := r.data[1]
		r.data = r.data[2:]
		f, white := r.header(kind)
		if r.err == nil {
			f, r.err = f.Resolve()
		}
		if r.err != nil {
			return nil, r.err
		}
		rowBytes := f.Width * f.Channels
		if kind == '4' {
			rowBytes = memory.CeilDiv(f.Width, 8)
		} else if kind > '4' {
			rowBytes *= f.Type.Size()
		}
		if len(r.data)-1 < rowBytes*f.Height {
			return nil, format.ErrTruncated
		}
		m, err := budget.New(f)
		if err != nil {
			return nil, err
		}
		if r.data = r.data[1:]; kind >= '4' && len(r.data) == rowBytes*f.Height+1 && r.data[0] == '\n' && data[len(data)-len(r.data)-1] == '\r' {
			r.data = r.data[1:] // a header written as text on Windows
		}
		for y := range f.Height {
			r.row(m, y, kind, white, rowBytes)
		}
		if file.Pages = append(file.Pages, m); r.err != nil {
			return nil, r.err
		}
		r.skipBlanks()
	}
	if len(r.data) > 0 {
		file.Warn("%d bytes after the last image were ignored", len(r.data))
	}
	if len(file.Pages) == 0 {
		return nil, errors.New("it is not a Netpbm file")
	}
	return file, nil
}

func (r *reader) row(m *pix.Image, y int, kind byte, white float64, rowBytes int) {
	if r.err != nil {
		return
	}
	f, row, top := m.Format(), format.Row(m, y), int(white)
	switch kind {
	case '1', '2', '3':
		for i, b := 0, format.RowWords(m, y); i < f.Width*f.Channels; i++ {
			b.Set(i, uint32(r.number(map[bool]int{true: 1, false: longestWord}[kind == '1'], 0, top)))
		}
	case '4':
		format.Unpack(row, r.data, 1)
	case 'F', 'f':
		format.Number{Kind: format.Float, Size: 4, BigEndian: white > 0}.Decode(format.Row(m, f.Height-1-y), r.data[:rowBytes])
	default:
		format.Number{Kind: format.Unsigned, Size: f.Type.Size(), BigEndian: true}.Decode(row, r.data[:rowBytes])
	}
	if kind >= '4' {
		r.data = r.data[rowBytes:]
	}
	switch {
	case kind == '1' || kind == '4':
		for i := range row {
			row[i]-- // 1 is black
		}
	case f.Type == pix.U8:
		stretch(r, row, top)
	case f.Type == pix.U16:
		stretch(r, memory.View[uint16](row), top)
	}
}

func stretch[T uint8 | uint16](r *reader, row []T, top int) {
	if top != int(^T(0)) && int(slices.Max(row)) > top {
		r.fail(fmt.Errorf("a sample is above its maximum of %d", top))
	}
	format.Stretch(row, top)
}

// Encode writes floats as PFM, which takes one or three channels. It writes integers as PGM or PPM, unless they need PAM or pam is set.
func Encode(w io.Writer, m *pix.Image, pam bool) error {
	f := m.Format()
	header := fmt.Sprintf("P%d\n%d %d\n%d\n", 5+f.Channels/3, f.Width, f.Height, int(f.White))
	if f.Type == pix.F32 {
		header = fmt.Sprintf("P%c\n%d %d\n-1.0\n", "fF"[f.Channels/3], f.Width, f.Height)
	} else if pam || f.Alpha || f.Channels != 1 && f.Channels != 3 {
		kind := map[pix.Space]string{pix.Gray: "GRAYSCALE", pix.RGB: "RGB", pix.CMYK: "CMYK"}[f.Space] + map[bool]string{true: "_ALPHA"}[f.Alpha]
		if kind != "" {
			kind = "TUPLTYPE " + kind + "\n"
		}
		header = fmt.Sprintf("P7\nWIDTH %d\nHEIGHT %d\nDEPTH %d\nMAXVAL %d\n%sENDHDR\n", f.Width, f.Height, f.Channels, int(f.White), kind)
	}
	_, err := io.WriteString(w, header)
	for y, row := 0, []byte(nil); y < f.Height && err == nil; y++ {
		if f.Type == pix.F32 {
			row = format.Row(m, f.Height-1-y)
		} else {
			row = append(row[:0], format.Row(m, y)...)
			format.Swap(row, f.Type.Size())
		}
		_, err = w.Write(row)
	}
	return err
}

// EncodeBits writes a mask as PBM.
func EncodeBits(w io.Writer, m *pix.Image) error {
	f := m.Format()
	_, err := fmt.Fprintf(w, "P4\n%d %d\n", f.Width, f.Height)
	for y := 0; y < f.Height && err == nil; y++ {
		packed := make([]byte, memory.CeilDiv(f.Width, 8))
		for x, v := range format.Row(m, y) {
			if v != 0 && v != math.MaxUint8 {
				return errors.New("PBM holds only black and white: threshold the image, or write .pgm")
			}
			packed[x/8] |= ^v & (0x80 >> (x % 8))
		}
		_, err = w.Write(packed)
	}
	return err
}
