package basis

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// maxDense is the side up to which a product with the whole matrix is faster than its factors.
const maxDense = 64

// Transform returns, in floats, the transform of each block of in. Blocks must tile it, and their sides be lengths of b.
func (b Basis) Transform(in *plan.Node, block image.Point, inverse bool) *plan.Node {
	if max(block.X, block.Y) <= maxDense {
		return Multiply(in, b.matrix(block.X, inverse), b.matrix(block.Y, inverse))
	}
	width := in.W
	if b.isDyadic() {
		in = plan.Extract(in, image.Rect(0, 0, staggered(in.W), in.H), plan.Zero)
	}
	rows := lines{length: width, count: in.H, channels: in.C, reads: 1, at: func(i, line plan.Int) plan.Float {
		return in.At(i, line, plan.Channel(), plan.Replicate).Float()
	}}
	columns := rows.inBlocks(block.X, b.factors(block.X, inverse)).transposed()
	return columns.inBlocks(block.Y, b.factors(block.Y, inverse)).transposed().asRows()
}

// Multiply returns, in floats, alongColumns · F · alongRowsᵀ for each block F of in. The matrices are square.
func Multiply(in *plan.Node, alongRows, alongColumns [][]float64) *plan.Node {
	repeated := func(matrix [][]float64, length int) *plan.Bands {
		return plan.NewBands(length, func(i int) (int, []float64) { return i - i%len(matrix), matrix[i%len(matrix)] })
	}
	// The .tpx format fixes the order of the passes.
	return plan.NewOrderedResample(in, repeated(alongRows, in.W), repeated(alongColumns, in.H), plan.AlongRows, plan.Zero, plan.F32)
}

// lines are sequences of samples, given as an expression so that reordering them takes no pass of its own.
type lines struct {
	length, count, channels int
	at                      func(i, line plan.Int) plan.Float
	reads                   int // of stored samples, by one call of at
}

func (l lines) transposed() lines {
	return lines{l.count, l.length, l.channels, func(i, line plan.Int) plan.Float { return l.at(line, i) }, l.reads}
}

func (l lines) asRows() *plan.Node {
	return plan.NewMap(plan.Shape{W: l.length, H: l.count, C: l.channels, Type: plan.F32}, l.at(plan.X(), plan.Y()))
}

// staggered widens rows whose length would make a whole column compete for a few sets of a cache.
func staggered(width int) int {
	if width%256 == 0 {
		return width + 16
	}
	return width
}

// stored computes the lines. They become columns, so that a whole row shares its indexes and weights.
func (l lines) stored() lines {
	wider := l.transposed()
	wider.length = staggered(wider.length)
	columns := wider.asRows()
	l.reads, l.at = 1, func(i, line plan.Int) plan.Float { return columns.At(line, i, plan.Channel(), plan.Replicate).Float() }
	return l
}

func (l lines) spectra() lines {
	half, one := plan.RealFFT(l.asRows()), plan.I(1)
	l.length, l.reads, l.at = 2*half.W, 1, func(i, line plan.Int) plan.Float {
		return half.At(i.ShiftRight(one), line, plan.Channel().Times(2).Add(i.And(one)), plan.Replicate).Float()
	}
	return l
}

// inBlocks applies the factors to each run of so many samples.
func (l lines) inBlocks(length int, factors []factor) lines {
	if length == l.length {
		for _, f := range factors {
			l = l.through(f)
		}
		return l
	}
	count, side := plan.I(l.count), plan.I(length)
	blocks := lines{length, l.length / length * l.count, l.channels, func(i, line plan.Int) plan.Float {
		return l.at(line.Div(count).Mul(side).Add(i), line.Mod(count))
	}, l.reads}.inBlocks(length, factors)
	return lines{l.length, l.count, l.channels, func(i, line plan.Int) plan.Float {
		return blocks.at(i.Mod(side), i.Div(side).Mul(count).Add(line))
	}, blocks.reads}
}

func (l lines) through(f factor) lines {
	terms := f.terms()
	if f.ofSpectrum {
		l = l.spectra()
	} else if l.reads > 1 && l.reads*terms > maxTerms {
		l = l.stored()
	}
	indexes, weights := make([]int32, len(f.rows)*terms), make([]float32, len(f.rows)*terms)
	for i, row := range f.rows {
		for j, t := range row {
			indexes[i*terms+j], weights[i*terms+j] = int32(t.index), float32(t.weight)
		}
	}
	shape := plan.Shape{W: len(f.rows), H: 1, C: terms, Type: plan.U32}
	index, weight := plan.NewTable(shape, indexes), plan.NewTable(shape.As(plan.F32), weights)
	return lines{len(f.rows), l.count, l.channels, func(i, line plan.Int) plan.Float {
		sum := plan.F(0)
		for j := range terms {
			sum = sum.Add(l.at(index.Entry(i, j).Int(), line).Mul(weight.Entry(i, j).Float()))
		}
		return sum
	}, l.reads * terms}
}
