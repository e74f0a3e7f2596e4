// Package ifd reads and writes the tagged directories of TIFF and EXIF.
package ifd

import (
	"errors"

	"github.com/twinpix/twinpix/internal/format"
)

// A Tag names a field.
type Tag uint16

// The tags that point to further directories.
const (
	ExifDirectory    Tag = 34665
	GPSDirectory     Tag = 34853
	InteropDirectory Tag = 40965
)

// The types of a field.
const (
	Byte      = 1
	ASCII     = 2
	Short     = 3
	Long      = 4
	Rational  = 5
	Undefined = 7
	Long8     = 16
)

var typeSizes = [...]int{1: 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 16: 8, 8, 8}

// A Field is a list of values of one type.
type Field struct {
	Type int
	// Data is part of the file that it was read from.
	Data      []byte
	BigEndian bool
	// Sub is the directory that the field points to, once that is read.
	Sub Directory
}

// Len returns the number of values.
func (f Field) Len() int { return len(f.Data) / max(typeSizes[f.Type], 1) }

func (f Field) unsigned(stored []byte) uint64 {
	v := uint64(0)
	for i := range stored {
		if !f.BigEndian {
			i = len(stored) - 1 - i
		}
		v = v<<8 | uint64(stored[i])
	}
	return v
}

// Int returns value i, or the last if there are fewer.
func (f Field) Int(i int) int {
	if f.Len() == 0 {
		return 0
	}
	return format.Size(f.unsigned(f.Data[min(i, f.Len()-1)*typeSizes[f.Type]:][:typeSizes[f.Type]]))
}

// Ratio returns value i of a field of rationals, or 0.
func (f Field) Ratio(i int) float64 {
	if f.Type != Rational || i >= f.Len() || f.unsigned(f.Data[8*i+4:][:4]) == 0 {
		return 0
	}
	return float64(f.unsigned(f.Data[8*i:][:4])) / float64(f.unsigned(f.Data[8*i+4:][:4]))
}

// A Directory is the fields of one image.
type Directory map[Tag]Field

// Int returns a field's first value, or otherwise if there is none.
func (d Directory) Int(tag Tag, otherwise int) int {
	if d[tag].Len() == 0 {
		return otherwise
	}
	return d[tag].Int(0)
}

// A Reader finds directories in a file.
type Reader struct {
	Data      []byte
	BigEndian bool
	First     int
	// word is the bytes in an offset: 8 in BigTIFF.
	word int
	// room counts down the bytes that directories may take, so that ones that overlap or form a ring run out.
	room int
}

// NewReader reads the header.
func NewReader(data []byte) (*Reader, error) {
	if len(data) < 16 {
		return nil, format.ErrTruncated
	}
	r := &Reader{Data: data, BigEndian: data[0] == 'M', word: 4, room: len(data)}
	switch string(data[:4]) {
	case "II*\x00", "MM\x00*":
	case "II+\x00", "MM\x00+":
		r.word = 8
	default:
		return nil, errors.New("it has no TIFF header")
	}
	r.First = r.number(r.word, r.word)
	return r, nil
}

func (r *Reader) number(at, size int) int {
	return format.Size(Field{BigEndian: r.BigEndian}.unsigned(r.Data[at:][:size]))
}

// Directory returns the directory at an offset, and the offset of the next. A field that lies outside the file is an error.
func (r *Reader) Directory(at int) (d Directory, next int, err error) {
	countBytes, entryBytes := map[int]int{4: 2, 8: 8}[r.word], 4+2*r.word
	if at < 8 || at > len(r.Data)-countBytes {
		return nil, 0, format.ErrTruncated
	}
	count := r.number(at, countBytes)
	if at += countBytes; count > (len(r.Data)-at)/entryBytes {
		return nil, 0, format.ErrTruncated
	}
	if r.room -= countBytes + count*entryBytes; r.room < 0 {
		return nil, 0, errors.New("its directories overlap")
	}
	d = Directory{}
	for ; count > 0; count, at = count-1, at+entryBytes {
		kind, values, start := r.number(at+2, 2), r.number(at+4, r.word), at+4+r.word
		if kind >= len(typeSizes) || typeSizes[kind] == 0 {
			continue // readers are to skip types that they do not know
		}
		if values > len(r.Data)/typeSizes[kind] {
			return nil, 0, format.ErrTruncated
		}
		size := values * typeSizes[kind]
		if size > r.word {
			start = r.number(start, r.word)
		}
		if size > len(r.Data)-start {
			return nil, 0, format.ErrTruncated
		}
		d[Tag(r.number(at, 2))] = Field{Type: kind, Data: r.Data[start:][:size], BigEndian: r.BigEndian}
	}
	if at+r.word <= len(r.Data) {
		next = r.number(at, r.word)
	}
	return d, next, nil
}

// ReadSubdirectories fills Sub in the fields of d that point to one, and drops those that are damaged.
func (r *Reader) ReadSubdirectories(d Directory) (damaged bool) {
	read := func(parent Directory, tag Tag) {
		if pointer, ok := parent[tag]; ok {
			sub, _, err := r.Directory(pointer.Int(0))
			if parent[tag] = (Field{Sub: sub}); err != nil {
				delete(parent, tag)
				damaged = true
			}
		}
	}
	read(d, ExifDirectory)
	read(d, GPSDirectory)
	read(d[ExifDirectory].Sub, InteropDirectory)
	return damaged
}

// Parse returns the first directory of a block such as EXIF data, or nil if it is damaged.
func Parse(block []byte) Directory {
	r, err := NewReader(block)
	if err != nil {
		return nil
	}
	d, _, _ := r.Directory(r.First)
	r.ReadSubdirectories(d)
	return d
}
