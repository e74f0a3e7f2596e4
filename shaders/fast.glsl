// Float steps for ordinary data, on the hardware's own arithmetic.
//
// The generator tracks how small and how large each value can be, and has it
// watched before it could leave the normal range. If a watched value is not zero
// or within 2^-48 to 2^62, the run is repeated with careful.glsl. What may be a
// residue of rounding is watched faintly, which allows down to 2^-100.

#define UNROLL 1

layout(std430, binding = 1) buffer Status { uint extraordinary; };

uint smallestSeen = 0xffffffffu, faintestSeen = 0xffffffffu, largestSeen = 0u;
float largestOrdinary = 0.0, largestReduced = 0.0;

// Doubling drops the sign, and the subtraction wraps zero to the top.
void watchSmall(uint a) { smallestSeen = min(smallestSeen, (a << 1) - 1u); }

// watchLarge is for a value that is known to be neither infinite nor NaN.
void watchLarge(uint a) { largestOrdinary = max(largestOrdinary, abs(uintBitsToFloat(a))); }

// watchReduced is watchLarge for the argument of a polynomial, which has to stay within 4.
void watchReduced(uint a) { largestReduced = max(largestReduced, abs(uintBitsToFloat(a))); }

// watchNotHuge is watchLarge for any value.
void watchNotHuge(uint a) { largestSeen = max(largestSeen, a << 1); }

uint watched(uint a) {
    watchSmall(a);
    watchNotHuge(a);
    return a;
}

// A float's bits are nearly its logarithm, so their sum tells the size of a product. Zero counts as very large.
const uint ONE = 127u << 23;
uint logarithm(uint a) { return a - 1u & MAGNITUDE; }
void watchFaint(uint a) { faintestSeen = min(faintestSeen, logarithm(a) + ONE); }
void watchProduct(uint a, uint b) { faintestSeen = min(faintestSeen, logarithm(a) + logarithm(b)); }

// watchQuotient also sees that the quotient is below 2^120, unless b is zero.
void watchQuotient(uint a, uint b) {
    faintestSeen = min(faintestSeen, logarithm(a) + (2u * ONE - min(b & MAGNITUDE, 2u * ONE)));
    watchNotHuge(a << 1 != 0u && int(a & MAGNITUDE) - int(logarithm(b)) > 120 << 23 ? INFINITY : 0u);
}

void reportWatched() {
    const uint LEAST = (127u - 48u) << 24, MOST = (127u + 62u) << 24;
    uint largest = max(largestSeen, floatBitsToUint(largestOrdinary) << 1);
    bool tooSmall = smallestSeen < LEAST - 1u || faintestSeen < 2u * ONE - (100u << 23);
    if (tooSmall || largest > MOST || largestReduced > 4.0) atomicOr(extraordinary, 1u);
}

uint op_add(uint a, uint b) { return hwAdd(a, b); }
uint op_sub(uint a, uint b) { return hwSub(a, b); }
uint op_mul(uint a, uint b) { return hwMul(a, b); }
uint op_floor(uint a) { return hwFloor(a); }
uint op_round(uint a) { return hwRound(a); }
uint op_less(uint a, uint b) { return truth(hwLess(a, b)); }
uint op_lessEq(uint a, uint b) { return truth(!hwLess(b, a)); }
uint op_equal(uint a, uint b) { return truth(a == b || (a | b) << 1 == 0u); }
uint op_min(uint a, uint b) { return hwMin(a, b); }
uint op_max(uint a, uint b) { return hwMax(a, b); }

// The ordinary steps are for operands that have no special case: no NaN, no zero divisor, no negative root.

uint ordinaryToInt(uint a) { return uint(int(uintBitsToFloat(a))); }
uint ordinaryCanonical(uint a) { return a == SIGN ? 0u : a; }

// As integers, negative floats are negative, and the others are in order. Adding 2^23 rounds into the low bits.
uint ordinarySaturate(uint a, uint top) { return hwAdd(uint(clamp(int(a), 0, int(top))), 0x4b000000u) & 0xffffu; }

uint mantissaOf(uint a) { return a & (HIDDEN_BIT - 1u) | HIDDEN_BIT; }

// A quotient or root starts as the hardware's guess at its 24 bits. The exact remainder, of which the low 32 bits
// are enough, brings that to within one of the truth, and the next remainder decides the rounding. There are no ties.
uint ordinaryDiv(uint a, uint b) {
    uint divisor = mantissaOf(b);
    uint doubled = uint(mantissaOf(a) < divisor);
    uint dividend = mantissaOf(a) << doubled;
    precise float scaled = float(int(dividend)) * float(HIDDEN_BIT);
    uint quotient = uint(int(guessQuotient(scaled, float(int(divisor)))));
#ifndef UNCORRECTED
    int remainder = int((dividend << 23) - quotient * divisor);
    int correction = int(floor(guessQuotient(float(remainder), float(int(divisor)))));
    remainder -= correction * int(divisor);
    quotient += uint(correction) + uint(2 * remainder > int(divisor));
#endif
    // The signs' difference is their exclusive or, and the quotient's leading bit adds one to the exponent.
    const uint SIGN_AND_EXPONENT = SIGN | INFINITY;
    uint head = (a & SIGN_AND_EXPONENT) - (b & SIGN_AND_EXPONENT) + ((126u - doubled) << 23);
    return a << 1 == 0u ? 0u : head + quotient;
}

uint ordinarySqrt(uint a) {
    // With this exponent the square is a whole number from 2^46 to 2^48, a power of four times a.
    uint square = (a + HIDDEN_BIT & 2u * HIDDEN_BIT - 1u) + (173u << 23);
    uint root = uint(int(guessRoot(uintBitsToFloat(square))));
#ifndef UNCORRECTED
    uint lowBits = mantissaOf(a) << (square >> 23) - 150u;
    int remainder = int(lowBits - root * root);
    root += uint(int(floor(guessQuotient(float(remainder), float(int(2u * root))))));
    root += uint(int(lowBits - root * root) > int(root));
#endif
    uint head = (a + (125u << 23)) >> 1 & INFINITY;
    return a << 1 == 0u ? 0u : head + root;
}

uint op_div(uint a, uint b) {
    uint byZero = a << 1 == 0u ? NOT_A_NUMBER : INFINITY | a & SIGN;
    return b << 1 == 0u ? byZero : ordinaryDiv(a, b);
}

uint op_sqrt(uint a) { return a > SIGN ? NOT_A_NUMBER : ordinarySqrt(a); }
