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
	return fmt.Sprintf("correlation %dx%d by FFTs of %dx%d, border %s", p.Reach.Dx(), p.Reach.Dy(), p.Tile.X, p.Tile.Y, p.Border)
}

// Valid returns how much of the result each tile gives.
func (p *Correlation) Valid() image.Point { return p.Tile.Sub(p.Reach.Size()).Add(image.Pt(1, 1)) }

// NewCorrelation correlates in, which must be finite, with weights at the offsets of reach, row by row.
func NewCorrelation(in *Node, reach image.Rectangle, weights []float64, border Border) *Node {
	if in.Type == U32 {
		in = Convert(in, F32)
	}
	side := func(pixels, kernel int) int {
		return 2 * fourier.FastLength(memory.CeilDiv(min(pixels+kernel-1, max(256, 3*kernel)), 2))
	}
	tile := image.Pt(side(in.W, reach.Dx()), side(in.H, reach.Dy()))
	samples := make([]float32, len(weights))
	for i, w := range weights {
		samples[i] = float32(w)
	}
	kernel := Extract(NewTable(Shape{reach.Dx(), reach.Dy(), 1, F32}, samples), image.Rectangle{Max: tile}, Zero)
	return &Node{in.As(F32), &Correlation{Reach: reach, Border: border, Tile: tile}, []*Node{in, RealFFT2(kernel)}}
}

// FilterTiles correlates each tile of a vertical stack of them, circularly.
func (p *Correlation) FilterTiles(stack, spectrum *Node) *Node {
	half := NewFFT(RealFFT(stack), AlongColumns, p.Tile.Y, false, 1)
	transfer := spectrum.ComplexAt(X(), Y().Mod(I(p.Tile.Y)), 0, Replicate)
	if stack.H == p.Tile.Y {
		transfer = spectrum.Complex(0)
	}
	product := NewComplexMap(half.W, half.H, stack.C, func(c int) Complex { return half.Complex(c).Mul(transfer.Conj()) })
	return InverseRealFFT(NewFFT(product, AlongColumns, p.Tile.Y, true, 1/float64(p.Tile.Y)), p.Tile.X)
}

// expand returns the correlation n as maps and FFTs.
func (p *Correlation) expand(n *Node) *Node {
	valid := p.Valid()
	across, down := memory.CeilDiv(n.W, valid.X), memory.CeilDiv(n.H, valid.Y)
	tile, row := Y().Div(I(p.Tile.Y)), Y().Mod(I(p.Tile.Y))
	x := tile.Mod(I(across)).Times(valid.X).Plus(p.Reach.Min.X).Add(X())
	y := tile.Div(I(across)).Times(valid.Y).Plus(p.Reach.Min.Y).Add(row)
	stack := NewMap(Shape{p.Tile.X, p.Tile.Y * across * down, n.C, F32}, n.In[0].At(x, y, Channel(), p.Border).Float())

	tile = Y().Div(I(valid.Y)).Times(across).Add(X().Div(I(valid.X)))
	filtered := p.FilterTiles(stack, n.In[1])
	return NewMap(n.Shape, filtered.At(X().Mod(I(valid.X)), tile.Times(p.Tile.Y).Add(Y().Mod(I(valid.Y))), Channel(), Replicate).Float())
}
