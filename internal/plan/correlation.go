package plan

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
)

// Correlation applies a large kernel through FFTs of overlapping tiles. Its inputs
// are the image and the kernel's spectrum, and expand defines its result.
type Correlation struct {
	whole
	Reach  image.Rectangle
	Border Border
	Tile   image.Point
}

func (p *Correlation) String() string {
	return fmt.Sprintf("correlation %dx%d by FFTs of %dx%d, border %s",
		p.Reach.Dx(), p.Reach.Dy(), p.Tile.X, p.Tile.Y, p.Border)
}

// Valid returns how much of the result each tile gives.
func (p *Correlation) Valid() image.Point { return p.Tile.Sub(p.Reach.Size()).Add(image.Pt(1, 1)) }

// NewCorrelation correlates in, which must be finite, with weights at the offsets of reach, row by row.
func NewCorrelation(in *Node, reach image.Rectangle, weights []float64, border Border) *Node {
	samples := make([]float32, len(weights))
	for i, w := range weights {
		samples[i] = float32(w)
	}
	kernel := NewTable(Shape{W: reach.Dx(), H: reach.Dy(), C: 1, Type: F32}, samples)
	return newCorrelation(in, reach, kernel, border)
}

// NewCorrelationWith is NewCorrelation for weights that are known only during a run: an image of one
// channel, whose top left pixel lies on the pixel that is computed.
func NewCorrelationWith(in, weights *Node, border Border) *Node {
	return newCorrelation(in, weights.Bounds(), weights, border)
}

func newCorrelation(in *Node, reach image.Rectangle, kernel *Node, border Border) *Node {
	if in.Type == U32 {
		in = Convert(in, F32)
	}
	tile := image.Pt(tileSide(in.W, reach.Dx()), tileSide(in.H, reach.Dy()))
	spectrum := RealFFT2(Extract(kernel, image.Rectangle{Max: tile}, Zero))
	return newNode(in.As(F32), &Correlation{Reach: reach, Border: border, Tile: tile}, in, spectrum)
}

// tileSide returns an even, fast length that is long beside the kernel, but no longer than the image needs.
func tileSide(pixels, kernel int) int {
	wanted := min(pixels+kernel-1, max(256, 3*kernel))
	return 2 * fourier.FastLength(memory.CeilDiv(wanted, 2))
}

// FilterTiles correlates each tile of a vertical stack of them, circularly.
func (p *Correlation) FilterTiles(stack, spectrum *Node) *Node {
	half := NewFFT(RealFFT(stack), AlongColumns, p.Tile.Y, false, 1)
	transfer := spectrum.ComplexAt(X(), Y().Mod(I(p.Tile.Y)), 0, Replicate)
	if stack.H == p.Tile.Y {
		transfer = spectrum.Complex(0)
	}
	product := NewComplexMap(half.W, half.H, stack.C, func(c int) Complex {
		return half.Complex(c).Mul(transfer.Conj())
	})
	rows := NewFFT(product, AlongColumns, p.Tile.Y, true, 1/float64(p.Tile.Y))
	return InverseRealFFT(rows, p.Tile.X)
}

// expand stacks the tiles one above the other, filters the stack, and puts the valid part of each tile in its place.
func (p *Correlation) expand(n *Node) *Node {
	valid := p.Valid()
	across := memory.CeilDiv(n.W, valid.X)
	down := memory.CeilDiv(n.H, valid.Y)

	tile := Y().Div(I(p.Tile.Y))
	row := Y().Mod(I(p.Tile.Y))
	x := tile.Mod(I(across)).Times(valid.X).Plus(p.Reach.Min.X).Add(X())
	y := tile.Div(I(across)).Times(valid.Y).Plus(p.Reach.Min.Y).Add(row)
	stackShape := n.Sized(p.Tile.X, p.Tile.Y*across*down)
	stack := NewMap(stackShape, n.In[0].At(x, y, Channel(), p.Border).Float())

	filtered := p.FilterTiles(stack, n.In[1])

	tile = Y().Div(I(valid.Y)).Times(across).Add(X().Div(I(valid.X)))
	x = X().Mod(I(valid.X))
	y = tile.Times(p.Tile.Y).Add(Y().Mod(I(valid.Y)))
	return NewMap(n.Shape, filtered.At(x, y, Channel(), Replicate).Float())
}

func (p *Correlation) cost(n *Node) int { return 300 * n.C }
