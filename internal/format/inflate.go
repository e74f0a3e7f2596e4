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
	if !hasZlibHeader(stream) {
		return nil, errors.New("its compressed data has no zlib header")
	}
	z, _ := inflaters.Get().(*Inflater)
	z.source.Reset(stream[2:])
	z.checksum = 1
	return z, z.raw.(flate.Resetter).Reset(&z.source, nil)
}

func hasZlibHeader(stream []byte) bool {
	const methodDeflate, needsDictionary = 8, 0x20
	if len(stream) < 2 {
		return false
	}
	passesCheck := binary.BigEndian.Uint16(stream)%31 == 0
	return passesCheck && stream[0]&0x0f == methodDeflate && stream[1]&needsDictionary == 0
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
func (z *Inflater) Close() error {
	defer inflaters.Put(z)
	defer z.source.Reset(nil)
	var stored [4]byte
	n, err := z.raw.Read(stored[:1])
	if atEnd := n == 0 && errors.Is(err, io.EOF); !atEnd {
		return nil
	}
	n, _ = z.source.Read(stored[:])
	if n == len(stored) && binary.BigEndian.Uint32(stored[:]) != z.checksum {
		return errors.New("its compressed data fails its checksum")
	}
	return nil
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
