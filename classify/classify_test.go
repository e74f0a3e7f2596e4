package classify_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/twinpix/twinpix/classify"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

var methods = []classify.Method{classify.MinDistance, classify.KNN, classify.Bayes, classify.Tree}

// clouds returns two unit Gaussians 3 apart, for which no rule can be right more than 93.3% of the time.
// The second feature tells nothing and has a huge unit, and the third is constant.
func clouds(seed uint64, rows int) classify.Table {
	random, table := rand.New(rand.NewPCG(seed, 0)), classify.Table{Features: []string{"signal", "noise", "constant"}}
	for i := range rows {
		table.Rows = append(table.Rows, []float64{random.NormFloat64() + float64(3*(i%2)), 1e6 * random.NormFloat64(), 0.1})
		table.Classes = append(table.Classes, []string{"a", "b"}[i%2])
	}
	return table
}

func train(t *testing.T, table classify.Table, o classify.Options) *classify.Model {
	t.Helper()
	model, err := classify.Train(t.Context(), table, o)
	optest.Check(t, err)
	return model
}

func predict(t *testing.T, model *classify.Model, rows ...[]float64) []classify.Prediction {
	t.Helper()
	predictions, err := model.Predict(t.Context(), rows)
	optest.Check(t, err)
	return predictions
}

func TestHeldOutAccuracyComesNearTheBayesLimit(t *testing.T) {
	for _, method := range methods {
		o := classify.Options{Method: method, K: 15, Depth: 2}
		held, err := train(t, clouds(1, 1000), o).Evaluate(t.Context(), clouds(2, 4000))
		optest.Check(t, err)
		crossed, err := classify.CrossValidate(t.Context(), clouds(3, 2000), o, 5)
		optest.Check(t, err)
		optest.Near(t, string(method), []float64{held.Accuracy, crossed.Accuracy}, []float64{0.933, 0.933}, 0.02)
		if c := crossed.Confusion; crossed.Rows != 2000 || c[0][0]+c[0][1] != 1000 || c[0][0]+c[1][1] != crossed.Correct {
			t.Errorf("%s: the counts do not add up: %+v", method, crossed)
		}
	}
}

func TestCrossValidationHoldsRowsOut(t *testing.T) {
	table := clouds(1, 600)
	rand.New(rand.NewPCG(1, 1)).Shuffle(600, func(i, j int) { table.Classes[i], table.Classes[j] = table.Classes[j], table.Classes[i] })
	e, err := classify.CrossValidate(t.Context(), table, classify.Options{K: 1}, 4)
	optest.Check(t, err)
	optest.Near(t, "accuracy on shuffled classes", []float64{e.Accuracy}, []float64{0.5}, 0.07)
}

func TestBayesGivesThePosterior(t *testing.T) {
	random, table := rand.New(rand.NewPCG(4, 0)), classify.Table{Features: []string{"x", "y"}}
	var densities []*distmv.Normal
	for class, n := range []int{30, 90} {
		data := mat.NewDense(n, 2, nil)
		for i := range n {
			x := random.NormFloat64()
			data.SetRow(i, []float64{5 * x, x*float64(1-2*class) + random.NormFloat64()})
			table.Rows, table.Classes = append(table.Rows, data.RawRowView(i)), append(table.Classes, []string{"a", "b"}[class])
		}
		var covariance mat.SymDense
		stat.CovarianceMatrix(&covariance, data, nil)
		covariance.ScaleSym(float64(n-1)/float64(n), &covariance)
		density, _ := distmv.NewNormal([]float64{stat.Mean(mat.Col(nil, 0, data), nil), stat.Mean(mat.Col(nil, 1, data), nil)}, &covariance, nil)
		densities = append(densities, density)
	}
	for priors, odds := range map[string]float64{"counts": 3, "equal": 1} {
		model := train(t, table, classify.Options{Method: classify.Bayes, Ridge: new(0.0), Priors: priors})
		for i, p := range predict(t, model, table.Rows...) {
			a, b := densities[0].Prob(table.Rows[i]), odds*densities[1].Prob(table.Rows[i])
			if p.Class == "a" != (a > b) || math.Abs(p.Confidence-max(a, b)/(a+b)) > 1e-9 {
				t.Fatalf("priors=%s: row %d is %v, but the densities are %g and %g", priors, i, p, a, b)
			}
		}
	}
}

func TestNeighborsVote(t *testing.T) {
	table := classify.Table{Features: []string{"x"}, Rows: [][]float64{{0}, {3}, {4}, {10}}, Classes: []string{"z", "b", "b", "z"}}
	for k, want := range map[int]classify.Prediction{1: {"z", 1}, 2: {"z", 0.5}, 3: {"b", 2.0 / 3}, 9: {"z", 0.5}} {
		if got := predict(t, train(t, table, classify.Options{K: k}), []float64{1})[0]; got != want {
			t.Errorf("k=%d gives %v, want %v", k, got, want)
		}
	}
}

func TestTreeSolvesExclusiveOrWithinItsLimits(t *testing.T) {
	next := math.Nextafter(1, 2) // no number lies between the two sides
	table := classify.Table{
		Features: []string{"x", "y"}, Rows: [][]float64{{0, next}, {0, math.Nextafter(next, 2)}, {1, next}, {1, math.Nextafter(next, 2)}},
		Classes: []string{"even", "odd", "odd", "even"},
	}
	for _, c := range []struct{ depth, leaf, correct int }{{2, 1, 4}, {1, 1, 2}, {2, 2, 2}} {
		e, err := train(t, table, classify.Options{Method: classify.Tree, Depth: c.depth, Leaf: c.leaf}).Evaluate(t.Context(), table)
		if err != nil || e.Correct != c.correct {
			t.Errorf("%+v: %d are correct, error %v", c, e.Correct, err)
		}
	}
}

func TestAStoredModelPredictsTheSame(t *testing.T) {
	for _, method := range methods {
		model, rows := train(t, clouds(1, 50), classify.Options{Method: method}), clouds(2, 200).Rows
		data, err := json.Marshal(model)
		optest.Check(t, err)
		var read classify.Model
		optest.Check(t, json.Unmarshal(data, &read))
		if read.Method() != method || !slices.Equal(predict(t, &read, rows...), predict(t, model, rows...)) {
			t.Errorf("%s changed by being stored", method)
		}
	}
}

// The files of version 1 must never change. Each holds a rule for which x = 13 is "small" and x = 19 is "large".
func TestVersion1StaysReadable(t *testing.T) {
	posterior := 1 / (1 + math.Exp(-0.8))
	for i, confidence := range []float64{0.7, 1, posterior, 0.75} {
		var model classify.Model
		optest.Check(t, json.Unmarshal(version1(t, methods[i]), &model))
		got := predict(t, &model, []float64{13}, []float64{19})
		if got[0].Class != "small" || got[1].Class != "large" || math.Abs(got[0].Confidence-confidence) > 1e-12 {
			t.Errorf("%s gives %v", methods[i], got)
		}
	}
}

func version1(t *testing.T, method classify.Method) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/version1/" + string(method) + ".json")
	optest.Check(t, err)
	return data
}

func TestDamagedModelsAreRefused(t *testing.T) {
	for _, c := range []struct {
		method           classify.Method
		old, new, reason string
	}{
		{classify.KNN, `"version": 1`, `"version": 2`, "newer twinpix"},
		{classify.KNN, `twinpix-classifier`, `other`, "not a twinpix classifier"},
		{classify.KNN, `"method": "knn"`, `"method": "tree"`, "no rule"},
		{classify.KNN, `"scale": [5]`, `"scale": [0]`, "scale above 0"},
		{classify.KNN, `"k": 1`, `"k": 3`, "k must be"},
		{classify.KNN, `[0, 1]`, `[0, 2]`, "known class"},
		{classify.MinDistance, `[[1], [-1]]`, `[[1], []]`, "needs a mean"},
		{classify.Bayes, `[[[1]], [[1]]]`, `[[[1]], [[0]]]`, "no inverse"},
		{classify.Bayes, `[[[1]], [[1]]]`, `[[[1]], []]`, "a row and a column"},
		{classify.Tree, `"high": 2`, `"high": 3`, "node 0"},
	} {
		err := json.Unmarshal([]byte(strings.Replace(string(version1(t, c.method)), c.old, c.new, 1)), new(classify.Model))
		if err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%s with %s: %v", c.method, c.new, err)
		}
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for reason, damage := range map[string]func(*classify.Table, *classify.Options){
		"no rows":              func(t *classify.Table, _ *classify.Options) { t.Rows = nil },
		"row 2 has NaN for no": func(t *classify.Table, _ *classify.Options) { t.Rows[1][1] = math.NaN() },
		"row 3 has 1 values":   func(t *classify.Table, _ *classify.Options) { t.Rows[2] = []float64{1} },
		"row 1 has no class":   func(t *classify.Table, _ *classify.Options) { t.Classes[0] = "" },
		"at least two":         func(t *classify.Table, _ *classify.Options) { t.Classes = []string{"a", "a", "a", "a"} },
		"comes twice":          func(t *classify.Table, _ *classify.Options) { t.Features[0] = "noise" },
		"method must be":       func(_ *classify.Table, o *classify.Options) { o.Method = "svm" },
		"larger ridge":         func(_ *classify.Table, o *classify.Options) { o.Method, o.Ridge = classify.Bayes, new(0.0) },
	} {
		table, o := clouds(1, 4), classify.Options{}
		damage(&table, &o)
		if _, err := classify.Train(t.Context(), table, o); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
	if _, err := new(classify.Model).Predict(t.Context(), nil); err == nil {
		t.Error("an empty model predicts")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := classify.Train(ctx, clouds(1, 4), classify.Options{Method: classify.Tree}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled training gives %v", err)
	}
}
