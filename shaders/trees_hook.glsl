// The first half of a round: each tree hooks on across one of its best exits.
// The result starts as zeros. It holds the links of a forest, and then a bit for each tree that has taken its exit.

layout(local_size_x = 64, local_size_y = 4) in;

uint rootAt(ivec2 p) { return inImage(p) ? stateWord(wordOf(ROOTS, nodeAt(p))) : 0u; }
uint limitAt(ivec2 p) { return inImage(p) ? limit(p, 0) : 0u; }

// A tree must take one exit only. Two could join a pair of higher trees through a pass that is lower than both.
bool claim(uint root) {
    int word = planeSize() + 1 + int(root >> 5);
    uint bit = 1u << (root & 31u);
    return (result[word] & bit) == 0u && (atomicOr(result[word], bit) & bit) == 0u;
}

void main() {
    ivec2 p = group() * ivec2(64, 4) + ivec2(gl_LocalInvocationID.xy);
    uint root = rootAt(p);
    if (root == 0u) return;
    uint best = stateWord(wordOf(BEST, root));
    // Most pixels can tell from their place that the exit is not theirs.
    uint width = widthOf(best);
    if (best != rankOf(p, width, root) && best != rankOf(p, width, 0u) || limitAt(p) < width) return;
    Exit exit = bestExit(p, root);
    if (exit.rank == best && claim(root)) unite(root, exit.target);
}
