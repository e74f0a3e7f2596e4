package classify_test

import (
	"context"
	"fmt"

	"github.com/twinpix/twinpix/classify"
)

func ExampleTrain() {
	ctx := context.Background()
	known := classify.Table{
		Features: []string{"area", "eccentricity"},
		Rows:     [][]float64{{310, 0.2}, {280, 0.3}, {335, 0.1}, {150, 0.9}, {170, 0.95}, {120, 0.85}},
		Classes:  []string{"cell", "cell", "cell", "rod", "rod", "rod"},
	}
	model, err := classify.Train(ctx, known, classify.Options{Method: classify.KNN})
	if err != nil {
		panic(err)
	}
	predictions, err := model.Predict(ctx, [][]float64{{300, 0.25}, {140, 0.8}})
	if err != nil {
		panic(err)
	}
	fmt.Println(predictions[0].Class, predictions[1].Class)
	// Output: cell rod
}
