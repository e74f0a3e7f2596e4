// A union-find forest that all invocations share, without locks (Jayanti and Tarjan).
//
// A node's link is 0 while it is a root, and then for good 1 + its parent. A parent has a lower priority than its
// child, so there is no cycle. Priorities are as good as random, so whatever the picture, and in whatever order the
// invocations run, a tree is about as deep as the logarithm of its size. Node 0 has the lowest, and stays a root.
//
// Generated: LINK(node), the word of a node. It lies in the result if UNITES is set, and otherwise in an input.

const int MAX_CLIMB = 1024;

#if UNITES
// priority gives each node a number of its own, since each step can be undone.
uint priority(uint node) {
    node *= 0x9e3779b1u;
    node ^= node >> 15;
    node *= 0x85ebca6bu;
    return node ^ node >> 13;
}

// unite needs no coherent memory: a link never changes once it is set, and a 0 is believed only of the atomic.
void unite(uint a, uint b) {
    for (int climbed = 0; climbed < MAX_CLIMB && a != b; climbed++) {
        bool swap = priority(a) < priority(b);
        uint child = swap ? b : a;
        b = swap ? a : b;
        uint link = LINK(child);
        if (link == 0u) link = atomicCompSwap(LINK(child), 0u, b + 1u);
        a = link == 0u ? b : link - 1u;
    }
    if (a != b) flagCutShort();
}
#else
uint findRoot(uint node) {
    uint link = LINK(node);
    for (int climbed = 0; climbed < MAX_CLIMB && link != 0u; climbed++) {
        node = link - 1u;
        link = LINK(node);
    }
    if (link != 0u) flagCutShort();
    return node;
}
#endif
