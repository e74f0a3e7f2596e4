// ROUNDS rounds of thinning on a packed mask, in shared memory, and on 32 pixels with each instruction.
//
// A workgroup loads a tile with a halo of one word and 32 rows. What it cannot know of the image beyond creeps in by
// a pixel with each pass, so after at most 32 passes all within the halo is still exact.
//
// Generated: removed(pass, n0, ..., n7), a pass's rule as a circuit. Its inputs are the neighbours, from the east on.

layout(local_size_x = 8, local_size_y = 64) in;

const ivec2 TILE = ivec2(8, 256), HALO = ivec2(1, 32);
const int ROWS_EACH = 4, WORDS = TILE.x * TILE.y;

// Passes read one half and write the other. Every fourth row lies together, so that neighbours use different banks.
shared uint tile[2 * WORDS];
shared int roundsWithChange;

int cellOf(ivec2 at) {
    at = clamp(at, ivec2(0), TILE - 1);
    return (at.y % ROWS_EACH * (TILE.y / ROWS_EACH) + at.y / ROWS_EACH) * TILE.x + at.x;
}

// bitsInImage has a bit for each pixel of a word that lies in the image.
uint bitsInImage(ivec2 word) {
    if (!inImage(word * ivec2(32, 1))) return 0u;
    return ALL_BITS >> max(32 * word.x + 32 - IMAGE_SIZE.x, 0);
}

// rowAround returns the western neighbours of a word's pixels, the pixels, and their eastern neighbours.
uvec3 rowAround(int from, ivec2 at) {
    uint word = tile[from + cellOf(at)];
    uint west = tile[from + cellOf(at - ivec2(1, 0))];
    uint east = tile[from + cellOf(at + ivec2(1, 0))];
    return uvec3(word << 1 | west >> 31, word, word >> 1 | east << 31);
}

void main() {
    ivec2 at = ivec2(gl_LocalInvocationID.xy) * ivec2(1, ROWS_EACH);
    ivec2 word = region.xy + group() * (TILE - 2 * HALO) - HALO + at;
    bool isKept = all(greaterThanEqual(at, HALO)) && all(lessThan(at, TILE - HALO));
    uvec4 own, removable;
    for (int i = 0; i < ROWS_EACH; i++) {
        removable[i] = bitsInImage(word + ivec2(0, i));
        uint bits = packedMask(word + ivec2(0, i), 0);
        own[i] = OUTSIDE_SET ? bits | ~removable[i] : bits & removable[i];
        tile[cellOf(at + ivec2(0, i))] = own[i];
    }
    if (gl_LocalInvocationIndex == 0u) roundsWithChange = 0;
    meet();

    int from = 0;
    uvec4 before = own;
    // If a round changes nothing, nobody starts the next. So all invocations read the same answer.
    for (int done = 0; done < ROUNDS && roundsWithChange >= done; done++) {
        before = own;
        for (int pass = 0; pass < PASSES; pass++) {
            if (any(bvec4(own & removable))) {
                uvec3 above = rowAround(from, at - ivec2(0, 1));
                uvec3 beside = rowAround(from, at);
                for (int i = 0; i < ROWS_EACH; i++) {
                    uvec3 below = rowAround(from, at + ivec2(0, i + 1));
                    uint gone = removed(pass, beside.z, above.z, above.y, above.x, beside.x, below.x, below.y, below.z);
                    own[i] &= ~(gone & removable[i]);
                    above = beside;
                    beside = below;
                }
            }
            from = WORDS - from;
            for (int i = 0; i < ROWS_EACH; i++) tile[from + cellOf(at + ivec2(0, i))] = own[i];
            if (pass == PASSES - 1 && own != before) atomicMax(roundsWithChange, done + 1);
            meet();
        }
    }

    for (int i = 0; i < ROWS_EACH; i++) {
        if (!isKept || !inResult(word + ivec2(0, i))) continue;
        result[resultIndex(word + ivec2(0, i))] = own[i];
        if (IN_LOOP && own[i] != before[i]) flagChange();
    }
}
