// Names the pieces of a block, by union-find over its runs in shared memory.

layout(local_size_x = 8, local_size_y = 32) in;

const int QUADS_PER_ROW = SIDE / 4;

shared uvec4 keys[QUADS_PER_ROW * SIDE];
// Each row has a bit for each pixel at which the key changes.
shared uint runStarts[SIDE];
// These two count only at the first pixel of a run. No parent comes after its child.
shared uint parents[SIDE * SIDE];
shared uint names[SIDE * SIDE];

// keysBeside returns the keys of another invocation, or zeros if that is outside the block.
uvec4 keysBeside(int dx, int dy) {
    uvec2 other = gl_LocalInvocationID.xy + uvec2(dx, dy);
    bool inBlock = all(lessThan(other, uvec2(QUADS_PER_ROW, SIDE)));
    uvec4 quad = keys[inBlock ? other.y * uint(QUADS_PER_ROW) + other.x : 0u];
    return inBlock ? quad : uvec4(0u);
}

uint runOf(ivec2 p) { return uint(p.y * SIDE + findMSB(runStarts[p.y] & ALL_BITS >> (SIDE - 1 - p.x))); }

// Whoever takes a parent away from a run goes on to unite that parent. The later of the two runs falls with each
// step, so there are at most as many steps as pixels.
void uniteRuns(uint a, uint b) {
    while (a != b) {
        uint later = max(a, b);
        b = min(a, b);
        uint parent = atomicMin(parents[later], b);
        a = parent == later ? b : parent;
    }
}

// contactsAbove has four bits for each of the directions up left, up and up right: one for each pixel that has to
// unite with its neighbour there. It leaves out each contact that the pixel to the left or right makes too.
uint contactsAbove(uvec4 own, uint sameAsLeft) {
    uvec4 row = keysBeside(0, -1);
    uint above = nibble(equal(own, row));
    uint aboveLeft = nibble(equal(own, uvec4(keysBeside(-1, -1).w, row.xyz)));
    uint contacts = (above & ~(sameAsLeft & aboveLeft)) << 4;
    if (DIAGONAL) {
        uint aboveRight = nibble(equal(own, uvec4(row.yzw, keysBeside(1, -1).x)));
        uint sameAsRight = sameAsLeft >> 1 | (own.w == keysBeside(1, 0).x ? 8u : 0u);
        contacts |= aboveLeft & ~(above | sameAsLeft) | (aboveRight & ~(above | sameAsRight)) << 8;
    }
    return contacts & nibble(bvec4(own)) * 0x111u;
}

uint rootOf(uint run) {
    while (parents[run] != run) run = parents[run];
    return run;
}

// firstSlot returns SLOTS for a pixel that is not on the rim.
int firstSlot(ivec2 p) {
    if (p.y == 0) return TOP * SIDE + p.x;
    if (p.y == SIDE - 1) return BOTTOM * SIDE + p.x;
    if (p.x == 0) return LEFT * SIDE + p.y;
    return p.x == SIDE - 1 ? RIGHT * SIDE + p.y : SLOTS;
}

void main() {
    ivec2 at = quadInBlock();
    ivec2 p = ownBlock() * SIDE + at;
    uvec4 own = onlyInImage(p, keysOf(objectsQuad(p)));
    for (int i = 0; i < 4; i++) {
        int pixel = at.y * SIDE + at.x + i;
        parents[pixel] = uint(pixel);
        names[pixel] = uint(1 + SLOTS + pixel);
    }
    keys[gl_LocalInvocationIndex] = own;
    if (at.x == 0) runStarts[at.y] = 0u;
    meet();

    uint starts = nibble(notEqual(own, uvec4(keysBeside(-1, 0).w, own.xyz)));
    if (starts != 0u) atomicOr(runStarts[at.y], starts << at.x);
    meet();

    for (uint contacts = contactsAbove(own, starts ^ 15u); contacts != 0u; contacts &= contacts - 1u) {
        int contact = findLSB(contacts);
        ivec2 pixel = at + ivec2(contact & 3, 0);
        uniteRuns(runOf(pixel), runOf(pixel + ivec2((contact >> 2) - 1, -1)));
    }
    meet();

    // The pixels of one run share a search. The first of them has the first slot, unless only the last is on the rim.
    uvec4 roots = uvec4(0u);
    for (uint heads = (starts | 1u) & nibble(bvec4(own)); heads != 0u; heads &= heads - 1u) {
        int i = findLSB(heads);
        uint root = rootOf(runOf(at + ivec2(i, 0)));
        for (int j = 0; j < 4; j++) roots[j] = j >= i ? root : roots[j];
        int slot = firstSlot(at + ivec2(i, 0));
        if (slot < SLOTS) atomicMin(names[root], uint(1 + slot));
    }
    if (at.x == SIDE - 4 && own.w != 0u) atomicMin(names[roots.w], uint(1 + firstSlot(at + ivec2(3, 0))));
    meet();

    putFour(p, uvec4(names[roots.x], names[roots.y], names[roots.z], names[roots.w]) * min(own, 1u));
}
