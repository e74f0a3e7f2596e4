package format

import (
	"bytes"
	"encoding/binary"
	"regexp"
)

// Metadata often holds a small copy of the picture, which would show what a crop or a mask was meant to hide.
// Makers keep such previews in places of their own, so they are found by their content.

// ErasePictures overwrites with zeros every JPEG and PNG stream in data. Nothing moves, so offsets into data stay right.
func ErasePictures(data []byte) {
	eraseEach(data, "\xd8\xff", jpegLength) // Minolta and Sony change the byte before these
	eraseEach(data, "PNG\r\n\x1a\n", pngLength)
}

func eraseEach(data []byte, signature string, length func(stream []byte) int) {
	for {
		start := bytes.Index(data, []byte(signature))
		if start < 0 {
			return
		}
		n := length(data[start:])
		clear(data[start:][:n])
		data = data[start+max(n, 1):]
	}
}

// jpegLength returns how many bytes from the second of a JPEG stream on belong to it, or 0 if it is none.
func jpegLength(stream []byte) int {
	const (
		firstMarker = 0xc0
		startOfScan = 0xda
		maxSegments = 256 // far more than a preview has; it bounds the work on data that only looks like one
	)
	at := 1
	for range maxSegments {
		if at+4 > len(stream) || stream[at] != 0xff || stream[at+1] < firstMarker {
			return 0
		}
		if stream[at+1] == startOfScan {
			return lengthThrough(stream, at, "\xff\xd9")
		}
		at += 2 + int(binary.BigEndian.Uint16(stream[at+2:]))
	}
	return 0
}

func pngLength(stream []byte) int { return lengthThrough(stream, 0, "IEND\xae\x42\x60\x82") }

// lengthThrough returns where the first end mark after from stops. A stream that was cut short runs to the end of the data.
func lengthThrough(stream []byte, from int, endMark string) int {
	i := bytes.Index(stream[from:], []byte(endMark))
	if i < 0 {
		return len(stream)
	}
	return from + i + len(endMark)
}

var (
	xmpThumbnails = regexp.MustCompile(`(?s)<\w+:Thumbnails[^>/]*>.*?</\w+:Thumbnails>`)
	// xmpPicture is a value that is a JPEG, PNG or GIF file in Base64, whose lines may end in character references.
	xmpPicture = regexp.MustCompile(`([>"'])\s*(?:/9j/|iVBORw0KGgo|R0lGOD)(?:[A-Za-z0-9+/=\s]|&#\w+;)*`)
)

// XMPWithoutPictures returns an XMP packet without its thumbnails and other embedded pictures.
func XMPWithoutPictures(xmp []byte) []byte {
	if bytes.Contains(xmp, []byte(":Thumbnails")) {
		xmp = xmpThumbnails.ReplaceAll(xmp, nil)
	}
	for _, start := range []string{"/9j/", "iVBORw0KGgo", "R0lGOD"} {
		if bytes.Contains(xmp, []byte(start)) {
			return xmpPicture.ReplaceAll(xmp, []byte("$1"))
		}
	}
	return xmp
}

// SetXMPNumber returns a packet in which a property, if it is there as an attribute or an element, has a new number or ratio.
func SetXMPNumber(xmp []byte, property, value string) []byte {
	if !bytes.Contains(xmp, []byte(property)) {
		return xmp
	}
	old := regexp.MustCompile(`(` + regexp.QuoteMeta(property) + `\s*(?:=\s*["']|>)\s*)[\d/.]+`)
	return old.ReplaceAll(xmp, []byte("${1}"+value))
}
