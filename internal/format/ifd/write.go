package ifd

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
)

// Ints returns a field of whole numbers.
func Ints(kind int, values ...int) Field {
	f := Field{Type: kind}
	for _, v := range values {
		f.Data = appendNumber(f.Data, v, typeSizes[kind])
	}
	return f
}

// Ratio returns a field of one rational.
func Ratio(v float64) Field {
	denominator := 1
	for denominator < 1e6 && v*float64(denominator) < 1e8 && v*float64(denominator) != math.Round(v*float64(denominator)) {
		denominator *= 10
	}
	numerator := uint64(math.Round(min(v*float64(denominator), math.MaxUint32)))
	return Field{Type: Rational, Data: binary.LittleEndian.AppendUint64(nil, uint64(denominator)<<32|numerator)}
}

func appendNumber(b []byte, v, size int) []byte {
	return binary.LittleEndian.AppendUint64(b, uint64(v))[:len(b)+size]
}

// Header returns the start of a little-endian file whose first directory follows at once.
func Header(big bool) []byte {
	if big {
		return []byte("II+\x00\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00")
	}
	return []byte("II*\x00\x08\x00\x00\x00")
}

// Marshal returns d with all that it points to, for a place in a file, and with the offset of the next directory.
// Its length does not depend on those two.
func (d Directory) Marshal(at, next int, big bool) []byte {
	word, countBytes := 4, 2
	if big {
		word, countBytes = 8, 8
	}
	table, values := appendNumber(nil, len(d), countBytes), []byte(nil)
	at += countBytes + len(d)*(4+2*word) + word
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		f := d[tag]
		if sub := f.Sub; sub != nil {
			f, values = Ints(Long, at+len(values)), append(values, sub.Marshal(at+len(values), 0, big)...)
		}
		data := f.littleEndian()
		table = appendNumber(appendNumber(appendNumber(table, int(tag), 2), f.Type, 2), f.Len(), word)
		if len(data) <= word {
			table = append(append(table, data...), make([]byte, word-len(data))...)
			continue
		}
		table = appendNumber(table, at+len(values), word)
		values = append(append(values, data...), make([]byte, len(data)%2)...)
	}
	return append(appendNumber(table, next, word), values...)
}

func (f Field) littleEndian() []byte {
	if !f.BigEndian {
		return f.Data
	}
	const signedRational = 10
	data, size := slices.Clone(f.Data), typeSizes[f.Type]
	if f.Type == Rational || f.Type == signedRational {
		size /= 2
	}
	format.Swap(data, size)
	return data
}

// maxBlock bounds a block, whose fields might all point to the same large part of a file.
const maxBlock = 1 << 24

func (d Directory) bytes() (total int) {
	for _, f := range d {
		total += len(f.Data) + f.Sub.bytes()
	}
	return total
}

// Only returns those of the tags that d has.
func (d Directory) Only(tags []Tag) Directory {
	picked := Directory{}
	for _, tag := range tags {
		if f, ok := d[tag]; ok {
			picked[tag] = f
		}
	}
	return picked
}

// Block returns d as Parse reads it, or nil if it is empty or absurdly large.
func (d Directory) Block() []byte {
	if len(d) == 0 || d.bytes() > maxBlock {
		return nil
	}
	return append(Header(false), d.Marshal(len(Header(false)), 0, false)...)
}
