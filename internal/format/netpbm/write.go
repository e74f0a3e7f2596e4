package netpbm

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// Encode writes floats as PFM, which takes one or three channels. It writes integers as PGM or PPM, unless they need PAM.
func Encode(w io.Writer, m *pix.Image) error {
	f := m.Format()
	switch {
	case f.Type == pix.F32:
		return encodeFloats(w, m)
	case f.Alpha || f.Channels != 1 && f.Channels != 3:
		return EncodePAM(w, m)
	}
	k := rawGray
	if f.Channels == 3 {
		k = rawColor
	}
	return encodeIntegers(w, m, fmt.Sprintf("P%c\n%d %d\n%.0f\n", k, f.Width, f.Height, f.Type.White()))
}

var tupleTypes = map[pix.Space]string{pix.Gray: "GRAYSCALE", pix.RGB: "RGB", pix.CMYK: "CMYK"}

// EncodePAM writes integers with any number of channels.
func EncodePAM(w io.Writer, m *pix.Image) error {
	f := m.Format()
	header := fmt.Sprintf("P7\nWIDTH %d\nHEIGHT %d\nDEPTH %d\nMAXVAL %.0f\n", f.Width, f.Height, f.Channels, f.Type.White())
	tupleType := tupleTypes[f.Space]
	if f.Alpha {
		tupleType += "_ALPHA"
	}
	if tupleType != "" {
		header += "TUPLTYPE " + tupleType + "\n"
	}
	return encodeIntegers(w, m, header+"ENDHDR\n")
}

func encodeIntegers(w io.Writer, m *pix.Image, header string) error {
	f := m.Format()
	row := make([]byte, format.RowBytes(f))
	_, err := io.WriteString(w, header)
	for y := 0; y < f.Height && err == nil; y++ {
		copy(row, format.Row(m, y))
		format.Swap(row, f.Type.Size())
		_, err = w.Write(row)
	}
	return err
}

func encodeFloats(w io.Writer, m *pix.Image) error {
	f := m.Format()
	k := floatGray
	if f.Channels == 3 {
		k = floatColor
	}
	const littleEndian = "-1.0"
	_, err := fmt.Fprintf(w, "P%c\n%d %d\n%s\n", k, f.Width, f.Height, littleEndian)
	for y := f.Height - 1; y >= 0 && err == nil; y-- {
		_, err = w.Write(format.Row(m, y))
	}
	return err
}

// EncodeBits writes a mask as PBM.
func EncodeBits(w io.Writer, m *pix.Image) error {
	f := m.Format()
	packed := make([]byte, format.PackedBytes(f.Width, 1))
	_, err := fmt.Fprintf(w, "P%c\n%d %d\n", rawBits, f.Width, f.Height)
	for y := 0; y < f.Height && err == nil; y++ {
		clear(packed)
		for x, v := range format.Row(m, y) {
			if v != 0 && v != math.MaxUint8 {
				return errors.New("PBM holds only black and white: threshold the image, or write .pgm")
			}
			packed[x/8] |= ^v & (0x80 >> (x % 8)) // 1 is black
		}
		_, err = w.Write(packed)
	}
	return err
}
