// Float steps for any data: IEEE 754 with denormals, infinities and NaN, on
// hardware that need have none of them.

// These steps are long, so the code around them keeps its loops.
#define UNROLL 0

uint watched(uint a) { return a; }
void watchSmall(uint a) {}
void watchLarge(uint a) {}
void watchReduced(uint a) {}
void watchNotHuge(uint a) {}
void watchFaint(uint a) {}
void watchProduct(uint a, uint b) {}
void watchQuotient(uint a, uint b) {}
void reportWatched() {}

// An unpacked float is mantissa * 2^(exponent - 150), with bit 23 of the mantissa set.
struct Unpacked { uint mantissa; int exponent; };

// A quotient or root has 25 bits, then one more that is set if anything is left over.
// The hardware's guess is corrected by the exact remainder, of which 32 bits are enough.
Unpacked longQuotient(Unpacked a, Unpacked b) {
    int shift = a.mantissa < b.mantissa ? 25 : 24;
    int divisor = int(b.mantissa);
    precise float guess = guessQuotient(float(a.mantissa), float(divisor)) * float(1 << shift);
    int quotient = int(guess);
    int remainder = int((a.mantissa << shift) - uint(quotient) * b.mantissa);
    int correction = int(floor(guessQuotient(float(remainder), float(divisor))));
    remainder -= correction * divisor;
    int last = remainder < 0 ? -1 : remainder >= divisor ? 1 : 0;
    quotient += correction + last;
    bool inexact = remainder != last * divisor;
    return Unpacked(uint(quotient) << 1 | uint(inexact), a.exponent - b.exponent + 151 - shift);
}

Unpacked longRoot(Unpacked a) {
    int shift = 26 - (a.exponent & 1);
    precise float square = float(a.mantissa) * float(1 << shift);
    int root = int(guessRoot(square));
    uint lowBits = a.mantissa << shift;
    root += int(floor(guessQuotient(float(int(lowBits - uint(root) * uint(root))), float(2 * root))));
    int remainder = int(lowBits - uint(root) * uint(root));
    root += remainder < 0 ? -1 : remainder > 2 * root ? 1 : 0;
    bool inexact = lowBits != uint(root) * uint(root);
    return Unpacked(uint(root) << 1 | uint(inexact), ((a.exponent + 152 - shift) >> 1));
}

// rounded packs a positive normal result whose mantissa has two extra bits.
uint rounded(Unpacked v) {
    return (uint(v.exponent - 1) << 23) + ((v.mantissa + 1u + (v.mantissa >> 2 & 1u)) >> 2);
}

Unpacked unpacked(uint a) {
    int exponent = int(a >> 23 & 0xffu);
    uint mantissa = a & (HIDDEN_BIT - 1u) | (exponent > 0 ? HIDDEN_BIT : 0u);
    int shift = 23 - findMSB(mantissa | 1u);
    return Unpacked(mantissa << shift | HIDDEN_BIT, max(exponent, 1) - shift);
}

// roundedAnywhere is rounded for results that may be denormal or overflow.
uint roundedAnywhere(Unpacked v) {
    int shift = clamp(1 - v.exponent, 0, 27);
    uint kept = v.mantissa >> shift;
    return rounded(Unpacked(kept | uint(kept << shift != v.mantissa), clamp(v.exponent, 1, 255))) & truth(v.exponent < 255)
        | INFINITY & truth(v.exponent >= 255);
}

uint op_add(uint a, uint b) {
    bool swap = (a & MAGNITUDE) < (b & MAGNITUDE);
    uint large = swap ? b : a, small = swap ? a : b;
    uint exponent = large >> 23 & 0xffu;
    // Scale both so that the larger is near 2^23. A much smaller one only needs to stay much smaller.
    uint gap = min(max(exponent, 1u) - max(small >> 23 & 0xffu, 1u), 40u);
    uint big = smallToFloat(large & (HIDDEN_BIT - 1u) | min(large & INFINITY, HIDDEN_BIT));
    uint little = smallToFloat(small & (HIDDEN_BIT - 1u) | min(small & INFINITY, HIDDEN_BIT));
    little = small << 1 == 0u ? 0u : little - (gap << 23) | (a ^ b) & SIGN;
    uint sum = hwAdd(big, little) & MAGNITUDE;
    // A denormal sum is exact, so scaling back loses nothing.
    int scaled = int(sum >> 23) + int(max(exponent, 1u)) - 150;
    uint mantissa = sum & (HIDDEN_BIT - 1u) | HIDDEN_BIT;
    uint result = min((uint(max(scaled, 1) - 1) << 23) + (mantissa >> clamp(1 - scaled, 0, 31)), INFINITY);
    if (exponent == 0xffu) return (a ^ b) == SIGN ? NOT_A_NUMBER : large;
    return sum == 0u ? 0u : result | large & SIGN;
}

uint op_sub(uint a, uint b) { return op_add(a, b ^ SIGN); }

uint op_mul(uint a, uint b) {
    Unpacked x = unpacked(a), y = unpacked(b);
    uint high, low;
    umulExtended(x.mantissa << 8, y.mantissa << 2, high, low);
    uint carry = high >> 25;
    uint mantissa = (carry == 1u ? high : high << 1 | low >> 31) | uint(low << (1u - carry) != 0u);
    uint product = roundedAnywhere(Unpacked(mantissa, x.exponent + y.exponent - 127 + int(carry)));
    uint large = max(a & MAGNITUDE, b & MAGNITUDE), small = min(a & MAGNITUDE, b & MAGNITUDE);
    if (large >= INFINITY) product = small == 0u ? NOT_A_NUMBER : large;
    else if (small == 0u) product = 0u;
    return product | (a ^ b) & SIGN;
}

uint op_div(uint a, uint b) {
    uint x = a & MAGNITUDE, y = b & MAGNITUDE;
    uint quotient = roundedAnywhere(longQuotient(unpacked(a), unpacked(b)));
    if (x == 0u || y == INFINITY) quotient = 0u;
    if (y == 0u || x == INFINITY) quotient = INFINITY;
    if (max(x, y) > INFINITY || x == y && (x == 0u || x == INFINITY)) quotient = NOT_A_NUMBER;
    return quotient | (a ^ op_canonical(b)) & SIGN;
}

uint op_sqrt(uint a) {
    uint root = rounded(longRoot(unpacked(a)));
    return a << 1 == 0u ? 0u : a > INFINITY ? NOT_A_NUMBER : a == INFINITY ? a : root;
}

uint op_floor(uint a) {
    if ((a & INFINITY) == 0u) return a > SIGN ? 0xbf800000u : 0u;
    return (a & INFINITY) == INFINITY ? a : hwFloor(a);
}

uint op_round(uint a) { return (a & INFINITY) == INFINITY ? a : hwRound(a); }

bool comparable(uint a, uint b) { return max(a & MAGNITUDE, b & MAGNITUDE) <= INFINITY; }

uint op_less(uint a, uint b) { return truth(comparable(a, b) && ordinal(a) < ordinal(b)); }
uint op_lessEq(uint a, uint b) { return truth(comparable(a, b) && ordinal(a) <= ordinal(b)); }
uint op_equal(uint a, uint b) { return truth(comparable(a, b) && ordinal(a) == ordinal(b)); }
uint op_min(uint a, uint b) { return any_min(a, b); }
uint op_max(uint a, uint b) { return any_max(a, b); }

// Nothing is watched here, so no operand is known to be ordinary.
uint ordinaryDiv(uint a, uint b) { return op_div(a, b); }
uint ordinarySqrt(uint a) { return op_sqrt(a); }
uint ordinaryToInt(uint a) { return op_toInt(a); }
uint ordinarySaturate(uint a, uint top) { return op_saturate(a, top); }
uint ordinaryCanonical(uint a) { return op_canonical(a); }
