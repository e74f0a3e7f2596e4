package glsl

import (
	"image"
	"math"
	"math/bits"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// lowerVotes lists the set pixels, and lets only those vote.
func lowerVotes(n *plan.Node, p *plan.LineVotes) *plan.Node {
	const (
		bins  = 4096
		batch = 1 << 16
		// margin is more rows than rounding can move a vote by.
		margin = 4
	)
	mask := n.In[0]
	xBits := bits.Len(uint(mask.W - 1))
	s := &stage{name: "list of the set pixels", files: []string{"points"}, size: mask.Bounds().Size(), steps: 16 * 64 * 64}
	s.Cleared = true
	s.overImage(image.Pt(64, 64))
	s.set("X_BITS", xBits)
	s.readsAll("mask", mask)
	points := s.node(wordTable(1+mask.W*mask.H, 1))

	s = &stage{name: "Hough votes of the listed pixels", files: []string{"votes"}, steps: 16 * min(batch, points.W)}
	s.Cleared = true
	widest := 0
	for _, normal := range p.Normals {
		acrossImage := float64(float64(normal[0]) * float64(mask.W))
		downImage := float64(float64(normal[1]) * float64(mask.H))
		least := int(min(acrossImage, 0)+min(downImage, 0)) - margin
		most := int(max(acrossImage, 0)+max(downImage, 0)) + margin
		widest = max(widest, most-least)
		s.constants = append(s.constants, math.Float32bits(normal[0]), math.Float32bits(normal[1]), uint32(least))
	}
	groups := image.Pt(n.W*memory.CeilDiv(widest, bins), memory.CeilDiv(mask.W*mask.H, batch))
	s.groups = func(image.Rectangle) image.Point { return groups }
	s.defineInt("BINS", bins)
	s.defineInt("BATCH", batch)
	s.set("X_BITS", xBits)
	s.set("REACH", p.Reach)
	s.readsAll("points", points)
	return s.node(n.Shape)
}

// votesAsTally visits every pixel for every angle, but it tiles.
func votesAsTally(n *plan.Node, p *plan.LineVotes) *plan.Node {
	var floats []float32
	for _, normal := range p.Normals {
		floats = append(floats, normal[:]...)
	}
	normals := plan.NewTable(plan.Shape{W: n.W, H: 1, C: 2, Type: plan.F32}, floats)
	mask := n.In[0]
	angle := plan.Channel()
	alongX := plan.X().Float().Mul(normals.Entry(angle, 0).Float())
	alongY := plan.Y().Float().Mul(normals.Entry(angle, 1).Float())
	row := alongX.Add(alongY).Round().Int().Plus(p.Reach)
	vote := plan.Vote{Bin: row.Times(n.W).Add(angle), Value: mask.Here(plan.I(0)).Int()}
	bins := plan.NewTally(mask.With(n.W, plan.U8), plan.Sum, n.W*n.H, vote)
	return plan.NewMap(n.Shape, bins.Entry(plan.Y().Times(n.W).Add(plan.X()), 0).Int())
}
