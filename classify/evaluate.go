package classify

import (
	"context"
	"fmt"
	"slices"
)

// An Evaluation compares predictions with the known classes.
type Evaluation struct {
	Rows    int `json:"rows"`
	Correct int `json:"correct"`
	// Accuracy is Correct over Rows.
	Accuracy float64 `json:"accuracy"`
	// Confusion[i][j] counts the rows of Classes[i] that were labelled Classes[j].
	Classes   []string `json:"classes"`
	Confusion [][]int  `json:"confusion"`
}

// Evaluate labels a table that has the model's features, in the same order. To learn how a model will do on new rows, give it rows that it was not trained on.
func (m *Model) Evaluate(ctx context.Context, t Table) (Evaluation, error) {
	if err := t.check(); err != nil {
		return Evaluation{}, err
	}
	if m.rule != nil && !slices.Equal(t.Features, m.stored.Features) {
		return Evaluation{}, fmt.Errorf("the table has the features %q, and the model %q", t.Features, m.stored.Features)
	}
	predictions, err := m.Predict(ctx, t.Rows)
	if err != nil {
		return Evaluation{}, err
	}
	e := newEvaluation(slices.Concat(m.stored.Classes, t.Classes))
	e.add(t.Classes, predictions)
	return e, nil
}

// CrossValidate labels each row with a model that was trained without it. The rows of each class are dealt
// into so many folds in turn, and each fold is held out once. Every class needs at least two rows.
func CrossValidate(ctx context.Context, t Table, o Options, folds int) (Evaluation, error) {
	if err := t.check(); err != nil {
		return Evaluation{}, err
	}
	if folds < 2 {
		return Evaluation{}, fmt.Errorf("cross-validation needs 2 or more folds, not %d", folds)
	}
	e, members := newEvaluation(t.Classes), map[string][]int{}
	for i, class := range t.Classes {
		members[class] = append(members[class], i)
	}
	foldOf, dealt := make([]int, len(t.Rows)), 0
	for _, class := range e.Classes {
		if len(members[class]) < 2 {
			return Evaluation{}, fmt.Errorf("the class %q has only one row, so none can be held out", class)
		}
		for _, i := range members[class] {
			foldOf[i], dealt = dealt%folds, dealt+1
		}
	}
	for fold := range min(folds, len(t.Rows)) {
		kept, held := Table{Features: t.Features}, Table{}
		for i, row := range t.Rows {
			part := &kept
			if foldOf[i] == fold {
				part = &held
			}
			part.Rows, part.Classes = append(part.Rows, row), append(part.Classes, t.Classes[i])
		}
		model, err := Train(ctx, kept, o)
		if err != nil {
			return Evaluation{}, err
		}
		predictions, err := model.Predict(ctx, held.Rows)
		if err != nil {
			return Evaluation{}, err
		}
		e.add(held.Classes, predictions)
	}
	return e, nil
}

func newEvaluation(classes []string) Evaluation {
	e := Evaluation{Classes: slices.Clone(slices.Compact(slices.Sorted(slices.Values(classes))))}
	for range e.Classes {
		e.Confusion = append(e.Confusion, make([]int, len(e.Classes)))
	}
	return e
}

func (e *Evaluation) add(known []string, predictions []Prediction) {
	for row, p := range predictions {
		i, _ := slices.BinarySearch(e.Classes, known[row])
		j, _ := slices.BinarySearch(e.Classes, p.Class)
		if e.Confusion[i][j]++; i == j {
			e.Correct++
		}
	}
	e.Rows += len(predictions)
	e.Accuracy = float64(e.Correct) / float64(e.Rows)
}
