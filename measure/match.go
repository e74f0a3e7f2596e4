package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/text/option"
)

// MatchOptions configure [Matches].
type MatchOptions struct {
	Ratio  float64 `default:"0.8" range:"[0.01,1]" help:"a match's distance may be at most this share of the next best"`
	Mutual bool    `help:"keep only the matches that are also the nearest in the other direction"`
}

// A Match pairs a keypoint of one image with one of another.
type Match struct {
	// Indexes are their places in the two lists.
	Indexes [2]int     `json:"indexes" csv:"from,to"`
	From    [2]float64 `json:"from" csv:"x,y"`
	To      [2]float64 `json:"to" csv:"x,y"`
	// Scale and Rotation, from -180 to 180, take the first keypoint to the second.
	Scale    float64 `json:"scale"`
	Rotation float64 `json:"rotation"`
	// Distance is Euclidean, between the descriptors. Ratio is that over the distance to the next best, and 1 if they are equal.
	Distance float64 `json:"distance"`
	Ratio    float64 `json:"ratio"`
}

// Matches finds the exact nearest neighbour in to of each keypoint in from, and keeps those that
// pass Lowe's ratio test, the most distinct first. With fewer than two keypoints in to, the ratio is 1.
func Matches(ctx context.Context, from, to []Keypoint, o MatchOptions) ([]Match, error) {
	if err := option.Resolve(&o); err != nil {
		return nil, invalid("%w", err)
	}
	matches := []Match{}
	if len(to) == 0 {
		return matches, nil
	}
	forward := nearest(ctx, from, to)
	var backward []neighbors
	if o.Mutual {
		backward = nearest(ctx, to, from)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for i, n := range forward {
		a, b := &from[i], &to[n.index]
		m := Match{[2]int{i, n.index}, a.Position, b.Position, ratio(b.Sigma, a.Sigma), math.Remainder(b.Angle-a.Angle, 360), math.Sqrt(float64(n.best)), 1}
		if len(to) > 1 && n.second > 0 {
			m.Ratio = m.Distance / math.Sqrt(float64(n.second))
		}
		if m.Ratio <= o.Ratio && (!o.Mutual || backward[n.index].index == i) {
			matches = append(matches, m)
		}
	}
	slices.SortStableFunc(matches, func(a, b Match) int { return cmp.Compare(a.Ratio, b.Ratio) })
	return matches, nil
}

// neighbors holds the two smallest squared distances, and the first place of the smallest.
type neighbors struct {
	index        int
	best, second float32
}

const descriptorSize = len(Keypoint{}.Descriptor)

// nearest expands |a-b|² into dot products. These are whole numbers below 2^24, so float32 sums them exactly in any order.
func nearest(ctx context.Context, from, to []Keypoint) []neighbors {
	const block = 64 // descriptors that stay in cache together
	a, aNorms := descriptors(from)
	b, bNorms := descriptors(to)
	found := slices.Repeat([]neighbors{{0, math.MaxFloat32, math.MaxFloat32}}, len(from))
	_ = workers.Each(ctx, (len(from)+block-1)/block, func(task int) { // the caller returns the error of ctx
		var dots [block]float32
		for first := 0; first < len(to); first += block {
			count := min(block, len(to)-first)
			for i := task * block; i < min((task+1)*block, len(from)); i++ {
				gonum.Implementation{}.Sgemv(blas.NoTrans, count, descriptorSize, 1, b[first*descriptorSize:], descriptorSize, a[i*descriptorSize:], 1, 0, dots[:], 1)
				for j, dot := range dots[:count] {
					if n, square := &found[i], aNorms[i]+bNorms[first+j]-2*dot; square < n.best {
						*n = neighbors{first + j, square, n.best}
					} else if square < n.second {
						n.second = square
					}
				}
			}
		}
	})
	return found
}

func descriptors(keypoints []Keypoint) (values, squaredNorms []float32) {
	values, squaredNorms = make([]float32, 0, len(keypoints)*descriptorSize), make([]float32, len(keypoints))
	for i := range keypoints {
		for _, v := range keypoints[i].Descriptor {
			values = append(values, float32(v))
			squaredNorms[i] += float32(v) * float32(v)
		}
	}
	return values, squaredNorms
}
