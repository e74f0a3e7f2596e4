// The second half of an exact distance transform. The input holds FAR less each pixel's gap, which is the distance
// to the nearest unset pixel of its column, or 0 if there is none. Each pixel finds the best column of its row.
//
// The leftmost best column never moves left as the pixel moves right. So once it is known for two pixels, only the
// columns between those two can serve the pixels between them. A workgroup settles the ends of a segment of a row,
// and then ever closer points within it. While there are few points, several invocations share each.
// No invocation loops more than 0.6 times for each column of the image.

layout(local_size_x = 128) in;

const int THREADS = 128, SEGMENT = 4 * THREADS;

// For every fourth pixel of the segment, and its end: the distance, and the column that gives it.
shared uint least[THREADS + 1];
shared int best[THREADS + 1];

int left;
int rowStart;

uint gapIn(int column) { return uint(FAR) - nearnessWord(rowStart + column); }

uvec4 gapsIn(ivec4 columns) { return uvec4(gapIn(columns.x), gapIn(columns.y), gapIn(columns.z), gapIn(columns.w)); }

uvec4 distancesThrough(int x, ivec4 columns, uvec4 gaps) {
    uvec4 across = uvec4(abs(x - columns));
    uvec4 distances = EUCLIDEAN ? across * across + gaps * gaps : max(across, gaps);
    return distances | uvec4(equal(gaps, uvec4(FAR))) * ALL_BITS;
}

uint leastOf(uvec4 v) { return min(min(v.x, v.y), min(v.z, v.w)); }

// settle finds the best column of a point, among those in range. All invocations call it together.
void settle(int point, ivec2 range, int sharing) {
    int x = min(left + 4 * point, IMAGE_SIZE.x - 1);
    // No column that is farther than the pixel's own gap can beat that.
    int reach = int(gapIn(x));
    int last = min(range.y, x + reach);
    uint found = ALL_BITS;
    int column = max(range.x, x - reach);
    for (int c = column + int(gl_LocalInvocationIndex) % sharing; c <= last; c += 4 * sharing) {
        ivec4 columns = min(c + sharing * ivec4(0, 1, 2, 3), last);
        uvec4 distances = distancesThrough(x, columns, gapsIn(columns));
        uint nearest = leastOf(distances);
        if (nearest < found) {
            found = nearest;
            column = min(c + sharing * findLSB(nibble(equal(distances, uvec4(nearest)))), last);
        }
    }
    bool takesPart = range.x <= range.y;
    if (takesPart) atomicMin(least[point], found);
    meet();
    if (takesPart && found == least[point]) atomicMin(best[point], column);
    meet();
}

// refine settles the points that are spacing apart, between those that are known apart.
void refine(int spacing, int known) {
    int point = int(gl_LocalInvocationIndex) / spacing * spacing;
    int before = point / known * known;
    settle(point, point == before ? ivec2(0, -1) : ivec2(best[before], best[before + known]), spacing);
}

void main() {
    int thread = int(gl_LocalInvocationIndex);
    int y = region.y + group().y;
    left = region.x + group().x * SEGMENT;
    rowStart = nearnessIndex(ivec2(0, y));
    for (int point = thread; point <= THREADS; point += THREADS) {
        least[point] = ALL_BITS;
        best[point] = IMAGE_SIZE.x;
    }
    meet();

    settle(thread < THREADS / 2 ? 0 : THREADS, ivec2(0, IMAGE_SIZE.x - 1), THREADS / 2);
    refine(16, THREADS);
    refine(4, 16);
    refine(1, 4);

    int x = left + 4 * thread;
    int last = best[thread + 1];
    uvec4 found = uvec4(least[thread], uvec3(ALL_BITS));
    for (int c = best[thread]; c <= last; c += 4) {
        ivec4 columns = min(c + ivec4(0, 1, 2, 3), last);
        uvec4 gaps = gapsIn(columns);
        found.y = min(found.y, leastOf(distancesThrough(x + 1, columns, gaps)));
        found.z = min(found.z, leastOf(distancesThrough(x + 2, columns, gaps)));
        found.w = min(found.w, leastOf(distancesThrough(x + 3, columns, gaps)));
    }
    putFour(ivec2(x, y), found);
}
