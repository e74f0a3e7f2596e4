package rdna

import (
	"regexp"
	"strings"
)

// radeonsi keeps the descriptors in one table: those of storage blocks downwards from the middle, and those of
// uniform blocks upwards. Here the first word of a descriptor is just its slot in that table.
const (
	firstBlockSlot  = 32
	descriptorWords = 4
)

func storageSlot(index int) uint32 { return uint32(firstBlockSlot - 1 - index) }

func (w *wave) buffer(descriptor operand) Buffer {
	slot := int(w.scalar(descriptor))
	if slot >= firstBlockSlot {
		return w.Blocks[slot-firstBlockSlot]
	}
	return w.Storage[firstBlockSlot-1-slot]
}

// wordsIn returns the 3 of a name that ends in "dwordx3".
func wordsIn(name string) int {
	_, count, _ := strings.Cut(name, "dwordx")
	return max(number(count), 1)
}

func decodeScalarLoad(in *instruction) func(*wave) {
	o, words, offset := in.operands, wordsIn(in.name), in.modifier("offset")
	readsTable := strings.HasPrefix(in.name, "s_load")
	return func(w *wave) {
		first := (w.scalar(o[2]) + offset) / 4
		var from Buffer
		if !readsTable {
			from = w.buffer(o[1])
		}
		for i := range words {
			if word := first + uint32(i); readsTable {
				w.s[o[0].register+i] = word / descriptorWords
			} else {
				w.s[o[0].register+i] = from.Load(word)
			}
		}
	}
}

// atomics holds what each atomic operation makes of the word in memory and its operand, by its names for buffers and shared memory.
var atomics = map[string]step{
	"add": steps["add_nc_u32"], "add_u32": steps["add_nc_u32"], "sub": steps["sub_nc_u32"], "sub_u32": steps["sub_nc_u32"],
	"and": steps["and_b32"], "and_b32": steps["and_b32"], "or": steps["or_b32"], "or_b32": steps["or_b32"],
	"xor": steps["xor_b32"], "xor_b32": steps["xor_b32"],
	"umin": steps["min_u32"], "min_u32": steps["min_u32"], "umax": steps["max_u32"], "max_u32": steps["max_u32"],
	"smin": steps["min_i32"], "min_i32": steps["min_i32"], "smax": steps["max_i32"], "max_i32": steps["max_i32"],
	"swap": exchange, "wrxchg_b32": exchange,
	"cmpswap":   compareAndSwap,
	"cmpst_b32": func(old, expected, value uint32) uint32 { return compareAndSwap(old, value, expected) },
}

func exchange(_, value, _ uint32) uint32 { return value }

func compareAndSwap(old, value, expected uint32) uint32 {
	if old == expected {
		return value
	}
	return old
}

func decodeBuffer(in *instruction) func(*wave) {
	if len(in.operands) != 4 || in.has("idxen") {
		return nil
	}
	o, offset, words := in.operands, in.modifier("offset"), wordsIn(in.name)
	data := o[0].register
	var access func(w *wave, b Buffer, address uint32, lane int)
	switch name := strings.TrimPrefix(in.name, "buffer_"); {
	case strings.HasPrefix(name, "load_dword"):
		access = func(w *wave, b Buffer, address uint32, lane int) { w.load(b, address, data, words, lane) }
	case strings.HasPrefix(name, "store_dword"):
		access = func(w *wave, b Buffer, address uint32, lane int) { w.store(b, address, data, words, lane) }
	case atomics[strings.TrimPrefix(name, "atomic_")] != nil:
		f, returnsOld := atomics[strings.TrimPrefix(name, "atomic_")], in.has("glc")
		second := data + int(bit(name == "atomic_cmpswap"))
		access = func(w *wave, b Buffer, address uint32, lane int) {
			w.races = true
			old := b.Load(address / 4)
			b.Store(address/4, f(old, w.v[data][lane], w.v[second][lane]))
			if returnsOld {
				w.v[data][lane] = old
			}
		}
	default:
		return nil
	}
	return func(w *wave) {
		b := w.buffer(o[2])
		for lane := range w.active() {
			access(w, b, w.lane(o[1], lane)+w.scalar(o[3])+offset, lane)
		}
	}
}

func (w *wave) load(b Buffer, address uint32, register, words, lane int) {
	for i := range words {
		w.v[register+i][lane] = b.Load(address/4 + uint32(i))
	}
}

func (w *wave) store(b Buffer, address uint32, register, words, lane int) {
	for i := range words {
		b.Store(address/4+uint32(i), w.v[register+i][lane])
	}
}

var (
	// A transfer may have two addresses, whose offsets count in its own size, or in 64 times that.
	sharedTransfer = regexp.MustCompile(`^ds_(read|write)(2?)(st64)?_b(32|64|96|128)$`)
	narrowRead     = regexp.MustCompile(`^ds_read_([ui])(8|16)$`)
)

func decodeShared(in *instruction) func(*wave) {
	o, offset := in.operands, in.modifier("offset")
	if match := sharedTransfer.FindStringSubmatch(in.name); match != nil {
		words, offsets := number(match[4])/32, []uint32{offset}
		if match[2] == "2" {
			unit := uint32(4*words) << (6 * bit(match[3] != ""))
			offsets = []uint32{unit * in.modifier("offset0"), unit * in.modifier("offset1")}
		}
		return transferShared(o, match[1] == "read", words, offsets)
	}
	if match := narrowRead.FindStringSubmatch(in.name); match != nil {
		extract, width := steps["bfe_"+match[1]+"32"], uint32(number(match[2]))
		return func(w *wave) {
			for lane := range w.active() {
				address := w.lane(o[1], lane) + offset
				w.v[o[0].register][lane] = extract(w.shared.Load(address/4), address%4*8, width)
			}
		}
	}
	f := atomics[strings.Replace(strings.TrimPrefix(in.name, "ds_"), "_rtn", "", 1)]
	if f == nil {
		return nil
	}
	returnsOld := strings.Contains(in.name, "_rtn")
	from := in.sources(int(bit(returnsOld)))
	return func(w *wave) {
		for lane := range w.active() {
			word := (w.lane(from[0].operand, lane) + offset) / 4
			old := w.shared.Load(word)
			w.shared.Store(word, f(old, w.lane(from[1].operand, lane), w.lane(from[2].operand, lane)))
			if returnsOld {
				w.v[o[0].register][lane] = old
			}
		}
	}
}

func transferShared(o []operand, reads bool, words int, offsets []uint32) func(*wave) {
	addresses := o[bit(reads)]
	return func(w *wave) {
		var shared Buffer = &w.shared
		for lane := range w.active() {
			address := w.lane(addresses, lane)
			for i, offset := range offsets {
				if reads {
					w.load(shared, address+offset, o[0].register+i*words, words, lane)
				} else {
					w.store(shared, address+offset, o[1+i].register, words, lane)
				}
			}
		}
	}
}
