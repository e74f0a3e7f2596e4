// Edges finds the edges in a photograph.
//
//	go run ./examples/edges testdata/coffee.png edges.png
package main

import (
	"context"
	"log"
	"os"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: edges INPUT OUTPUT")
	}
	if err := convert(context.Background(), os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func convert(ctx context.Context, input, output string) error {
	file, err := imageio.Read(ctx, input, imageio.Options{})
	if err != nil {
		return err
	}
	out, err := findEdges(ctx, file.Pages[0])
	if err != nil {
		return err
	}
	_, err = imageio.Write(ctx, output, file.Derive(nil, out), imageio.Options{})
	return err
}

func findEdges(ctx context.Context, photo *pix.Image) (*pix.Image, error) {
	engine, err := dispatch.New(dispatch.Options{GPU: gpu.Open}) // the CPU serves where OpenGL cannot
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	edges := ops.Chain(ops.Gray{}, ops.Gaussian{Sigma: 2}, ops.Gradient{}, ops.Threshold{Level: 40}, ops.Close{Element: ops.Disk(2)})
	return engine.Run(ctx, edges, photo)
}
