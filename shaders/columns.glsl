// The minimum, maximum or sum down a column of any height, in three steps per
// sample (van Herk's method). An invocation takes one column of one block of rows:
// it goes up the block, and then down the next. The result is in whole words.
//
// Generated: source(p, c). constants holds the window's top offset and its height.

layout(local_size_x = GROUP_X) in;

void main() {
    int top = int(constants[0]), height = int(constants[1]);
    int column = group().x * GROUP_X + int(gl_LocalInvocationID.x);
    if (column >= region.z * OUT_CHANNELS) return;
    int x = region.x + int(uint(column) / uint(OUT_CHANNELS)), c = int(uint(column) % uint(OUT_CHANNELS));
    int stride = ((region.z + 3) & ~3) * OUT_CHANNELS;

    int block = (region.y / height + group().y) * height;
    int first = max(block, region.y), end = min(block + height, region.y + region.w);
    uint suffix = NEUTRAL;
    for (int y = block + height - 1; y >= first; y--) {
        suffix = COMBINE(suffix, source(ivec2(x, y + top), c));
        if (y < end) result[(y - region.y) * stride + column] = suffix;
    }
    uint prefix = NEUTRAL;
    for (int y = block + 1; y < end; y++) {
        prefix = COMBINE(prefix, source(ivec2(x, y + top + height - 1), c));
        int at = (y - region.y) * stride + column;
        if (y >= first) result[at] = COMBINE(result[at], prefix);
    }
    reportWatched();
}
