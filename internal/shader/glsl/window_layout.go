package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// sharedWords is the shared memory that OpenGL 4.3 promises.
	sharedWords     = 8192
	maxTileChannels = 4
)

// A layout says how a workgroup computes one tile of a windowed primitive: which planes it keeps
// in shared memory, and the phases that lead from the first to the last.
type layout struct {
	node    *plan.Node
	tile    image.Point
	threads int

	planes []*plane
	// loaded holds the input, and result the primitive's own values. Both have a copy for each channel.
	loaded, result *plane
	phases         []*phase

	// quads counts what the planes take of the shared array for each size of sample, in bytes.
	quads map[int]int
	// otherWords is the shared memory that a phase declares itself.
	otherWords int
}

// A plane is one channel of an image over a tile and its halo, as quads in shared memory.
type plane struct {
	name   string
	sample plan.Type
	// area is counted from the tile's corner. Its left and right edges are multiples of a quad.
	area image.Rectangle
	// These count quads: to the plane's start, from row to row, and from channel to channel.
	// A plane that serves one channel after another has no channelStride.
	first, rowStride, channelStride int
}

// A phase fills a plane. Its work is cut into items, which the invocations share out.
type phase struct {
	name string
	to   *plane
	// item is the size of an item in pixels.
	item image.Point
	// write defines the GLSL function name(column, row, channel), which computes the item at that quad of the plane.
	write func(w *windowWriter)
	// compact, if it is set, takes the phase's place in a careful shader.
	compact *phase
	// steps estimates the instructions for each sample, and iterations bounds the loops of one item.
	steps, iterations int
}

// itself is the reach of a plane without a halo.
var itself = image.Rect(0, 0, 1, 1)

func newLayout(n *plan.Node, tile image.Point) *layout {
	l := &layout{node: n, tile: tile, quads: map[int]int{}}
	l.threads = min(groupThreads, tile.X/quadPixels*tile.Y)
	l.loaded = l.newPlane("loaded", n.In[0].Type, l.window().Reach)
	// With an odd stride, invocations that take a row each meet in no bank.
	l.loaded.rowStride |= 1
	l.allocate(l.loaded, n.C)
	return l
}

func (l *layout) window() plan.Window { return l.node.Primitive.(plan.Windowed).Extent() }

func (l *layout) newPlane(name string, sample plan.Type, reach image.Rectangle) *plane {
	area := plan.Grow(image.Rectangle{Max: l.tile}, reach)
	area.Min.X &^= quadPixels - 1
	area.Max.X = area.Min.X + memory.RoundUp(area.Dx(), quadPixels)
	p := &plane{name: name, sample: sample, area: area, rowStride: area.Dx() / quadPixels}
	l.planes = append(l.planes, p)
	return p
}

func (l *layout) allocate(p *plane, copies int) {
	size := p.rowStride * p.area.Dy()
	p.first = l.quads[p.sample.Size()]
	if copies > 1 {
		p.channelStride = size
	}
	l.quads[p.sample.Size()] += copies * size
}

// addPlane returns a plane that serves one channel after another, and holds the offsets of reach around each pixel.
func (l *layout) addPlane(name string, sample plan.Type, reach image.Rectangle) *plane {
	p := l.newPlane(name, sample, reach)
	l.allocate(p, 1)
	return p
}

// addResult returns the last plane. It takes the place of the input if the last phase does not read that.
func (l *layout) addResult(readsLoaded bool) *plane {
	l.result = l.newPlane("finished", l.node.Type, itself)
	if readsLoaded || l.result.sample.Size() != l.loaded.sample.Size() {
		l.allocate(l.result, l.node.C)
	} else {
		l.result.first = l.loaded.first
		l.result.channelStride = l.loaded.channelStride
	}
	return l.result
}

// arrayQuads returns the length of the shared array for samples of a size. A phase that rounds its
// plane up to whole quads may read one quad past the end of another, for pixels that nobody uses.
func (l *layout) arrayQuads(sampleSize int) int { return l.quads[sampleSize] + 1 }

func (l *layout) words() int {
	const alignment = 4
	total := l.otherWords + alignment
	for _, size := range []int{1, 2, 4} {
		total += size * l.arrayQuads(size)
	}
	return total
}

// rowsEach returns how many rows an item of the last phase should have. More rows share more of what
// they load, as long as all invocations have work and the code stays short.
func (l *layout) rowsEach(stepsPerSample int) int {
	// With more steps than this, Intel's compiler starts so many at once that it runs out of registers.
	const mostRows, mostSteps = 4, 420
	rows := mostRows
	for rows > 1 && (rows*quadPixels*stepsPerSample > mostSteps || l.tile.X*l.tile.Y < rows*quadPixels*l.threads) {
		rows /= 2
	}
	return rows
}

// share returns the size of a plane as a multiple of the tile's.
func (l *layout) share(p *plane) float64 {
	return float64(p.area.Dx()*p.area.Dy()) / float64(l.tile.X*l.tile.Y)
}

// steps estimates the instructions for each sample of the result.
func (l *layout) steps() float64 {
	const loadSteps = 8
	total := float64(loadSteps * l.share(l.loaded))
	for _, s := range l.phases {
		total += float64(float64(s.steps) * l.share(s.to))
	}
	return total
}

// time is steps with a penalty for a group so small that it leaves a GPU's lanes idle.
func (l *layout) time() float64 {
	const lanes = 64
	return l.steps() * lanes / float64(min(l.threads, lanes))
}

// iterations bounds the loops of one invocation, in the fast and in the careful shader.
func (l *layout) iterations() int {
	rounds := func(p *plane, item image.Point) int {
		return memory.CeilDiv(p.area.Dx()/item.X*p.area.Dy()/item.Y, l.threads)
	}
	const borderLoop = 1 + quadPixels
	total := borderLoop * (rounds(l.loaded, oneQuad) + rounds(l.result, oneQuad))
	for _, s := range l.phases {
		if s.compact != nil {
			s = s.compact
		}
		total += l.node.C * rounds(s.to, s.item) * (1 + s.iterations)
	}
	return total
}

var oneQuad = image.Pt(quadPixels, 1)

func (l *layout) fits() bool { return l.words() <= sharedWords && l.iterations() <= maxIterations }

// tiles are the shapes to choose from, in pixels, the best for small windows first.
var tiles = []image.Point{
	{X: 64, Y: 64}, {X: 64, Y: 40}, {X: 64, Y: 32}, {X: 32, Y: 64}, {X: 128, Y: 16}, {X: 32, Y: 32},
	{X: 16, Y: 128}, {X: 256, Y: 8}, {X: 256, Y: 4}, {X: 32, Y: 16}, {X: 16, Y: 32}, {X: 8, Y: 128}, {X: 4, Y: 256},
}

// bestLayout returns the cheapest layout that fits, or nil. addPhases reports whether it can serve the node at all.
func bestLayout(n *plan.Node, tiles []image.Point, addPhases func(*layout) bool) *layout {
	var best *layout
	for _, tile := range tiles {
		l := newLayout(n, tile)
		if l.words() > sharedWords || !addPhases(l) || !l.fits() {
			continue
		}
		// An earlier tile is kept unless a later one is clearly better, so that fewer shapes need compiling.
		if best == nil || l.time() < 0.9*best.time() {
			best = l
		}
	}
	return best
}

// layoutFor returns the layout of a windowed primitive, or nil if its window is too large for shared memory.
func layoutFor(n *plan.Node) *layout {
	const maxSide = 4 * sharedWords
	reach := n.Primitive.(plan.Windowed).Extent().Reach
	if n.C > maxTileChannels || max(reach.Dx(), reach.Dy()) > maxSide || reach.Dx()*reach.Dy() > maxSide {
		return nil
	}
	switch p := n.Primitive.(type) {
	case *plan.Filter:
		return filterLayout(n, p)
	case *plan.Slide:
		return slideLayout(n, p)
	case *plan.Extremum:
		return extremumLayout(n, p)
	case *plan.Rank:
		return rankLayout(n, p)
	}
	return nil
}
