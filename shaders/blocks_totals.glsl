// Notes the root of each slot, and merges the partial values of each tree at its root. The result starts as zeros.

layout(local_size_x = 128) in;

void main() {
    int node = int(slotNode(ownBlock(), int(gl_LocalInvocationIndex)));
    int root = int(findRoot(uint(node)));
    result[2 * node + TOTAL_ROOT] = uint(root);
    uint partial = rimsWord(3 * node + RIM_PARTIAL);
    int total = 2 * root + TOTAL_VALUE;
    if (SUMS && partial != 0u) atomicAdd(result[total], partial);
    // A stale total is too small, and costs no more than a needless atomic.
    if (!SUMS && partial > result[total]) atomicMax(result[total], partial);
}
