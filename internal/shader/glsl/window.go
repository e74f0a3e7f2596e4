package glsl

import (
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/sortnet"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// sharedWords is the shared memory that OpenGL 4.3 promises.
	sharedWords     = 8192
	maxTileChannels = 4
	// maxTileSlide is the side beyond which a sliding window is cheaper in several passes, whose cost does not grow.
	maxTileSlide = 31
)

// tiles are the shapes of workgroup to choose from, in pixels. An invocation computes four.
var tiles = []image.Point{{X: 64, Y: 32}, {X: 128, Y: 16}, {X: 32, Y: 64}, {X: 512, Y: 4}, {X: 16, Y: 128}, {X: 32, Y: 32}}

func loaded(tile image.Point, reach image.Rectangle) int {
	return memory.RoundUp(tile.X+reach.Dx()-1, 4) * (tile.Y + reach.Dy() - 1)
}

// tileFor returns the tile with the least halo for a windowed primitive, or zero if window.glsl cannot serve.
func tileFor(n *plan.Node) image.Point {
	reach := n.Primitive.(plan.Windowed).Extent().Reach
	switch p := n.Primitive.(type) {
	case *plan.Slide:
		if n.Type == plan.F32 || max(reach.Dx(), reach.Dy()) > maxTileSlide {
			return image.Point{}
		}
	case *plan.Rank:
		if (p.Area()+reach.Dy())*8*n.Type.Size()*n.C > maxIterations {
			return image.Point{}
		}
	}
	best, least := image.Point{}, math.Inf(1)
	for _, tile := range tiles {
		words := loaded(tile, reach)
		// The first tile is kept unless another is clearly better, so that fewer shapes need compiling.
		if overhead := float64(words) / float64(tile.X*tile.Y); words <= sharedWords && n.C <= maxTileChannels && overhead < 0.9*least {
			best, least = tile, overhead
		}
	}
	return best
}

func (g *generator) windowShader(w plan.Window) {
	tile := tileFor(g.core)
	g.groups, g.halo = cover(tile, 1), float64((tile.X+w.Reach.Dx()-1)*(tile.Y+w.Reach.Dy()-1))/float64(tile.X*tile.Y)
	g.defineInt("TILE_X", tile.X)
	g.define("TILE_Y", fmt.Sprint(tile.Y))
	g.define("GROUP_X", fmt.Sprint(tile.X/4))
	g.defineInt("REACH_X", w.Reach.Dx())
	g.defineInt("REACH_Y", w.Reach.Dy())
	g.defineInt("LEFT", w.Reach.Min.X)
	g.defineInt("TOP", w.Reach.Min.Y)
	g.defineInt("CHANNELS", g.core.C)
	g.define("SAMPLE_MAX", fmt.Sprintf("%#xu", g.core.Type.Max()))

	switch {
	case g.core.In[0].Type == plan.F32:
		g.sourceFunction(w.Border, "watched(%s)")
	case g.core.Type == plan.F32:
		g.sourceFunction(w.Border, "smallToFloat(%s)")
	default:
		g.sourceFunction(w.Border, "%s")
	}
	g.line("\nvoid finish(inout Writer writer, ivec2 p, uint pixel[CHANNELS]) {")
	if g.store != nil {
		g.putAll(g.expression(g.store))
	} else {
		g.line("    for (int c = 0; c < CHANNELS; c++) put(writer, pixel[c]);\n}")
	}
	g.include("window")
	g.defineInt("SEPARABLE", g.windowBody(w.Reach.Min))
}

// windowBody writes the primitive's own part, and returns 1 if it has a pass along rows.
func (g *generator) windowBody(corner image.Point) (separable int) {
	switch p := g.core.Primitive.(type) {
	case *plan.Filter:
		g.defineInt("FIXED_BITS", map[bool]int{true: plan.FixedBits}[p.Fixed])
		g.include("filter")
		g.Constants = []uint32{0}
		if p.Row == nil {
			g.appendKernel(&p.Kernel, corner)
			return 0
		}
		g.appendKernel(&p.Kernel, image.Pt(0, corner.Y))
		g.Constants[0] = uint32(len(g.Constants))
		g.appendKernel(p.Row, image.Pt(corner.X, 0))
		return 1
	case *plan.Slide:
		g.defineCombine(p.Combine)
		g.include("combine")
		return 1
	case *plan.Extremum:
		g.defineCombine(p.Combine)
		g.include("combine")
		offsets := plan.RunOffsets(p.Runs)
		g.Constants = []uint32{uint32(len(offsets))}
		g.appendOffsets(offsets, corner)
	case *plan.Rank:
		if side := p.MedianSide(); sortnet.Supports(side) {
			g.medianNetwork(side)
		} else {
			g.include("rank")
			g.Constants = []uint32{uint32(p.Index)}
		}
	}
	return 0
}

func (g *generator) appendOffsets(offsets []image.Point, corner image.Point) {
	for _, p := range offsets {
		g.Constants = append(g.Constants, uint32(p.X-corner.X)|uint32(p.Y-corner.Y)<<16)
	}
}

func (g *generator) appendKernel(k *plan.Kernel, corner image.Point) {
	g.NeedsCare = g.NeedsCare || !hasOrdinaryWeights(k)
	g.Constants = append(g.Constants, uint32(k.Pairs), uint32(len(k.Weights)-k.Pairs))
	for i, weight := range k.Weights {
		word := uint32(weight)
		if g.core.Type == plan.F32 {
			word = math.Float32bits(weight)
		}
		g.Constants = append(g.Constants, word)
		g.appendOffsets(k.Taps(i), corner)
	}
}

// temporaries writes each step of a network or butterfly as a statement of its own.
type temporaries struct {
	*generator
	count int
}

func (t *temporaries) call(function, a, b string) string {
	t.count++
	t.line("    uint t%d = %s(%s, %s);", t.count, function, a, b)
	return fmt.Sprintf("t%d", t.count)
}

func (t *temporaries) Min(a, b string) string    { return t.call("min", a, b) }
func (t *temporaries) Max(a, b string) string    { return t.call("max", a, b) }
func (t *temporaries) Add(a, b string) string    { return t.call("op_add", a, b) }
func (t *temporaries) Sub(a, b string) string    { return t.call("op_sub", a, b) }
func (t *temporaries) Mul(a, b string) string    { return t.call("op_mul", a, b) }
func (t *temporaries) Constant(k float32) string { return fmt.Sprintf("%#xu", math.Float32bits(k)) }

func (g *generator) medianNetwork(side int) {
	g.line("// Four medians by a sorting network. Neighbours share their sorted columns.")
	g.line("uvec4 window(ivec2 p) {\n    int first = p.y * LOADED.x + (p.x >> 2);\n    uvec4 medians;")
	t := &temporaries{generator: g}
	var columns [][]string
	for x := range side + 3 {
		column := make([]string, side)
		for y := range column {
			column[y] = fmt.Sprintf("tile[first + slot(ivec2(%d, %d))]", x, y)
		}
		sortnet.Sort(t, column)
		if columns = append(columns, column); x >= side-1 {
			g.line("    medians[%d] = %s;", x-side+1, sortnet.Median(t, columns[x-side+1:]))
		}
	}
	g.line("    return medians;\n}")
}
