package reference

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

func neighbors(diagonal bool) []image.Point {
	return slices.DeleteFunc(slices.Clone(plan.Compass[:]), func(d image.Point) bool {
		return !diagonal && d.X != 0 && d.Y != 0
	})
}

// eachObject calls visit with the pixels of each object, in the raster order of their first pixels.
func eachObject(ctx context.Context, p plan.Objects, in plan.Buffer, visit func(pixels []image.Point)) {
	key := func(at image.Point) uint32 {
		word := in.WordAt(at.X, at.Y, 0, plan.Zero)
		if in.Type == plan.U8 {
			return min(word, 1)
		}
		return word
	}
	steps := neighbors(p.Diagonal)
	seen := make([]bool, in.W*in.H)
	eachPixel(ctx, in.Shape, func(x, y int) {
		first := image.Pt(x, y)
		if seen[y*in.W+x] || key(first) == 0 {
			return
		}
		seen[y*in.W+x] = true
		pixels := []image.Point{first}
		for i := 0; i < len(pixels) && ctx.Err() == nil; i++ {
			for _, step := range steps {
				next := pixels[i].Add(step)
				if key(next) == key(first) && !seen[next.Y*in.W+next.X] {
					seen[next.Y*in.W+next.X] = true
					pixels = append(pixels, next)
				}
			}
		}
		visit(pixels)
	})
}

func zero(out plan.Buffer) {
	for y := range out.H {
		clear(out.Row(y))
	}
}

func paint(out plan.Buffer, pixels []image.Point, word uint32) {
	for _, at := range pixels {
		out.SetWord(at.X, at.Y, 0, word)
	}
}

func labels(ctx context.Context, p plan.Labels, in, out plan.Buffer) {
	zero(out)
	var count uint32
	eachObject(ctx, p.Objects, in, func(pixels []image.Point) {
		count++
		paint(out, pixels, count)
	})
}

func seeded(ctx context.Context, p plan.Seeded, in, seeds, out plan.Buffer) {
	zero(out)
	eachObject(ctx, p.Objects, in, func(pixels []image.Point) {
		if slices.ContainsFunc(pixels, func(at image.Point) bool { return seeds.Word(at.X, at.Y, 0) == plan.Seed }) {
			paint(out, pixels, 255)
		}
	})
}

func sized(ctx context.Context, p plan.Sized, in, out plan.Buffer) {
	zero(out)
	eachObject(ctx, p.Objects, in, func(pixels []image.Point) {
		if len(pixels) >= p.Least && len(pixels) <= p.Most {
			paint(out, pixels, 255)
		}
	})
}

// hulls uses that a row of a hull reaches as far as any straight line between two of the object's pixels does.
func hulls(ctx context.Context, p plan.Hulls, in, out plan.Buffer) {
	zero(out)
	eachObject(ctx, p.Objects, in, func(pixels []image.Point) {
		box := plan.Hull(pixels)
		lefts := slices.Repeat([]int{math.MaxInt32}, box.Dy())
		mirroredRights := slices.Clone(lefts)
		for _, at := range pixels {
			row := at.Y - box.Min.Y
			lefts[row] = min(lefts[row], at.X)
			mirroredRights[row] = min(mirroredRights[row], -at.X)
		}
		for row := 0; row < box.Dy() && ctx.Err() == nil; row++ {
			last := -firstOnAnyLine(mirroredRights, row)
			for x := firstOnAnyLine(lefts, row); x <= last; x++ {
				out.SetWord(x, box.Min.Y+row, 0, 255)
			}
		}
	})
}

// firstOnAnyLine returns the first pixel of a row that is not left of all lines between the points (xs[i], i).
func firstOnAnyLine(xs []int, row int) int {
	first := xs[row]
	for above := range row {
		for below := row + 1; below < len(xs); below++ {
			weighted := xs[above]*(below-row) + xs[below]*(row-above)
			first = min(first, int(math.Ceil(float64(weighted)/float64(below-above))))
		}
	}
	return first
}

// reconstruction raises one pixel at a time, and then looks at its neighbours again.
func reconstruction(ctx context.Context, p plan.Reconstruction, marker, limit, out plan.Buffer) {
	fill(ctx, out, func(x, y, _ int) uint32 { return min(marker.Word(x, y, 0), limit.Word(x, y, 0)) })
	steps := neighbors(p.Diagonal)
	for waiting := plan.Offsets(out.Bounds()); len(waiting) > 0 && ctx.Err() == nil; waiting = waiting[1:] {
		from := waiting[0]
		for _, step := range steps {
			to := from.Add(step)
			level := min(out.Word(from.X, from.Y, 0), limit.WordAt(to.X, to.Y, 0, plan.Zero))
			if level > out.WordAt(to.X, to.Y, 0, plan.Zero) {
				out.SetWord(to.X, to.Y, 0, level)
				waiting = append(waiting, to)
			}
		}
	}
}
