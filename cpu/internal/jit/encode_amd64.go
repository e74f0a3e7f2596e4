//go:build !purego && (linux || darwin)

package jit

import "encoding/binary"

// The general registers. The loop's offset is in cx, and its end in si.
const (
	ax, cx, dx, bx = 0, 1, 2, 3
	di, r8         = 7, 8
)

// An operand is a vector register, or memory at a general register plus an offset, and plus cx if it moves.
type operand struct {
	register, offset int
	inMemory, moves  bool
}

// An opcode is the same under both encodings: its implied prefix, its escape, and its last byte.
type opcode struct{ prefix, escape, code byte }

var (
	vmovupsLoad, vmovupsStore          = opcode{0, 1, 0x10}, opcode{0, 1, 0x11}
	vsqrtps, vandps, vorps             = opcode{0, 1, 0x51}, opcode{0, 1, 0x54}, opcode{0, 1, 0x56}
	vxorps, vaddps, vmulps, vsubps     = opcode{0, 1, 0x57}, opcode{0, 1, 0x58}, opcode{0, 1, 0x59}, opcode{0, 1, 0x5c}
	vminps, vdivps, vmaxps, vcmpps     = opcode{0, 1, 0x5d}, opcode{0, 1, 0x5e}, opcode{0, 1, 0x5f}, opcode{0, 1, 0xc2}
	vcvtdq2ps, vcvtps2dq, vcvttps2dq   = opcode{0, 1, 0x5b}, opcode{1, 1, 0x5b}, opcode{2, 1, 0x5b}
	vpaddd, vpsubd, vpcmpgtd, vpcmpeqd = opcode{1, 1, 0xfe}, opcode{1, 1, 0xfa}, opcode{1, 1, 0x66}, opcode{1, 1, 0x76}
	vpmulld, vpminsd, vpmaxsd          = opcode{1, 2, 0x40}, opcode{1, 2, 0x39}, opcode{1, 2, 0x3d}
	vpsllvd, vpsrlvd, vroundps         = opcode{1, 2, 0x47}, opcode{1, 2, 0x45}, opcode{1, 3, 0x08}
	vblendvps                          = opcode{1, 3, 0x4a}                                         // AVX2 only
	vblendmps, vpmovm2d, vpternlogd    = opcode{1, 2, 0x65}, opcode{2, 2, 0x38}, opcode{1, 3, 0x25} // AVX-512 only
)

// An encoder writes instructions on 256 bits with VEX, or if wide on 512 with EVEX.
type encoder struct {
	code []byte
	wide bool
	// mask is the mask register of the next instruction.
	mask int
}

// emit writes dst = op(first, last), and any immediate byte. An instruction without a first operand takes 0.
func (e *encoder) emit(op opcode, dst, first int, last operand, immediate ...byte) {
	inverted := func(register, bit, to int) byte { return byte(^register>>bit&1) << to }
	extension := inverted(dst, 3, 7) | inverted(last.register, 4, 6) | inverted(last.register, 3, 5) | op.escape
	if sources := byte(^first&15)<<3 | 4 | op.prefix; e.wide {
		e.code = append(e.code, 0x62, extension|inverted(dst, 4, 4), sources, 0x40|inverted(first, 4, 3)|byte(e.mask), op.code)
	} else {
		e.code = append(e.code, 0xc4, extension, sources, op.code)
	}
	e.mask = 0
	e.address(dst, last)
	e.code = append(e.code, immediate...)
}

func (e *encoder) address(register int, at operand) {
	fields, base, short := byte(register&7)<<3, byte(at.register&7), at.offset
	if e.wide {
		short /= 64 // EVEX counts a short offset in vectors
	}
	mode := byte(0x40)
	switch {
	case !at.inMemory:
		e.code = append(e.code, 0xc0|fields|base)
		return
	case short > 127:
		mode = 0x80
	}
	if at.moves {
		e.code = append(e.code, mode|fields|4, cx<<3|base)
	} else {
		e.code = append(e.code, mode|fields|base)
	}
	if mode == 0x40 {
		e.code = append(e.code, byte(short))
	} else {
		e.word(at.offset)
	}
}

func (e *encoder) word(v int) { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(v)) }

// loadAddress moves the address of a value into a general register.
func (e *encoder) loadAddress(register, value int) {
	e.code = append(e.code, 0x48|byte(register>>3)<<2, 0x8b, 0x80|byte(register&7)<<3|di)
	e.word(8 * value)
}

// loop repeats body for cx = 0, step, ... below si, and returns.
func (e *encoder) loop(step int, body func()) {
	e.code = append(e.code, 0x31, 0xc9) // xor ecx, ecx
	start := len(e.code)
	body()
	e.code = append(e.code, 0x48, 0x81, 0xc1) // add rcx, step
	e.word(step)
	e.code = append(e.code, 0x48, 0x39, 0xf1, 0x0f, 0x8c) // cmp rcx, rsi; jl start
	e.word(start - len(e.code) - 4)
	e.code = append(e.code, 0xc3)
}
