// What the hardware offers. Every value travels as a uint, so that no driver can
// flush or quieten it on the way, and is a float only inside these functions.
//
// Sums and products are trusted where operands and result are zero or normal.
// Quotients and roots are only guesses.

uint hwAdd(uint a, uint b) {
    precise float sum = uintBitsToFloat(a) + uintBitsToFloat(b);
    return floatBitsToUint(sum);
}

uint hwSub(uint a, uint b) {
    precise float difference = uintBitsToFloat(a) - uintBitsToFloat(b);
    return floatBitsToUint(difference);
}

uint hwMul(uint a, uint b) {
    precise float product = uintBitsToFloat(a) * uintBitsToFloat(b);
    return floatBitsToUint(product);
}

bool hwLess(uint a, uint b) { return uintBitsToFloat(a) < uintBitsToFloat(b); }
uint hwMin(uint a, uint b) { return floatBitsToUint(min(uintBitsToFloat(a), uintBitsToFloat(b))); }
uint hwMax(uint a, uint b) { return floatBitsToUint(max(uintBitsToFloat(a), uintBitsToFloat(b))); }
uint hwFloor(uint a) { return floatBitsToUint(floor(uintBitsToFloat(a))); }
uint hwRound(uint a) { return floatBitsToUint(roundEven(uintBitsToFloat(a))); }

float guessQuotient(float a, float b) { return a / b; }
float guessRoot(float a) { return sqrt(a); }
