// Hough votes from a list of points. A workgroup takes one angle, a window of BINS of its rows, and a batch of the
// points. It counts in shared memory, and then adds to the result, which starts as zeros.
//
// constants holds, for each angle, the two floats of its normal, and the least distance that can get a vote.

layout(local_size_x = 256) in;

const int THREADS = 256;

shared uint bins[BINS];

void main() {
    // The list's length is known only here, so most workgroups find nothing to do.
    int first = group().y * BATCH;
    int end = min(first + BATCH, int(pointsWord(0)));
    if (first >= end) return;

    int thread = int(gl_LocalInvocationIndex);
    for (int bin = thread; bin < BINS; bin += THREADS) bins[bin] = 0u;
    meet();

    int angle = group().x % region.z;
    int lowest = int(constants[3 * angle + 2]) + group().x / region.z * BINS;
    for (int i = first + thread; i < end; i += THREADS) {
        uint point = pointsWord(1 + i);
        uint alongX = op_mul(smallToFloat(point & ((1u << X_BITS) - 1u)), constants[3 * angle]);
        uint alongY = op_mul(smallToFloat(point >> X_BITS), constants[3 * angle + 1]);
        uint bin = uint(int(uintBitsToFloat(op_round(op_add(alongX, alongY)))) - lowest);
        if (bin < uint(BINS)) atomicAdd(bins[bin], 1u);
    }
    meet();

    for (int bin = thread; bin < BINS; bin += THREADS) {
        ivec2 cell = ivec2(angle, REACH + lowest + bin);
        if (bins[bin] != 0u && inResult(cell)) atomicAdd(result[resultIndex(cell)], bins[bin]);
    }
}
