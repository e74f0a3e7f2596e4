// A map of any kind. Each invocation computes whole words of the result, and neighbours in a
// workgroup compute neighbouring words.
//
// Generated: emit(writer, p, c), which puts pixel p, or its channel c if FLAT.

layout(local_size_x = GROUP_X, local_size_y = GROUP_Y) in;

const int PER_WORD = 32 / OUT_BITS;

void main() {
    ivec2 id = group() * ivec2(GROUP_X, GROUP_Y) + ivec2(gl_LocalInvocationID.xy);
    int first = id.x * PER_WORD;
    int perPixel = FLAT ? OUT_CHANNELS : 1;
    if (first >= region.z * perPixel || id.y >= region.w) return;

    Writer writer = writerAt(ivec2(0, id.y));
    writer.index += FLAT ? id.x : id.x * OUT_CHANNELS;
    for (int i = 0; i < (PER_WORD > 1 ? opaque(PER_WORD) : 1); i++) {
        uint place = uint(first + i);
        // The last word of a row may reach past the region.
        int x = min(int(place / uint(perPixel)), region.z - 1);
        emit(writer, region.xy + ivec2(x, id.y), int(place % uint(perPixel)));
    }
    reportWatched();
}
