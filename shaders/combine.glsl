// The minimum, maximum or sum of integers, in window.glsl: over a rectangle, one
// axis after the other, or else over the offsets that constants counts and lists.

uvec4 along(ivec2 p, ivec2 direction, int count) {
    uvec4 merged = quad(p, ivec2(0));
    for (int i = 1; i < count; i++) merged = COMBINE(merged, quad(p, i * direction));
    return merged;
}

uvec4 alongRow(ivec2 p) { return along(p, ivec2(1, 0), REACH_X); }

uvec4 window(ivec2 p) {
    if (SEPARABLE != 0) return along(p, ivec2(0, 1), REACH_Y) & SAMPLE_MAX;
    uvec4 merged = quad(p, offsetAt(1));
    for (int i = 2; i <= int(constants[0]); i++) merged = COMBINE(merged, quad(p, offsetAt(i)));
    return merged;
}
