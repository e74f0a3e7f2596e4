package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// isInside is the definition: no line through two of the points has p on one side, and none of the points there.
// The box settles the case in which all points lie on one line.
func isInside(p point, points []point) bool {
	for _, beyond := range []func(point) bool{
		func(q point) bool { return q.x <= p.x }, func(q point) bool { return q.x >= p.x },
		func(q point) bool { return q.y <= p.y }, func(q point) bool { return q.y >= p.y },
	} {
		if !slices.ContainsFunc(points, beyond) {
			return false
		}
	}
	for _, a := range points {
		for _, b := range points {
			isLeft := func(q point) bool { return cross(b.minus(a), q.minus(a)) < 0 }
			if isLeft(p) && !slices.ContainsFunc(points, isLeft) {
				return false
			}
		}
	}
	return true
}

func TestHullFollowsItsDefinition(t *testing.T) {
	const size = 9
	random := rand.New(rand.NewPCG(1, 2))
	var hull Hull
	for trial := range 600 {
		hull.Reset()
		var points []point
		var longest int64
		for i := range int32(size * size) {
			if p := (point{i % size, i / size}); random.IntN(size*size) <= trial%8 {
				hull.Add(p.y, p.x, p.x+1)
				points = append(points, p)
				for _, q := range points {
					longest = max(longest, p.minus(q).squaredLength())
				}
			}
		}
		filled := map[point]bool{}
		hull.EachRow(func(y, start, end int32) {
			for x := start; x < end; x++ {
				filled[point{x, y}] = true
			}
		})
		for i := range int32(size * size) {
			if p := (point{i % size, i / size}); filled[p] != isInside(p, points) {
				t.Fatalf("the hull of %v is wrong at %v", points, p)
			}
		}
		if got, want := hull.Diameter(), math.Sqrt(float64(longest)); got != want {
			t.Fatalf("the diameter of %v is %v, not %v", points, got, want)
		}
	}
}

func TestAreaOfATrapezium(t *testing.T) {
	var hull Hull
	hull.Add(2, 3, 6)
	hull.Add(4, 4, 5)
	hull.Add(7, 0, 2)
	hull.Add(7, 8, 10)
	if got, want := hull.Area(), (2+9)*5/2.0; got != want {
		t.Errorf("the area is %v, not %v", got, want)
	}
}
