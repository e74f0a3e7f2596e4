// A histogram or reduction. A workgroup gathers its votes in shared memory, if
// the bins fit there, and then merges them into the result.
//
// Generated: castVotes(p, c), which calls vote.

layout(local_size_x = GROUP_X, local_size_y = GROUP_Y) in;

const int THREADS = GROUP_X * GROUP_Y;

// Sums have 64 bits: the low word tells by wrapping that the high word needs a carry.
#define ADD_WIDE(words, bin, low, high) { \
    uint carried = (high) + uint(atomicAdd(words[2u * (bin)], low) > ~(low)); \
    if (carried != 0u) atomicAdd(words[2u * (bin) + 1u], carried); }

#if SHARED_BINS > 0
shared uint bins[SHARED_BINS * OUT_CHANNELS];
#else
#define bins result
#endif

void vote(uint bin, uint value) {
    if (bin >= constants[0] || value == 0u) return;
    if (OUT_CHANNELS == 1) atomicMax(bins[bin], value);
    else ADD_WIDE(bins, bin, value, 0u)
}

void main() {
#if SHARED_BINS > 0
    for (uint i = gl_LocalInvocationIndex; i < uint(SHARED_BINS * OUT_CHANNELS); i += uint(THREADS)) bins[i] = 0u;
    memoryBarrierShared();
    barrier();
#endif
    ivec2 id = group() * ivec2(GROUP_X, GROUP_Y * ROWS_EACH) + ivec2(gl_LocalInvocationID.xy);
    int x = int(uint(id.x) / uint(DOMAIN_CHANNELS)), c = id.x - x * DOMAIN_CHANNELS;
    for (int y = id.y; y < min(id.y + GROUP_Y * ROWS_EACH, region.w) && x < region.z; y += GROUP_Y)
        castVotes(region.xy + ivec2(x, y), c);
    reportWatched();
#if SHARED_BINS > 0
    memoryBarrierShared();
    barrier();
    for (uint bin = gl_LocalInvocationIndex; bin < constants[0]; bin += uint(THREADS)) {
        uint low = bins[bin * uint(OUT_CHANNELS)], high = bins[(bin + 1u) * uint(OUT_CHANNELS) - 1u];
        if ((low | high) == 0u) continue;
        if (OUT_CHANNELS == 1) atomicMax(result[bin], low);
        else ADD_WIDE(result, bin, low, high)
    }
#endif
}
