package rdna

import (
	"math"
	"math/bits"
	"strings"
)

// A step is arithmetic on up to three words.
type step func(a, b, c uint32) uint32

const signBit = 1 << 31

func bit(holds bool) uint32 {
	if holds {
		return 1
	}
	return 0
}

func signExtended(a, width uint32) uint32 { return uint32(int32(a<<(32-width)) >> (32 - width)) }
func field(a, first, width uint32) uint32 { return a >> first & (1<<width - 1) }
func product24(a, b uint32) uint64        { return uint64(a&0xffffff) * uint64(b&0xffffff) }

func signedProduct24(a, b uint32) int64 {
	return int64(int32(signExtended(a, 24))) * int64(int32(signExtended(b, 24)))
}

func median[T int32 | uint32 | float32](a, b, c T) T { return max(min(a, b), min(max(a, b), c)) }

// flushed makes a denormal zero, as radeonsi has the hardware do.
func flushed(a uint32) uint32 {
	if a&0x7f800000 == 0 {
		return a & signBit
	}
	return a
}

func asFloat(a uint32) float32 { return math.Float32frombits(flushed(a)) }

func onFloats(f func(a, b, c float32) float32) step {
	return func(a, b, c uint32) uint32 { return flushed(math.Float32bits(f(asFloat(a), asFloat(b), asFloat(c)))) }
}

func onFloat(f func(float64) float64) step {
	return onFloats(func(a, _, _ float32) float32 { return float32(f(float64(a))) })
}

func onSigned(f func(a, b, c int32) int32) step {
	return func(a, b, c uint32) uint32 { return uint32(f(int32(a), int32(b), int32(c))) }
}

// toInteger rounds and saturates. NaN gives 0.
func toInteger(round func(float64) float64, least, most float64) step {
	return func(a, _, _ uint32) uint32 {
		v := round(float64(asFloat(a)))
		if math.IsNaN(v) {
			return 0
		}
		return uint32(int64(min(max(v, least), most)))
	}
}

func fromByte(index uint32) step {
	return func(a, _, _ uint32) uint32 { return math.Float32bits(float32(field(a, 8*index, 8))) }
}

func lesser(a, b float32) float32 {
	if a < b || math.IsNaN(float64(b)) {
		return a
	}
	return b
}

func greater(a, b float32) float32 { return -lesser(-a, -b) }

// permuteBytes picks each byte of its result from the eight of high and low, from their signs, or from two constants.
func permuteBytes(high, low, selectors uint32) (result uint32) {
	both := uint64(high)<<32 | uint64(low)
	for i := range uint32(4) {
		var picked uint32
		switch selector := field(selectors, 8*i, 8); {
		case selector < 8:
			picked = uint32(both>>(8*selector)) & 0xff
		case selector < 12:
			picked = uint32(both>>(16*(selector-8)+15)) & 1 * 0xff
		case selector > 12:
			picked = 0xff
		}
		result |= picked << (8 * i)
	}
	return result
}

// firstOne counts the zeros before the first bit that is set, or gives -1.
func firstOne(zeros func(uint32) int) step {
	return func(a, _, _ uint32) uint32 {
		if a == 0 {
			return math.MaxUint32
		}
		return uint32(zeros(a))
	}
}

// steps holds the plain vector instructions, by their names after "v_". Scalar instructions and atomics borrow them.
var steps = map[string]step{
	"mov_b32":       func(a, _, _ uint32) uint32 { return a },
	"not_b32":       func(a, _, _ uint32) uint32 { return ^a },
	"and_b32":       func(a, b, _ uint32) uint32 { return a & b },
	"or_b32":        func(a, b, _ uint32) uint32 { return a | b },
	"xor_b32":       func(a, b, _ uint32) uint32 { return a ^ b },
	"xnor_b32":      func(a, b, _ uint32) uint32 { return ^(a ^ b) },
	"or3_b32":       func(a, b, c uint32) uint32 { return a | b | c },
	"xor3_b32":      func(a, b, c uint32) uint32 { return a ^ b ^ c },
	"and_or_b32":    func(a, b, c uint32) uint32 { return a&b | c },
	"bfi_b32":       func(a, b, c uint32) uint32 { return a&b | c&^a },
	"bfm_b32":       func(a, b, _ uint32) uint32 { return (1<<(a&31) - 1) << (b & 31) },
	"bfe_u32":       func(a, b, c uint32) uint32 { return field(a, b&31, c&31) },
	"bfe_i32":       func(a, b, c uint32) uint32 { return signExtended(uint32(int32(a)>>(b&31)), c&31) },
	"bfrev_b32":     func(a, _, _ uint32) uint32 { return bits.Reverse32(a) },
	"bcnt_u32_b32":  func(a, b, _ uint32) uint32 { return uint32(bits.OnesCount32(a)) + b },
	"ffbh_u32":      firstOne(bits.LeadingZeros32),
	"ffbl_b32":      firstOne(bits.TrailingZeros32),
	"perm_b32":      permuteBytes,
	"lshlrev_b32":   func(a, b, _ uint32) uint32 { return b << (a & 31) },
	"lshrrev_b32":   func(a, b, _ uint32) uint32 { return b >> (a & 31) },
	"ashrrev_i32":   onSigned(func(a, b, _ int32) int32 { return b >> (a & 31) }),
	"alignbit_b32":  func(a, b, c uint32) uint32 { return uint32((uint64(a)<<32 | uint64(b)) >> (c & 31)) },
	"alignbyte_b32": func(a, b, c uint32) uint32 { return uint32((uint64(a)<<32 | uint64(b)) >> (c & 3 * 8)) },
	"lshl_or_b32":   func(a, b, c uint32) uint32 { return a<<(b&31) | c },
	"lshl_add_u32":  func(a, b, c uint32) uint32 { return a<<(b&31) + c },
	"add_lshl_u32":  func(a, b, c uint32) uint32 { return (a + b) << (c & 31) },

	"add_nc_u32":     func(a, b, _ uint32) uint32 { return a + b },
	"sub_nc_u32":     func(a, b, _ uint32) uint32 { return a - b },
	"subrev_nc_u32":  func(a, b, _ uint32) uint32 { return b - a },
	"add3_u32":       func(a, b, c uint32) uint32 { return a + b + c },
	"xad_u32":        func(a, b, c uint32) uint32 { return a ^ b + c },
	"sad_u32":        func(a, b, c uint32) uint32 { return max(a, b) - min(a, b) + c },
	"mul_lo_u32":     func(a, b, _ uint32) uint32 { return a * b },
	"mul_hi_u32":     func(a, b, _ uint32) uint32 { return uint32(uint64(a) * uint64(b) >> 32) },
	"mul_hi_i32":     onSigned(func(a, b, _ int32) int32 { return int32(int64(a) * int64(b) >> 32) }),
	"mul_u32_u24":    func(a, b, _ uint32) uint32 { return uint32(product24(a, b)) },
	"mad_u32_u24":    func(a, b, c uint32) uint32 { return uint32(product24(a, b)) + c },
	"mul_hi_u32_u24": func(a, b, _ uint32) uint32 { return uint32(product24(a, b) >> 32) },
	"mul_i32_i24":    func(a, b, _ uint32) uint32 { return uint32(signedProduct24(a, b)) },
	"mad_i32_i24":    func(a, b, c uint32) uint32 { return uint32(signedProduct24(a, b)) + c },
	"mul_hi_i32_i24": func(a, b, _ uint32) uint32 { return uint32(signedProduct24(a, b) >> 32) },
	"min_u32":        func(a, b, _ uint32) uint32 { return min(a, b) },
	"max_u32":        func(a, b, _ uint32) uint32 { return max(a, b) },
	"min3_u32":       func(a, b, c uint32) uint32 { return min(a, b, c) },
	"max3_u32":       func(a, b, c uint32) uint32 { return max(a, b, c) },
	"med3_u32":       median[uint32],
	"min_i32":        onSigned(func(a, b, _ int32) int32 { return min(a, b) }),
	"max_i32":        onSigned(func(a, b, _ int32) int32 { return max(a, b) }),
	"min3_i32":       onSigned(func(a, b, c int32) int32 { return min(a, b, c) }),
	"max3_i32":       onSigned(func(a, b, c int32) int32 { return max(a, b, c) }),
	"med3_i32":       onSigned(median[int32]),

	"add_f32":       onFloats(func(a, b, _ float32) float32 { return a + b }),
	"sub_f32":       onFloats(func(a, b, _ float32) float32 { return a - b }),
	"subrev_f32":    onFloats(func(a, b, _ float32) float32 { return b - a }),
	"mul_f32":       onFloats(func(a, b, _ float32) float32 { return a * b }),
	"min_f32":       onFloats(func(a, b, _ float32) float32 { return lesser(a, b) }),
	"max_f32":       onFloats(func(a, b, _ float32) float32 { return greater(a, b) }),
	"min3_f32":      onFloats(func(a, b, c float32) float32 { return lesser(lesser(a, b), c) }),
	"max3_f32":      onFloats(func(a, b, c float32) float32 { return greater(greater(a, b), c) }),
	"med3_f32":      onFloats(func(a, b, c float32) float32 { return greater(lesser(a, b), lesser(greater(a, b), c)) }),
	"rcp_f32":       onFloat(func(a float64) float64 { return 1 / a }),
	"rcp_iflag_f32": onFloat(func(a float64) float64 { return 1 / a }),
	"rsq_f32":       onFloat(func(a float64) float64 { return 1 / math.Sqrt(a) }),
	"sqrt_f32":      onFloat(math.Sqrt),
	"floor_f32":     onFloat(math.Floor),
	"ceil_f32":      onFloat(math.Ceil),
	"trunc_f32":     onFloat(math.Trunc),
	"rndne_f32":     onFloat(math.RoundToEven),
	"fract_f32":     onFloat(func(a float64) float64 { return min(a-math.Floor(a), 1-0x1p-24) }),
	"ldexp_f32": func(a, b, _ uint32) uint32 {
		return flushed(math.Float32bits(float32(math.Ldexp(float64(asFloat(a)), int(int32(b))))))
	},

	"cvt_f32_i32":     func(a, _, _ uint32) uint32 { return math.Float32bits(float32(int32(a))) },
	"cvt_f32_u32":     func(a, _, _ uint32) uint32 { return math.Float32bits(float32(a)) },
	"cvt_f32_ubyte0":  fromByte(0),
	"cvt_f32_ubyte1":  fromByte(1),
	"cvt_f32_ubyte2":  fromByte(2),
	"cvt_f32_ubyte3":  fromByte(3),
	"cvt_i32_f32":     toInteger(math.Trunc, math.MinInt32, math.MaxInt32),
	"cvt_flr_i32_f32": toInteger(math.Floor, math.MinInt32, math.MaxInt32),
	"cvt_u32_f32":     toInteger(math.Trunc, 0, math.MaxUint32),
}

// halfSteps names the step that does the work of each instruction on 16 bits.
var halfSteps = map[string]string{
	"add_nc_u16": "add_nc_u32", "sub_nc_u16": "sub_nc_u32", "mul_lo_u16": "mul_lo_u32", "mad_u16": "mad_u32_u24",
	"lshlrev_b16": "lshlrev_b32", "lshrrev_b16": "lshrrev_b32", "ashrrev_i16": "ashrrev_i32",
	"min_u16": "min_u32", "max_u16": "max_u32", "min3_u16": "min3_u32", "max3_u16": "max3_u32", "med3_u16": "med3_u32",
	"min_i16": "min_i32", "max_i16": "max_i32", "min3_i16": "min3_i32", "max3_i16": "max3_i32", "med3_i16": "med3_i32",
}

// clampedSteps are the steps as the modifier "clamp" changes them.
var clampedSteps = map[string]step{
	"add_nc_u32": func(a, b, _ uint32) uint32 { return a + min(b, ^a) },
	"sub_nc_u32": func(a, b, _ uint32) uint32 { return a - min(a, b) },
}

// The outcomes of a comparison, as bits.
const (
	isLess = 1 << iota
	isEqual
	isGreater
	isUnordered
)

var relations = map[string]int{
	"lt": isLess, "eq": isEqual, "gt": isGreater, "u": isUnordered,
	"le": isLess | isEqual, "ge": isGreater | isEqual, "ne": isLess | isGreater, "lg": isLess | isGreater,
	"o": isLess | isEqual | isGreater,
}

func outcome[T int32 | uint32 | int16 | uint16 | float32](a, b T) int {
	switch {
	case a < b:
		return isLess
	case a == b:
		return isEqual
	case a > b:
		return isGreater
	}
	return isUnordered
}

var comparers = map[string]func(a, b uint32) int{
	"u32": outcome[uint32],
	"i32": func(a, b uint32) int { return outcome(int32(a), int32(b)) },
	"u16": func(a, b uint32) int { return outcome(uint16(a), uint16(b)) },
	"i16": func(a, b uint32) int { return outcome(int16(a), int16(b)) },
	"f32": func(a, b uint32) int { return outcome(asFloat(a), asFloat(b)) },
}

// comparison returns the test that a name such as "lt_u32" or "nge_f32" stands for, or nil.
func comparison(name string) func(a, b uint32) bool {
	relation, kind, _ := strings.Cut(name, "_")
	accepted, ok := relations[relation]
	if opposite, known := relations[strings.TrimPrefix(relation, "n")]; !ok && known {
		accepted = ^opposite
	}
	compare := comparers[kind]
	if accepted == 0 || compare == nil {
		return nil
	}
	return func(a, b uint32) bool { return compare(a, b)&accepted != 0 }
}
