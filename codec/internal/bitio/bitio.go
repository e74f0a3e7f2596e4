// Package bitio writes and reads streams of bits, the most significant first.
package bitio

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

// ErrDamaged is the error for a stream that no encoder can have written.
var ErrDamaged = errors.New("the coded data is damaged")

// MaxBits is the most bits in one call.
const MaxBits = 56

// A Writer collects bits. Its zero value is empty.
type Writer struct {
	data    []byte
	pending uint64
	count   int
}

// Write appends v, which must fit in n bits.
func (w *Writer) Write(v uint64, n int) {
	w.pending, w.count = w.pending<<n|v, w.count+n
	for w.count >= 8 {
		w.count -= 8
		w.data = append(w.data, byte(w.pending>>w.count))
	}
}

// WriteNumber appends the exponential Golomb code of v, which is below 2^27.
func (w *Writer) WriteNumber(v int) { w.Write(uint64(v+1), 2*bits.Len(uint(v+1))-1) }

// Len returns the number of bits written.
func (w *Writer) Len() int { return 8*len(w.data) + w.count }

// Finish fills the last byte with zeros, and returns the stream.
func (w *Writer) Finish() []byte {
	w.Write(0, -w.count&7)
	return w.data
}

// A Reader takes bits from a stream. Past the end it gives zeros, and is then Failed.
type Reader struct {
	data     []byte
	position int
	failed   bool
}

// NewReader returns a reader at the start of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Peek returns the next n bits without taking them.
func (r *Reader) Peek(n int) uint64 {
	rest := r.data[min(r.position>>3, len(r.data)):]
	if len(rest) < 8 {
		var last [8]byte
		copy(last[:], rest)
		rest = last[:]
	}
	return binary.BigEndian.Uint64(rest) << (r.position & 7) >> (64 - n)
}

// Skip takes n bits.
func (r *Reader) Skip(n int) { r.position += n }

// Read takes n bits and returns them.
func (r *Reader) Read(n int) uint64 {
	v := r.Peek(n)
	r.Skip(n)
	return v
}

// ReadUnary takes zeros and the one that ends them, and returns how many zeros there were. More than most are a failure.
func (r *Reader) ReadUnary(most int) int {
	zeros := MaxBits - bits.Len64(r.Peek(MaxBits))
	if zeros > most {
		r.Fail()
		return 0
	}
	r.Skip(zeros + 1)
	return zeros
}

// ReadNumber undoes WriteNumber.
func (r *Reader) ReadNumber() int {
	n := r.ReadUnary(27)
	return int(1<<n|r.Read(n)) - 1
}

// Fail notes that the stream makes no sense.
func (r *Reader) Fail() { r.failed = true }

// Failed reports whether the stream has run out or made no sense.
func (r *Reader) Failed() bool { return r.failed || r.position > 8*len(r.data) }

// Finish returns ErrDamaged unless the reader has come to the last byte without failing.
func (r *Reader) Finish() error {
	if r.Failed() || (r.position+7)/8 != len(r.data) {
		return ErrDamaged
	}
	return nil
}
