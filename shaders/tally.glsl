// A histogram or reduction. A workgroup gathers its votes in shared memory, if
// the bins fit there, and then merges them into the result. constants[0] is the number of bins.

layout(local_size_x = GROUP_X, local_size_y = GROUP_Y) in;

const uint THREADS = uint(GROUP_X * GROUP_Y);
// A maximum has one word to a bin, and a sum two.
const bool IS_SUM = OUT_CHANNELS == 2;

struct Vote { uint bin; uint low; uint high; };

// Generated: castVotes submits or holds the votes of one sample, and castHeldVotes submits those that were held.
void castVotes(ivec2 p, int c);
void castHeldVotes();

// MERGE adds a vote to an array of bins. In a sum, the low word tells by wrapping that the high word needs a carry.
#define MERGE(words, vote) \
    if (vote.bin < constants[0] && (vote.low | vote.high) != 0u) { \
        if (IS_SUM) { \
            uint carried = vote.high + uint(atomicAdd(words[2u * vote.bin], vote.low) > ~vote.low); \
            if (carried != 0u) atomicAdd(words[2u * vote.bin + 1u], carried); \
        } else { \
            atomicMax(words[vote.bin], vote.low); \
        } \
    }

#if SHARED_BINS > 0
shared uint bins[SHARED_BINS * OUT_CHANNELS];
void submit(Vote vote) { MERGE(bins, vote) }
#else
void submit(Vote vote) { MERGE(result, vote) }
#endif

void hold(inout Vote held, uint bin, uint value) {
    held.bin = bin;
    held.high += uint(IS_SUM && held.low > ~value);
    held.low = IS_SUM ? held.low + value : max(held.low, value);
}

void main() {
#if SHARED_BINS > 0
    for (uint i = gl_LocalInvocationIndex; i < uint(SHARED_BINS * OUT_CHANNELS); i += THREADS) bins[i] = 0u;
    memoryBarrierShared();
    barrier();
#endif
    ivec2 id = group() * ivec2(GROUP_X, GROUP_Y * ROWS_EACH) + ivec2(gl_LocalInvocationID.xy);
    int x = int(uint(id.x) / uint(DOMAIN_CHANNELS));
    int channel = id.x - x * DOMAIN_CHANNELS;
    int end = x < region.z ? min(id.y + GROUP_Y * ROWS_EACH, region.w) : 0;
    for (int y = id.y; y < end; y += GROUP_Y) castVotes(region.xy + ivec2(x, y), channel);
    castHeldVotes();
    reportWatched();
#if SHARED_BINS > 0
    memoryBarrierShared();
    barrier();
    for (uint bin = gl_LocalInvocationIndex; bin < constants[0]; bin += THREADS) {
        Vote total = IS_SUM ? Vote(bin, bins[2u * bin], bins[2u * bin + 1u]) : Vote(bin, bins[bin], 0u);
        MERGE(result, total)
    }
#endif
}
