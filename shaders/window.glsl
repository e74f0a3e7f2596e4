// The frame of every windowed primitive. A workgroup loads a tile and its halo
// into shared memory, one channel at a time, and each invocation computes four
// pixels side by side, so that it stores whole words.
//
// Generated: source(p, c), the input through its border and any fused map, and
// finish(writer, p, values), the fused map of the result. The primitive's own file
// follows, and defines window, and alongRow if it is SEPARABLE.

layout(local_size_x = GROUP_X, local_size_y = TILE_Y) in;

const int THREADS = GROUP_X * TILE_Y;
const ivec2 LOADED = ivec2((TILE_X + REACH_X + 2) / 4 * 4, TILE_Y + REACH_Y - 1);

// Every fourth column lies together, so that neighbouring invocations read neighbouring banks.
shared uint tile[LOADED.x * LOADED.y];

int slot(ivec2 p) { return p.y * LOADED.x + (p.x & 3) * (LOADED.x / 4) + (p.x >> 2); }

// quad returns four pixels from p on. p.x is a multiple of 4, and offset counts from the window's corner.
uvec4 quad(ivec2 p, ivec2 offset) {
    int first = p.y * LOADED.x + (p.x >> 2);
    return uvec4(tile[first + slot(offset)], tile[first + slot(offset + ivec2(1, 0))],
                 tile[first + slot(offset + ivec2(2, 0))], tile[first + slot(offset + ivec2(3, 0))]);
}

ivec2 offsetAt(int i) { return ivec2(constants[i] & 0xffffu, constants[i] >> 16); }

uvec4 window(ivec2 p);
uvec4 alongRow(ivec2 p);

void synchronize() {
    memoryBarrierShared();
    barrier();
}

void load(ivec2 corner, int channel) {
    // Nothing past the region's own halo is read: the input need not hold it.
    ivec2 last = region.xy + region.zw + ivec2(REACH_X, REACH_Y) - 2;
    for (int i = int(gl_LocalInvocationIndex); i < LOADED.x * LOADED.y; i += THREADS) {
        ivec2 p = ivec2(uint(i) % uint(LOADED.x), uint(i) / uint(LOADED.x));
        tile[slot(p)] = source(min(corner + p, last) + ivec2(LEFT, TOP), channel);
    }
}

// The pass along rows works in place: all of a round is read before any of it is written.
#define ROW_ROUND(p) { \
    uvec4 merged = alongRow(ivec2((p).x, min((p).y, LOADED.y - 1))); \
    synchronize(); \
    if ((p).y < LOADED.y) for (int i = 0; i < 4; i++) tile[slot(p + ivec2(i, 0))] = merged[i]; }

void main() {
    ivec2 corner = group() * ivec2(TILE_X, TILE_Y), p = ivec2(gl_LocalInvocationID.xy) * ivec2(4, 1);
    uvec4 values[CHANNELS];
    for (int c = 0; c < CHANNELS; c++) values[c] = uvec4(0u);

    for (int channel = 0; channel < CHANNELS; channel++) {
        load(region.xy + corner, channel);
        synchronize();
#if SEPARABLE
        for (int y = 0; y < LOADED.y; y += TILE_Y) ROW_ROUND((p + ivec2(0, y)))
        synchronize();
#endif
        uvec4 value = window(p);
        // Constant indexes keep the array in registers.
        for (int c = 0; c < CHANNELS; c++) values[c] = c == channel ? value : values[c];
        synchronize();
    }

    p += corner;
    if (p.x < region.z && p.y < region.w) {
        Writer writer = writerAt(p);
        for (int i = 0; i < 4; i++) {
            uint pixel[CHANNELS];
            for (int c = 0; c < CHANNELS; c++) pixel[c] = values[c].x, values[c] = values[c].yzwx;
            finish(writer, region.xy + ivec2(min(p.x + i, region.z - 1), p.y), pixel);
        }
    }
    reportWatched();
}
