// Images in buffers. A buffer holds a region of its image, row by row, with 8- and
// 16-bit samples packed into words, and rows padded to a multiple of four pixels.

const int REPLICATE = 0, SYMMETRIC = 1, MIRROR = 2, WRAP = 3, ZERO = 4, ONES = 5;

// The region of the result that this pass computes: x, y, width, height.
uniform ivec4 region;
// A pass may take several dispatches. This is the first workgroup of the current one.
uniform ivec2 firstGroup;

layout(std430, binding = 0) buffer Result { uint result[]; };
layout(std430, binding = 2) readonly buffer Constants { uint constants[]; };

ivec2 group() { return firstGroup + ivec2(gl_WorkGroupID.xy); }

// opaque returns n, in a way that no compiler sees through: the group's z is always 0. A loop with such a count stays
// a loop, which keeps the code short. It also keeps zink from compiling a variant for each count, which Mesa 22.3 mixes up.
uint opaque(uint n) { return n + gl_WorkGroupID.z; }
int opaque(int n) { return n + int(gl_WorkGroupID.z); }

// % is undefined for negative numbers.
int floorMod(int i, int n) { return i < 0 ? n - 1 - int(uint(-1 - i) % uint(n)) : int(uint(i) % uint(n)); }

// fold returns the coordinate that a border reads in place of i, on an axis of n pixels.
int fold(int i, int n, int border) {
    if (border == REPLICATE || border >= ZERO) return clamp(i, 0, n - 1);
    if (uint(i) < uint(n)) return i;
    if (border == WRAP) return floorMod(i, n);
    int period = border == SYMMETRIC ? 2 * n : max(2 * n - 2, 1);
    i = floorMod(i, period);
    return min(i, period - i - int(border == SYMMETRIC));
}

ivec2 fold(ivec2 p, ivec2 size, int border) { return ivec2(fold(p.x, size.x, border), fold(p.y, size.y, border)); }

int quadsPerRow(ivec4 held) { return (held.z + 3) >> 2; }

// pixelIndex finds pixel p of an image of the given size, in a buffer that holds
// the region held. That region may wrap around the image's edge.
int pixelIndex(ivec2 p, ivec2 size, ivec4 held, int border) {
    p = fold(p, size, border) - held.xy;
    p += size & (p >> 31);
    p = min(p, held.zw - 1);
    return p.y * 4 * quadsPerRow(held) + p.x;
}

// plainPixelIndex is pixelIndex for a region that does not wrap. A pixel that
// is not held is one that nobody needs, or one that the border replicates.
int plainPixelIndex(ivec2 p, ivec2 size, ivec4 held, int border) {
    if (border == SYMMETRIC || border == MIRROR) p = fold(p, size, border);
    p = clamp(p, held.xy, held.xy + held.zw - 1);
    int stride = 4 * quadsPerRow(held);
    return (p.y - held.y) * stride + (p.x - held.x);
}

bool isFilled(ivec2 p, ivec2 size, int border) {
    return border >= ZERO && any(greaterThanEqual(uvec2(p), uvec2(size)));
}

// An Area is a set of quads: those whose first pixel lies from first to last.
struct Area { ivec2 first; ivec2 last; };

const Area EVERYWHERE = Area(ivec2(-0x40000000), ivec2(0x40000000));

Area quadsWithin(ivec2 first, ivec2 end) { return Area(first, end - ivec2(4, 1)); }

// narrowed keeps the quads for which a buffer holds, in whole words, all that lies at the offsets from reach.xy to reach.zw.
Area narrowed(Area area, ivec4 held, ivec2 size, ivec4 reach) {
    Area inside = quadsWithin(held.xy, min(held.xy + held.zw, size));
    area = Area(max(area.first, inside.first - reach.xy), min(area.last, inside.last - reach.zw));
    bool isAligned = ((held.x ^ region.x) & 3) == 0;
    if (!isAligned) area.last.x = area.first.x - 1;
    return area;
}

bool contains(Area area, ivec2 p) { return all(greaterThanEqual(p, area.first)) && all(lessThanEqual(p, area.last)); }

// quadIndex finds the quad that lies dy rows below the one at p.
int quadIndex(ivec2 p, int dy, ivec4 held) {
    p -= held.xy;
    return p.y * quadsPerRow(held) + (p.x >> 2) + dy * quadsPerRow(held);
}

const int WORDS_PER_QUAD = OUT_CHANNELS * OUT_BITS / 8;

// putQuad stores the words of the result's quad at pixel p.
#define putQuad(p, words) { \
    int first = quadIndex(p, 0, region) * WORDS_PER_QUAD; \
    for (int i = 0; i < WORDS_PER_QUAD; i++) result[first + i] = words[i]; }

// A Writer packs the samples of neighbouring pixels, so that it stores only whole words.
struct Writer { int index; int shift; uint word; };

Writer writerAt(ivec2 inRegion) {
    int sampleIndex = (inRegion.y * 4 * quadsPerRow(region) + inRegion.x) * OUT_CHANNELS;
    return Writer(int(uint(sampleIndex) / uint(32 / OUT_BITS)), 0, 0u);
}

// putStored takes a value that is already as a sample holds it.
void putStored(inout Writer w, uint value) {
#if OUT_BITS == 32
    result[w.index++] = value;
#else
    w.word |= value << w.shift;
    w.shift += OUT_BITS;
    if (w.shift == 32) {
        result[w.index] = w.word;
        w = Writer(w.index + 1, 0, 0u);
    }
#endif
}

void put(inout Writer w, uint value) {
    putStored(w, OUT_FLOAT ? op_canonical(value) : value & 0xffffffffu >> (32 - OUT_BITS));
}
