package rdna

import (
	"math/bits"
	"strings"
)

// A scalarStep takes the condition flag, and returns its new state.
type scalarStep func(a, b uint32, condition bool) (uint32, bool)

// keeping makes a step that leaves the flag alone.
func keeping(f step) scalarStep {
	return func(a, b uint32, condition bool) (uint32, bool) { return f(a, b, 0), condition }
}

// flagging makes a step whose flag says that the result is not zero.
func flagging(f step) scalarStep {
	return func(a, b uint32, _ bool) (uint32, bool) {
		result := f(a, b, 0)
		return result, result != 0
	}
}

// choosing makes a step whose flag says that it chose its first operand.
func choosing(relation string) scalarStep {
	holds := comparison(relation)
	return func(a, b uint32, _ bool) (uint32, bool) {
		if holds(a, b) {
			return a, true
		}
		return b, false
	}
}

func carrying(f func(a, b, carry uint32) (uint32, uint32), takesCarry bool) scalarStep {
	return func(a, b uint32, condition bool) (uint32, bool) {
		result, carry := f(a, b, bit(takesCarry && condition))
		return result, carry == 1
	}
}

func shiftedSum(shift int) scalarStep {
	return func(a, b uint32, _ bool) (uint32, bool) {
		sum := uint64(a)<<shift + uint64(b)
		return uint32(sum), sum>>32 != 0
	}
}

// scalarSteps holds the scalar arithmetic, by the names after "s_".
var scalarSteps = map[string]scalarStep{
	"mov_b32":         keeping(steps["mov_b32"]),
	"movk_i32":        keeping(func(a, _, _ uint32) uint32 { return signExtended(a, 16) }),
	"sext_i32_i16":    keeping(func(a, _, _ uint32) uint32 { return signExtended(a, 16) }),
	"sext_i32_i8":     keeping(func(a, _, _ uint32) uint32 { return signExtended(a, 8) }),
	"brev_b32":        keeping(steps["bfrev_b32"]),
	"bfm_b32":         keeping(steps["bfm_b32"]),
	"ff1_i32_b32":     keeping(steps["ffbl_b32"]),
	"flbit_i32_b32":   keeping(steps["ffbh_u32"]),
	"mul_i32":         keeping(steps["mul_lo_u32"]),
	"mul_hi_u32":      keeping(steps["mul_hi_u32"]),
	"mul_hi_i32":      keeping(steps["mul_hi_i32"]),
	"pack_ll_b32_b16": keeping(func(a, b, _ uint32) uint32 { return a&0xffff | b<<16 }),
	"mulk_i32":        keeping(func(a, b, _ uint32) uint32 { return a * signExtended(b, 16) }),
	"addk_i32":        keeping(func(a, b, _ uint32) uint32 { return a + signExtended(b, 16) }),
	"bitset0_b32":     keeping(func(a, b, _ uint32) uint32 { return a &^ (1 << (b & 31)) }),
	"bitset1_b32":     keeping(func(a, b, _ uint32) uint32 { return a | 1<<(b&31) }),

	"not_b32":       flagging(steps["not_b32"]),
	"and_b32":       flagging(steps["and_b32"]),
	"or_b32":        flagging(steps["or_b32"]),
	"xor_b32":       flagging(steps["xor_b32"]),
	"xnor_b32":      flagging(steps["xnor_b32"]),
	"bcnt1_i32_b32": flagging(steps["bcnt_u32_b32"]),
	"andn2_b32":     flagging(func(a, b, _ uint32) uint32 { return a &^ b }),
	"orn2_b32":      flagging(func(a, b, _ uint32) uint32 { return a | ^b }),
	"nand_b32":      flagging(func(a, b, _ uint32) uint32 { return ^(a & b) }),
	"nor_b32":       flagging(func(a, b, _ uint32) uint32 { return ^(a | b) }),
	"lshl_b32":      flagging(func(a, b, _ uint32) uint32 { return a << (b & 31) }),
	"lshr_b32":      flagging(func(a, b, _ uint32) uint32 { return a >> (b & 31) }),
	"ashr_i32":      flagging(onSigned(func(a, b, _ int32) int32 { return a >> (b & 31) })),
	"abs_i32":       flagging(onSigned(func(a, _, _ int32) int32 { return max(a, -a) })),
	"bfe_u32":       flagging(func(a, b, _ uint32) uint32 { return field(a, b&31, b>>16&63) }),
	"bfe_i32":       flagging(func(a, b, _ uint32) uint32 { return signExtended(uint32(int32(a)>>(b&31)), b>>16&63) }),

	"min_u32": choosing("lt_u32"), "max_u32": choosing("gt_u32"), "min_i32": choosing("lt_i32"), "max_i32": choosing("gt_i32"),

	"add_u32": carrying(bits.Add32, false), "addc_u32": carrying(bits.Add32, true),
	"sub_u32": carrying(bits.Sub32, false), "subb_u32": carrying(bits.Sub32, true),

	"lshl1_add_u32": shiftedSum(1), "lshl2_add_u32": shiftedSum(2), "lshl3_add_u32": shiftedSum(3), "lshl4_add_u32": shiftedSum(4),

	// These two flag a signed overflow.
	"add_i32": func(a, b uint32, _ bool) (uint32, bool) { return a + b, ^(a^b)&(a^(a+b)) >= signBit },
	"sub_i32": func(a, b uint32, _ bool) (uint32, bool) { return a - b, (a^b)&(a^(a-b)) >= signBit },

	"cselect_b32": func(a, b uint32, condition bool) (uint32, bool) {
		if condition {
			return a, condition
		}
		return b, condition
	},
}

// inPlace lists the steps whose destination is also their first operand.
var inPlace = map[string]bool{"mulk_i32": true, "addk_i32": true, "bitset0_b32": true, "bitset1_b32": true}

var branches = map[string]func(*wave) bool{
	"branch":         func(*wave) bool { return true },
	"cbranch_scc0":   func(w *wave) bool { return !w.condition },
	"cbranch_scc1":   func(w *wave) bool { return w.condition },
	"cbranch_vccz":   func(w *wave) bool { return w.s[vcc] == 0 },
	"cbranch_vccnz":  func(w *wave) bool { return w.s[vcc] != 0 },
	"cbranch_execz":  func(w *wave) bool { return w.s[exec] == 0 },
	"cbranch_execnz": func(w *wave) bool { return w.s[exec] != 0 },
}

func decodeScalar(in *instruction) func(*wave) {
	name, o := strings.TrimPrefix(in.name, "s_"), in.operands
	switch {
	case name == "barrier":
		return func(w *wave) { w.paused = true }
	case name == "endpgm":
		return func(w *wave) { w.paused, w.ended = true, true }
	case name == "mov_b64":
		return func(w *wave) {
			both := w.wideLane(o[1], 0)
			w.s[o[0].register], w.s[o[0].register+1] = uint32(both), uint32(both>>32)
		}
	case branches[name] != nil:
		isTaken := branches[name]
		return func(w *wave) {
			if isTaken(w) {
				w.next = in.target
			}
		}
	case scalarSteps[name] != nil:
		return plainScalar(in, name)
	case strings.Contains(name, "_saveexec"):
		return savingMask(in, scalarSteps[strings.Replace(name, "_saveexec", "", 1)])
	case strings.HasPrefix(name, "cmp"), strings.HasPrefix(name, "bitcmp"):
		return compareScalars(in, name)
	}
	return nil
}

func plainScalar(in *instruction, name string) func(*wave) {
	f, from := scalarSteps[name], in.sources(1)
	if inPlace[name] {
		from = in.sources(0)
	}
	return func(w *wave) {
		var result uint32
		result, w.condition = f(w.scalar(from[0].operand), w.scalar(from[1].operand), w.condition)
		w.setScalar(in.operands[0], result)
	}
}

// savingMask decodes the instructions that change which lanes are active, and save which were.
func savingMask(in *instruction, f scalarStep) func(*wave) {
	if f == nil {
		return nil
	}
	return func(w *wave) {
		before := w.s[exec]
		w.s[exec], w.condition = f(w.scalar(in.operands[1]), before, false)
		w.setScalar(in.operands[0], before)
	}
}

func compareScalars(in *instruction, name string) func(*wave) {
	kind, relation, _ := strings.Cut(name, "_")
	holds := comparison(relation)
	a, b := in.operands[0], in.operands[1]
	switch {
	case name == "bitcmp0_b32" || name == "bitcmp1_b32":
		wanted := bit(kind == "bitcmp1")
		holds = func(a, b uint32) bool { return a>>(b&31)&1 == wanted }
	case holds == nil:
		return nil
	case kind == "cmpk" && strings.HasSuffix(name, "i32"):
		b.value = int64(int16(b.value))
	}
	return func(w *wave) { w.condition = holds(w.scalar(a), w.scalar(b)) }
}
