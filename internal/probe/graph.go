// Package probe looks at a few fixed samples of a run's images, to tell whether the run deserves a warning.
//
// An image inside a plan is never stored on the host, so its samples are computed one by one from the run's inputs.
// That makes a warning the same on every device, and costs microseconds at any size of image.
package probe

import (
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// maxCost is the most steps that one sample may take.
const maxCost = 160

// A Graph knows which nodes of a plan can be probed. It is built while the plan is, and only read afterwards.
type Graph struct {
	costs    map[*plan.Node]int
	standIns map[*plan.Node]*plan.Node
	rough    map[*plan.Node]bool
}

// NewGraph returns a graph in which inputs, tables and short maps of them can be probed.
func NewGraph() *Graph {
	return &Graph{costs: map[*plan.Node]int{}, standIns: map[*plan.Node]*plan.Node{}, rough: map[*plan.Node]bool{}}
}

// Hide says that n cannot be probed, and so neither can what reads it.
func (g *Graph) Hide(n *plan.Node) { g.costs[n] = maxCost + 1 }

// StandIn says that n has about the levels of source, as a blurred image has. It is used if n itself costs too much.
func (g *Graph) StandIn(n, source *plan.Node) {
	if g.cost(n) > maxCost && g.cost(source) <= maxCost && n.C == source.C {
		g.standIns[n] = source
		g.costs[n] = g.cost(source)
		g.rough[n] = true
	}
}

// IsExact reports whether probing n gives its very samples.
func (g *Graph) IsExact(n *plan.Node) bool { return g.cost(n) <= maxCost && !g.rough[n] }

func (g *Graph) cost(n *plan.Node) int {
	if cost, known := g.costs[n]; known {
		return cost
	}
	cost := maxCost + 1
	if n.IsSource() {
		cost = 1
	} else if code, isMap := n.Primitive.(*plan.Map); isMap && code.Steps == 0 {
		cost = len(code.Instrs)
		for _, instr := range code.Instrs {
			if instr.Op.IsRead() && cost <= maxCost {
				cost += g.cost(n.In[instr.Input])
				g.rough[n] = g.rough[n] || g.rough[n.In[instr.Input]]
			}
		}
	}
	g.costs[n] = min(cost, maxCost+1)
	return g.costs[n]
}

// An Image is a node that can be probed, with what its samples mean.
type Image struct {
	pix.Format
	graph *Graph
	node  *plan.Node
}

// Image returns n as an image of the given format, if it can be probed.
func (g *Graph) Image(n *plan.Node, format pix.Format) (Image, bool) {
	return Image{Format: format, graph: g, node: n}, format.Type != pix.C64 && g.cost(n) <= maxCost
}

// Input returns a run's input with the given number and format.
func Input(index int, format pix.Format) Image {
	return Image{Format: format, graph: &Graph{}, node: plan.NewInput(index, lowering.Shape(format))}
}

// at returns a sample, or NaN if it is missing.
func (m *Image) at(inputs []plan.Buffer, s spot) float64 {
	word := m.graph.word(inputs, m.node, s)
	v := valueOf(word, m.node.Type)
	if m.Signed() {
		v = float64(int32(word))
	}
	if m.NoData.Matches(v) {
		return math.NaN()
	}
	return v
}

func valueOf(word uint32, t plan.Type) float64 {
	if t == plan.F32 {
		return float64(math.Float32frombits(word))
	}
	return float64(word)
}

// A spot is the place of one sample.
type spot struct{ x, y, channel int }

// spot returns the place of the colour sample number i. However many are taken, they lie evenly over the image:
// the steps are the reciprocals of the plastic number and of its square, as fractions of 2**32.
func (m *Image) spot(i int) spot {
	const stepX, stepY, half = 0xc13fa9a9, 0x91e10da5, 1 << 31
	along := func(step uint32, pixels int) int { return int(uint64(uint32(i)*step+half) * uint64(pixels) >> 32) }
	return spot{x: along(stepX, m.Width), y: along(stepY, m.Height), channel: i % m.ColorChannels()}
}

// word returns the stored word of n at a place inside it.
func (g *Graph) word(inputs []plan.Buffer, n *plan.Node, s spot) uint32 {
	if n.IsSource() {
		return n.Source(inputs).Word(s.x, s.y, s.channel)
	}
	source, replaced := g.standIns[n]
	if !replaced {
		return g.evaluate(inputs, n, s)
	}
	s.x = int(int64(s.x) * int64(source.W) / int64(n.W))
	s.y = int(int64(s.y) * int64(source.H) / int64(n.H))
	word := g.word(inputs, source, s)
	switch v := valueOf(word, source.Type); {
	case source.Type == n.Type:
		return word
	case n.Type == plan.F32:
		return math.Float32bits(float32(v))
	case v > 0:
		return uint32(min(math.Round(v), float64(n.Type.Max())))
	}
	return 0
}

// evaluate computes one sample of a map without a loop.
func (g *Graph) evaluate(inputs []plan.Buffer, n *plan.Node, s spot) uint32 {
	code := n.Code()
	var words [maxCost]uint32
	for i := range code.Instrs {
		instr := &code.Instrs[i]
		var args [3]uint32
		for k, operand := range instr.Operands() {
			args[k] = words[operand]
		}
		switch instr.Op {
		case plan.OpConst:
			words[i] = instr.Imm
		case plan.OpX:
			words[i] = uint32(s.x)
		case plan.OpY:
			words[i] = uint32(s.y)
		case plan.OpChannel:
			words[i] = uint32(s.channel)
		case plan.OpNear, plan.OpAt:
			place := spot{x: int(int32(args[0])), y: int(int32(args[1])), channel: int(int32(args[2]))}
			if instr.Op == plan.OpNear {
				place.x += s.x
				place.y += s.y
			}
			words[i] = g.read(inputs, n.In[instr.Input], place, instr.Border)
		default:
			words[i] = instr.Op.Apply(args[0], args[1], args[2])
		}
	}
	return words[code.Out[s.channel%len(code.Out)]] & n.Type.Max()
}

// read is word for any place.
func (g *Graph) read(inputs []plan.Buffer, n *plan.Node, s spot, border plan.Border) uint32 {
	inside := spot{x: border.Index(s.x, n.W), y: border.Index(s.y, n.H), channel: min(max(s.channel, 0), n.C-1)}
	if inside.x == plan.Outside || inside.y == plan.Outside {
		return border.Fill(n.Type)
	}
	return g.word(inputs, n, inside)
}
