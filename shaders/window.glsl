// The frame of every windowed primitive. A workgroup loads its tile and the halo into planes in
// shared memory, takes each channel through the primitive's phases, and stores the finished quads.
// Package glsl explains these words, and generates the three functions that are declared here.

layout(local_size_x = THREADS) in;

// Every plane lies in the array for its width of sample. An element is one quad.
shared uint quads8[QUADS_8];
shared uvec2 quads16[QUADS_16];
shared uvec4 quads32[QUADS_32];

// loadQuad takes the input's quad at pixel p to a place in the loaded planes.
void loadQuad(ivec2 p, int column, int row);
// runPhases computes the first rows of one channel of the tile.
void runPhases(int channel, int rows);
// storeQuad takes a place in the finished planes to the result's quad at pixel p.
void storeQuad(ivec2 p, int column, int row);

void synchronizeGroup() {
    memoryBarrierShared();
    barrier();
}

// FOR_EACH_ITEM shares a grid of items out among the invocations, and names each one "item".
#define FOR_EACH_ITEM(across, down, statement) \
    for (uint i = gl_LocalInvocationIndex; i < uint((across) * (down)); i += uint(THREADS)) { \
        ivec2 item = ivec2(i % uint(across), i / uint(across)); \
        statement; \
    }

// PHASE fills a plane of width by height pixels, in items of the given size.
#define PHASE(function, width, height, size) \
    FOR_EACH_ITEM((width) / size.x, ((height) + size.y - 1) / size.y, function(item.x * (size.x / 4), item.y * size.y, channel)) \
    synchronizeGroup();

// sampleBelow returns one sample of a plane, by its index in samples, and a further distance in quads.
uint sampleBelow(int bits, int index, int quads) {
    int quad = (index >> 2) + quads;
    if (bits == 8) return bitfieldExtract(quads8[quad], (index & 3) * 8, 8);
    if (bits == 16) return bitfieldExtract(quads16[quad][(index >> 1) & 1], (index & 1) * 16, 16);
    return quads32[quad][index & 3];
}

// putSamples packs four samples into the quad at an index.
void putSamples(int bits, int index, uvec4 v) {
    if (bits == 8) quads8[index] = v.x | v.y << 8 | v.z << 16 | v.w << 24;
    else if (bits == 16) quads16[index] = v.xz | v.yw << 16;
    else quads32[index] = v;
}

// fixedStep adds a product to a sum in fixed point. The sum is the upper half of its word,
// and setting the lower half to one half rounds the product. If the compiler knew that half, it would take two steps for it.
uint fixedStep(uint sum, uint weight, uint value) {
    return (sum & 0xffff0000u | opaque(0x8000u)) + (weight & 0xffffffu) * value;
}

// The input need not hold anything beyond the halo of the region, so nothing there is read.
ivec2 lastNeeded() { return region.xy + region.zw + REACH_CORNER + REACH_SIZE - 2; }
ivec2 nearestNeeded(ivec2 p) { return clamp(p, region.xy + REACH_CORNER, lastNeeded()); }

// A quad that no stored pixel depends on is left at zero.
int pixelsToLoad(ivec2 p) { return p.x > lastNeeded().x + 3 ? 0 : opaque(4); }

void main() {
    ivec2 corner = region.xy + group() * TILE;
    ivec2 size = min(TILE, region.xy + region.zw - corner);

    FOR_EACH_ITEM(LOADED_SIZE.x / 4, size.y + REACH_SIZE.y - 1, loadQuad(corner + LOADED_CORNER + item * ivec2(4, 1), item.x, item.y))
    synchronizeGroup();
    for (int channel = 0; channel < (CHANNELS > 1 ? opaque(CHANNELS) : 1); channel++) runPhases(channel, size.y);
    FOR_EACH_ITEM(TILE.x / 4, size.y, if (4 * item.x < size.x) storeQuad(corner + item * ivec2(4, 1), item.x, item.y))
    reportWatched();
}
