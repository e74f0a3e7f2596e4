// Unites the pieces that touch across the top and the left side of each block. The result is the forest's links.

layout(local_size_x = 64) in;

struct Cell { uint key; uint node; };

// cellAt reads a side of a block. One step beyond either end of the side lies in the next block.
Cell cellAt(ivec2 block, int side, int along) {
    int beyond = along < 0 ? -1 : along / SIDE;
    block += side == TOP || side == BOTTOM ? ivec2(beyond, 0) : ivec2(0, beyond);
    if (!inImage(block * SIDE)) return Cell(0u, 0u);
    int entry = 3 * int(slotNode(block, side * SIDE + (along & (SIDE - 1))));
    return Cell(rimsWord(entry + RIM_KEY), slotNode(block, int(rimsWord(entry + RIM_NAME)) - 1));
}

void main() {
    ivec2 block = ownBlock();
    bool isTop = gl_LocalInvocationIndex < uint(SIDE);
    int along = int(gl_LocalInvocationIndex) % SIDE;
    int side = isTop ? TOP : LEFT;
    int facing = isTop ? BOTTOM : RIGHT;
    ivec2 other = block - (isTop ? ivec2(0, 1) : ivec2(1, 0));

    Cell own = cellAt(block, side, along);
    if (own.key == 0u) return;
    Cell opposite = cellAt(other, facing, along);
    Cell back = cellAt(other, facing, along - 1);
    Cell ahead = cellAt(other, facing, along + 1);
    if (opposite.key == own.key) {
        // The cell before this one may make the same contact, between the same two pieces.
        bool repeats = along > 0 && back.key == own.key && cellAt(block, side, along - 1).key == own.key;
        if (!repeats) unite(own.node, opposite.node);
    } else if (DIAGONAL) {
        if (back.key == own.key) unite(own.node, back.node);
        if (ahead.key == own.key) unite(own.node, ahead.node);
    }
}
