package tiff

import (
	"encoding/binary"
	"errors"

	"github.com/twinpix/twinpix/internal/format"
)

// Codes below lzwClear stand for single bytes.
const (
	lzwClear       = 256
	lzwEnd         = 257
	lzwFirstString = 258
	lzwMinWidth    = 9
	lzwMaxWidth    = 12
)

// decodeLZW fills dst. Every string of the dictionary already stands in dst, so a code is one short copy,
// where x/image's reader follows a chain byte by byte and takes four times as long.
func decodeLZW(dst, src []byte) error {
	// The string of a code runs from its start in dst up to and including the next code's start.
	var starts [1<<lzwMaxWidth + 1]int
	nextCode, width := lzwFirstString, lzwMinWidth
	var bitsRead int64
	for at := 0; at < len(dst); {
		if bitsRead+int64(width) > 8*int64(len(src)) {
			return format.ErrTruncated
		}
		word := wordAt(src, int(bitsRead>>3)) << (bitsRead & 7)
		code := int(word >> (32 - width))
		bitsRead += int64(width)
		if nextCode < len(starts) {
			starts[nextCode] = at
		}
		switch {
		case code < lzwClear:
			dst[at] = byte(code)
			at++
		case code == lzwClear:
			nextCode, width = lzwFirstString, lzwMinWidth
			continue
		case code == lzwEnd:
			return format.ErrTruncated
		case code >= nextCode:
			return errors.New("an LZW code is used before it is defined")
		default:
			first, last := starts[code], starts[code+1]
			// One move of 16 bytes is faster than an exact copy. What it writes too much is overwritten later.
			if last-first <= 16 && at+16 <= len(dst) {
				*(*[16]byte)(dst[at:]) = [16]byte(dst[first:])
			} else {
				copy(dst[at:], dst[first:last])
			}
			at += last - first + 1
			// The last byte comes after the rest since, for the newest code, it is the first byte just copied.
			if at <= len(dst) {
				dst[at-1] = dst[last]
			}
		}
		nextCode++
		if nextCode >= 1<<width && width < lzwMaxWidth { // TIFF widens its codes one early
			width++
		}
	}
	return nil
}

// wordAt returns the four bytes from i on, with zeros for those beyond the end.
func wordAt(src []byte, i int) uint32 {
	if i+4 <= len(src) {
		return binary.BigEndian.Uint32(src[i:])
	}
	var last [4]byte
	copy(last[:], src[i:])
	return binary.BigEndian.Uint32(last[:])
}
