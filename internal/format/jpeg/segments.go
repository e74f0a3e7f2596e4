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

// The markers, each of which follows a byte 0xff.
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
	appEXIF       = 0xe1 // and XMP
	appICC        = 0xe2 // and the index of further pictures
	appDucky      = 0xec
	appPhotoshop  = 0xed
	appAdobe      = 0xee
	lastApp       = 0xef
	comment       = 0xfe
)

// The marker of a frame is baseline plus a process, and may have this bit too.
const (
	arithmeticBit      = 8
	progressiveProcess = 2
)

const (
	markerBytes = 2
	// maxSegment is the most bytes in a body, whose length has 16 bits and counts itself.
	maxSegment = math.MaxUint16 - 2
)

type segment struct {
	marker byte
	body   []byte
	// at is where the body starts in the file that it was read from.
	at int
}

func appendSegment(file []byte, marker byte, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	file = append(file, 0xff, marker)
	file = binary.BigEndian.AppendUint16(file, uint16(len(body)+2))
	return append(file, body...)
}

func uint16At(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

// startsFrame reports whether a marker is one of 0xc0 to 0xcf, less three that have other uses.
func startsFrame(marker byte) bool {
	return marker == baseline || marker&0xf0 == baseline && marker&3 != 0
}

// standsAlone reports whether what follows a byte 0xff has no length and no body.
func standsAlone(marker byte) bool {
	return marker == 0xff || marker <= 1 || marker >= firstRestart && marker <= endOfImage
}

// A header is the segments of a file up to its first scan.
type header struct {
	// data is the whole file, and scan all that follows the segments.
	data, scan []byte
	segments   []segment
	frame      segment
	format     pix.Format
}

func readHeader(data []byte) (*header, error) {
	h := &header{data: data}
	for rest := data; ; {
		start := bytes.IndexByte(rest, 0xff)
		if start < 0 || len(rest)-start < 4 {
			return nil, format.ErrTruncated
		}
		rest = rest[start+1:]
		marker := rest[0]
		if standsAlone(marker) {
			continue
		}
		length := uint16At(rest[1:])
		if length < 2 || length >= len(rest) {
			return nil, format.ErrTruncated
		}
		s := segment{marker: marker, body: rest[3 : 1+length], at: len(data) - len(rest) + 3}
		h.segments = append(h.segments, s)
		rest = rest[1+length:]
		if startsFrame(marker) {
			h.frame = s
		}
		if marker == startOfScan {
			h.scan = rest
			return h, h.readFrame()
		}
	}
}

// A frame's body has the bits of a sample, the height, the width and the number of components, and then three bytes for each.
const frameFixedBytes = 6

func (h *header) readFrame() error {
	body := h.frame.body
	if len(body) < frameFixedBytes || len(body) != frameFixedBytes+3*int(body[5]) {
		return errors.New("its frame header is missing or damaged")
	}
	bits := body[0]
	h.format = pix.Format{Height: uint16At(body[1:]), Width: uint16At(body[3:]), Channels: int(body[5]), Type: pix.U8}
	if h.format.Channels == 4 {
		h.format.Space = pix.CMYK
	}
	// Even the coarsest component, at a 16th of the pixels, takes a bit for each block of 64.
	leastBits := int64(h.format.Width) * int64(h.format.Height) / 16 / 64
	switch {
	case h.process() > progressiveProcess:
		return errors.New("it is lossless or hierarchical JPEG, which is not supported")
	case bits != 8:
		return fmt.Errorf("it is %d-bit JPEG, which is not supported", bits)
	case !slices.Contains([]int{1, 3, 4}, h.format.Channels):
		return fmt.Errorf("it has %d components, which is not supported", h.format.Channels)
	case !h.isArithmetic() && 8*int64(len(h.scan)) < leastBits:
		return format.ErrTruncated
	}
	return nil
}

func (h *header) process() byte       { return (h.frame.marker - baseline) &^ arithmeticBit }
func (h *header) isProgressive() bool { return h.process() == progressiveProcess }
func (h *header) isArithmetic() bool  { return h.frame.marker&arithmeticBit != 0 }

// allCoefficients ends the header of a scan that is not progressive: from 0 to 63, with all their bits.
var allCoefficients = []byte{0, 63, 0}

// tidied returns the file without the harmless faults of a header: stray bytes, an unknown
// version of JFIF, and a range of coefficients in a scan that has no use for one.
func (h *header) tidied() []byte {
	const majorVersion = len(jfifPrefix)
	file := []byte{0xff, startOfImage}
	for _, s := range h.segments {
		switch {
		case s.marker == appJFIF && len(s.body) > majorVersion && bytes.HasPrefix(s.body, []byte(jfifPrefix)):
			file = appendSegment(file, s.marker, s.body[:majorVersion], []byte{1}, s.body[majorVersion+1:])
		case s.marker == startOfScan && !h.isProgressive() && len(s.body) > len(allCoefficients):
			file = appendSegment(file, s.marker, s.body[:len(s.body)-len(allCoefficients)], allCoefficients)
		default:
			file = appendSegment(file, s.marker, s.body)
		}
	}
	return append(file, h.scan...)
}

// bodies returns those of the segments with a marker.
func (h *header) bodies(marker byte) (all [][]byte) {
	for _, s := range h.segments {
		if s.marker == marker {
			all = append(all, s.body)
		}
	}
	return all
}

// Embedded returns a whole file from the tables and one strip of a TIFF, which itself says whether the samples are YCbCr.
func Embedded(tables, strip []byte, isYCbCr bool) []byte {
	var transform byte
	if isYCbCr {
		transform = 1
	}
	const versionAndFlags = "\x00\x64\x00\x00\x00\x00"
	file := appendSegment([]byte{0xff, startOfImage}, appAdobe, []byte(adobePrefix+versionAndFlags), []byte{transform})
	// Both are files of their own, so the markers that start and end them have to go.
	if len(tables) > 2*markerBytes {
		file = append(file, tables[markerBytes:len(tables)-markerBytes]...)
	}
	return append(file, strip[min(markerBytes, len(strip)):]...)
}
