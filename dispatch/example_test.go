package dispatch_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"log"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func Example() {
	engine, err := dispatch.New(dispatch.Options{}) // GPU: gpu.Open would add OpenGL
	if err != nil {
		log.Fatal(err)
	}
	defer engine.Close()

	dot := image.NewGray(image.Rect(0, 0, 5, 5))
	dot.Pix[12] = 255
	out, err := engine.Run(context.Background(), ops.Dilate{Element: ops.Cross(3)}, pix.FromImage(dot))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %d\n", out.Format(), pix.Row[uint8](out, 2))
	// Output: 5x5 gray u8 [0 255 255 255 0]
}

// Frames of one size go through a pipeline without allocating an image.
func ExampleEngine_RunInto() {
	ctx := context.Background()
	engine, _ := dispatch.New(dispatch.Options{})
	defer engine.Close()

	samples := make([]uint16, 640*480) // a camera's buffer
	frame, _ := pix.Wrap(pix.Format{Width: 640, Height: 480}, samples, 0)
	op, _ := ops.Parse("median 3 | convert u8")
	format, _ := engine.Output(op, frame.Format())
	out, _ := pix.New(format)
	report, err := engine.RunInto(ctx, op, frame, out)

	fmt.Println(format, report.Device, err)
	// Output: 640x480 gray u8 cpu <nil>
}

func ExampleEngine_Output() {
	engine, _ := dispatch.New(dispatch.Options{})
	defer engine.Close()

	_, err := engine.Output(ops.Median{}, pix.Format{Width: 8, Height: 8, Type: pix.C64})
	fmt.Println(errors.Is(err, ops.ErrUnsuitable), err)
	// Output: true median takes u8, u16, u32 or f32 samples, and the image is c64: take its real part or its magnitude first
}

// An image goes to the GPU once, and serves several pipelines there. Without a GPU the same program runs on the CPU.
func ExampleResident() {
	ctx := context.Background()
	engine, _ := dispatch.New(dispatch.Options{}) // GPU: gpu.Open would add OpenGL
	defer engine.Close()

	dot := image.NewGray(image.Rect(0, 0, 7, 7))
	dot.Pix[3*7+3] = 255
	source, err := engine.Upload(ctx, pix.FromImage(dot))
	if err != nil {
		log.Fatal(err)
	}
	defer source.Close()

	square, _, err := source.Run(ctx, ops.Dilate{Element: ops.Square(3)})
	if err != nil {
		log.Fatal(err)
	}
	defer square.Close()

	outline, _, err := square.Run(ctx, ops.MorphGradient{})
	if err != nil {
		log.Fatal(err)
	}
	defer outline.Close()

	out, err := outline.Download(ctx)
	if err != nil {
		log.Fatal(err) // errors.Is(err, dispatch.ErrLost) if the GPU has failed
	}
	fmt.Printf("%d\n", pix.Row[uint8](out, 3))
	// Output: [0 255 255 0 255 255 0]
}

// The image goes up once, and only the last result comes down.
func ExampleEngine_Upload() {
	ctx := context.Background()
	engine, _ := dispatch.New(dispatch.Options{})
	defer engine.Close()
	photo, _ := pix.New(pix.Format{Width: 640, Height: 480, Type: pix.U8})

	source, _ := engine.Upload(ctx, photo)
	defer source.Close()
	smooth, _, _ := source.Run(ctx, ops.Gaussian{Sigma: 2})
	defer smooth.Close()
	edges, _, _ := smooth.Run(ctx, ops.Gradient{})
	defer edges.Close()
	out, err := edges.Download(ctx)

	fmt.Println(out.Format(), err)
	// Output: 640x480 gray f32 <nil>
}

// Twelve bits in a u16 image are far from its white, until the image says what its white is.
func ExampleWithWarnings() {
	ctx := context.Background()
	engine, _ := dispatch.New(dispatch.Options{})
	defer engine.Close()
	photo, _ := pix.Wrap(pix.Format{Width: 2, Height: 1}, []uint16{819, 4095}, 0)

	format := photo.Format()
	format.White = 4095
	stated, err := photo.As(format)
	if err != nil {
		log.Fatal(err)
	}
	ctx = dispatch.WithWarnings(ctx, func(w dispatch.Warning) { fmt.Println(w.Operation, w.Cause) })
	for _, in := range []*pix.Image{photo, stated} {
		out, _ := engine.Run(ctx, ops.Convert{Type: pix.U8}, in)
		fmt.Println(out.At(0, 0, 0), out.At(1, 0, 0))
	}
	// Output:
	// convert far-from-white
	// 3 16
	// 51 255
}
