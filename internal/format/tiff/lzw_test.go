package tiff

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"

	tifflzw "golang.org/x/image/tiff/lzw"
)

// validCodes returns a stream of random codes, which fills the dictionary, and at times clears it.
func validCodes(random *rand.Rand, count int) (stream []byte) {
	var pending uint64
	held, next, width := 0, lzwEnd+1, 9
	for range count {
		code := []int{random.IntN(3), random.IntN(next), next - 1}[random.IntN(3)]
		if code = min(code, 1<<width-2); code == lzwClear || code == lzwEnd {
			code = 7
		}
		if random.IntN(5000) == 0 {
			code = lzwClear
		}
		for pending, held = pending<<width|uint64(code), held+width; held >= 8; held -= 8 {
			stream = append(stream, byte(pending>>(held-8)))
		}
		if next++; code == lzwClear {
			next, width = lzwEnd+1, 9
		} else if next >= 1<<width && width < lzwMaxWidth {
			width++
		}
	}
	return stream
}

func TestLZWAgreesWithXImage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for count := 2; count < 20000; count += 1 + count/4 {
		stream := validCodes(random, count)
		want, _ := io.ReadAll(tifflzw.NewReader(bytes.NewReader(stream), tifflzw.MSB, 8)) // the stream has no end code
		for _, length := range []int{len(want), random.IntN(len(want))} {
			got := make([]byte, length)
			if err := decodeLZW(got, stream); err != nil || !bytes.Equal(got, want[:length]) {
				t.Fatalf("%d bytes of %d codes differ: %v", length, count, err)
			}
		}
		if decodeLZW(make([]byte, len(want)+1), stream) == nil {
			t.Fatalf("%d codes give more than their %d bytes", count, len(want))
		}
	}
}
