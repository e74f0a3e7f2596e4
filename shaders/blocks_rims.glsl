// Fills the table of rims. A piece's partial value stands in the slot that it is named after, and in no other.

ivec2 slotPixel(int slot) {
    int side = slot / SIDE;
    int along = slot % SIDE;
    int across = side == BOTTOM || side == RIGHT ? SIDE - 1 : 0;
    return side == TOP || side == BOTTOM ? ivec2(along, across) : ivec2(across, along);
}

void main() {
    ivec2 block = ownBlock();
    gatherPartials(block * SIDE + quadInBlock(), 1u, uint(SLOTS));
    meet();

    int slot = int(gl_LocalInvocationIndex);
    if (slot >= SLOTS) return;
    ivec2 p = block * SIDE + slotPixel(slot);
    uint name = inImage(p) ? pieces(p, 0) : 0u;
    int entry = resultIndex(slotEntry(block, slot)) * OUT_CHANNELS;
    result[entry + RIM_NAME] = name;
    result[entry + RIM_PARTIAL] = partials[1 + slot];
#ifndef HAS_objects
    result[entry + RIM_KEY] = min(name, 1u);
#else
    result[entry + RIM_KEY] = name == 0u ? 0u : objects(p, 0);
#endif
}
