// Running sums. A workgroup takes a chunk of THREADS * EACH terms, and starts from zero.
//
// Generated: TERM(i), which is one of the functions here, for i below COUNT.

layout(local_size_x = 256) in;

const int THREADS = 256;

shared uint sums[THREADS];

// The entries of a table, in raster order.
uint entry(int i) { return terms(ivec2(i % IMAGE_SIZE.x, i / IMAGE_SIZE.x), 0); }

uint bitsInEntry(int i) { return uint(bitCount(entry(i))); }

// The sum of a whole chunk of an earlier scan.
uint endOfChunk(int i) { return termsWord(min((i + 1) * CHUNK, IMAGE_SIZE.x) - 1); }

void main() {
    int thread = int(gl_LocalInvocationIndex);
    int first = (group().x * THREADS + thread) * EACH;
    int end = min(first + EACH, COUNT);
    uint own = 0u;
    for (int i = first; i < end; i++) own += TERM(i);

    uint sum = own;
    for (int span = 1; span < THREADS; span *= 2) {
        sums[thread] = sum;
        meet();
        if (thread >= span) sum += sums[thread - span];
        meet();
    }

    sum -= own;
    for (int i = first; i < end; i++) {
        sum += TERM(i);
        result[i] = sum;
    }
}
