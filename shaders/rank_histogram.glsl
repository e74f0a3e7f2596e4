// A rank of bytes, for window.glsl, by a sliding histogram (Huang's method). Each invocation takes one row
// of the tile. From pixel to pixel it counts one column out and one in, so the cost grows with the window's
// side and not with its area. 16 coarse counters stand before the 256 fine ones, so a search takes two short steps.
//
// constants[0] is the rank. COUNT_BITS is wide enough for the window's area.

const uint COUNTS_PER_WORD = 32u / uint(COUNT_BITS);
const uint COARSE = 0u, FINE = 16u, COUNTERS = 16u + 256u;

// The same word of all invocations lies together, so that no two of them meet in a bank.
shared uint counts[COUNTERS / COUNTS_PER_WORD * uint(THREADS)];

uint slotOf(uint word) { return word * uint(THREADS) + gl_LocalInvocationIndex; }

// No other invocation touches the word. The addition is atomic because that is one instruction, which nothing waits for.
void count(uint counter, uint change) {
    atomicAdd(counts[slotOf(counter / COUNTS_PER_WORD)], change << counter % COUNTS_PER_WORD * uint(COUNT_BITS));
}

// countColumn counts the column x, from the left edge of the first window, in or out.
void countColumn(int x, int row, int channel, uint change) {
    x += REACH_CORNER.x - LOADED_CORNER.x;
    for (int y = 0; y < opaque(REACH_SIZE.y); y++) {
        uint value = bitfieldExtract(quads8[loadedAt(x >> 2, row + y, channel)], (x & 3) * 8, 8);
        count(COARSE + (value >> 4), change);
        count(FINE + value, change);
    }
}

// search finds which of 16 counters holds a rank, and leaves in rank what is left of it within that counter.
uint search(uint firstCounter, inout uint rank) {
    const uint ONE_IN_EACH = COUNT_BITS == 8 ? 0x01010101u : 0x00010001u;
    uint place = 0u, below = 0u, total = 0u;
    for (uint word = 0u; word < 16u / COUNTS_PER_WORD; word++) {
        // The product holds the running sums of the word's counters.
        uint sums = (counts[slotOf(firstCounter / COUNTS_PER_WORD + word)] + total) * ONE_IN_EACH;
        for (int shift = 0; shift < 32; shift += COUNT_BITS) {
            total = bitfieldExtract(sums, shift, COUNT_BITS);
            place += uint(total <= rank);
            below = total <= rank ? total : below;
        }
    }
    rank -= below;
    return place;
}

void slideHistogram(int column, int row, int channel) {
    for (uint word = 0u; word < opaque(COUNTERS / COUNTS_PER_WORD); word++) counts[slotOf(word)] = 0u;
    int width = min(TILE.x, (region.z - group().x * TILE.x + 3) & ~3);
    uint quad = 0u;
    // The window of pixel x is whole once its last column is in.
    for (int x = 1 - REACH_SIZE.x; x < width; x++) {
        countColumn(x + REACH_SIZE.x - 1, row, channel, 1u);
        if (x < 0) continue;
        uint rank = constants[0];
        uint coarse = search(COARSE, rank);
        uint value = 16u * coarse + search(FINE + 16u * coarse, rank);
        quad = quad >> 8 | value << 24;
        if ((x & 3) == 3) quads8[finishedAt(x >> 2, row, channel)] = quad;
        countColumn(x, row, channel, 0xffffffffu);
    }
}
