package ops

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/basis"
)

// Transform expands the image, or each of its blocks, in a separable basis, and gives floats.
type Transform struct {
	Basis        string `choices:"dct,dst,hartley,hadamard,walsh,slant,haar" help:"the orthonormal basis; dct, unless a matrix is given"`
	Block        Size   `range:"[1,65536]" help:"the size of the blocks; by default the whole image, or the size of the matrix"`
	Inverse      bool   `help:"go from coefficients back to an image"`
	Matrix       Matrix `help:"a basis of your own: a square matrix A, whose rows give the coefficients"`
	Dual         Matrix `help:"the other half of a biorthonormal pair, whose rows rebuild the image; by default the inverse of A, transposed"`
	ColumnMatrix Matrix `help:"the matrix down the columns, if it is not A"`
	Size         Size   `range:"[1,16777216]" help:"for the inverse, the size of the image before it was extended"`
	Output       string `default:"coefficients" choices:"coefficients,basis" help:"the transform, or a chart of the basis images"`
}

var _ = declare[Transform](about{
	name: "transform", family: familyTransform, takes: realSamples,
	treats:  transforming,
	summary: "Take the cosine, sine, Hartley, Hadamard, Walsh, slant or Haar transform, or one of your own, as f32",
	details: `Each block F becomes A F Aᵀ. dct is of type II and dst of type I; hartley is the separable form; hadamard is in natural
		order, and walsh and slant are in order of sign changes. All cost N log N at any size. The last four need sides that are
		powers of two. An image that is not a whole number of blocks, or has no such sides, is first extended to the right and
		downwards by repeating its edge; give its size to the inverse to undo that. The chart has, in place of each coefficient
		of a block, the image that it stands for; follow it with normalize to view it. Alpha passes through.`,
	examples: []string{"transform basis=dct block=8", "transform dct inverse=true", "transform slant", "transform matrix=1,1;0,2 output=basis"},
})

const (
	maxBasisSide = 1 << 16
	// maxOwnBasisSide bounds the time that inverting a matrix takes.
	maxOwnBasisSide = 1024
	maxChartedSide  = 64
	// dualTolerance admits pairs that are printed to three decimals.
	dualTolerance = 0.01
)

func (o Transform) check() error {
	w, h := o.Block.sides()
	b := basis.Basis(cmp.Or(o.Basis, "dct"))
	switch {
	case o.Size != Size{} && !o.Inverse:
		return errors.New("size is for the inverse; block sets the size of the blocks")
	case o.Matrix == nil && (o.Dual != nil || o.ColumnMatrix != nil):
		return errors.New("dual and column-matrix need matrix")
	case o.Matrix == nil && w > 0 && (b.Length(w) != w || b.Length(h) != h):
		return fmt.Errorf("the sides of a %s block must be powers of two, not %s", b, o.Block)
	case o.Matrix == nil:
		return nil
	case o.Basis != "":
		return errors.New("give either basis or matrix")
	case w > 0 && image.Pt(w, h) != o.block(image.Point{}):
		return fmt.Errorf("block is %s, which is not the size of the matrix", o.Block)
	}
	for _, m := range []Matrix{o.Matrix, o.Dual, o.ColumnMatrix} {
		if m != nil && (len(m) != len(m[0]) || len(m) > maxOwnBasisSide) {
			return fmt.Errorf("a matrix must be square, with at most %d rows, not %s", maxOwnBasisSide, m.size())
		}
	}
	return o.checkDual()
}

func (o Transform) checkDual() error {
	if o.Dual != nil && len(o.Dual) != len(o.Matrix) {
		return errors.New("dual must have the size of matrix")
	}
	for i, dual := range o.Dual {
		for j, row := range o.Matrix {
			want := 0.0
			if i == j {
				want = 1
			}
			if product := exact.Dot(dual, row); math.Abs(product-want) > dualTolerance {
				return fmt.Errorf("the pair is not biorthonormal: row %d of dual times row %d of matrix is %.4g, not %g", i+1, j+1, product, want)
			}
		}
	}
	return nil
}

// block returns the size of the blocks in an image of the given size.
func (o Transform) block(size image.Point) image.Point {
	switch b := basis.Basis(cmp.Or(o.Basis, "dct")); {
	case o.ColumnMatrix != nil:
		return image.Pt(len(o.Matrix), len(o.ColumnMatrix))
	case o.Matrix != nil:
		return image.Pt(len(o.Matrix), len(o.Matrix))
	case o.Block == Size{}:
		return image.Pt(b.Length(size.X), b.Length(size.Y))
	}
	return image.Pt(o.Block.sides())
}

func (o Transform) lower(in frame) (frame, error) {
	block := o.block(in.Bounds().Size())
	covered := image.Rect(0, 0, memory.RoundUp(in.W, block.X), memory.RoundUp(in.H, block.Y))
	switch {
	case o.Output == "basis":
		return o.chart(in, block)
	case max(block.X, block.Y) > maxBasisSide:
		return in, unsuitable("the image is %dx%d, and a transform may be %d samples long: give block", in.W, in.H, maxBasisSide)
	case o.Inverse && covered != in.Bounds():
		return in, unsuitable("the coefficients are %dx%d, which is not a whole number of %dx%d blocks", in.W, in.H, block.X, block.Y)
	}
	if err := in.checkCanvas(covered.Size()); err != nil {
		return in, err
	}
	out, err := o.apply(plan.Extract(in.withoutAlpha().Node, covered, plan.Replicate), block)
	if err != nil {
		return in, err
	}
	return in.withColor(out).trimmedTo(o.Size)
}

func (o Transform) apply(in *plan.Node, block image.Point) (*plan.Node, error) {
	if o.Matrix == nil {
		return basis.Basis(cmp.Or(o.Basis, "dct")).Transform(in, block, o.Inverse), nil
	}
	alongRows, err := o.directed(o.Matrix, o.Dual)
	alongColumns := alongRows
	if o.ColumnMatrix != nil && err == nil {
		alongColumns, err = o.directed(o.ColumnMatrix, nil)
	}
	if err != nil {
		return nil, err
	}
	return basis.Multiply(in, alongRows, alongColumns), nil
}

// directed returns m, or for the inverse the matrix that undoes it.
func (o Transform) directed(m, dual Matrix) (Matrix, error) {
	if !o.Inverse {
		return m, nil
	}
	if dual == nil {
		inverse, ok := exact.WellConditionedInverse(m)
		if !ok {
			return nil, invalid("the matrix has no inverse: its rows must be independent")
		}
		return inverse, nil
	}
	transposed := make(Matrix, len(dual))
	for _, row := range dual {
		for x, v := range row {
			transposed[x] = append(transposed[x], v)
		}
	}
	return transposed, nil
}

// chart rebuilds blocks that each hold one coefficient.
func (o Transform) chart(in frame, block image.Point) (frame, error) {
	if max(block.X, block.Y) > maxChartedSide {
		return in, unsuitable("basis images may be %d pixels wide and high, not %dx%d: give a smaller block", maxChartedSide, block.X, block.Y)
	}
	onDiagonal := func(i plan.Int, side int) plan.Bool { return i.Mod(plan.I(side + 1)).Equal(plan.I(0)) }
	impulses := plan.NewMap(plan.Shape{W: block.X * block.X, H: block.Y * block.Y, C: 1, Type: plan.U8},
		onDiagonal(plan.X(), block.X).And(onDiagonal(plan.Y(), block.Y)).Int())
	o.Inverse, in.white = true, 1
	images, err := o.apply(impulses, block)
	if err != nil {
		return in, err
	}
	return in.bands(images), nil
}

// withColor returns the image with other colour channels, of any size. Its alpha is cut or extended to match.
func (in frame) withColor(color *plan.Node) frame {
	resized := in.holding(plan.Extract(in.Node, color.Bounds(), plan.Replicate))
	return in.withoutAlpha().holding(color).withAlphaOf(resized)
}

// trimmedTo returns the top left of the image, or all of it if no size is given.
func (in frame) trimmedTo(size Size) (frame, error) {
	if size == (Size{}) {
		return in, nil
	}
	return Crop{Size: size}.lower(in)
}
