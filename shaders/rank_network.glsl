// A rank of a small window, for window.glsl, by a network of minima and maxima.
//
// Generated: rankAt.

void selectRanks(int column, int row, int channel) {
    int first = 4 * loadedAt(column, row, channel) + REACH_CORNER.x - LOADED_CORNER.x;
    uvec4 ranks = uvec4(0u);
    for (int x = 0; x < opaque(4); x++) ranks = uvec4(ranks.yzw, rankAt(first + x));
    putSamples(LOADED_BITS, finishedAt(column, row, channel), ranks);
}
