package bilevel

import (
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// gray returns the Gray code of v, in which neighbouring numbers differ by one bit.
func gray(v int32) int32 { return v ^ v>>1 }

// A Method codes one bit plane. above is the last that was coded, or has no pixels.
type Method func(c *entropy.Coder, plane, above bitmap)

// ByContext codes each pixel by those around it, in its plane and the one above.
func ByContext(c *entropy.Coder, plane, above bitmap) {
	if above.Data == nil {
		new(plainModel).code(c, plane)
	} else {
		new(guidedModel).code(c, plane, above)
	}
}

// Encode codes the bit planes of the samples' Gray codes, from the highest down. Planes of zeros cost one bit.
func (m Method) Encode(samples raster.Ints, top int32) []byte {
	c := entropy.NewEncoder()
	m.code(c, samples, top)
	return c.Bytes()
}

// Decode undoes Encode, into a plane of zeros.
func (m Method) Decode(data []byte, samples raster.Ints, top int32) error {
	c := entropy.NewDecoder(data)
	if m.code(c, samples, top); slices.Max(samples.Data) > top {
		c.Fail()
	}
	return c.Finish()
}

func (m Method) code(c *entropy.Coder, samples raster.Ints, top int32) {
	var above bitmap
	for bit := bits.Len32(uint32(top)) - 1; bit >= 0 && !c.Failed(); bit-- {
		plane := raster.New[uint8](samples.W, samples.H)
		if !c.Decoding() {
			for i, v := range samples.Data {
				plane.Data[i] = uint8(gray(v) >> bit & 1)
			}
		}
		if c.Flag(slices.Contains(plane.Data, 1)) {
			m(c, plane, above)
			above = plane
		}
		if c.Decoding() {
			for i, v := range samples.Data {
				samples.Data[i] |= (v>>(bit+1)&1 ^ int32(plane.Data[i])) << bit
			}
		}
	}
}
