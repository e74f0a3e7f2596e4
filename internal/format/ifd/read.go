package ifd

import (
	"errors"

	"github.com/twinpix/twinpix/internal/format"
)

// A layout gives the sizes that differ between classic TIFF and BigTIFF.
type layout struct {
	// offsetBytes is also the size of a field's count, and the most data that stands in the entry itself.
	offsetBytes int
	// countBytes is the size of the number of entries that starts a directory.
	countBytes int
}

var (
	classicTIFF = layout{offsetBytes: 4, countBytes: 2}
	bigTIFF     = layout{offsetBytes: 8, countBytes: 8}
)

// entryBytes is the size of a tag, a type, a count, and the data or its offset.
func (l layout) entryBytes() int { return 4 + 2*l.offsetBytes }

// A Reader finds directories in a file.
type Reader struct {
	Data      []byte
	BigEndian bool
	// First is the offset of the first directory.
	First int
	layout
	// room counts down the bytes that directories may take, so that ones that overlap or form a ring run out.
	room int
}

// NewReader reads the header.
func NewReader(data []byte) (*Reader, error) {
	if len(data) < 16 {
		return nil, format.ErrTruncated
	}
	r := &Reader{Data: data, BigEndian: data[0] == 'M', room: len(data)}
	switch string(data[:4]) {
	case "II*\x00", "MM\x00*":
		r.layout = classicTIFF
	case "II+\x00", "MM\x00+":
		r.layout = bigTIFF
	default:
		return nil, errors.New("it has no TIFF header")
	}
	r.First = r.number(r.offsetBytes, r.offsetBytes)
	return r, nil
}

func (r *Reader) number(at, size int) int {
	return format.Size(unsigned(r.Data[at:][:size], r.BigEndian))
}

// Directory returns the directory at an offset, and the offset of the next. A field that lies outside the file is an error.
func (r *Reader) Directory(at int) (d Directory, next int, err error) {
	if at < 8 || at > len(r.Data)-r.countBytes {
		return nil, 0, format.ErrTruncated
	}
	entries := r.number(at, r.countBytes)
	at += r.countBytes
	if entries > (len(r.Data)-at)/r.entryBytes() {
		return nil, 0, format.ErrTruncated
	}
	size := r.countBytes + entries*r.entryBytes()
	if size > r.room {
		return nil, 0, errors.New("its directories overlap")
	}
	r.room -= size

	d = Directory{}
	for range entries {
		if err := r.readEntry(d, at); err != nil {
			return nil, 0, err
		}
		at += r.entryBytes()
	}
	if at+r.offsetBytes <= len(r.Data) {
		next = r.number(at, r.offsetBytes)
	}
	return d, next, nil
}

func (r *Reader) readEntry(d Directory, at int) error {
	tag := Tag(r.number(at, 2))
	kind := Type(r.number(at+2, 2))
	count := r.number(at+4, r.offsetBytes)
	if kind.size() == 0 {
		return nil // readers are to skip types that they do not know
	}
	if count > len(r.Data)/kind.size() {
		return format.ErrTruncated
	}
	size := count * kind.size()
	start := at + 4 + r.offsetBytes
	if size > r.offsetBytes {
		start = r.number(start, r.offsetBytes)
	}
	if size > len(r.Data)-start {
		return format.ErrTruncated
	}
	d[tag] = Field{Type: kind, Data: r.Data[start:][:size], BigEndian: r.BigEndian}
	return nil
}

// ReadSubdirectories fills Sub in the fields of d that point to one. It drops those that are damaged, and says so.
func (r *Reader) ReadSubdirectories(d Directory) (damaged bool) {
	read := func(parent Directory, tag Tag) {
		pointer, ok := parent[tag]
		if !ok {
			return
		}
		sub, _, err := r.Directory(pointer.Int(0))
		if err != nil {
			delete(parent, tag)
			damaged = true
			return
		}
		parent[tag] = Field{Sub: sub}
	}
	read(d, ExifDirectory)
	read(d, GPSDirectory)
	read(d[ExifDirectory].Sub, InteropDirectory)
	return damaged
}

// Parse returns the first directory of a block such as EXIF data, or nil if it is damaged. Its fields share the block's memory.
func Parse(block []byte) Directory {
	r, err := NewReader(block)
	if err != nil {
		return nil
	}
	d, _, _ := r.Directory(r.First)
	r.ReadSubdirectories(d)
	return d
}
