// The state of a loop of local steps, in shared memory: a square of SIDE pixels, of which HALO on each side are halo.
// Steps read one half of the tile, and write the other.

layout(local_size_x = 512) in;

const int THREADS = 512, KEPT = SIDE - 2 * HALO, WORDS = SIDE * SIDE * OUT_CHANNELS;

shared uint tile[2 * WORDS];

ivec2 tileCorner;
int readFrom;

int cellOf(ivec2 p, int c) {
    p -= tileCorner;
    return (c * SIDE + p.y) * SIDE + p.x;
}

// current reads the state before the step. The border is REPLICATE, ZERO or ONES.
uint current(ivec2 p, int c, int border) {
    uint v = tile[readFrom + cellOf(clamp(p, ivec2(0), IMAGE_SIZE - 1), clamp(c, 0, OUT_CHANNELS - 1))];
    if (border == REPLICATE || inImage(p)) return v;
    return border == ONES ? ALL_BITS >> (32 - OUT_BITS) : 0u;
}

// keep notes a sample of the next state, as it would be stored.
void keep(ivec2 p, int c, uint v) {
    tile[WORDS - readFrom + cellOf(p, c)] = OUT_FLOAT ? op_canonical(v) : v & ALL_BITS >> (32 - OUT_BITS);
}
