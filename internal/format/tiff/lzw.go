package tiff

import (
	"encoding/binary"
	"errors"

	"github.com/twinpix/twinpix/internal/format"
)

const (
	lzwClear    = 256
	lzwEnd      = 257
	lzwMaxWidth = 12
)

// decodeLZW fills dst. Every string of the dictionary already stands in dst, so a code is one short copy,
// where x/image's reader follows a chain byte by byte and takes four times as long.
func decodeLZW(dst, src []byte) error {
	// The string of a code runs from its start up to and including the next code's start.
	var starts [1<<lzwMaxWidth + 1]int
	next, width, position := lzwEnd+1, 9, 0
	for at := 0; at < len(dst); {
		if position+width > 8*len(src) {
			return format.ErrTruncated
		}
		code := int(wordAt(src, position>>3) << (position & 7) >> (32 - width))
		position += width
		if next < len(starts) {
			starts[next] = at
		}
		switch {
		case code < lzwClear:
			dst[at] = byte(code)
			at++
		case code == lzwClear:
			next, width = lzwEnd+1, 9
			continue
		case code == lzwEnd:
			return format.ErrTruncated
		case code >= next:
			return errors.New("an LZW code is used before it is defined")
		default:
			from, last := starts[code], starts[code+1]
			if last-from <= 16 && at+16 <= len(dst) {
				*(*[16]byte)(dst[at:]) = [16]byte(dst[from:])
			} else {
				copy(dst[at:], dst[from:last])
			}
			if at += last - from + 1; at <= len(dst) {
				dst[at-1] = dst[last] // for the newest code, this is the first byte just copied
			}
		}
		// TIFF widens its codes one early.
		if next++; next >= 1<<width && width < lzwMaxWidth {
			width++
		}
	}
	return nil
}

func wordAt(src []byte, i int) uint32 {
	if i+4 <= len(src) {
		return binary.BigEndian.Uint32(src[i:])
	}
	var last [4]byte
	copy(last[:], src[i:])
	return binary.BigEndian.Uint32(last[:])
}
