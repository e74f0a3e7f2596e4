package glsl

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// The sizes of blocks.glsl.
const (
	blockSide  = 32
	rimSlots   = 4 * blockSide
	blockSteps = 64 * blockSide * blockSide
)

// What stands for one block in an image, in a table of rims, and in a table with a word for each row of a block.
var (
	pixelsOfBlock = image.Pt(blockSide, blockSide)
	rimOfBlock    = image.Pt(rimSlots, 1)
	rowsOfBlock   = image.Pt(1, blockSide)
)

// blocks finds objects in two levels. Each block is cut into pieces in shared memory. Only the blocks' rims, an
// eighth of the pixels, enter the forest that joins pieces into objects. So all stages that touch the image tile.
type blocks struct {
	objects, pieces *plan.Node
	diagonal        bool
	// joinsOnHost is set if not even the table of rims may fit the device.
	joinsOnHost bool
}

func newBlocks(objects *plan.Node, p plan.Objects, tiled bool) *blocks {
	b := &blocks{objects: objects, diagonal: p.Diagonal, joinsOnHost: tiled}
	s := b.stage("pieces of objects in blocks", pixelsOfBlock, "blocks_pieces")
	readsBlocks(s, "objects", objects, pixelsOfBlock)
	b.pieces = s.node(objects.As(plan.U16))
	return b
}

// stage returns a stage with a workgroup for each block, which computes so much of the result.
func (b *blocks) stage(name string, covers image.Point, files ...string) *stage {
	s := &stage{
		name:   name,
		files:  append([]string{"blocks"}, files...),
		size:   b.objects.Bounds().Size(),
		covers: covers,
		unit:   covers,
		steps:  blockSteps,
	}
	s.define("GROUP_COVERS", fmt.Sprintf("ivec2(%d, %d)", covers.X, covers.Y))
	s.defineBool("IS_MASK", b.objects.Type == plan.U8)
	s.defineBool("DIAGONAL", b.diagonal)
	return s
}

// readsBlocks adds an input of which each workgroup reads the part for its own block.
func readsBlocks(s *stage, name string, n *plan.Node, part image.Point) {
	s.reads(name, n, func(out image.Rectangle) image.Rectangle { return pixelsOf(cellsOf(out, s.covers), part) })
}

// across returns the number of blocks along each axis.
func (b *blocks) across() image.Point { return cellsOf(b.objects.Bounds(), pixelsOfBlock).Max }

func (b *blocks) rimTable(channels int) plan.Shape {
	return wordTable(b.across().X*rimSlots, b.across().Y).With(channels, plan.U32)
}

// A measure is a value at each pixel, which is merged over each object.
type measure struct {
	// function is one of those in blocks_partials.glsl, and addInputs gives a stage what that reads.
	function  string
	addInputs func(s *stage)
	// sums is set if the values are added. Otherwise the greatest counts.
	sums bool
}

var earliness = measure{function: "earliness"}

// measuring returns a stage that starts by merging m over each piece.
func (b *blocks) measuring(m measure, name string, covers image.Point, file string) *stage {
	s := b.stage(name, covers, "blocks_partials", file)
	s.define("VALUES", m.function)
	s.defineBool("SUMS", m.sums)
	readsBlocks(s, "pieces", b.pieces, pixelsOfBlock)
	if m.addInputs != nil {
		m.addInputs(s)
	}
	return s
}

// totals returns the table that leads from each slot of a rim to the total of m over its object.
func (b *blocks) totals(m measure) *plan.Node {
	s := b.measuring(m, "rims of blocks", rimOfBlock, "blocks_rims")
	if b.objects.Type != plan.U8 {
		readsBlocks(s, "objects", b.objects, pixelsOfBlock)
	}
	rims := s.node(b.rimTable(rimChannels))
	if b.joinsOnHost {
		join := seams{diagonal: b.diagonal, sums: m.sums}
		return plan.NewHost("joining the rims of blocks", b.rimTable(totalChannels), join.run, rims)
	}

	s = b.stage("union-find across the seams of blocks", rimOfBlock, "flags", "forest", "blocks_seams")
	s.Cleared = true
	s.readsAll("rims", rims)
	unitesInResult(s)
	links := s.node(b.rimTable(1))

	s = b.stage("totals of objects", rimOfBlock, "flags", "forest", "blocks_totals")
	s.Cleared = true
	s.defineBool("SUMS", m.sums)
	s.readsAll("rims", rims)
	findsRootsIn(s, links)
	return s.node(b.rimTable(totalChannels))
}

// unitesInResult sets forest.glsl up for a stage whose result is the links.
func unitesInResult(s *stage) {
	s.define("UNITES", "1")
	s.define("LINK(node)", "result[node]")
}

// findsRootsIn sets forest.glsl up for a stage that follows finished links.
func findsRootsIn(s *stage, links *plan.Node) {
	s.readsAll("links", links)
	s.define("UNITES", "0")
	s.define("LINK(node)", "linksWord(int(node))")
}

// painting returns a stage that brings totals to the pixels. paints is one of the modes of blocks_paint.glsl.
func (b *blocks) painting(m measure, totals *plan.Node, name, paints string, covers image.Point) *stage {
	s := b.measuring(m, name, covers, "blocks_paint")
	s.define("PAINTS", paints)
	if b.joinsOnHost {
		readsBlocks(s, "totals", totals, rimOfBlock)
	} else {
		s.readsAll("totals", totals)
	}
	return s
}

// maskWhere returns the mask of the objects whose total of m lies from least to most.
func (b *blocks) maskWhere(m measure, least, most int) *plan.Node {
	s := b.painting(m, b.totals(m), "mask of the chosen objects", "MASK", pixelsOfBlock)
	s.set("LEAST", least)
	s.set("MOST", most)
	return s.node(b.objects.As(plan.U8))
}

func (b *blocks) seeded(seeds *plan.Node) *plan.Node {
	addSeeds := func(s *stage) {
		s.defineInt("SEED", plan.Seed)
		readsBlocks(s, "seeds", seeds, pixelsOfBlock)
	}
	return b.maskWhere(measure{function: "seedFlags", addInputs: addSeeds}, 1, 1)
}

func (b *blocks) sized(least, most int) *plan.Node {
	return b.maskWhere(measure{function: "ones", sums: true}, least, most)
}

// labels marks the first pixel of each object, and counts the marks up to it.
func (b *blocks) labels() *plan.Node {
	totals := b.totals(earliness)
	s := b.painting(earliness, totals, "first pixels of objects", "FIRSTS", rowsOfBlock)
	firsts := s.node(wordTable(b.across().X, b.objects.H))
	if b.joinsOnHost {
		return b.labelsFromNearby(firsts)
	}
	counts := newScan(firsts, "bitsInEntry")
	s = b.painting(earliness, totals, "numbers of objects", "NUMBERS", pixelsOfBlock)
	s.defineInt("CHUNK", scanChunk)
	s.readsAll("firsts", firsts)
	s.readsAll("sumsInChunks", counts.inChunks)
	s.readsAll("sumsOfChunks", counts.ofChunks)
	return s.node(b.objects.As(plan.U32))
}

// labelsFromNearby reads no table from afar. It numbers the first pixels, and merges those numbers over the objects.
func (b *blocks) labelsFromNearby(firsts *plan.Node) *plan.Node {
	before := plan.NewHost("counting the first pixels of objects", firsts.Shape, countBitsBefore, firsts)
	numbers := measure{function: "numbersOfFirsts", addInputs: func(s *stage) {
		readsBlocks(s, "firsts", firsts, rowsOfBlock)
		readsBlocks(s, "before", before, rowsOfBlock)
	}}
	s := b.painting(numbers, b.totals(numbers), "numbers of objects", "TOTALS", pixelsOfBlock)
	return s.node(b.objects.As(plan.U32))
}

const (
	scanThreads = 256
	scanChunk   = 8 * scanThreads
)

// A scan holds the running sums over a table's entries in raster order, in two levels.
type scan struct {
	// inChunks starts anew every scanChunk entries, and ofChunks has the running sums of those chunks' totals.
	inChunks, ofChunks *plan.Node
}

// newScan sums a term of each entry. term is one of the functions in scan.glsl.
func newScan(table *plan.Node, term string) scan {
	count := table.W * table.H
	inChunks := scanStage(table, term, count, scanChunk/scanThreads)
	chunks := memory.CeilDiv(count, scanChunk)
	return scan{inChunks, scanStage(inChunks, "endOfChunk", chunks, memory.CeilDiv(chunks, scanThreads))}
}

func scanStage(terms *plan.Node, term string, count, each int) *plan.Node {
	s := &stage{
		name:   "running sums",
		files:  []string{"scan"},
		size:   terms.Bounds().Size(),
		covers: image.Pt(each*scanThreads, 1),
		steps:  64 * each * scanThreads,
	}
	s.Whole = true
	s.define("TERM", term)
	s.defineInt("CHUNK", scanChunk)
	s.set("COUNT", count)
	s.set("EACH", each)
	s.readsAll("terms", terms)
	return s.node(wordTable(count, 1))
}

// upTo returns the sum up to and with entry i, or 0 if i is -1.
func (s scan) upTo(i plan.Int) plan.Int {
	chunk := i.Max(plan.I(0)).Div(plan.I(scanChunk))
	return entryOrZero(s.inChunks, i).Add(entryOrZero(s.ofChunks, chunk.Plus(-1)))
}

func entryOrZero(table *plan.Node, i plan.Int) plan.Int {
	return table.At(i, plan.I(0), plan.I(0), plan.Zero).Int()
}
