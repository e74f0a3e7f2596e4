// What all stages have in common. A stage is a hand-written shader that is one step of an algorithm, such as labelling.
//
// Generated for each input, under the name that its stage gives it:
//   name(p, c)     channel c of pixel p, or of the nearest pixel that there is
//   nameIndex(p)   where that pixel lies in the buffer, counted in pixels
//   nameWord(i)    a word of the buffer
//   nameSample(i)  a sample of the buffer
//   nameQuad(p)    four pixels of one channel from p on; those beyond the image are undefined
// IMAGE_SIZE is the size of the image that the stages work on. Their results may be tables of other sizes.

const uint ALL_BITS = 0xffffffffu;

void meet() {
    memoryBarrierShared();
    barrier();
}

bool inImage(ivec2 p) { return all(lessThan(uvec2(p), uvec2(IMAGE_SIZE))); }

// onlyInImage clears those of four pixels from p on that lie outside the image.
uvec4 onlyInImage(ivec2 p, uvec4 quad) {
    int width = p.y < IMAGE_SIZE.y ? IMAGE_SIZE.x : 0;
    return quad * uvec4(lessThan(p.x + ivec4(0, 1, 2, 3), ivec4(width)));
}

// nibble has a bit for each of four pixels.
uint nibble(bvec4 holds) {
    return (holds.x ? 1u : 0u) | (holds.y ? 2u : 0u) | (holds.z ? 4u : 0u) | (holds.w ? 8u : 0u);
}

bool inResult(ivec2 p) { return all(lessThan(uvec2(p - region.xy), uvec2(region.zw))); }

// resultIndex finds a pixel of the result in its buffer, counted in pixels.
int resultIndex(ivec2 p) { return (p.y - region.y) * ((region.z + 3) & ~3) + p.x - region.x; }

// putFour stores four pixels of one channel. p lies a multiple of four from the left of the region.
void putFour(ivec2 p, uvec4 quad) {
    if (!inResult(p)) return;
    Writer writer = writerAt(p - region.xy);
    put(writer, quad.x);
    put(writer, quad.y);
    put(writer, quad.z);
    put(writer, quad.w);
}
