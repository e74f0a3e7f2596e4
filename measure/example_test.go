package measure_test

import (
	"context"
	"fmt"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/ops"
)

func ExampleRegions() {
	ctx := context.Background()
	engine, err := dispatch.New(dispatch.Options{})
	if err != nil {
		panic(err)
	}
	defer engine.Close()
	doc, err := imageio.Read(ctx, "../testdata/coins.png", imageio.Options{})
	if err != nil {
		panic(err)
	}
	photo := doc.Pages[0]

	objects := ops.Chain(ops.LocalThreshold{Method: "tiles"}, ops.FillHoles{}, ops.ClearBorder{})
	mask, err := engine.Run(ctx, objects, photo)
	if err != nil {
		panic(err)
	}
	coins, err := measure.Regions(ctx, engine, mask, measure.RegionOptions{MinArea: 200, Intensity: photo})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%d coins; the first has %d pixels, with a mean of %.0f\n", len(coins), coins[0].Area, coins[0].Intensity.Mean)
	// Output: 24 coins; the first has 2600 pixels, with a mean of 157
}
