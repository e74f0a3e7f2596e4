// Package glsl turns a plan into compute shaders. It needs no OpenGL, so the shaders can be
// inspected, and compiled for hardware that is not there.
//
// # From a plan to passes
//
// [Compile] first lowers the plan: what no single shader can do, such as a window too large for shared
// memory, is rewritten as simpler primitives with the same bits. It then cuts the graph into passes. A pass
// is one shader. Its core is a primitive. The map before the core, its load, and the map after it, its store,
// are fused in, so that their images never exist in memory.
//
// A shader is the hand-written files of package shaders around generated code. The shape of the work is
// part of that code: the sample types, the window and the steps of the expressions. Weights and other numbers
// are uniforms, so a new parameter seldom needs a new shader.
//
// # The words
//
//   - A region is the rectangle of its result that a pass is asked for. A buffer holds a region of its image.
//   - A quad is four pixels side by side. Whatever their type they fill whole words, which are the unit of
//     every load and store.
//   - A tile is the part of the region that one workgroup computes. Its halo is what the window reads around it.
//   - A plane is one channel of a tile and its halo, kept in shared memory as packed quads.
//   - A phase fills one plane from others. Its work is cut into items, usually a few rows of one quad.
//   - A layout is the choice of a tile, with its planes and phases.
//   - An extent is what the generator knows of a float: how small and how large it can be.
//
// # The way of one row
//
// Take a row of a colour photograph through "gray | gaussian | threshold", which is one pass. Each workgroup
// that the row crosses loads its stretch of it, a quad to an invocation: three words become four grey samples, and go
// as one word into the loaded plane. Only a quad at the image's edge takes the slower path that knows of borders.
// The first phase filters along the row into a second plane. The second phase filters down the columns of that,
// several rows to an item, so that what it loads serves them all. Last, an invocation takes a finished quad through
// the threshold, and stores one word.
//
// # Fast and careful
//
// GLSL lets a driver flush denormals and lose infinities and NaN. The fast form of a shader uses the hardware's
// arithmetic, and has a value watched wherever its extent does not rule those out. If a watched value is
// extraordinary, the work is repeated with the careful form, which does floats in integer arithmetic. Its steps
// are many times as long, so it keeps as loops what the fast form unrolls.
package glsl
