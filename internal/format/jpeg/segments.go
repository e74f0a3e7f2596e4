package jpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// The markers.
const (
	baseline      = 0xc0
	extended      = 0xc1
	huffmanTables = 0xc4
	firstRestart  = 0xd0
	startOfImage  = 0xd8
	endOfImage    = 0xd9
	startOfScan   = 0xda
	quantizers    = 0xdb
	restartEvery  = 0xdd
	appJFIF       = 0xe0
	appEXIF       = 0xe1
	appICC        = 0xe2
	appAdobe      = 0xee
)

const (
	exifPrefix = "Exif\x00\x00"
	iccPrefix  = "ICC_PROFILE\x00"
	maxSegment = math.MaxUint16 - 2
)

type segment struct {
	marker byte
	body   []byte
}

func (s segment) appendTo(b []byte) []byte {
	return append(binary.BigEndian.AppendUint16(append(b, 0xff, s.marker), uint16(len(s.body)+2)), s.body...)
}

func half(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

// A header is the segments of a file up to its first scan.
type header struct {
	segments []segment
	frame    segment
	format   pix.Format
	// scan is all that follows them.
	scan []byte
}

func readHeader(data []byte) (h header, err error) {
	for {
		start := bytes.IndexByte(data, 0xff)
		if start < 0 || len(data)-start < 4 {
			return h, format.ErrTruncated
		}
		data = data[start+1:]
		if marker := data[0]; marker == 0xff || marker <= 1 || marker >= firstRestart && marker <= endOfImage {
			continue
		}
		length := half(data[1:])
		if length < 2 || length >= len(data) {
			return h, format.ErrTruncated
		}
		s := segment{data[0], data[3 : 1+length]}
		if h.segments, data = append(h.segments, s), data[1+length:]; s.marker&0xf0 == baseline && s.marker&3 != 0 || s.marker == baseline {
			h.frame = s
		}
		if s.marker == startOfScan {
			h.scan = data
			return h, h.readFrame()
		}
	}
}

func (h *header) readFrame() error {
	body := h.frame.body
	if len(body) < 6 || len(body) != 6+3*int(body[5]) {
		return errors.New("its frame header is missing or damaged")
	}
	h.format = pix.Format{Width: half(body[3:]), Height: half(body[1:]), Channels: int(body[5]), Type: pix.U8}
	if h.format.Channels == 4 {
		h.format.Space = pix.CMYK
	}
	switch kind := h.frame.marker & 7; {
	case kind > 2:
		return errors.New("it is lossless or hierarchical JPEG, which is not supported")
	case body[0] != 8:
		return fmt.Errorf("it is %d-bit JPEG, which is not supported", body[0])
	case !slices.Contains([]int{1, 3, 4}, h.format.Channels):
		return fmt.Errorf("it has %d components, which is not supported", h.format.Channels)
	case !h.isArithmetic() && 8*int64(len(h.scan)) < int64(h.format.Width)*int64(h.format.Height)/64/16:
		return format.ErrTruncated // even the coarsest component takes a bit for each block
	}
	return nil
}

// tidied returns the file without the harmless faults of a header: stray bytes, an unknown
// version of JFIF, and a range of coefficients in a scan that has no use for one.
func (h *header) tidied() []byte {
	stream := []byte{0xff, startOfImage}
	for _, s := range h.segments {
		switch isProgressive := h.frame.marker&3 == 2; {
		case s.marker == appJFIF && len(s.body) > 5 && bytes.HasPrefix(s.body, []byte("JFIF\x00")):
			s.body = slices.Concat(s.body[:5], []byte{1}, s.body[6:])
		case s.marker == startOfScan && !isProgressive && len(s.body) > 3:
			s.body = slices.Concat(s.body[:len(s.body)-3], []byte{0, 63, 0})
		}
		stream = s.appendTo(stream)
	}
	return append(stream, h.scan...)
}

func (h *header) isArithmetic() bool { return h.frame.marker&8 != 0 }

func (h *header) find(marker byte, prefix string) (bodies [][]byte) {
	for _, s := range h.segments {
		if body, ok := bytes.CutPrefix(s.body, []byte(prefix)); ok && s.marker == marker {
			bodies = append(bodies, body)
		}
	}
	return bodies
}

func (h *header) readMetadata(file *format.File) (exif []byte) {
	parts := slices.DeleteFunc(h.find(appICC, iccPrefix), func(part []byte) bool { return len(part) < 2 })
	slices.SortFunc(parts, func(a, b []byte) int { return int(a[0]) - int(b[0]) })
	for _, part := range parts {
		file.ICC = append(file.ICC, part[2:]...)
	}
	for _, jfif := range h.find(appJFIF, "JFIF\x00") {
		if len(jfif) >= 7 {
			perInch := map[byte]float64{1: 1, 2: 2.54}[jfif[2]]
			file.DPI = [2]float64{perInch * float64(half(jfif[3:])), perInch * float64(half(jfif[5:]))}
		}
	}
	if len(h.find(appEXIF, "http://ns.adobe.com/xap/"))+len(h.find(0xed, "Photoshop")) > 0 {
		file.Warn("its XMP or IPTC metadata is not kept")
	}
	if found := h.find(appEXIF, exifPrefix); len(found) > 0 {
		return found[0]
	}
	return nil
}

// start returns the beginning of a file: its marker, and its metadata.
func start(file *format.File) []byte {
	jfif := []byte("JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00")
	if min(file.DPI[0], file.DPI[1]) >= 1 && max(file.DPI[0], file.DPI[1]) <= math.MaxUint16 {
		jfif[7] = 1
		binary.BigEndian.PutUint32(jfif[8:], uint32(math.Round(file.DPI[0]))<<16|uint32(math.Round(file.DPI[1])))
	} else if file.DPI != [2]float64{} {
		file.Warn("JPEG has no room for such a resolution")
	}
	head := segment{appJFIF, jfif}.appendTo([]byte{0xff, startOfImage})
	if len(exifPrefix)+len(file.EXIF) > maxSegment {
		file.Warn("JPEG has no room for so much EXIF data")
	} else if len(file.EXIF) > 0 {
		head = segment{appEXIF, append([]byte(exifPrefix), file.EXIF...)}.appendTo(head)
	}
	parts := slices.Collect(slices.Chunk(file.ICC, maxSegment-len(iccPrefix)-2))
	if len(parts) > math.MaxUint8 {
		file.Warn("JPEG has no room for so large an ICC profile")
		return head
	}
	for i, part := range parts {
		head = segment{appICC, append(append([]byte(iccPrefix), byte(i+1), byte(len(parts))), part...)}.appendTo(head)
	}
	return head
}

// Embedded returns a whole file from the tables and one strip of a TIFF, which itself says whether the samples are YCbCr.
func Embedded(tables, strip []byte, isYCbCr bool) []byte {
	adobe := []byte("Adobe\x00\x64\x00\x00\x00\x00\x00")
	if isYCbCr {
		adobe[len(adobe)-1] = 1
	}
	stream := segment{appAdobe, adobe}.appendTo([]byte{0xff, startOfImage})
	if len(tables) > 4 {
		stream = append(stream, tables[2:len(tables)-2]...)
	}
	return append(stream, strip[min(2, len(strip)):]...)
}
