//go:build !purego

#include "textflag.h"

// For each value of the low four bits, the white space that has them, or else a byte that has not.
DATA spaces<>+0(SB)/8, $0x0000000000000020
DATA spaces<>+8(SB)/8, $0x00000d00000a0900
GLOBL spaces<>(SB), RODATA|NOPTR, $16

#define FILL(value, register) \
	MOVL $(value), AX \
	VMOVD AX, X0 \
	VPBROADCASTB X0, register

// STORE puts a bit for each byte of a that equals that of b in half of a block's field.
#define STORE(a, b, field) \
	VPCMPEQB a, b, Y2 \
	VPMOVMSKB Y2, AX \
	MOVL AX, (8*field)(DI)

#define HALF \
	VMOVDQU (SI), Y0 \
	STORE(Y0, Y4, 0) \
	STORE(Y0, Y5, 1) \
	VPMINUB Y0, Y6, Y1 \
	STORE(Y0, Y1, 2) \
	VPSHUFB Y0, Y7, Y1 \
	STORE(Y0, Y1, 3) \
	VPOR Y0, Y8, Y1 \
	STORE(Y1, Y9, 4) \
	STORE(Y1, Y10, 5) \
	STORE(Y0, Y11, 6) \
	STORE(Y0, Y12, 7) \
	VPSUBB Y13, Y0, Y1 \
	VPMINUB Y1, Y14, Y3 \
	STORE(Y1, Y3, 8) \
	STORE(Y0, Y13, 9) \
	ADDQ $32, SI

// func classify(src *byte, into *block, n int)
TEXT ·classify(SB), NOSPLIT, $0-24
	MOVQ src+0(FP), SI
	MOVQ into+8(FP), DI
	MOVQ n+16(FP), CX
	FILL(0x22, Y4)  // "
	FILL(0x5c, Y5)  // backslash
	FILL(0x1f, Y6)  // the last control character
	VBROADCASTI128 spaces<>(SB), Y7
	FILL(0x20, Y8)  // turns [ and ] into { and }
	FILL(0x7b, Y9)  // {
	FILL(0x7d, Y10) // }
	FILL(0x3a, Y11) // :
	FILL(0x2c, Y12) // ,
	FILL(0x30, Y13) // 0
	FILL(9, Y14)

loop:
	HALF
	ADDQ $4, DI
	HALF
	ADDQ $76, DI
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
