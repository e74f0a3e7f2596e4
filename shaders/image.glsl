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

// % is undefined for negative numbers.
int floorMod(int i, int n) { return i < 0 ? n - 1 - int(uint(-1 - i) % uint(n)) : int(uint(i) % uint(n)); }

int fold(int i, int n, int border) {
    if (border == REPLICATE || border >= ZERO) return clamp(i, 0, n - 1);
    if (uint(i) < uint(n)) return i;
    if (border == WRAP) return floorMod(i, n);
    int period = border == SYMMETRIC ? 2 * n : max(2 * n - 2, 1);
    i = floorMod(i, period);
    return min(i, period - i - int(border == SYMMETRIC));
}

// pixelIndex finds pixel p of an image of the given size, in a buffer that holds
// the region held. That region may wrap around the image's edge.
int pixelIndex(ivec2 p, ivec2 size, ivec4 held, int border) {
    p = ivec2(fold(p.x, size.x, border), fold(p.y, size.y, border)) - held.xy;
    p = min(p + (size & (p >> 31)), held.zw - 1);
    return p.y * ((held.z + 3) & ~3) + p.x;
}

bool isFilled(ivec2 p, ivec2 size, int border) {
    return border >= ZERO && any(greaterThanEqual(uvec2(p), uvec2(size)));
}

// A Writer packs the samples of neighbouring pixels, so that it stores only whole words.
struct Writer { int index; int shift; uint word; };

Writer writerAt(ivec2 inRegion) {
    int sampleIndex = (inRegion.y * ((region.z + 3) & ~3) + inRegion.x) * OUT_CHANNELS;
    return Writer(sampleIndex / (32 / OUT_BITS), 0, 0u);
}

void put(inout Writer w, uint value) {
#if OUT_BITS == 32
    result[w.index++] = OUT_FLOAT ? op_canonical(value) : value;
#else
    w.word |= (value & ((1u << OUT_BITS) - 1u)) << w.shift;
    w.shift += OUT_BITS;
    if (w.shift == 32) {
        result[w.index] = w.word;
        w = Writer(w.index + 1, 0, 0u);
    }
#endif
}
