package format

import (
	"bytes"
	"encoding/binary"
	"sync"

	"github.com/klauspost/compress/flate"
)

// ZlibHeader starts a zlib stream.
const ZlibHeader = "\x78\x5e"

// BestDeflateRatio is a little more than Deflate can ever shrink data by. It exposes a header that claims too much.
const BestDeflateRatio = 1040

// The two ways to compress: looking for repeats, and only giving short codes to common bytes.
var (
	searchingDeflaters = sync.Pool{New: newDeflater(3)}
	huffmanDeflaters   = sync.Pool{New: newDeflater(flate.HuffmanOnly)}
)

func newDeflater(level int) func() any {
	return func() any {
		w, _ := flate.NewWriter(nil, level) // fails only for an unknown level
		return w
	}
}

// Deflate appends the compressed form of differences between neighbouring samples. Unless
// last is set, the stream is left open at a whole byte, for another piece to follow.
func Deflate(out *bytes.Buffer, data []byte, last bool) {
	pool := &searchingDeflaters
	if isGrainy(data) {
		pool = &huffmanDeflaters
	}
	w, _ := pool.Get().(*flate.Writer)
	defer pool.Put(w)
	w.Reset(out)
	// A bytes.Buffer takes every write, so there are no errors.
	_, _ = w.Write(data)
	if last {
		_ = w.Close()
	} else {
		_ = w.Flush()
	}
}

// Zlib returns data as a whole zlib stream.
func Zlib(data []byte) []byte {
	out := bytes.NewBuffer(make([]byte, 0, len(data)/2))
	out.WriteString(ZlibHeader)
	Deflate(out, data, true)
	return binary.BigEndian.AppendUint32(out.Bytes(), Adler32(1, data))
}

// isGrainy reports whether data repeats so seldom, as in a photograph, that searching it would
// cost much and save nothing. It looks for repeats of twelve bytes in a few short stretches.
func isGrainy(data []byte) bool {
	const (
		repeatBytes  = 12
		stretchBytes = 512
		stretchEvery = 16 << 10
		hashFactor   = 0x9e3779b97f4a7c15
	)
	var lastSeen [256]uint16 // where in the stretch each hash was met
	looked, repeats := 0, 0
	for len(data) >= stretchBytes+repeatBytes {
		clear(lastSeen[:])
		for i := 1; i < stretchBytes; i++ {
			hash := (Load(data[i:]) * hashFactor) >> 56
			if [repeatBytes]byte(data[lastSeen[hash]:]) == [repeatBytes]byte(data[i:]) {
				repeats++
			}
			lastSeen[hash] = uint16(i)
		}
		looked += stretchBytes
		data = data[min(stretchEvery, len(data)):]
	}
	return 8*repeats < looked
}

const adlerModulus = 65521

// Adler32 continues the checksum that ends a zlib stream, which starts at 1. It is several times faster than hash/adler32.
// The low half of a checksum is the sum of the bytes, and the high half is the sum of those running sums.
func Adler32(checksum uint32, data []byte) uint32 {
	const evenBytes = 0x00ff00ff00ff00ff
	sum, sumOfSums := uint64(checksum&0xffff), uint64(checksum>>16)
	for len(data) >= 8 {
		words := min(len(data)/8, 1<<16)
		for i := range words {
			word := Load(data[8*i:])
			even, odd := word&evenBytes, (word>>8)&evenBytes
			// A product with these factors sums the four 16-bit lanes, weighted, in the top one.
			sumOfSums += 8*sum + ((even*0x0008000600040002 + odd*0x0007000500030001) >> 48)
			sum += ((even + odd) * 0x0001000100010001) >> 48
		}
		sum %= adlerModulus
		sumOfSums %= adlerModulus
		data = data[8*words:]
	}
	for _, v := range data {
		sum += uint64(v)
		sumOfSums += sum
	}
	return adlerOf(sum, sumOfSums)
}

// JoinAdler32 returns the checksum of two pieces of data, given that of each and the length of the second.
func JoinAdler32(first, second uint32, secondBytes int) uint32 {
	// The second checksum has started from 1 again, and not from the sum of the first.
	carried := uint64(first&0xffff) + adlerModulus - 1
	sum := carried + uint64(second&0xffff)
	sumOfSums := uint64(first>>16) + uint64(second>>16) + uint64(secondBytes)*carried
	return adlerOf(sum, sumOfSums)
}

func adlerOf(sum, sumOfSums uint64) uint32 {
	return uint32(sumOfSums%adlerModulus)<<16 | uint32(sum%adlerModulus)
}
