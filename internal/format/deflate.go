package format

import (
	"bytes"
	"encoding/binary"
	"sync"

	"github.com/klauspost/compress/flate"
)

// The two ways to compress: looking for repeats, and not.
var deflaters = [2]sync.Pool{{New: newDeflater(3)}, {New: newDeflater(flate.HuffmanOnly)}}

func newDeflater(level int) func() any {
	return func() any {
		w, _ := flate.NewWriter(nil, level) // fails only for an unknown level
		return w
	}
}

// Deflate appends the compressed form of differences between neighbouring samples. Unless
// last is set, the stream is left open at a whole byte, for another piece to follow.
func Deflate(out *bytes.Buffer, data []byte, last bool) {
	pool := &deflaters[0]
	if isGrainy(data) {
		pool = &deflaters[1]
	}
	w, _ := pool.Get().(*flate.Writer)
	defer pool.Put(w)
	w.Reset(out)
	// A bytes.Buffer takes every write.
	if _, _ = w.Write(data); last {
		_ = w.Close()
	} else {
		_ = w.Flush()
	}
}

// isGrainy reports whether data repeats so seldom, as in a photograph, that searching it would
// cost much and save nothing. It looks for repeats of twelve bytes in a few short stretches.
func isGrainy(data []byte) bool {
	const stretch, every = 512, 16 << 10
	var latest [256]uint16
	looked, repeats := 0, 0
	for ; len(data) >= stretch+12; data = data[min(every, len(data)):] {
		clear(latest[:])
		for i := 1; i < stretch; i++ {
			word := binary.LittleEndian.Uint64(data[i:])
			slot := &latest[word*0x9e3779b97f4a7c15>>56]
			if [12]byte(data[*slot:]) == [12]byte(data[i:]) {
				repeats++
			}
			*slot = uint16(i)
		}
		looked += stretch
	}
	return 8*repeats < looked
}

// ZlibHeader starts a zlib stream.
const ZlibHeader = "\x78\x5e"

// Adler32 continues the checksum that ends a zlib stream, which starts at 1. It is several times faster than hash/adler32.
func Adler32(checksum uint32, data []byte) uint32 {
	const modulus, even = 65521, 0x00ff00ff00ff00ff
	a, b := uint64(checksum&0xffff), uint64(checksum>>16)
	for len(data) >= 8 {
		words := min(len(data)/8, 1<<16)
		for i := range words {
			// A product with these factors sums the four 16-bit lanes, weighted, in the top one.
			v := binary.LittleEndian.Uint64(data[8*i:])
			low, high := v&even, v>>8&even
			b += 8*a + (low*0x0008000600040002+high*0x0007000500030001)>>48
			a += (low + high) * 0x0001000100010001 >> 48
		}
		a, b, data = a%modulus, b%modulus, data[8*words:]
	}
	for _, v := range data {
		a += uint64(v)
		b += a
	}
	return uint32(b%modulus<<16 | a%modulus)
}
