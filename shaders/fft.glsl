// Some stages of an FFT. The stages before have left transforms of SPAN numbers, and
// these merge each POINTS of them. That splits a line into PARTS small transforms,
// which read every PARTS-th number and write every SPAN-th (Stockham's order). A
// workgroup takes BATCH of them, its members, chosen to lie side by side in memory.
//
// This file finds the numbers and stores the results. Generated: fetch(start, n, c)
// before it, and after it the functions that are declared here.

// How the input (FROM) and the result (TO) hold lines.
#define COMPLEX_SAMPLES 0
#define REAL_ROWS 1
#define HALF_SPECTRA 2
#define UNFOLDED_COLUMNS 3

// The steps on number n of a line, before and after the stages.
uvec2 before(uvec2 z, int n);
uvec2 after(uvec2 z, int n);
void transform();

uvec2 factor(int index) { return uvec2(constants[index], constants[index + 1]); }

// The stages can make a number only so much larger, so it is enough to see that no input
// is huge. Cancelling has no such bound, so each step sees that its operands are not tiny.
const int LARGEST_EXPONENT = 90;
uint tiniest = 0xffffffffu, hugest = 0u;

uvec2 notHuge(uvec2 z) {
    hugest = max(hugest, max(z.x << 1, z.y << 1));
    return z;
}

void notTiny(uint a) { tiniest = min(tiniest, (a << 1) - 1u); } // Zero wraps to the top.

uvec2 notTiny(uvec2 z) {
    notTiny(z.x);
    notTiny(z.y);
    return z;
}

struct Member {
    // The line: its block along the axis, its number across it, and its complex channel.
    int block, across, channel;
    // Where in the line the first point comes from, and where it goes.
    int firstIn, firstOut;
    // Where that lies within its span, which decides the twiddles.
    int phase;
};

int rowsOf(int packing) { return packing == REAL_ROWS || packing == HALF_SPECTRA ? 2 : 1; }

// linesAcross returns the first line that the region needs, and the last.
ivec2 linesAcross() {
    ivec2 ends = ALONG_ROWS ? ivec2(region.y, region.y + region.w - 1) : ivec2(region.x, region.x + region.z - 1);
#if TO == UNFOLDED_COLUMNS
    ivec3 x = ivec3(ends, clamp(RESULT_WIDTH / 2, ends.x, ends.y));
    x = min(x, RESULT_WIDTH - x);
    return ivec2(min(x.x, x.y), x.z);
#else
    return ends >> (rowsOf(TO) - 1);
#endif
}

// Members beyond the last repeat it, and store the same words again.
Member memberOf(int member) {
    const uint PER_LINE = uint(ALONG_ROWS ? PARTS * CHANNELS : CHANNELS);
    ivec2 lines = linesAcross();
    uint number = min(uint(group().x * BATCH + member), uint(lines.y - lines.x + 1) * PER_LINE - 1u);
    uint part = (ALONG_ROWS ? number / uint(CHANNELS) : uint(group().y)) % uint(PARTS);

    Member m;
    m.block = ALONG_ROWS ? int(uint(region.x) / uint(TO_PIXELS)) + group().y
                         : int(uint(region.y) / uint(TO_PIXELS) + uint(group().y) / uint(PARTS));
    m.across = lines.x + int(number / PER_LINE);
    m.channel = int(number % uint(CHANNELS));
    m.phase = int(part % uint(SPAN));
    m.firstIn = int(part);
    m.firstOut = (m.firstIn - m.phase) * POINTS + m.phase;
    return m;
}

// startOf returns the first pixel of a member's line, in an image that holds lines as given.
ivec2 startOf(Member m, int packing, int pixels) {
    ivec2 start = ivec2(m.block * pixels, m.across * rowsOf(packing));
    return ALONG_ROWS ? start : start.yx;
}

uvec2 fetchComplex(ivec2 start, int n, int channel) {
    return notHuge(uvec2(fetch(start, n, 2 * channel), fetch(start, n, 2 * channel + 1)));
}

#if FROM == REAL_ROWS || FROM == HALF_SPECTRA
// The last row of an odd number has zeros for its partner.
ivec2 partnerOf(ivec2 start) { return ivec2(start.x, min(start.y + 1, SOURCE_HEIGHT - 1)); }
uint partnerMask(ivec2 start) { return truth(start.y + 1 < SOURCE_HEIGHT); }
#endif

// numberOf returns number n of a member's line.
uvec2 numberOf(Member m, int n) {
    ivec2 start = startOf(m, FROM, FROM_PIXELS);
#if FROM == REAL_ROWS
    return notHuge(uvec2(fetch(start, n, m.channel), fetch(partnerOf(start), n, m.channel) & partnerMask(start)));
#elif FROM == HALF_SPECTRA
    // The right half of a real row's spectrum is the conjugate of the left. A frequency that is its own opposite is real.
    int k = min(n, FROM_NUMBERS - n);
    uvec2 conjugate = uvec2(0u, k == n ? 0u : SIGN);
    uvec2 kept = uvec2(0xffffffffu, truth(k != 0 && 2 * k != FROM_NUMBERS));
    uvec2 a = notTiny(fetchComplex(start, k, m.channel) & kept) ^ conjugate;
    uvec2 b = notTiny(fetchComplex(partnerOf(start), k, m.channel) & kept & partnerMask(start)) ^ conjugate;
    return uvec2(op_sub(a.x, b.y), op_add(b.x, a.y));
#else
    return fetchComplex(start, n, m.channel);
#endif
}

uvec2 take(Member m, int point) {
    int n = m.firstIn + point * PARTS;
    return before(numberOf(m, n), n);
}

// takePadded is take for a point that may lie in the zeros after the line.
uvec2 takePadded(Member m, int point) {
    if (FROM_NUMBERS == POINTS * PARTS) return take(m, point);
    int n = m.firstIn + point * PARTS, inside = min(n, FROM_NUMBERS - 1);
    return before(numberOf(m, inside), inside) & truth(n == inside);
}

// finished returns the words that are stored for z.
uvec2 finished(uvec2 z) {
#ifdef SCALE
    notTiny(z);
    z = uvec2(op_mul(z.x, SCALE), op_mul(z.y, SCALE));
#endif
    return IS_LAST ? uvec2(ordinaryCanonical(z.x), ordinaryCanonical(z.y)) : z;
}

// indexOf returns where channel c of the result is, n pixels along the axis from start.
int indexOf(ivec2 start, int n, int c) {
    int stride = 4 * quadsPerRow(region);
    int first = ((start.y - region.y) * stride + start.x - region.x) * OUT_CHANNELS + c;
    return first + n * (ALONG_ROWS ? 1 : stride) * OUT_CHANNELS;
}

void storeComplex(ivec2 start, int n, int channel, uvec2 z) {
    int index = indexOf(start, n, 2 * channel);
    result[index] = z.x;
    result[index + 1] = z.y;
}

bool hasRowBelow(ivec2 start) { return start.y + 1 < region.y + region.w; }
bool hasColumn(int x) { return uint(x - region.x) < uint(region.z); }

// give stores a point after the last stage.
void give(Member m, int point, uvec2 z) {
    int n = m.firstOut + point * SPAN;
    ivec2 start = startOf(m, TO, TO_PIXELS);
    z = finished(after(z, n));
#if TO == REAL_ROWS
    result[indexOf(start, n, m.channel)] = z.x;
    if (hasRowBelow(start)) result[indexOf(start + ivec2(0, 1), n, m.channel)] = z.y;
#elif TO == UNFOLDED_COLUMNS
    if (hasColumn(start.x)) storeComplex(start, n, m.channel, z);
    ivec2 opposite = ivec2(RESULT_WIDTH - start.x, 0);
    z.y = z.y == 0u || z.y == NOT_A_NUMBER ? z.y : z.y ^ SIGN;
    if (opposite.x > start.x && hasColumn(opposite.x)) storeComplex(opposite, n == 0 ? 0 : TO_NUMBERS - n, m.channel, z);
#else
    storeComplex(start, n, m.channel, z);
#endif
}

// giveIfWanted is give for a point that may lie beyond the line.
void giveIfWanted(Member m, int point, uvec2 z) {
    if (m.firstOut + point * SPAN < TO_NUMBERS) give(m, point, z);
}

#if TO == HALF_SPECTRA
// separate stores frequency k of two real rows, from that of their line and its opposite.
void separate(Member m, int k, uvec2 z, uvec2 opposite) {
    ivec2 start = startOf(m, TO, TO_PIXELS);
    notTiny(z);
    notTiny(opposite);
    uvec2 upper = finished(uvec2(op_add(z.x, opposite.x), op_sub(z.y, opposite.y)));
    uvec2 lower = finished(uvec2(op_add(z.y, opposite.y), op_sub(opposite.x, z.x)));
    storeComplex(start, k, m.channel, upper);
    if (hasRowBelow(start)) storeComplex(start + ivec2(0, 1), k, m.channel, lower);
}
#endif

void main() {
    transform();
    if (tiniest < (uint(127 + LEAST_EXPONENT) << 24) - 1u || hugest > uint(127 + LARGEST_EXPONENT) << 24) watched(NOT_A_NUMBER);
    reportWatched();
}
