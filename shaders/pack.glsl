// Packs a mask, whose samples are 0 or 255, into a bit for each pixel. The leftmost pixel is the lowest bit.

layout(local_size_x = 16, local_size_y = 16) in;

void main() {
    ivec2 at = region.xy + group() * 16 + ivec2(gl_LocalInvocationID.xy);
    if (!inResult(at)) return;
    uint word = 0u;
    for (int bit = 0; bit < 32; bit += 4) word |= nibble(bvec4(maskQuad(ivec2(32 * at.x + bit, at.y)))) << bit;
    result[resultIndex(at)] = word;
}
