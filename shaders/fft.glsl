// Some stages of an FFT, in shared memory. The stages before have left transforms
// of SPAN samples; these merge each POINTS of them. That splits a line into small
// transforms whose samples lie SPAN apart. A workgroup takes BATCH of these, chosen
// so that what it reads and writes lies side by side in memory.
//
// Generated: source(p, c), and stages(), which calls STAGE with a butterfly for
// each. The first pass reads each sample from the place that the head of constants
// gives, and the last multiplies by the scale there.

layout(local_size_x = THREADS) in;

const int SCALE = 0, ORIGINS = 1;

shared uvec2 points[POINTS * BATCH];

// Neighbouring invocations take the same point of neighbouring transforms if those lie side by side.
ivec2 pointAndMember(int i, int count) {
    return SIDE_BY_SIDE ? ivec2(uint(i) / uint(BATCH), uint(i) % uint(BATCH)) : ivec2(uint(i) % uint(count), uint(i) / uint(count));
}

int slot(int point, int member) { return SIDE_BY_SIDE ? point * BATCH + member : member * POINTS + point; }

// The small transforms are numbered by their channel, then along a row, then down.
struct Place { ivec2 line; int first; int channel; bool exists; };

Place placeOf(int member) {
    const int CHANNELS = OUT_CHANNELS / 2;
    int across = (ALONG_ROWS ? region.z / POINTS : region.z) * CHANNELS, down = ALONG_ROWS ? region.w : region.w / POINTS;
    int number = group().x * BATCH + member;
    bool exists = number < across * down;
    number = min(number, across * down - 1);
    int row = number / across, column = number - row * across;
    int along = ALONG_ROWS ? column / CHANNELS : row;
    int start = along / (LENGTH / POINTS) * LENGTH, part = along % (LENGTH / POINTS);
    return Place(ALONG_ROWS ? ivec2(start, row) : ivec2(column / CHANNELS, start),
                 part / SPAN * SPAN * POINTS + part % SPAN, 2 * (column % CHANNELS), exists);
}

ivec2 pixelOf(Place place, int n) { return place.line + (ALONG_ROWS ? ivec2(n, 0) : ivec2(0, n)); }

// Where each member lies within its span decides its twiddles.
shared int phases[BATCH];

uvec2 twiddle(int table, int index) { return uvec2(constants[table + 2 * index], constants[table + 2 * index + 1]); }

void synchronize() {
    memoryBarrierShared();
    barrier();
}

// STAGE merges each radix transforms of span points. The butterfly takes the slot of
// its first point, the distance between its points, and the index of its twiddles.
#define STAGE(butterfly, radix, span, table) \
    for (int i = int(gl_LocalInvocationIndex); i < POINTS / radix * BATCH; i += THREADS) { \
        ivec2 at = pointAndMember(i, POINTS / radix); \
        int j = int(uint(at.x) % uint(span)); \
        butterfly(slot((at.x - j) * radix + j, at.y), slot(span, 0), table + 2 * (radix - 1) * (j * SPAN + phases[at.y])); \
    } \
    synchronize();

void stages();

void main() {
    for (int i = int(gl_LocalInvocationIndex); i < POINTS * BATCH; i += THREADS) {
        ivec2 at = pointAndMember(i, POINTS);
        Place place = placeOf(at.y);
        int n = place.first + at.x * SPAN, point = at.x;
        if (POINTS == LENGTH) point = int(constants[ORIGINS + n]); // read in order, and scatter here
        else if (SPAN == 1) n = int(constants[ORIGINS + n]);
        ivec2 p = region.xy + pixelOf(place, n);
        uvec2 value = uvec2(source(p, place.channel), source(p, place.channel + 1));
        points[slot(point, at.y)] = INVERSE ? value.yx : value;
        if (at.x == 0) phases[at.y] = place.first % SPAN;
    }
    synchronize();
    stages();
    for (int i = int(gl_LocalInvocationIndex); i < POINTS * BATCH; i += THREADS) {
        ivec2 at = pointAndMember(i, POINTS);
        Place place = placeOf(at.y);
        uvec2 value = INVERSE ? points[slot(at.x, at.y)].yx : points[slot(at.x, at.y)];
        if (SCALED) value = uvec2(op_mul(watched(value.x), constants[SCALE]), op_mul(watched(value.y), constants[SCALE]));
        if (!place.exists) continue;
        Writer writer = writerAt(pixelOf(place, place.first + at.x * SPAN));
        writer.index += place.channel;
        put(writer, value.x);
        put(writer, value.y);
    }
    reportWatched();
}
