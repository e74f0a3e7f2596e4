// Brings the total of each object to its pixels, and stores one of four things, as PAINTS says:
//   TOTALS   the totals themselves
//   MASK     255 where the total lies from LEAST to MOST
//   FIRSTS   a word for each row of the block, with a bit for each pixel that is its object's first
//   NUMBERS  how many first pixels there are, up to that of the object
// The last two take totals of earliness.

#define TOTALS 0
#define MASK 1
#define FIRSTS 2
#define NUMBERS 3

#if PAINTS == FIRSTS
shared uint rowsOfFirsts[SIDE];
#endif

uint totalOfSlot(ivec2 block, int slot) {
    uint root = totals(slotEntry(block, slot), TOTAL_ROOT);
    uint width = uint(blocksAcross() * SLOTS);
    return totals(ivec2(root % width, root / width), TOTAL_VALUE);
}

#if PAINTS == NUMBERS
uint numberOf(uint total) {
    ivec2 first = ivec2(~total % uint(IMAGE_SIZE.x), ~total / uint(IMAGE_SIZE.x));
    ivec2 entry = ivec2(first.x / SIDE, first.y);
    int index = entry.y * blocksAcross() + entry.x;
    int chunk = index / CHUNK;
    uint upToEntry = sumsInChunksWord(index) + (chunk > 0 ? sumsOfChunksWord(chunk - 1) : 0u);
    return upToEntry - uint(bitCount(firsts(entry, 0) >> (first.x % SIDE) >> 1));
}
#endif

void main() {
    ivec2 block = ownBlock();
    ivec2 at = quadInBlock();
    ivec2 p = block * SIDE + at;
    uvec4 names = gatherPartials(p, uint(1 + SLOTS), uint(NAMES));
    int slot = int(gl_LocalInvocationIndex);
    if (slot < SLOTS) partials[1 + slot] = totalOfSlot(block, slot);
#if PAINTS == FIRSTS
    if (at.x == 0) rowsOfFirsts[at.y] = 0u;
#endif
    meet();

#if PAINTS == NUMBERS
    for (uint name = gl_LocalInvocationIndex; name < uint(NAMES); name += THREADS)
        if (partials[name] != 0u) partials[name] = numberOf(partials[name]);
    meet();
#endif
    uvec4 own = uvec4(partials[names.x], partials[names.y], partials[names.z], partials[names.w]);

#if PAINTS == MASK
    putFour(p, uvec4(lessThanEqual(own - uint(LEAST), uvec4(MOST - LEAST))) * min(names, 1u) * 255u);
#elif PAINTS == FIRSTS
    uint bits = nibble(equal(own, earliness(p)));
    if (bits != 0u) atomicOr(rowsOfFirsts[at.y], bits << at.x);
    meet();
    ivec2 entry = ivec2(block.x, p.y);
    if (at.x == 0 && inResult(entry)) result[resultIndex(entry)] = rowsOfFirsts[at.y];
#else
    putFour(p, own);
#endif
}
