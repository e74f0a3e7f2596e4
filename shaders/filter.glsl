// A stencil or separable filter, in window.glsl. A kernel in constants is its
// number of pairs, its number of single taps, and then each weight with its offsets.

#if FIXED_BITS > 0
uvec4 add4(uvec4 a, uvec4 b) { return a + b; }
uvec4 mul4(uint k, uvec4 a) { return (k * a + 0x4000u) >> 15; }
#else
uvec4 add4(uvec4 a, uvec4 b) { return uvec4(op_add(a.x, b.x), op_add(a.y, b.y), op_add(a.z, b.z), op_add(a.w, b.w)); }
uvec4 mul4(uint k, uvec4 a) { return uvec4(op_mul(k, a.x), op_mul(k, a.y), op_mul(k, a.z), op_mul(k, a.w)); }
#endif

uvec4 weightedSum(ivec2 p, int kernel, int shift) {
    uvec4 sum = uvec4(0u);
    int at = kernel + 2;
    for (int end = at + 3 * int(constants[kernel]); at < end; at += 3)
        sum = add4(sum, mul4(constants[at] << shift, add4(quad(p, offsetAt(at + 1)), quad(p, offsetAt(at + 2)))));
    for (int end = at + 2 * int(constants[kernel + 1]); at < end; at += 2)
        sum = add4(sum, mul4(constants[at] << shift, quad(p, offsetAt(at + 1))));
    return sum;
}

#if FIXED_BITS > 0
uvec4 alongRow(ivec2 p) { return weightedSum(p, int(constants[0]), FIXED_BITS); }
uvec4 window(ivec2 p) { return (weightedSum(p, 1, 0) + (1u << (FIXED_BITS - 1))) >> FIXED_BITS; }
#else
uvec4 alongRow(ivec2 p) {
    uvec4 sum = weightedSum(p, int(constants[0]), 0);
    return uvec4(watched(sum.x), watched(sum.y), watched(sum.z), watched(sum.w));
}

uvec4 window(ivec2 p) { return weightedSum(p, 1, 0); }
#endif
