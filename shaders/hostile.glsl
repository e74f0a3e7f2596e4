// A stand-in for hardware.glsl that does the worst GLSL allows, for tests:
// denormals flush, zeros get an arbitrary sign, NaNs and infinities turn into
// numbers, and quotients and roots are up to four units in the last place off.

uint scramble(uint a) { return (a ^ (a >> 15)) * 0x9e3779b1u; }

uint spoil(uint a, uint noise) {
    uint exponent = a & 0x7f800000u;
    return exponent == 0u ? scramble(noise) & 0x80000000u : exponent == 0x7f800000u ? a ^ 0x20000000u : a;
}

float spoiled(uint a) { return uintBitsToFloat(spoil(a, a + 1u)); }

uint hwAdd(uint a, uint b) {
    precise float sum = spoiled(a) + spoiled(b);
    return spoil(floatBitsToUint(sum), a);
}

uint hwSub(uint a, uint b) {
    precise float difference = spoiled(a) - spoiled(b);
    return spoil(floatBitsToUint(difference), a);
}

uint hwMul(uint a, uint b) {
    precise float product = spoiled(a) * spoiled(b);
    return spoil(floatBitsToUint(product), a + b);
}

bool hwLess(uint a, uint b) { return spoiled(a) < spoiled(b); }
uint hwMin(uint a, uint b) { return spoil(floatBitsToUint(min(spoiled(a), spoiled(b))), a); }
uint hwMax(uint a, uint b) { return spoil(floatBitsToUint(max(spoiled(a), spoiled(b))), b); }
uint hwFloor(uint a) { return spoil(floatBitsToUint(floor(spoiled(a))), a); }
uint hwRound(uint a) { return spoil(floatBitsToUint(roundEven(spoiled(a))), a); }

float nudged(float v) {
    uint bits = floatBitsToUint(v);
    return v == 0.0 ? v : uintBitsToFloat(bits + (((scramble(bits) >> 16) * 9u) >> 16) - 4u);
}

float guessQuotient(float a, float b) { return nudged(a / b); }
float guessRoot(float a) { return nudged(sqrt(a)); }
