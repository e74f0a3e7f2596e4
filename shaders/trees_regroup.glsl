// The second half of a round: pixels take their new roots and levels, and bid for their trees' best exits.
// Without a state to start from, each pixel is a tree of its own. The result starts as zeros.

layout(local_size_x = 32, local_size_y = 8) in;

const int SIDE = 32, FRAMED = SIDE + 2, THREADS = 256;

shared uint tileRoots[FRAMED * FRAMED];
shared uint tileLimits[FRAMED * FRAMED];

int cellOf(ivec2 p) {
    p -= group() * SIDE - 1;
    return p.y * FRAMED + p.x;
}

uint rootAt(ivec2 p) { return tileRoots[cellOf(p)]; }
uint limitAt(ivec2 p) { return tileLimits[cellOf(p)]; }

#ifdef HAS_state
uint newRoot(ivec2 p) {
    uint root = stateWord(wordOf(ROOTS, nodeAt(p)));
    return root == 0u ? 0u : findRoot(root);
}

uint newLevel(ivec2 p) {
    uint root = stateWord(wordOf(ROOTS, nodeAt(p)));
    uint level = stateWord(wordOf(LEVELS, nodeAt(p)));
    return root == 0u ? level : min(level, widthOf(stateWord(wordOf(BEST, root))));
}
#else
uint newRoot(ivec2 p) { return marker(p, 0) >= limit(p, 0) ? 0u : nodeAt(p); }
uint newLevel(ivec2 p) { return limitAt(p); }
#endif

void bid(uint root, uint rank) {
    // A stale word is too small, and costs no more than a needless atomic.
    if (root != 0u && rank > result[wordOf(BEST, root)]) atomicMax(result[wordOf(BEST, root)], rank);
}

void main() {
    for (int cell = int(gl_LocalInvocationIndex); cell < FRAMED * FRAMED; cell += THREADS) {
        ivec2 p = group() * SIDE - 1 + ivec2(cell % FRAMED, cell / FRAMED);
        tileRoots[cell] = inImage(p) ? newRoot(p) : 0u;
        tileLimits[cell] = inImage(p) ? limit(p, 0) : 0u;
    }
    meet();

    // An invocation goes down four pixels. Those of one tree share a bid.
    ivec2 top = group() * SIDE + ivec2(gl_LocalInvocationID.xy) * ivec2(1, 4);
    uint bidder = 0u;
    uint rank = 0u;
    for (ivec2 p = top; p.y < top.y + 4 && inImage(p); p.y++) {
        result[wordOf(LEVELS, nodeAt(p))] = newLevel(p);
        uint root = rootAt(p);
        if (root == 0u) continue;
        result[wordOf(ROOTS, nodeAt(p))] = root;
        if (root != bidder) {
            bid(bidder, rank);
            bidder = root;
            rank = 0u;
        }
        rank = max(rank, bestExit(p, root).rank);
    }
    bid(bidder, rank);
#ifdef HAS_state
    if (bidder != 0u) flagChange();
#endif
}
