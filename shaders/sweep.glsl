// Spreads heights along parallel lines, in both directions, at a loss of 1 for each step.
//
// A workgroup takes LINES lines, and cuts each into CHUNKS. An invocation first finds what its chunk sends either
// way. Then it goes down the chunk with what arrives from above, and back up with what arrives from below.
// The lines are rows if ALONG_ROWS is set, and otherwise move by SLOPE columns with each row.
// If the input IS_MASK, its unset pixels have the height FAR, and the others 0.

layout(local_size_x = THREADS) in;

const int CHUNKS = THREADS / LINES;

// Each height is raised by its distance from the start of the line, or from the end, so that a maximum is all it takes.
shared uvec2 sent[THREADS];

uint heightAt(int index) {
    uint v = sourceSample(index);
    return IS_MASK ? (v == 0u ? uint(FAR) : 0u) : v;
}

ivec2 pixelOf(int line, int t) {
    if (ALONG_ROWS) return ivec2(t, region.y + line);
    return ivec2(region.x + line + SLOPE * t - (SLOPE > 0 ? region.w - 1 : 0), t);
}

// stretchOf returns the steps, from the first up to the end, at which any of some lines is in the region.
ivec2 stretchOf(int firstLine, int lines) {
    if (ALONG_ROWS) return ivec2(0, firstLine < region.w ? region.z : 0);
    if (SLOPE == 0) return ivec2(0, firstLine < region.z ? region.w : 0);
    int x = pixelOf(firstLine, 0).x;
    ivec2 stretch = SLOPE > 0 ? ivec2(1 - lines - x, region.z - x) : ivec2(x + 1 - region.z, x + lines);
    return clamp(stretch, 0, region.w);
}

void main() {
    // Neighbouring invocations read memory that lies close together.
    int thread = int(gl_LocalInvocationIndex);
    int inGroup = ALONG_ROWS ? thread / CHUNKS : thread % LINES;
    int chunk = ALONG_ROWS ? thread % CHUNKS : thread / LINES;
    int line = group().x * LINES + inGroup;
    ivec2 ofGroup = stretchOf(group().x * LINES, LINES);
    ivec2 ofLine = stretchOf(line, 1);
    int each = (ofGroup.y - ofGroup.x + CHUNKS - 1) / CHUNKS;
    int first = max(ofGroup.x + chunk * each, ofLine.x);
    int end = min(ofGroup.x + (chunk + 1) * each, ofLine.y);

    // Where step 0 of the line would lie in each buffer, and how far each step leads.
    int sourceStep = sourceIndex(pixelOf(line, first + 1)) - sourceIndex(pixelOf(line, first));
    int sourceBase = sourceIndex(pixelOf(line, first)) - first * sourceStep;
    int resultBase = resultIndex(pixelOf(line, 0));
    int resultStep = resultIndex(pixelOf(line, 1)) - resultBase;

    uvec2 own = uvec2(0u);
    for (int t = first; t < end; t++) own = max(own, heightAt(sourceBase + t * sourceStep) + uvec2(t, ofLine.y - t));
    sent[chunk * LINES + inGroup] = own;
    meet();

    uint forward = 0u;
    uint backward = 0u;
    for (int other = 0; other < CHUNKS; other++) {
        uvec2 arriving = sent[other * LINES + inGroup];
        if (other < chunk) forward = max(forward, arriving.x);
        if (other > chunk) backward = max(backward, arriving.y);
    }
    for (int t = first; t < end; t++) {
        forward = max(forward, heightAt(sourceBase + t * sourceStep) + uint(t));
        result[resultBase + t * resultStep] = forward - uint(t);
    }
    for (int t = end - 1; t >= first; t--) {
        int index = resultBase + t * resultStep;
        backward = max(backward, result[index] + uint(ofLine.y - t));
        result[index] = backward - uint(ofLine.y - t);
    }
}
