package classify

import (
	"errors"
	"math"
	"slices"
	"sort"
)

func squaredDistance(a, b []float64) float64 {
	sum := 0.0
	for j, v := range a {
		sum += float64((v - b[j]) * (v - b[j])) // the conversion keeps ties the same on every processor
	}
	return sum
}

// prototypes is the minimum-distance rule.
type prototypes struct {
	Means [][]float64 `json:"means"`
}

func (p *prototypes) prepare(features, classes int) error {
	if !hasShape(p.Means, classes, features) {
		return errors.New("each class needs a mean of each feature")
	}
	return nil
}

func (p *prototypes) decide(row []float64) (class int, confidence float64) {
	nearest, next := math.Inf(1), math.Inf(1)
	for i, mean := range p.Means {
		if d := math.Sqrt(squaredDistance(row, mean)); d < nearest {
			class, nearest, next = i, d, nearest
		} else {
			next = min(next, d)
		}
	}
	if next == 0 {
		return class, 0.5
	}
	return class, 1 / (1 + nearest/next)
}

// neighbors is the rule of the K nearest training rows.
type neighbors struct {
	K       int         `json:"k"`
	Rows    [][]float64 `json:"rows"`
	Classes []int       `json:"classes"`
}

func (n *neighbors) prepare(features, classes int) error {
	switch {
	case n.K < 1 || n.K > len(n.Rows):
		return errors.New("k must be from 1 to the number of rows")
	case !hasShape(n.Rows, len(n.Classes), features) || slices.Min(n.Classes) < 0 || slices.Max(n.Classes) >= classes:
		return errors.New("each row needs every feature and a known class")
	}
	return nil
}

func (n *neighbors) decide(row []float64) (class int, confidence float64) {
	type neighbor struct {
		square float64
		class  int
	}
	nearest := make([]neighbor, 0, n.K+1)
	for i, known := range n.Rows {
		if square := squaredDistance(row, known); len(nearest) < n.K || square < nearest[n.K-1].square {
			place := sort.Search(len(nearest), func(j int) bool { return nearest[j].square > square })
			nearest = slices.Insert(nearest, place, neighbor{square, n.Classes[i]})[:min(len(nearest)+1, n.K)]
		}
	}
	votes := map[int]int{}
	for _, voter := range nearest {
		votes[voter.class]++
	}
	class = nearest[0].class
	for _, voter := range nearest {
		if votes[voter.class] > votes[class] {
			class = voter.class
		}
	}
	return class, float64(votes[class]) / float64(n.K)
}
