// Package cpu runs pipelines on the processor: on all cores, with the widest
// vectors that it has, and a few rows at a time so that intermediate results stay in cache.
//
// Programs use it through package dispatch, and name only [Options]. The rest
// of this comment is for those who read the source.
//
// # The words
//
// A program is a compiled plan. It is a list of passes, and each pass stores one whole image. Transforms, resampling,
// warps and host steps have passes of their own. Maps, tallies and windows read only pixels nearby, so many of them
// can share one pass, which is a sweep.
//
// A sweep is a list of stages. A stage makes rows from nearby rows of earlier stages: it pads an image with its border,
// or sums along rows, or evaluates a map. Only the last stage writes a whole image. Each other stage keeps its
// latest rows in a ring. The sweep cuts the image into tiles that are narrow enough for all rings to stay in the L2
// cache. A worker is one goroutine's set of rings, with a runner for each stage, which is that stage's loop.
//
// A routine is the code of a map or tally, compiled to calls of kernels. It works on a strip: a piece of one row,
// short enough for all its values to stay in the L1 cache. Each value is a strip of 32-bit words, or a single word if
// it is uniform, which means the same all along the row. A machine is a routine with memory for those values.
//
// A chain is a series of a routine's arithmetic steps with no load between them, so its values can stay in registers.
// Package jit compiles it to machine code. Where that is not possible, a kernel interprets it.
//
// A kernel is an inner loop. Package kernel has a set of them for each instruction set.
//
// # The way of one row
//
// Take a blur of bytes that is followed by a threshold. Its sweep has five stages: the stored input, the padding,
// the sums along rows, the sums down columns, and the map. A worker draws a tile, and moves down it eight rows at a time.
//
//  1. The padding copies a row of the input into its ring, and adds the border at both ends.
//  2. The next stage gives a kernel one pointer into that row for each weight, and keeps the sums in its own ring.
//  3. Both run ahead of the rest by the blur's radius. So when the row's turn comes, the rows above and below it
//     are in that ring, and the next stage gives a kernel one pointer into each.
//  4. The map's machine takes the blurred row strip by strip. It widens the bytes to words, runs its chain,
//     and narrows the results into the output.
//
// The row has been read from memory once and written once. Newer rows then take its places in the rings.
package cpu
