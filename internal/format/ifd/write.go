package ifd

import (
	"maps"
	"slices"
)

// Header returns the start of a little-endian file whose first directory follows at once.
func Header(big bool) []byte {
	if big {
		return []byte("II+\x00\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00")
	}
	return []byte("II*\x00\x08\x00\x00\x00")
}

// Offsets returns a field of places or sizes in a file, of the type that classic TIFF or BigTIFF takes.
func Offsets(values []int64, big bool) Field {
	f := Field{Type: Long}
	if big {
		f.Type = Long8
	}
	for _, v := range values {
		f.Data = appendNumber(f.Data, uint64(v), f.Type.size())
	}
	return f
}

// Marshal returns d with all that it points to, for a place in a file, and with the offset of the next directory.
// Its length does not depend on those two.
func (d Directory) Marshal(at, next int64, big bool) []byte {
	l := classicTIFF
	if big {
		l = bigTIFF
	}
	// The table of entries comes first. The values that do not fit in their entries follow it.
	table := appendNumber(nil, uint64(len(d)), l.countBytes)
	var values []byte
	valuesAt := at + int64(l.countBytes+len(d)*l.entryBytes()+l.offsetBytes)

	for _, tag := range slices.Sorted(maps.Keys(d)) {
		f := d[tag]
		free := valuesAt + int64(len(values))
		if f.Sub != nil {
			values = append(values, f.Sub.Marshal(free, 0, big)...)
			f = Offsets([]int64{free}, big)
		}
		table = appendNumber(table, uint64(tag), 2)
		table = appendNumber(table, uint64(f.Type), 2)
		table = appendNumber(table, uint64(f.Len()), l.offsetBytes)
		data := f.inOrder(false)
		if len(data) <= l.offsetBytes {
			table = append(table, data...)
			table = append(table, make([]byte, l.offsetBytes-len(data))...)
			continue
		}
		table = appendNumber(table, uint64(free), l.offsetBytes)
		values = append(values, data...)
		values = append(values, make([]byte, len(data)%2)...)
	}
	table = appendNumber(table, uint64(next), l.offsetBytes)
	return append(table, values...)
}

// maxBlock bounds a block, whose fields might all point to the same large part of a file.
const maxBlock = 1 << 24

// Bytes returns the size of all values in d, and in the directories that it points to.
func (d Directory) Bytes() (total int64) {
	for _, f := range d {
		total += int64(len(f.Data)) + f.Sub.Bytes()
	}
	return total
}

// Block returns d as Parse reads it, or nil if it is empty or absurdly large.
func (d Directory) Block() []byte {
	if len(d) == 0 || d.Bytes() > maxBlock {
		return nil
	}
	header := Header(false)
	return append(header, d.Marshal(int64(len(header)), 0, false)...)
}
