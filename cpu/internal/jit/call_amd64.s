//go:build !purego && (linux || darwin)

#include "textflag.h"

// func call(code *byte, at **byte, bytes int, constants *[constantCount][16]uint32)
TEXT ·call(SB), 0, $16-32
	MOVQ at+8(FP), DI
	MOVQ bytes+16(FP), SI
	MOVQ constants+24(FP), BX
	MOVQ code+0(FP), AX
	CALL AX
	VZEROUPPER
	RET
