// Lists the set pixels of a mask, in no order, each as x + (y << X_BITS). The first word counts them, from zero.

layout(local_size_x = 16, local_size_y = 16) in;

// A workgroup counts its own pixels first, and so takes its part of the list with one atomic.
shared uint countInGroup;
shared uint firstOfGroup;

void main() {
    if (gl_LocalInvocationIndex == 0u) countInGroup = 0u;
    meet();

    ivec2 corner = 4 * (group() * 16 + ivec2(gl_LocalInvocationID.xy));
    uint bits = 0u;
    for (int row = 0; row < 4; row++) {
        ivec2 p = corner + ivec2(0, row);
        bits |= nibble(bvec4(onlyInImage(p, maskQuad(p)))) << 4 * row;
    }
    uint next = 0u;
    if (bits != 0u) next = atomicAdd(countInGroup, uint(bitCount(bits)));
    meet();

    if (gl_LocalInvocationIndex == 0u && countInGroup > 0u) firstOfGroup = 1u + atomicAdd(result[0], countInGroup);
    meet();

    for (; bits != 0u; bits &= bits - 1u) {
        ivec2 p = corner + ivec2(findLSB(bits) & 3, findLSB(bits) >> 2);
        result[firstOfGroup + next++] = uint(p.x) | uint(p.y) << X_BITS;
    }
}
