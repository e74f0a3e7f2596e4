package batch_test

import (
	"context"
	"fmt"
	"os"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/ops"
)

func ExampleRun() {
	ctx := context.Background()
	engine, err := dispatch.New(dispatch.Options{})
	if err != nil {
		panic(err)
	}
	defer engine.Close()
	folder, err := os.MkdirTemp("", "smooth")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)

	job := batch.Job{Pipeline: ops.Gaussian{Sigma: 2}, Inputs: []string{"../testdata/co*.png"}, Output: folder, Resume: true}
	for range 2 {
		summary, err := batch.Run(ctx, engine, job)
		if err != nil {
			panic(err)
		}
		fmt.Println(summary.Done, "done,", summary.Skipped, "skipped,", len(summary.Failures), "failed")
	}
	// Output:
	// 2 done, 0 skipped, 0 failed
	// 0 done, 2 skipped, 0 failed
}
