package imageio

import (
	"context"

	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(reader{"tpx", decodeTPX, []string{tpx.Magic}})

func decodeTPX(ctx context.Context, data []byte, o Options) (*format.File, error) {
	info, err := codec.Inspect(data)
	if err != nil {
		return nil, err
	}
	m, err := codec.Decode(ctx, data, codec.DecodeOptions{MaxPixels: o.budget().MaxPixels})
	if err != nil {
		return nil, err
	}
	return &format.File{Pages: []*pix.Image{m}, Warnings: tpx.Warnings(info.Corrected)}, nil
}
