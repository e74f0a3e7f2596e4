package classify

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/twinpix/twinpix/internal/dev/optest"
)

func TestWorkedMinimumDistance(t *testing.T) {
	e := optest.Worked(t, "min-distance-classifier")
	table := Table{Features: []string{"x", "y"}}
	for class, mean := range e.Matrix("class_means") {
		table.Rows = append(table.Rows, []float64{mean[0] - 8, mean[1] + 2}, []float64{mean[0] + 8, mean[1] - 2})
		table.Classes = append(table.Classes, fmt.Sprint(class), fmt.Sprint(class))
	}
	model, err := Train(t.Context(), table, Options{Method: MinDistance, Standardize: new(false)})
	optest.Check(t, err)

	// The book's score x.m - m.m/2 is half of x.x less the squared distance.
	means := model.stored.MinDistance.Means
	score := func(x []float64) (scores []float64) {
		for _, mean := range means {
			scores = append(scores, (floats.Dot(x, x)-squaredDistance(x, mean))/2)
		}
		return scores
	}
	var scores []float64
	for i, x := range e.Matrix("samples") {
		scores = append(scores, score(x)...)
		if class, _ := model.rule.decide(x); class != floats.MaxIdx(e.Want("scores")[3*i:][:3]) {
			t.Errorf("sample %d is of class %d", i, class)
		}
	}
	bias := score([]float64{0, 0})
	e.Check("scores", scores)
	e.Check("bias", bias)
	e.Check("boundary_first_second", append(floats.SubTo(make([]float64, 2), means[0], means[1]), bias[0]-bias[1]))
}

// The example has no classes and splits at the widest gap, so each row is a class of its own and the gap is the merit.
func TestWorkedTree(t *testing.T) {
	e := optest.Worked(t, "decision-tree-splits")
	all := samples{e.Matrix("samples"), []int{0, 1, 2, 3, 4}, 5}
	grown := grower{all, 10, 1, func(s split) float64 { return s.above - s.below }}.grow(t.Context())
	var features, thresholds []float64
	for _, n := range slices.DeleteFunc(grown.Nodes, func(n node) bool { return n.High == 0 }) {
		features, thresholds = append(features, float64(n.Feature)), append(thresholds, n.Threshold)
	}
	e.Check("features", features)
	e.Check("thresholds", thresholds)
}
