// The steps of an expression that are the same in fast and in careful shaders.

const uint SIGN = 0x80000000u;
const uint MAGNITUDE = 0x7fffffffu;
const uint INFINITY = 0x7f800000u;
const uint NOT_A_NUMBER = 0x7fc00000u;
const uint HIDDEN_BIT = 0x00800000u;

uint truth(bool holds) { return holds ? 0xffffffffu : 0u; }
bool isNaN(uint a) { return (a & MAGNITUDE) > INFINITY; }

uint op_intAdd(uint a, uint b) { return a + b; }
uint op_intSub(uint a, uint b) { return a - b; }
uint op_intMul(uint a, uint b) { return a * b; }
uint op_intDiv(uint a, uint b) { return a / max(b, 1u); }
uint op_intMin(uint a, uint b) { return uint(min(int(a), int(b))); }
uint op_intMax(uint a, uint b) { return uint(max(int(a), int(b))); }
uint op_intLess(uint a, uint b) { return truth(int(a) < int(b)); }
uint op_intEqual(uint a, uint b) { return truth(a == b); }
uint op_and(uint a, uint b) { return a & b; }
uint op_or(uint a, uint b) { return a | b; }
uint op_xor(uint a, uint b) { return a ^ b; }
uint op_shiftLeft(uint a, uint b) { return a << (b & 31u); }
uint op_shiftRight(uint a, uint b) { return a >> (b & 31u); }
uint op_select(uint condition, uint a, uint b) { return condition != 0u ? a : b; }

uint op_abs(uint a) { return a & MAGNITUDE; }
uint op_neg(uint a) { return a ^ SIGN; }
uint op_canonical(uint a) { return isNaN(a) ? NOT_A_NUMBER : a == SIGN ? 0u : a; }

// These take any floats, and skip a NaN.
int ordinal(uint a) { return a >= SIGN ? -int(a & MAGNITUDE) : int(a); }
uint any_min(uint a, uint b) { return isNaN(b) || !isNaN(a) && ordinal(a) < ordinal(b) ? a : b; }
uint any_max(uint a, uint b) { return isNaN(b) || !isNaN(a) && ordinal(b) < ordinal(a) ? a : b; }

// Converting an integer is exact up to 2^24. Beyond, a correctly rounded sum does the rounding.
uint smallToFloat(uint a) { return floatBitsToUint(float(int(a))); }
uint op_toFloat(uint a) { return hwAdd(smallToFloat(a & 0xffff0000u), smallToFloat(a & 0xffffu)); }

uint op_toInt(uint a) {
    if ((a & MAGNITUDE) < 0x4f000000u) return uint(int(uintBitsToFloat(a)));
    return isNaN(a) ? 0u : MAGNITUDE + (a >> 31);
}

// Positive floats are ordered as their bits. Adding 2^23 leaves the rounded value in the low bits.
uint op_saturate(uint a, uint top) {
    uint clamped = a > INFINITY || a < HIDDEN_BIT ? 0u : min(a, top);
    return hwAdd(clamped, 0x4b000000u) & 0xffffu;
}
