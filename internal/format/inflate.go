package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"
)

// An Inflater reads a zlib stream in memory.
type Inflater struct {
	source   bytes.Reader
	raw      io.Reader
	checksum uint32
}

var inflaters = sync.Pool{New: func() any { return &Inflater{raw: flate.NewReader(nil)} }}

// NewInflater starts on a stream.
func NewInflater(stream []byte) (*Inflater, error) {
	if len(stream) < 2 || stream[0]&0x0f != 8 || binary.BigEndian.Uint16(stream)%31 != 0 || stream[1]&0x20 != 0 {
		return nil, errors.New("its compressed data has no zlib header")
	}
	z, _ := inflaters.Get().(*Inflater)
	z.source.Reset(stream[2:])
	z.checksum = 1
	return z, z.raw.(flate.Resetter).Reset(&z.source, nil)
}

// Fill reads as many bytes as dst holds.
func (z *Inflater) Fill(dst []byte) error {
	if _, err := io.ReadFull(z.raw, dst); err != nil {
		return Truncated(err)
	}
	z.checksum = Adler32(z.checksum, dst)
	return nil
}

// Close compares the checksum, if the stream has one and was read to its end.
func (z *Inflater) Close() (err error) {
	var tail [4]byte
	if n, end := z.raw.Read(tail[:1]); n == 0 && errors.Is(end, io.EOF) {
		if n, _ = z.source.Read(tail[:]); n == len(tail) && binary.BigEndian.Uint32(tail[:]) != z.checksum {
			err = errors.New("its compressed data fails its checksum")
		}
	}
	z.source.Reset(nil)
	inflaters.Put(z)
	return err
}

// Inflate fills dst from a zlib stream.
func Inflate(dst, stream []byte) error {
	z, err := NewInflater(stream)
	if err != nil {
		return err
	}
	if err := z.Fill(dst); err != nil {
		return err
	}
	return z.Close()
}
