// Objects are found block by block. The part of an object that hangs together within a block is a piece.
//
// The rim of a block has a slot for each pixel of its top, bottom, left and right side, in that order. A piece that
// touches the rim is named 1 + the first slot that it covers, and any other 1 + SLOTS + the number of its first pixel.
// The background is named 0. A table of rims has a row for each row of blocks, and SLOTS entries for each block.

const int SIDE = 32, SLOTS = 4 * SIDE, NAMES = 1 + SLOTS + SIDE * SIDE;
const int TOP = 0, BOTTOM = 1, LEFT = 2, RIGHT = 3;

// The channels of the table of rims, and those of the table of totals.
const int RIM_NAME = 0, RIM_PARTIAL = 1, RIM_KEY = 2;
const int TOTAL_ROOT = 0, TOTAL_VALUE = 1;

int blocksAcross() { return (IMAGE_SIZE.x + SIDE - 1) / SIDE; }

ivec2 slotEntry(ivec2 block, int slot) { return ivec2(block.x * SLOTS + slot, block.y); }

// Each entry of a table of rims is a node of a forest.
uint slotNode(ivec2 block, int slot) { return uint((block.y * blocksAcross() + block.x) * SLOTS + slot); }

// An invocation takes four pixels side by side, from this one of its block on.
ivec2 quadInBlock() { return ivec2(gl_LocalInvocationID.xy) * ivec2(4, 1); }

// ownBlock returns the workgroup's block. GROUP_COVERS is the part of the result that stands for one block.
ivec2 ownBlock() { return region.xy / GROUP_COVERS + group(); }

// Neighbours join if their keys are equal and not 0.
uvec4 keysOf(uvec4 samples) { return IS_MASK ? min(samples, 1u) : samples; }
