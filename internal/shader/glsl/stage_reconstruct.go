package glsl

import (
	"image"
	"math"
	"math/bits"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// trees builds the stages of trees.glsl, which explains the algorithm.
type trees struct {
	marker, limit *plan.Node
	diagonal      bool
}

// The state has three planes, of which this one holds the levels.
const (
	treePlanes = 3
	levelPlane = 1
)

func lowerReconstruction(marker, limit *plan.Node, p plan.Reconstruction) *plan.Node {
	t := trees{marker: marker, limit: limit, diagonal: p.Diagonal}
	state := wordTable(limit.W, treePlanes*limit.H)
	start := t.regrouping("a tree for each pixel").node(state)
	final := plan.Iterate(start, math.MaxInt32, func(before *plan.Node) *plan.Node {
		s := t.regrouping("merged trees and their best exits", "flags", "forest")
		s.FlagsChange = true
		s.readsAll("state", before)
		findsRootsIn(s, t.hooked(before))
		return s.node(state)
	})
	return plan.NewMap(limit.Shape, final.Offset(0, levelPlane*limit.H, plan.I(0), plan.Replicate).Int())
}

// nodes returns the number of pixels in a plane's buffer, and one for the root.
func (t trees) nodes() int { return memory.RoundUp(t.limit.W, 4)*t.limit.H + 1 }

func (t trees) stage(name string, covers image.Point, files ...string) *stage {
	s := &stage{name: name, files: files, size: t.limit.Bounds().Size(), steps: 256 * covers.X * covers.Y}
	s.Cleared = true
	s.overImage(covers)
	tieBits := 32 - 8*t.limit.Type.Size()
	s.defineInt("TIE_BITS", tieBits)
	// The highest bit of a tie is left to the exits that lead to the root.
	s.set("TIE_SHIFT", min(max(bits.Len(uint(t.nodes()))+1-tieBits, 0), 31))
	s.defineBool("DIAGONAL", t.diagonal)
	s.readsAll("marker", t.marker)
	s.readsAll("limit", t.limit)
	return s
}

func (t trees) regrouping(name string, helpers ...string) *stage {
	return t.stage(name, image.Pt(32, 32), append(helpers, "trees", "trees_regroup")...)
}

// hooked returns the links by which the trees of a state merge.
func (t trees) hooked(state *plan.Node) *plan.Node {
	s := t.stage("trees hooked on by union-find", image.Pt(64, 4), "flags", "forest", "trees", "trees_hook")
	s.readsAll("state", state)
	unitesInResult(s)
	claims := memory.CeilDiv(t.nodes(), 32)
	return s.node(wordTable(t.nodes()+claims, 1))
}
