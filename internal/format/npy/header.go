// Package npy reads and writes NumPy's array files.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
)

// Magic starts every file.
const Magic = "\x93NUMPY"

// The header is a Python dictionary with these three fields.
var (
	typeField  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d{0,2})['"]`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

var knownTypes = []string{"b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8", "c8", "c16"}

// An array is what the header of a file says, and the numbers that follow it.
type array struct {
	number    format.Number
	isBool    bool
	isComplex bool
	// fortran says that the first index runs fastest, and not the last.
	fortran bool
	shape   []int
	data    []byte
}

func (a *array) sampleBytes() int {
	if a.isComplex {
		return 2 * a.number.Size
	}
	return a.number.Size
}

func parse(file []byte) (*array, error) {
	header, data, err := cutHeader(file)
	if err != nil {
		return nil, err
	}
	dtype := typeField.FindStringSubmatch(header)
	order := orderField.FindStringSubmatch(header)
	shape := shapeField.FindStringSubmatch(header)
	if dtype == nil || order == nil || shape == nil {
		return nil, errors.New("its header does not describe a plain array of numbers")
	}
	a := &array{data: data, fortran: order[1] == "True"}
	if err := a.setType(dtype[1], dtype[2], dtype[3]); err != nil {
		return nil, err
	}
	return a, a.setShape(shape[1])
}

func cutHeader(file []byte) (header string, data []byte, err error) {
	if len(file) < 12 || !bytes.HasPrefix(file, []byte(Magic)) {
		return "", nil, errors.New("it is not a .npy file")
	}
	length, rest := int(binary.LittleEndian.Uint16(file[8:])), file[10:]
	if version := file[6]; version > 1 {
		length, rest = format.Size(binary.LittleEndian.Uint32(file[8:])), file[12:]
	}
	if length > len(rest) {
		return "", nil, format.ErrTruncated
	}
	return string(rest[:length]), rest[length:], nil
}

func (a *array) setType(byteOrder, kind, size string) error {
	if !slices.Contains(knownTypes, kind+size) {
		return fmt.Errorf("its type %s is not a boolean, an integer, or a real or complex float", kind+size)
	}
	a.number = format.Number{Kind: format.Kind(kind[0]), BigEndian: byteOrder == ">"}
	a.number.Size, _ = strconv.Atoi(size) // every known type has one
	switch kind {
	case "b":
		a.isBool = true
		a.number.Kind = format.Unsigned
	case "c":
		a.isComplex = true
		a.number.Kind = format.Float
		a.number.Size /= 2
	}
	return nil
}

func (a *array) setShape(text string) error {
	// Dividing the room by each side, rather than multiplying the sides, cannot overflow.
	room := len(a.data) / a.sampleBytes()
	for _, digits := range strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' }) {
		side, err := strconv.Atoi(digits)
		if err == nil && side == 0 {
			return errors.New("the array is empty")
		}
		if err != nil || side > room {
			return format.ErrTruncated
		}
		a.shape = append(a.shape, side)
		room /= side
	}
	if room == 0 {
		return format.ErrTruncated
	}
	return nil
}

// shapeText returns the shape as Python shows it, given two or more sides.
func (a *array) shapeText() string {
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(a.shape), "[]"), " ", ", ") + ")"
}

// header returns the start of a little-endian file in C order, padded so that the numbers are aligned.
func (a *array) header() []byte {
	dtype := fmt.Sprintf("<%c%d", a.number.Kind, a.number.Size)
	switch {
	case a.isComplex:
		dtype = fmt.Sprintf("<c%d", a.sampleBytes())
	case a.number.Size == 1:
		dtype = "|" + dtype[1:]
	}
	dictionary := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", dtype, a.shapeText())
	const headerBytes = 128 - 10 // five sides of eight digits fit
	header := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), headerBytes)
	return fmt.Appendf(header, "%-*s\n", headerBytes-1, dictionary)
}
