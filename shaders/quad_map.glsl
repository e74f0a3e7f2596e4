// A short map on narrow samples. Each invocation computes a quad, which it loads and stores as whole words.
//
// Generated: storeQuad(p).

layout(local_size_x = GROUP_X, local_size_y = GROUP_Y) in;

void main() {
    ivec2 invocation = group() * ivec2(GROUP_X, GROUP_Y) + ivec2(gl_LocalInvocationID.xy);
    ivec2 inRegion = invocation * ivec2(4, 1);
    if (any(greaterThanEqual(inRegion, region.zw))) return;
    storeQuad(region.xy + inRegion);
    reportWatched();
}
