// Reconstruction by Boruvka's algorithm.
//
// Let neighbours be joined by an edge as wide as the lower of their limits, and each pixel to the root 0 by one as
// wide as its marker. The answer at a pixel is the narrowest point of its widest path to that root. No path out of
// a tree is wider than its widest exit, and some best path takes that exit. So in a round each tree lowers its pixels
// to that width and hooks on across it. The trees at least halve, however the paths wind.
//
// The state is three planes, one below the other. They hold each pixel's root, its level so far, and at the pixel
// that is a tree's root the rank of its best exit. Nodes count the pixels of a plane from 1.

const int ROOTS = 0, LEVELS = 1, BEST = 2;

int planeSize() { return ((IMAGE_SIZE.x + 3) & ~3) * IMAGE_SIZE.y; }
uint nodeAt(ivec2 p) { return uint(p.y * ((IMAGE_SIZE.x + 3) & ~3) + p.x + 1); }
int wordOf(int plane, uint node) { return plane * planeSize() + int(node) - 1; }

// Both give 0 outside the image.
uint rootAt(ivec2 p);
uint limitAt(ivec2 p);

struct Exit { uint rank; uint target; };

// An exit's rank is its width, and then bits that break ties: first for the root 0, and then for the earliest pixel.
// Any choice would be right. This one makes long chains of a plateau, which merge in one round.
uint widthOf(uint rank) { return rank >> TIE_BITS; }

uint rankOf(ivec2 p, uint width, uint target) {
    const uint ties = 1u << TIE_BITS;
    uint tie = (target == 0u ? ties / 2u : 0u) | (uint(planeSize()) - nodeAt(p)) >> TIE_SHIFT;
    return width << TIE_BITS | tie & (ties - 1u);
}

void consider(ivec2 neighbor, uint root, uint ownLimit, inout uint width, inout uint target) {
    uint other = rootAt(neighbor);
    uint edge = min(ownLimit, limitAt(neighbor));
    if (other != root && (edge > width || edge == width && other == 0u)) {
        width = edge;
        target = other;
    }
}

Exit bestExit(ivec2 p, uint root) {
    uint ownLimit = limitAt(p);
    uint width = min(marker(p, 0), ownLimit);
    uint target = 0u;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            if (DIAGONAL ? x != 0 || y != 0 : abs(x + y) == 1) consider(p + ivec2(x, y), root, ownLimit, width, target);
    return Exit(rankOf(p, width, target), target);
}
