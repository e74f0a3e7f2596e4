package codec_test

import (
	"context"
	"fmt"

	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/imageio"
)

func Example() {
	ctx := context.Background()
	doc, err := imageio.Read(ctx, "../testdata/coins.png", imageio.Options{})
	if err != nil {
		panic(err)
	}
	photo := doc.Pages[0]

	file, err := codec.Encode(ctx, photo, codec.Options{Method: codec.Predictive})
	if err != nil {
		panic(err)
	}
	back, err := codec.Decode(ctx, file, codec.DecodeOptions{})
	if err != nil {
		panic(err)
	}
	fmt.Println(back.Equal(photo))
	// Output: true
}
