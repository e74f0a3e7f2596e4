package gif

import (
	"bytes"
	"encoding/binary"

	"github.com/twinpix/twinpix/internal/format"
)

// The bytes that start a block, and those that say which kind an extension is.
const (
	extensionBlock       = 0x21
	pictureBlock         = 0x2c
	commentExtension     = 0xfe
	applicationExtension = 0xff
)

const (
	headerBytes = 13
	// descriptorBytes is what a picture has before its palette: its first byte, its place, its size and its flags.
	descriptorBytes = 10
	bestLZWRatio    = 4096
)

// A survey is what a walk over the blocks of a file finds. Go's decoder
// allocates all frames before it says how many there are, and ignores metadata.
type survey struct {
	frames int
	meta   format.Metadata
}

func paletteBytes(flags byte) int {
	const hasPalette, sizeBits = 0x80, 0x07
	if flags&hasPalette == 0 {
		return 0
	}
	return 3 * (2 << (flags & sizeBits))
}

// surveyBlocks takes a file whose header is valid. It leaves most damage for the decoder to find.
func surveyBlocks(file []byte) (s survey, err error) {
	data := skip(file, headerBytes+paletteBytes(file[10]))
	for len(data) >= 2 {
		switch {
		case data[0] == extensionBlock:
			pieces, rest := cutPieces(data[2:])
			s.readExtension(data[1], pieces)
			data = rest
		case data[0] == pictureBlock && len(data) > descriptorBytes:
			pixels := int64(binary.LittleEndian.Uint16(data[5:])) * int64(binary.LittleEndian.Uint16(data[7:]))
			coded := skip(data, descriptorBytes+paletteBytes(data[9]))
			_, data = cutPieces(skip(coded, 1)) // the width of the codes comes first
			if pixels > int64(len(coded)-len(data))*bestLZWRatio {
				return s, format.ErrTruncated
			}
			s.frames++
		default:
			return s, nil
		}
	}
	return s, nil
}

func skip(data []byte, n int) []byte { return data[min(n, len(data)):] }

// cutPieces returns the data of a block, which is stored in pieces with their lengths before them, up to an empty one.
func cutPieces(data []byte) (pieces [][]byte, rest []byte) {
	for len(data) > 0 && data[0] != 0 {
		end := min(1+int(data[0]), len(data))
		pieces = append(pieces, data[1:end])
		data = data[end:]
	}
	return pieces, skip(data, 1)
}

func (s *survey) readExtension(kind byte, pieces [][]byte) {
	switch {
	case kind == commentExtension:
		s.meta.AddText(format.KeyComment, bytes.Join(pieces, nil))
	case kind != applicationExtension || len(pieces) == 0:
	case string(pieces[0]) == "ICCRGBG1012":
		s.meta.ICC = bytes.Join(pieces[1:], nil)
	case string(pieces[0]) == "XMP DataXMP":
		s.meta.XMP = xmpOf(pieces[1:])
	}
}

// xmpOf undoes a trick: the packet is stored whole, so what look like lengths are some of its characters.
// A ramp of falling bytes after it leads a reader that does not know this to the end of the block.
func xmpOf(pieces [][]byte) []byte {
	var packet []byte
	for _, piece := range pieces {
		packet = append(packet, byte(len(piece)))
		packet = append(packet, piece...)
	}
	packet, _, _ = bytes.Cut(packet, []byte("\x01\xff\xfe"))
	return packet
}
