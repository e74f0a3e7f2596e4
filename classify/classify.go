// Package classify learns classes from rows of features, such as the regions of package measure, and labels new rows.
//
//	model, err := classify.Train(ctx, table, classify.Options{Method: classify.Bayes})
//	predictions, err := model.Predict(ctx, rows)
//
// Nothing is random. Ties go to the class whose name sorts first, except with [KNN]. A [Model] is stored with encoding/json.
package classify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/text/option"
)

// Method is a kind of classifier.
type Method string

// The methods.
const (
	// MinDistance picks the class with the nearest mean.
	MinDistance Method = "min-distance"
	// KNN lets the K nearest training rows vote. Of rows equally far, the earlier counts; a tied vote goes to the class with the nearest row.
	KNN Method = "knn"
	// Bayes fits a Gaussian with a full covariance to each class, and picks the most probable.
	Bayes Method = "bayes"
	// Tree splits on one feature at a time, so as to lower the Gini impurity most.
	Tree Method = "tree"
)

// Options configure training. A field left at zero takes the default in its tag.
type Options struct {
	Method      Method   `default:"knn" choices:"min-distance,knn,bayes,tree" help:"the kind of classifier"`
	Standardize *bool    `default:"true" help:"scale each feature to a deviation of 1, so that its unit does not matter"`
	K           int      `default:"3" range:"[1,1000]" help:"knn: the number of neighbours that vote"`
	Ridge       *float64 `default:"0.001" range:"[0,1000]" help:"bayes: the share of each feature's overall variance that is added to its variance in each class"`
	Priors      string   `default:"counts" choices:"counts,equal" help:"bayes: how likely each class is beforehand"`
	Depth       int      `default:"32" range:"[1,1000]" help:"tree: the most splits on the way to a leaf"`
	Leaf        int      `default:"1" range:"[1,]" help:"tree: the fewest training rows in a leaf"`
}

// A Table is rows of features whose classes are known.
type Table struct {
	// Features names the columns.
	Features []string
	Rows     [][]float64
	// Classes has the class of each row.
	Classes []string
}

// Limits on a table. The second keeps squares and their sums finite.
const (
	maxFeatures  = 4096
	maxMagnitude = 1e100
)

func (t Table) check() error {
	if err := checkNames("feature", t.Features); err != nil {
		return err
	}
	switch {
	case len(t.Features) > maxFeatures:
		return fmt.Errorf("there are %d features, and the limit is %d", len(t.Features), maxFeatures)
	case len(t.Rows) == 0:
		return errors.New("the table has no rows")
	case len(t.Classes) != len(t.Rows):
		return fmt.Errorf("the table has %d rows but %d classes", len(t.Rows), len(t.Classes))
	case slices.Contains(t.Classes, ""):
		return fmt.Errorf("row %d has no class", slices.Index(t.Classes, "")+1)
	}
	return checkRows(t.Rows, t.Features)
}

func checkNames(what string, names []string) error {
	if len(names) == 0 {
		return fmt.Errorf("there is no %s", what)
	}
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] {
			return fmt.Errorf("the %s %q comes twice", what, name)
		}
		seen[name] = true
	}
	return nil
}

func checkRows(rows [][]float64, features []string) error {
	for i, row := range rows {
		if len(row) != len(features) {
			return fmt.Errorf("row %d has %d values for %d features", i+1, len(row), len(features))
		}
		if j := slices.IndexFunc(row, func(v float64) bool { return !(math.Abs(v) <= maxMagnitude) }); j >= 0 {
			return fmt.Errorf("row %d has %g for %s, which is not a number within ±%g", i+1, row[j], features[j], maxMagnitude)
		}
	}
	return nil
}

// A Model is a trained classifier. It is safe for concurrent use.
type Model struct {
	stored stored
	rule   rule
}

// A rule gives the class of a standardised row, and the support for it from 0 to 1.
type rule interface {
	// prepare checks what was trained or read, and derives what decide needs.
	prepare(features, classes int) error
	decide(row []float64) (class int, confidence float64)
}

// samples are standardised rows, with each class as its place among the sorted names.
type samples struct {
	rows    [][]float64
	classOf []int
	classes int
}

// Train fits a classifier to a table of at least two classes.
func Train(ctx context.Context, t Table, o Options) (*Model, error) {
	if err := errors.Join(option.Resolve(&o), t.check()); err != nil {
		return nil, err
	}
	s := stored{Method: o.Method, Features: slices.Clone(t.Features), Classes: slices.Compact(slices.Sorted(slices.Values(t.Classes)))}
	if len(s.Classes) < 2 {
		return nil, fmt.Errorf("every row is of the class %q, and training needs at least two", s.Classes[0])
	}
	for j := range t.Features {
		center, scale := 0.0, 1.0
		if mean, deviation := spread(t.Rows, j); *o.Standardize && o.Method != Tree { // a tree is blind to scale, and reads better without
			center, scale = mean, deviation
		}
		s.Center, s.Scale = append(s.Center, center), append(s.Scale, scale)
	}
	all := samples{classes: len(s.Classes)}
	for i, row := range t.Rows {
		class, _ := slices.BinarySearch(s.Classes, t.Classes[i])
		all.rows, all.classOf = append(all.rows, s.standardized(row)), append(all.classOf, class)
	}
	switch o.Method {
	case MinDistance:
		s.MinDistance = &prototypes{Means: all.means()}
	case KNN:
		s.KNN = &neighbors{K: min(o.K, len(all.rows)), Rows: all.rows, Classes: all.classOf}
	case Bayes:
		s.Bayes = fitGaussians(ctx, all, *o.Ridge, o.Priors == "equal")
	case Tree:
		s.Tree = grower{all, o.Depth, o.Leaf, split.purity}.grow(ctx)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return s.model()
}

// spread returns the mean and the deviation of a column. A column that varies by no more than rounding has a deviation of 1.
func spread(rows [][]float64, column int) (mean, deviation float64) {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = row[column]
	}
	if mean, deviation = stat.PopMeanStdDev(values, nil); !(deviation > 1e-12*math.Abs(mean)) {
		return mean, 1
	}
	return mean, deviation
}

func (s samples) counts() []int {
	counts := make([]int, s.classes)
	for _, class := range s.classOf {
		counts[class]++
	}
	return counts
}

func (s samples) means() [][]float64 {
	means := make([][]float64, s.classes)
	for class := range means {
		means[class] = make([]float64, len(s.rows[0]))
	}
	for i, row := range s.rows {
		floats.Add(means[s.classOf[i]], row)
	}
	for class, n := range s.counts() {
		floats.Scale(1/float64(n), means[class])
	}
	return means
}

// Method returns the kind of classifier.
func (m *Model) Method() Method { return m.stored.Method }

// Features returns the names of the columns that [Model.Predict] takes, in order.
func (m *Model) Features() []string { return slices.Clone(m.stored.Features) }

// Classes returns the names of the classes, sorted.
func (m *Model) Classes() []string { return slices.Clone(m.stored.Classes) }

// A Prediction is the class of one row.
type Prediction struct {
	Class string `json:"class"`
	// Confidence runs from 0 to 1. It is the posterior probability for Bayes, the share of the votes for KNN, and the
	// share of the leaf for Tree. For MinDistance it is d2/(d1+d2), from the distances to the nearest two means.
	Confidence float64 `json:"confidence"`
}

// Predict labels rows that have the model's features.
func (m *Model) Predict(ctx context.Context, rows [][]float64) ([]Prediction, error) {
	if m.rule == nil {
		return nil, errUntrained
	}
	if err := checkRows(rows, m.stored.Features); err != nil {
		return nil, err
	}
	predictions := make([]Prediction, len(rows))
	err := workers.Each(ctx, len(rows), func(i int) {
		class, confidence := m.rule.decide(m.stored.standardized(rows[i]))
		if math.IsNaN(confidence) { // the row is so far from every class that distances overflow
			confidence = 0
		}
		predictions[i] = Prediction{m.stored.Classes[class], confidence}
	})
	if err != nil {
		return nil, err
	}
	return predictions, nil
}
