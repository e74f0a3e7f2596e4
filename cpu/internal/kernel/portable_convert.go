package kernel

import (
	"math"
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

func (s *Set) installConversions() {
	s.Widen = [...]CopyFunc{convert[uint32, uint8], convert[uint32, uint16]}
	s.WidenToFloat = [...]CopyFunc{convert[float32, uint8], convert[float32, uint16]}
	s.Narrow = [...]CopyFunc{convert[uint8, uint32], convert[uint16, uint32], copyWords, canonical}
	s.Saturate = [...]CopyFunc{saturate[uint8], saturate[uint16]}
	s.BytesToU16 = convert[uint16, uint8]
	for channels := 2; channels <= MaxWoven; channels++ {
		s.Split[channels] = Split
		s.Join[channels] = Join
	}
	s.Mix = mix[uint8]
	s.MixFloats = mix[float32]
	s.Lookup = lookup
}

func convert[To unsigned | float32, From unsigned](dst, src *byte, n int) {
	out := Slice[To](dst, n)
	for i, v := range Slice[From](src, n) {
		out[i] = To(v)
	}
}

func copyWords(dst, src *byte, n int) { copy(Slice[uint32](dst, n), Slice[uint32](src, n)) }

func canonical(dst, src *byte, n int) {
	out := Slice[uint32](dst, n)
	for i, v := range Slice[uint32](src, n) {
		out[i] = plan.Canonical(v)
	}
}

func saturate[T uint8 | uint16](dst, src *byte, n int) {
	out := Slice[T](dst, n)
	for i, v := range Slice[float32](src, n) {
		out[i] = T(roundedWithin(v, float32(^T(0))))
	}
}

// roundedWithin is plan.OpSaturate for a top of up to 16 bits.
func roundedWithin(v, top float32) uint16 {
	switch {
	case v >= top:
		return uint16(top)
	case v > 0: // adding 2**23 leaves the rounded value in the low bits
		return uint16(math.Float32bits(v + (1 << 23)))
	}
	return 0
}

// Split is the WeaveFunc that takes any number of channels apart.
func Split(packed *byte, strips []*byte, n int) {
	in := Slice[uint32](packed, n*len(strips))
	for c, strip := range strips {
		out := Slice[uint32](strip, n)
		for i := range out {
			out[i] = in[i*len(strips)+c]
		}
	}
}

// Join is the reverse of Split.
func Join(packed *byte, strips []*byte, n int) {
	out := Slice[uint32](packed, n*len(strips))
	for c, strip := range strips {
		for i, v := range Slice[uint32](strip, n) {
			out[i*len(strips)+c] = v
		}
	}
}

func mix[T uint8 | float32](dst, src *byte, weights []float32, n int) {
	in := Slice[T](src, 3*n)
	out := Slice[float32](dst, n)
	r := weights[0]
	g := weights[1]
	b := weights[2]
	for i := range out {
		pixel := in[3*i:][:3]
		out[i] = float32(float32(pixel[0])*r) + float32(float32(pixel[1])*g) + float32(float32(pixel[2])*b)
	}
}

// lookup serves AVX2 too. It is unrolled, because the speed of a shorter loop hangs on where the linker puts it.
func lookup(dst, src, table *byte, n int) {
	entries := (*[256]uint8)(unsafe.Pointer(table))
	whole := n &^ 7
	for i := 0; i < whole; i += 8 {
		to := (*[8]uint8)(unsafe.Pointer(Add(dst, i)))
		from := (*[8]uint8)(unsafe.Pointer(Add(src, i)))
		to[0] = entries[from[0]]
		to[1] = entries[from[1]]
		to[2] = entries[from[2]]
		to[3] = entries[from[3]]
		to[4] = entries[from[4]]
		to[5] = entries[from[5]]
		to[6] = entries[from[6]]
		to[7] = entries[from[7]]
	}
	for i := whole; i < n; i++ {
		*Add(dst, i) = entries[*Add(src, i)]
	}
}
