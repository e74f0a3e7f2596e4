// A rank, for window.glsl, found one bit at a time: a bit is set if no more than constants[0]
// samples lie below the value. No invocation branches or needs an array.
//
// Generated: countBelow.

void countRanks(int column, int row, int channel) {
    uvec4 found = uvec4(0u);
    for (int bit = opaque(LOADED_BITS) - 1; bit >= 0; bit--) {
        uvec4 tried = found | 1u << bit;
        uvec4 below = uvec4(0u);
        for (int y = 0; y < opaque(REACH_SIZE.y); y++) below += countBelow(tried, column, row + y, channel);
        found |= uvec4(lessThanEqual(below, uvec4(constants[0]))) << bit;
    }
    putSamples(LOADED_BITS, finishedAt(column, row, channel), found);
}
