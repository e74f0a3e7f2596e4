// Merges a value over each piece of a block.
//
// Generated: VALUES(p), the values of four pixels, which is one of the functions here. SUMS is set if they are
// added, and otherwise the greatest counts.

layout(local_size_x = 8, local_size_y = 32) in;

const uint THREADS = 256u;

shared uint partials[NAMES];

uvec4 ones(ivec2 p) { return uvec4(1u); }

// The greatest of these belongs to the first pixel in raster order.
uvec4 earliness(ivec2 p) { return ~(uint(p.y) * uint(IMAGE_SIZE.x) + uint(p.x) + uvec4(0u, 1u, 2u, 3u)); }

#ifdef HAS_seeds
uvec4 seedFlags(ivec2 p) { return uvec4(equal(seedsQuad(p), uvec4(SEED))); }
#endif

#ifdef HAS_before
// numbersOfFirsts gives the first pixel of each object the object's number, and all others 0.
uvec4 numbersOfFirsts(ivec2 p) {
    ivec2 entry = ivec2(p.x / SIDE, p.y);
    uvec4 upTo = uvec4(firsts(entry, 0)) << (uint(SIDE - 1 - p.x % SIDE) - uvec4(0u, 1u, 2u, 3u));
    return (before(entry, 0) + uvec4(bitCount(upTo))) * (upTo >> 31);
}
#endif

uint merged(uint a, uint b) { return SUMS ? a + b : max(a, b); }

// gatherPartials fills partials for the names from least to most, clears the rest, and returns the invocation's names.
uvec4 gatherPartials(ivec2 p, uint least, uint most) {
    for (uint name = gl_LocalInvocationIndex; name < uint(NAMES); name += THREADS) partials[name] = 0u;
    meet();
    uvec4 names = onlyInImage(p, piecesQuad(p));
    uvec4 values = VALUES(p);
    // Neighbours in one piece share an atomic.
    uvec4 nextNames = uvec4(names.yzw, ALL_BITS);
    uint value = 0u;
    for (int i = 0; i < 4; i++) {
        value = merged(value, values[i]);
        if (names[i] != nextNames[i]) {
            if (value != 0u && names[i] >= least && names[i] <= most) {
                if (SUMS) atomicAdd(partials[names[i]], value);
                else atomicMax(partials[names[i]], value);
            }
            value = 0u;
        }
    }
    return names;
}
