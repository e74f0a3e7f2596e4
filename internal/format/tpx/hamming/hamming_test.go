package hamming

import (
	"bytes"
	"math/bits"
	"testing"
)

func TestTextbookWord(t *testing.T) {
	if got, want := Protect([]byte{1, 0, 1, 1}), []byte{0, 1, 1, 0, 0, 1, 1}; !bytes.Equal(got, want) {
		t.Errorf("1011 becomes %v, want %v", got, want)
	}
}

func TestAnyDamageToOneByteIsCorrected(t *testing.T) {
	// The bits of these hold all 16 data words.
	data := []byte{0x00, 0x0f, 0x33, 0x55, 0xff, 0x0f, 0x33, 0x55}
	for place := range 14 {
		for damage := range 256 {
			words := Protect(data)
			words[place] ^= byte(damage)
			if got, corrected := Recover(words); !bytes.Equal(got, data) || corrected != bits.OnesCount(uint(damage)) {
				t.Fatalf("damage %08b to byte %d gives %x, with %d corrected", damage, place, got, corrected)
			}
		}
	}
}
