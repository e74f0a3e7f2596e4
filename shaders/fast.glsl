// Float steps for ordinary data, on the hardware's own arithmetic.
//
// The generator tracks how small and how large each value can be, and has it
// watched before it could leave the normal range. If a watched value is not zero
// or within 2^-48 to 2^62, the run is repeated with careful.glsl.

layout(std430, binding = 1) buffer Status { uint extraordinary; };

uint smallestSeen = 0xffffffffu, largestSeen = 0u;

uint watched(uint a) {
    smallestSeen = min(smallestSeen, (a << 1) - 1u); // zero wraps to the top
    largestSeen = max(largestSeen, a << 1);
    return a;
}

void reportWatched() {
    if (smallestSeen < ((127u - 48u) << 24) - 1u || largestSeen > (127u + 62u) << 24) atomicOr(extraordinary, 1u);
}

uint op_add(uint a, uint b) { return hwAdd(a, b); }
uint op_sub(uint a, uint b) { return hwSub(a, b); }
uint op_mul(uint a, uint b) { return hwMul(a, b); }
uint op_floor(uint a) { return hwFloor(a); }
uint op_round(uint a) { return hwRound(a); }
uint op_less(uint a, uint b) { return truth(hwLess(a, b)); }
uint op_lessEq(uint a, uint b) { return truth(!hwLess(b, a)); }
uint op_equal(uint a, uint b) { return truth(a == b || (a | b) << 1 == 0u); }
uint op_min(uint a, uint b) { return hwLess(a, b) ? a : b; }
uint op_max(uint a, uint b) { return hwLess(b, a) ? a : b; }

Unpacked unpacked(uint a) { return Unpacked(a & (HIDDEN_BIT - 1u) | HIDDEN_BIT, int(a >> 23 & 0xffu)); }

uint op_div(uint a, uint b) {
    uint quotient = rounded(longQuotient(unpacked(a), unpacked(b))) | (a ^ b) & SIGN;
    if (b << 1 == 0u) return a << 1 == 0u ? NOT_A_NUMBER : INFINITY | a & SIGN;
    return a << 1 == 0u ? 0u : quotient;
}

uint op_sqrt(uint a) {
    uint root = rounded(longRoot(unpacked(a)));
    return a << 1 == 0u ? 0u : a > SIGN ? NOT_A_NUMBER : root;
}
