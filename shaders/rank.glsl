// A rank, in window.glsl, found one bit at a time: a bit is set if no more than
// constants[0] samples lie below the value. No invocation branches or needs an array.

uvec4 window(ivec2 p) {
    uvec4 found = uvec4(0u);
    for (uint bit = SAMPLE_MAX / 2u + 1u; bit > 0u; bit >>= 1) {
        uvec4 below = uvec4(0u);
        for (int y = 0; y < REACH_Y; y++)
            for (int x = 0; x < REACH_X; x++) below += uvec4(lessThan(quad(p, ivec2(x, y)), found | bit));
        found |= bit * uvec4(lessThanEqual(below, uvec4(constants[0])));
    }
    return found;
}
