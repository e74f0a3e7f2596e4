// STEPS steps of a loop in one dispatch. Each reads REACH pixels far, so each computes so much less of the halo.
//
// Generated: advance(p), which keeps every channel of the pixel's next state.

void main() {
    ivec2 keptFirst = region.xy + group() * KEPT;
    ivec2 keptEnd = min(keptFirst + KEPT, region.xy + region.zw);
    tileCorner = keptFirst - HALO;
    readFrom = 0;
    int thread = int(gl_LocalInvocationIndex);
    for (int i = thread; i < SIDE * SIDE; i += THREADS) {
        ivec2 p = tileCorner + ivec2(i % SIDE, i / SIDE);
        for (int c = 0; c < OUT_CHANNELS; c++) tile[cellOf(p, c)] = state(p, c);
    }
    meet();

    for (int toCome = STEPS - 1; toCome >= 0; toCome--) {
        ivec2 first = max(keptFirst - toCome * REACH, 0);
        ivec2 end = min(keptEnd + toCome * REACH, IMAGE_SIZE);
        for (int i = (first.y - tileCorner.y) * SIDE + thread; i < (end.y - tileCorner.y) * SIDE; i += THREADS) {
            ivec2 p = tileCorner + ivec2(i % SIDE, i / SIDE);
            if (p.x >= first.x && p.x < end.x) advance(p);
        }
        readFrom = WORDS - readFrom;
        meet();
    }

    bool changed = false;
    for (int quad = thread; quad < KEPT / 4 * KEPT; quad += THREADS) {
        ivec2 p = keptFirst + ivec2(quad % (KEPT / 4) * 4, quad / (KEPT / 4));
        if (!inResult(p)) continue;
        Writer writer = writerAt(p - region.xy);
        for (int i = 0; i < 4; i++) {
            for (int c = 0; c < OUT_CHANNELS; c++) {
                int cell = cellOf(ivec2(min(p.x + i, keptEnd.x - 1), p.y), c);
                put(writer, tile[readFrom + cell]);
                changed = changed || tile[cell] != tile[WORDS + cell];
            }
        }
    }
    if (IN_LOOP && changed) flagChange();
    reportWatched();
}
