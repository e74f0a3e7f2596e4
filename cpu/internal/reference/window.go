package reference

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

func filter(ctx context.Context, p *plan.Filter, in, out plan.Buffer) {
	if p.Fixed {
		fixedFilter(ctx, p, in, out)
		return
	}
	if p.Row != nil {
		rows := plan.NewBuffer(out.Shape)
		correlate(ctx, *p.Row, p.Border, in, rows)
		in = rows
	}
	correlate(ctx, p.Kernel, p.Border, in, out)
}

func correlate(ctx context.Context, k plan.Kernel, border plan.Border, in, out plan.Buffer) {
	fill(ctx, out, func(x, y, c int) uint32 {
		var sum float32
		for i, weight := range k.Weights {
			var v float32
			for _, offset := range k.Taps(i) {
				v += valueAt(in, x+offset.X, y+offset.Y, c, border)
			}
			sum += float32(weight * v)
		}
		return plan.Canonical(math.Float32bits(sum))
	})
}

func fixedFilter(ctx context.Context, p *plan.Filter, in, out plan.Buffer) {
	weightedSum := func(k plan.Kernel, from plan.Buffer, shift, x, y, c int) (sum uint32) {
		for i, weight := range k.Weights {
			var v uint32
			for _, offset := range k.Taps(i) {
				v += from.WordAt(x+offset.X, y+offset.Y, c, p.Border) << shift
			}
			sum += plan.FixedProduct(v, uint32(weight))
		}
		return sum
	}
	rows := plan.NewBuffer(in.As(plan.U16))
	fill(ctx, rows, func(x, y, c int) uint32 { return weightedSum(*p.Row, in, plan.FixedBits, x, y, c) })
	fill(ctx, out, func(x, y, c int) uint32 {
		return (weightedSum(p.Kernel, rows, 0, x, y, c) + 1<<(plan.FixedBits-1)) >> plan.FixedBits
	})
}

func combine(how plan.Combine, a, b uint32) uint32 {
	switch how {
	case plan.Min:
		return min(a, b)
	case plan.Max:
		return max(a, b)
	default:
		return a + b
	}
}

// combineOver combines the integers at the given offsets.
func combineOver(ctx context.Context, how plan.Combine, offsets []image.Point, border plan.Border, in, out plan.Buffer) {
	fill(ctx, out, func(x, y, c int) uint32 {
		result := in.WordAt(x+offsets[0].X, y+offsets[0].Y, c, border)
		for _, offset := range offsets[1:] {
			result = combine(how, result, in.WordAt(x+offset.X, y+offset.Y, c, border))
		}
		return result
	})
}

func extremum(ctx context.Context, p *plan.Extremum, in, out plan.Buffer) {
	combineOver(ctx, p.Combine, plan.RunOffsets(p.Runs), p.Border, in, out)
}

func slide(ctx context.Context, p *plan.Slide, in, out plan.Buffer) {
	rows, r := plan.NewBuffer(in.Shape), p.Reach
	if in.Type == plan.F32 {
		sumAlongRows(ctx, p, in, rows)
		sumDownColumns(ctx, p, rows, out)
		return
	}
	combineOver(ctx, p.Combine, plan.Offsets(image.Rect(r.Min.X, 0, r.Max.X, 1)), p.Border, in, rows)
	combineOver(ctx, p.Combine, plan.Offsets(image.Rect(0, r.Min.Y, 1, r.Max.Y)), p.Border, rows, out)
}

func sumAlongRows(ctx context.Context, p *plan.Slide, in, out plan.Buffer) {
	pieces := plan.Pieces(p.Reach.Dx(), plan.Sum)
	var run func(x, y, c, length int) float32
	run = func(x, y, c, length int) float32 {
		if length == 1 {
			return math.Float32frombits(in.WordAt(x, y, c, p.Border))
		}
		var sum float32
		for quarter := range 4 {
			sum += run(x+quarter*length/4, y, c, length/4)
		}
		return sum
	}
	fill(ctx, out, func(x, y, c int) uint32 {
		var sum float32
		for _, piece := range pieces {
			sum += run(x+p.Reach.Min.X+piece.Start, y, c, piece.Length())
		}
		return math.Float32bits(sum)
	})
}

func sumDownColumns(ctx context.Context, p *plan.Slide, in, out plan.Buffer) {
	height := p.Reach.Dy()
	fill(ctx, out, func(x, y, c int) uint32 {
		at := func(row int) float32 { return math.Float32frombits(in.WordAt(x, row+p.Reach.Min.Y, c, p.Border)) }
		nextBlock := (y/height + 1) * height
		var upper, lower float32
		for row := nextBlock - 1; row >= y; row-- {
			upper += at(row)
		}
		for row := nextBlock; row < y+height; row++ {
			lower += at(row)
		}
		return math.Float32bits(upper + lower)
	})
}

func rank(ctx context.Context, p *plan.Rank, in, out plan.Buffer) {
	offsets := plan.Offsets(p.Reach)
	window := make([]uint32, len(offsets))
	fill(ctx, out, func(x, y, c int) uint32 {
		for i, offset := range offsets {
			window[i] = in.WordAt(x+offset.X, y+offset.Y, c, p.Border)
		}
		slices.Sort(window)
		return window[p.Index]
	})
}
