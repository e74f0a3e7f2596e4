//go:build !purego && (linux || darwin)

package jit

import (
	"encoding/binary"
	"math"
)

// The general registers, by their numbers. call sets bx, si and di.
const (
	ax = 0 // the address of an operand, as are dx and r8
	cx = 1 // the loop's offset, which ends at si
	dx = 2
	bx = 3 // the table of constants
	di = 7 // the list of the values' addresses
	r8 = 8
)

// An operand is a vector register, or memory at a general register plus an offset.
type operand struct {
	register int
	inMemory bool
	offset   int
	moves    bool // the loop's offset is added too
}

func vector(register int) operand { return operand{register: register} }

// An opcode is the same under both encodings: its implied prefix, its escape, and its last byte.
type opcode struct{ prefix, escape, code byte }

// The prefixes and the escapes, as VEX and EVEX number them.
const (
	noPrefix = 0
	prefix66 = 1
	prefixF3 = 2

	escape0F   = 1
	escape0F38 = 2
	escape0F3A = 3
)

var (
	vmovupsLoad  = opcode{noPrefix, escape0F, 0x10}
	vmovupsStore = opcode{noPrefix, escape0F, 0x11}
	vsqrtps      = opcode{noPrefix, escape0F, 0x51}
	vandps       = opcode{noPrefix, escape0F, 0x54}
	vorps        = opcode{noPrefix, escape0F, 0x56}
	vxorps       = opcode{noPrefix, escape0F, 0x57}
	vaddps       = opcode{noPrefix, escape0F, 0x58}
	vmulps       = opcode{noPrefix, escape0F, 0x59}
	vcvtdq2ps    = opcode{noPrefix, escape0F, 0x5b}
	vsubps       = opcode{noPrefix, escape0F, 0x5c}
	vminps       = opcode{noPrefix, escape0F, 0x5d}
	vdivps       = opcode{noPrefix, escape0F, 0x5e}
	vmaxps       = opcode{noPrefix, escape0F, 0x5f}
	vcmpps       = opcode{noPrefix, escape0F, 0xc2}
	vcvttps2dq   = opcode{prefixF3, escape0F, 0x5b}
	vcvtps2dq    = opcode{prefix66, escape0F, 0x5b}
	vpcmpgtd     = opcode{prefix66, escape0F, 0x66}
	vpcmpeqd     = opcode{prefix66, escape0F, 0x76}
	vpsubd       = opcode{prefix66, escape0F, 0xfa}
	vpaddd       = opcode{prefix66, escape0F, 0xfe}
	vpminsd      = opcode{prefix66, escape0F38, 0x39}
	vpmaxsd      = opcode{prefix66, escape0F38, 0x3d}
	vpmulld      = opcode{prefix66, escape0F38, 0x40}
	vpsrlvd      = opcode{prefix66, escape0F38, 0x45}
	vpsllvd      = opcode{prefix66, escape0F38, 0x47}
	vroundps     = opcode{prefix66, escape0F3A, 0x08}

	// AVX2 only.
	vblendvps = opcode{prefix66, escape0F3A, 0x4a}

	// AVX-512 only.
	vpmovm2d   = opcode{prefixF3, escape0F38, 0x38}
	vblendmps  = opcode{prefix66, escape0F38, 0x65}
	vpternlogd = opcode{prefix66, escape0F3A, 0x25}
)

// An encoder writes instructions on 256 bits with VEX, or if wide on 512 with EVEX.
type encoder struct {
	code []byte
	wide bool
	// mask is the mask register of the next instruction.
	mask int
}

func (e *encoder) bytes(code ...byte) { e.code = append(e.code, code...) }

// inverted returns the complement of a bit of a register's number, at another place. Both prefixes hold the high bits so.
func inverted(register, bit, place int) byte { return byte(^register>>bit&1) << place }

// emit writes dst = op(first, last), and any immediate byte. An instruction without a first operand takes 0.
func (e *encoder) emit(op opcode, dst, first int, last operand, immediate ...byte) {
	const vex, evex = 0xc4, 0x62
	const length256, length512 = 0x04, 0x40 // EVEX needs the first of these bits as well
	highBits := inverted(dst, 3, 7) | inverted(last.register, 4, 6) | inverted(last.register, 3, 5) | op.escape
	firstSource := byte(^first&15)<<3 | length256 | op.prefix
	if e.wide {
		masking := length512 | inverted(first, 4, 3) | byte(e.mask)
		e.bytes(evex, highBits|inverted(dst, 4, 4), firstSource, masking, op.code)
	} else {
		e.bytes(vex, highBits, firstSource, op.code)
	}
	e.mask = 0
	e.address(dst, last)
	e.bytes(immediate...)
}

// The modes of a ModRM byte, and the base that says that an index follows.
const (
	shortOffset = 0x40
	longOffset  = 0x80
	noMemory    = 0xc0
	withIndex   = 4
)

// address writes the ModRM byte of a register and an operand, and the index and offset that may follow it.
func (e *encoder) address(register int, at operand) {
	field := byte(register&7) << 3
	base := byte(at.register & 7)
	if !at.inMemory {
		e.bytes(noMemory | field | base)
		return
	}
	short := at.offset
	if e.wide {
		short /= 64 // EVEX counts a short offset in vectors
	}
	mode := byte(shortOffset)
	if short > math.MaxInt8 {
		mode = longOffset
	}
	if at.moves {
		e.bytes(mode|field|withIndex, cx<<3|base)
	} else {
		e.bytes(mode | field | base)
	}
	if mode == shortOffset {
		e.bytes(byte(short))
	} else {
		e.word(at.offset)
	}
}

func (e *encoder) word(v int) { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(v)) }

// loadAddress moves the address of a value into a general register.
func (e *encoder) loadAddress(register, value int) {
	const rexWide, mov = 0x48, 0x8b
	e.bytes(rexWide|byte(register>>3)<<2, mov, longOffset|byte(register&7)<<3|di)
	e.word(8 * value)
}

// loop repeats body for cx = 0, step, ... below si, and returns.
func (e *encoder) loop(step int, body func()) {
	e.bytes(0x31, 0xc9) // xor ecx, ecx
	start := len(e.code)
	body()
	e.bytes(0x48, 0x81, 0xc1) // add rcx, step
	e.word(step)
	e.bytes(0x48, 0x39, 0xf1) // cmp rcx, rsi
	e.bytes(0x0f, 0x8c)       // jl start
	e.word(start - len(e.code) - 4)
	e.bytes(0xc3) // ret
}
