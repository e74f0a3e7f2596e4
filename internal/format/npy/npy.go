// Package npy reads and writes NumPy's array files.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// Magic starts every file.
const Magic = "\x93NUMPY"

var (
	typeField  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d{0,2})['"]`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

// An array is the header of a file, and its numbers.
type array struct {
	format.Number
	isBool, isComplex, fortran bool
	height, width, channels    int
	data                       []byte
}

func parse(data []byte) (a array, err error) {
	if len(data) < 12 || !strings.HasPrefix(string(data[:6]), Magic) {
		return a, errors.New("it is not a .npy file")
	}
	start, length := 10, int64(binary.LittleEndian.Uint16(data[8:]))
	if data[6] > 1 {
		start, length = 12, int64(binary.LittleEndian.Uint32(data[8:]))
	}
	if length > int64(len(data)-start) {
		return a, format.ErrTruncated
	}
	header := string(data[start:][:length])
	dtype, order, shape := typeField.FindStringSubmatch(header), orderField.FindStringSubmatch(header), shapeField.FindStringSubmatch(header)
	if dtype == nil || order == nil || shape == nil {
		return a, errors.New("its header does not describe a plain array of numbers")
	}
	a.data, a.fortran, a.BigEndian, a.Kind = data[start+int(length):], order[1] == "True", dtype[1] == ">", format.Kind(dtype[2][0])
	a.Size, _ = strconv.Atoi(dtype[3]) // 0 if there is none, which no type has
	if !slices.Contains(strings.Fields("b1 u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 c8 c16"), dtype[2]+dtype[3]) {
		return a, fmt.Errorf("its type %s is not a boolean, an integer, or a real or complex float", dtype[2]+dtype[3])
	}
	if a.isBool, a.isComplex = a.Kind == 'b', a.Kind == 'c'; a.isBool {
		a.Kind = format.Unsigned
	} else if a.isComplex {
		a.Kind, a.Size = format.Float, a.Size/2
	}
	return a, a.setShape(strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }))
}

func (a *array) setShape(texts []string) error {
	sides, room := []int{1, 1, 1}, len(a.data)/a.sampleBytes()
	if len(texts) > len(sides) {
		return fmt.Errorf("it has %d dimensions, and an image is (H, W) or (H, W, C)", len(texts))
	}
	for i, text := range texts {
		side, err := strconv.Atoi(text)
		if err == nil && side == 0 {
			return errors.New("the array is empty")
		}
		if err != nil || side > room {
			return format.ErrTruncated
		}
		sides[i], room = side, room/side
	}
	if room == 0 {
		return format.ErrTruncated
	}
	if a.height, a.width, a.channels = sides[0], sides[1], sides[2]; len(texts) == 1 {
		a.height, a.width = 1, a.height
	}
	return nil
}

func (a *array) sampleBytes() int {
	if a.isComplex {
		return 2 * a.Size
	}
	return a.Size
}

// row returns the numbers of row y in C order, using spare if they are not stored so.
func (a *array) row(y int, spare []byte) []byte {
	size := a.sampleBytes()
	if !a.fortran {
		return a.data[y*len(spare):][:len(spare)]
	}
	for x := range a.width {
		for c := range a.channels {
			copy(spare[(x*a.channels+c)*size:][:size], a.data[((c*a.width+x)*a.height+y)*size:])
		}
	}
	return spare
}

// Decode reads an array of up to three dimensions. Booleans become a mask, and signed or 64-bit numbers floats.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	a, err := parse(data)
	if err != nil {
		return nil, err
	}
	f := pix.Format{Width: a.width, Height: a.height, Channels: a.channels, Type: a.Type(), Alpha: a.channels == 4}
	if a.isComplex {
		f.Type = pix.C64
	}
	m, err := budget.New(f)
	if err != nil {
		return nil, err
	}
	file, spare := &format.File{Pages: []*pix.Image{m}}, make([]byte, a.width*a.channels*a.sampleBytes())
	for y := range a.height {
		row := format.Row(m, y)
		if a.Decode(row, a.row(y, spare)) {
			file.Warn(format.LossyWarning)
		}
		for i := 0; a.isBool && i < len(row); i++ {
			row[i] = min(row[i], 1) * 255
		}
	}
	return file, nil
}

// Matrix reads a real array of one or two dimensions at full precision.
func Matrix(data []byte) ([][]float64, error) {
	a, err := parse(data)
	if err != nil {
		return nil, err
	}
	if a.isComplex || a.channels > 1 {
		return nil, errors.New("a matrix is a real array of one or two dimensions")
	}
	rows, spare := make([][]float64, a.height), make([]byte, a.width*a.Size)
	for y := range rows {
		for stored := range slices.Chunk(a.row(y, spare), a.Size) {
			rows[y] = append(rows[y], a.Value(stored))
		}
	}
	return rows, nil
}

// Encode writes the samples as they are.
func Encode(w io.Writer, m *pix.Image) error {
	f := m.Format()
	shape := fmt.Sprintf("%d, %d", f.Height, f.Width)
	if f.Channels > 1 {
		shape += fmt.Sprintf(", %d", f.Channels)
	}
	dtype := map[pix.Type]string{pix.U8: "|u1", pix.U16: "<u2", pix.U32: "<u4", pix.F32: "<f4", pix.C64: "<c8"}[f.Type]
	const headerBytes = 128 - 10 // so that the numbers are aligned
	header := fmt.Sprintf("%-*s\n", headerBytes-1, fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, shape))
	_, err := w.Write(append([]byte(Magic+"\x01\x00"), append([]byte{headerBytes, 0}, header...)...))
	for y := 0; y < f.Height && err == nil; y++ {
		_, err = w.Write(format.Row(m, y))
	}
	return err
}
