package rdna

import (
	"fmt"
	"math/bits"
	"strings"
)

// A part is some bits of a word. Instructions with sub-dword addressing name one for each operand.
type part struct{ first, width uint32 }

var wholeWord = part{0, 32}

var parts = map[string]part{
	"": wholeWord, "DWORD": wholeWord, "WORD_0": {0, 16}, "WORD_1": {16, 16},
	"BYTE_0": {0, 8}, "BYTE_1": {8, 8}, "BYTE_2": {16, 8}, "BYTE_3": {24, 8},
}

// A source is an operand of a vector instruction, with the part of it that counts.
type source struct {
	operand
	part
}

// sources returns the three operands from first on. Those that the instruction lacks are 0.
func (in *instruction) sources(first int) (sources [3]source) {
	for i := range sources {
		sources[i].part = parts[in.modifiers[fmt.Sprintf("src%d_sel", i)]]
		if first+i < len(in.operands) {
			sources[i].operand = in.operands[first+i]
		}
	}
	return sources
}

func (w *wave) read(s source) (v vector) {
	if s.kind == vectorOperand {
		v = w.v[s.register]
	} else if value := w.scalar(s.operand); value != 0 {
		for lane := range v {
			v[lane] = value
		}
	}
	if s.part == wholeWord && !s.absolute && !s.negate {
		return v
	}
	for lane, word := range v {
		word = field(word, s.first, s.width)
		if s.signExtend {
			word = signExtended(word, s.width)
		}
		v[lane] = word&^(bit(s.absolute)*signBit) ^ bit(s.negate)*signBit
	}
	return v
}

// A destination is the part of a register that an instruction writes. The rest is kept or cleared.
type destination struct {
	register int
	part
	keepsRest bool
}

func (in *instruction) destination() destination {
	return destination{in.operands[0].register, parts[in.modifiers["dst_sel"]], in.modifiers["dst_unused"] == "UNUSED_PRESERVE"}
}

func (w *wave) write(d destination, lane int, value uint32) {
	word := &w.v[d.register][lane]
	mask := uint32(1<<d.width-1) << d.first
	if !d.keepsRest {
		*word = 0
	}
	*word = *word&^mask | value<<d.first&mask
}

func decodeVector(in *instruction) func(*wave) {
	name := strings.TrimPrefix(in.name, "v_")
	switch {
	case in.has("op_sel") && !strings.HasPrefix(name, "permlane"):
		return nil
	case in.has("mul"), in.has("div"), in.modifiers["dst_unused"] == "UNUSED_SEXT":
		return nil
	case in.has("clamp"):
		return plainVector(in, clampedSteps[name], in.sources(1), in.destination())
	case in.has("row_mask"):
		return acrossLanes(in, steps[name])
	case steps[name] != nil:
		return plainVector(in, steps[name], in.sources(1), in.destination())
	case halfSteps[name] != "":
		return halfVector(in, name)
	case strings.HasPrefix(name, "cmp"):
		return compareVectors(in, name)
	case strings.Contains(name, "_co_"):
		return withCarry(in, name)
	case strings.HasSuffix(name, "64") || strings.Contains(name, "64_"):
		return wideVector(in, name)
	}
	return laneAware(in, name)
}

func plainVector(in *instruction, f step, from [3]source, to destination) func(*wave) {
	if f == nil {
		return nil
	}
	hasThird := len(in.operands) > 3
	return func(w *wave) {
		a, b := w.read(from[0]), w.read(from[1])
		var c vector
		if hasThird {
			c = w.read(from[2])
		}
		for lane := range w.active() {
			w.write(to, lane, f(a[lane], b[lane], c[lane]))
		}
	}
}

func halfVector(in *instruction, name string) func(*wave) {
	from := in.sources(1)
	for i := range from {
		from[i].width = 16
		from[i].signExtend = strings.HasSuffix(name, "i16")
	}
	if strings.Contains(name, "rev_") {
		from[0].width, from[0].signExtend = 4, false
	}
	return plainVector(in, steps[halfSteps[name]], from, destination{in.operands[0].register, part{0, 16}, true})
}

func compareVectors(in *instruction, name string) func(*wave) {
	kind, relation, _ := strings.Cut(name, "_")
	holds := comparison(relation)
	if holds == nil {
		return nil
	}
	from, to := in.sources(1), in.operands[0]
	if kind == "cmpx" {
		from, to = in.sources(0), operand{kind: scalarOperand, register: exec}
	}
	return func(w *wave) {
		a, b := w.read(from[0]), w.read(from[1])
		var mask uint32
		for lane := range w.active() {
			mask |= bit(holds(a[lane], b[lane])) << lane
		}
		w.setScalar(to, mask)
	}
}

// withCarry adds or subtracts. Its second operand takes the carries, and a fifth gives them.
func withCarry(in *instruction, name string) func(*wave) {
	from, to := in.sources(2), in.destination()
	f := bits.Add32
	if strings.HasPrefix(name, "sub") {
		f = bits.Sub32
	}
	if strings.HasPrefix(name, "subrev") {
		from[0], from[1] = from[1], from[0]
	}
	return func(w *wave) {
		a, b := w.read(from[0]), w.read(from[1])
		carriesIn := w.scalar(from[2].operand)
		var carries uint32
		for lane := range w.active() {
			result, carry := f(a[lane], b[lane], carriesIn>>lane&1)
			w.write(to, lane, result)
			carries |= carry << lane
		}
		w.setScalar(in.operands[1], carries)
	}
}

func wideVector(in *instruction, name string) func(*wave) {
	o := in.operands
	var f func(w *wave, lane int) uint64
	switch name {
	case "mad_u64_u32":
		f = func(w *wave, lane int) uint64 {
			return uint64(w.lane(o[2], lane))*uint64(w.lane(o[3], lane)) + w.wideLane(o[4], lane)
		}
	case "mad_i64_i32":
		f = func(w *wave, lane int) uint64 {
			return uint64(int64(int32(w.lane(o[2], lane)))*int64(int32(w.lane(o[3], lane)))) + w.wideLane(o[4], lane)
		}
	case "lshlrev_b64":
		f = func(w *wave, lane int) uint64 { return w.wideLane(o[2], lane) << (w.lane(o[1], lane) & 63) }
	case "lshrrev_b64":
		f = func(w *wave, lane int) uint64 { return w.wideLane(o[2], lane) >> (w.lane(o[1], lane) & 63) }
	default:
		return nil
	}
	return func(w *wave) {
		for lane := range w.active() {
			result := f(w, lane)
			w.v[o[0].register][lane] = uint32(result)
			w.v[o[0].register+1][lane] = uint32(result >> 32)
		}
	}
}

// laneAware decodes the instructions whose result depends on the number of the lane.
func laneAware(in *instruction, name string) func(*wave) {
	if len(in.operands) == 0 {
		return nil
	}
	o, from, to := in.operands, in.sources(1), in.destination()
	eachLane := func(f func(w *wave, a, b *vector, lane int) uint32) func(*wave) {
		var a, b vector
		return func(w *wave) {
			a, b = w.read(from[0]), w.read(from[1])
			for lane := range w.active() {
				w.write(to, lane, f(w, &a, &b, lane))
			}
		}
	}
	switch name {
	case "cndmask_b32":
		return eachLane(func(w *wave, a, b *vector, lane int) uint32 {
			if w.scalar(o[3])>>lane&1 == 1 {
				return b[lane]
			}
			return a[lane]
		})
	case "mbcnt_lo_u32_b32":
		return eachLane(func(_ *wave, a, b *vector, lane int) uint32 {
			return uint32(bits.OnesCount32(a[lane]&(1<<lane-1))) + b[lane]
		})
	case "mbcnt_hi_u32_b32":
		return eachLane(func(_ *wave, _, b *vector, lane int) uint32 { return b[lane] })
	case "permlanex16_b32":
		return eachLane(func(w *wave, a, _ *vector, lane int) uint32 {
			selectors := uint64(w.scalar(o[3]))<<32 | uint64(w.scalar(o[2]))
			return a[^lane&16|int(selectors>>(lane%16*4)&15)]
		})
	case "readfirstlane_b32":
		return func(w *wave) { w.setScalar(o[0], w.lane(o[1], bits.TrailingZeros32(w.s[exec])%Lanes)) }
	case "readlane_b32":
		return func(w *wave) { w.setScalar(o[0], w.lane(o[1], int(w.scalar(o[2])%Lanes))) }
	case "writelane_b32":
		return func(w *wave) { w.v[to.register][w.scalar(o[2])%Lanes] = w.scalar(o[1]) }
	}
	return nil
}

// acrossLanes decodes the steps whose first operand comes from another lane of the same row of 16.
// The compiler uses them to merge the atomic operations of a wave into one.
func acrossLanes(in *instruction, f step) func(*wave) {
	if f == nil || !in.has("row_xmask") && !in.has("row_shr") && in.modifiers["quad_perm"] != "[0,1,2,3]" {
		return nil
	}
	from, to := in.sources(1), in.destination()
	flip, shift := int(in.modifier("row_xmask")), int(in.modifier("row_shr"))
	rows, banks := in.modifier("row_mask"), in.modifier("bank_mask")
	readsZeroOutside := in.has("bound_ctrl")
	return func(w *wave) {
		a, b := w.read(from[0]), w.read(from[1])
		for lane := range w.active() {
			switch {
			case rows>>(lane/16)&1 == 0 || banks>>(lane/4%4)&1 == 0:
			case lane%16 >= shift:
				w.write(to, lane, f(a[lane^flip-shift], b[lane], 0))
			case readsZeroOutside:
				w.write(to, lane, f(0, b[lane], 0))
			}
		}
	}
}
