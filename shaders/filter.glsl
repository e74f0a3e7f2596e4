// A kernel as a loop, for window.glsl. It serves careful shaders, and kernels too large to unroll.
//
// A kernel in the constants is its number of pairs, its number of weights, the weights, and then
// the offset of each tap in the plane. The pairs come first, and have two taps each.

uint floatAt(int bits, int index) {
    uint word = sampleBelow(bits, index, 0);
    return bits == 32 ? word : smallToFloat(word);
}

uint weightedSum(int bits, int first, int kernel) {
    int pairs = int(constants[kernel]);
    int count = int(constants[kernel + 1]);
    int weights = kernel + 2;
    int offset = weights + count;
    uint sum = 0u;
    for (int i = 0; i < count; i++) {
        uint taps = floatAt(bits, first + int(constants[offset++]));
        if (i < pairs) taps = op_add(taps, floatAt(bits, first + int(constants[offset++])));
        sum = op_add(sum, op_mul(constants[weights + i], taps));
    }
    return sum;
}

// weightedSums applies a kernel to the four samples from the index first on.
uvec4 weightedSums(int bits, int first, int kernel, bool watch) {
    uvec4 sums = uvec4(0u);
    for (int x = 0; x < opaque(4); x++) {
        uint sum = weightedSum(bits, first + x, kernel);
        sums = uvec4(sums.yzw, watch ? watched(sum) : sum);
    }
    return sums;
}
