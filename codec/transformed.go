package codec

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/predict"
	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/codec/internal/subband"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A transform takes a plane to bands and back.
type transform interface {
	lossless() bool
	parameters() []byte
	// margin is the most that it adds to a side of a plane as it works.
	margin() int
	// bands returns the bands of a plane of this size, all zero.
	bands(w, h int) []subband.Band
	analyse(run runner, plane raster.Floats) ([]subband.Band, error)
	synthesise(run runner, bands []subband.Band, w, h int) (raster.Floats, error)
}

// A runner applies an operation to a plane.
type runner func(op ops.Op, plane raster.Floats) (raster.Floats, error)

// withRunner calls do with a runner on the given engine, or else on one that lasts for the call.
func withRunner(ctx context.Context, engine *dispatch.Engine, do func(runner) error) (err error) {
	if engine == nil {
		if engine, err = dispatch.New(dispatch.Options{Device: dispatch.CPU, MaxPixels: math.MaxInt}); err != nil {
			return err
		}
		defer engine.Close()
	}
	return do(func(op ops.Op, plane raster.Floats) (raster.Floats, error) {
		in, err := pix.Wrap(pix.Format{Width: plane.W, Height: plane.H}, plane.Data, 0)
		if err != nil {
			return plane, err
		}
		f, err := engine.Output(op, in.Format())
		if err != nil {
			return plane, err
		}
		result := raster.New[float32](f.Width, f.Height)
		out, err := pix.Wrap(f, result.Data, 0)
		if err == nil {
			_, err = engine.RunInto(ctx, op, in, out)
		}
		return result, err
	})
}

// transformed is the scheme of the methods that code the coefficients of a transform.
type transformed struct{ transform }

func parseTransformed(method Method, parameters []byte) (scheme, error) {
	if len(parameters) < 2 || len(parameters)%4 != 2 {
		return nil, errParameters
	}
	numbers := make([]float32, len(parameters)/4)
	_, err := binary.Decode(parameters[2:], binary.BigEndian, numbers)
	if err != nil || slices.ContainsFunc(numbers, func(v float32) bool { return !(max(v, -v) <= maxParameter) }) {
		return nil, errParameters
	}
	var t transform
	if method == Block {
		t, err = parseBlocks(parameters[0], int(parameters[1]), numbers)
	} else {
		t, err = parsePyramid(parameters[0], int(parameters[1]), numbers)
	}
	return transformed{t}, err
}

// maxParameter bounds steps and the entries of matrices, so that no sum in a decoder overflows.
const maxParameter = 1 << 20

func packParameters(kind, size int, numbers []float32) []byte {
	data, _ := binary.Append([]byte{byte(kind), byte(size)}, binary.BigEndian, numbers) // fails only for a type of no fixed size
	return data
}

// stepFor returns the quantiser's step for an orthonormal transform. From 50 up it falls in a straight line, as
// in JPEG. It scales with the bits that the samples use, so that 12 of them in a u16 image are not treated as dark.
func stepFor(quality int, m *pix.Image) float64 {
	step := exact.MulAdd(0.47, float64(100-quality), 0.5)
	if quality < 50 {
		step = 24 * exact.Pow(2, float64(50-quality)/15)
	}
	f, brightest := m.Format(), uint16(math.MaxUint8)
	for y := 0; y < f.Height && f.Type == pix.U16; y++ {
		for pixel := range slices.Chunk(pix.Row[uint16](m, y), f.Channels) {
			brightest = max(brightest, slices.Max(pixel[:f.ColorChannels()]))
		}
	}
	return math.Ldexp(step, bits.Len16(brightest)-8)
}

func encodeTransformed(ctx context.Context, file *tpx.File, m *pix.Image, o Options) error {
	f := file.Format
	var t transform
	channels := make([][]subband.Band, f.ColorChannels())
	err := withRunner(ctx, o.Engine, func(run runner) (err error) {
		if step := stepFor(o.Quality, m); o.Method == Block {
			t, err = newBlocks(o, step)
		} else {
			t, err = newPyramid(run, o, step, f)
		}
		if err != nil {
			return err
		}
		planes, err := splitColors(ctx, m, t.lossless())
		for c := 0; c < len(planes) && err == nil; c++ {
			channels[c], err = t.analyse(run, planes[c])
			planes[c] = raster.Floats{}
		}
		return err
	})
	if err != nil {
		return err
	}
	layOut(file, stripPixels, t.parameters())
	return eachStrip(ctx, file, func(part strip) error {
		coder := subband.Coder{Nearest: t.lossless() || o.Quality == 100}
		for c, bands := range channels {
			if err := ctx.Err(); err != nil {
				return err
			}
			part.streams[c] = coder.Encode(subband.Strip(bands, part.first, part.end))
		}
		if f.Alpha {
			part.streams[len(channels)] = alphaCoder().Encode(predict.Source{Ints: part.load(m, len(channels)), Top: topOf(f)})
		}
		return nil
	})
}

func alphaCoder() planeCoder { return &predict.Coder{Kind: predict.Median, Step: 1} }

// checkPadding keeps an image that is very thin from taking far more memory than the limit on pixels suggests.
func (t transformed) checkPadding(f pix.Format, maxPixels int) error {
	const slack = 1 << 20
	if padded := int64(f.Width+t.margin()) * int64(f.Height+t.margin()); (padded*int64(f.Channels)-slack)/32 > int64(maxPixels) {
		return fmt.Errorf("%w: the transform pads each channel of this %s image to %d pixels, and the limit is %d", ErrTooLarge, f, padded, maxPixels)
	}
	return nil
}

func (t transformed) decode(ctx context.Context, file *tpx.File, m *pix.Image, options DecodeOptions) error {
	f := file.Format
	if err := t.checkPadding(f, options.MaxPixels); err != nil {
		return err
	}
	channels := make([][]subband.Band, f.ColorChannels())
	for c := range channels {
		channels[c] = t.bands(f.Width, f.Height)
	}
	if err := eachStrip(ctx, file, func(part strip) error { return decodeBands(ctx, part, channels, m) }); err != nil {
		return err
	}
	return withRunner(ctx, options.Engine, func(run runner) (err error) {
		planes := make([]raster.Floats, len(channels))
		for c := range channels {
			if planes[c], err = t.synthesise(run, channels[c], f.Width, f.Height); err != nil {
				return err
			}
			channels[c] = nil
		}
		return joinColors(ctx, m, planes, t.lossless())
	})
}

// decodeBands decodes a strip's part of the bands of each colour channel, and its alpha straight into m.
func decodeBands(ctx context.Context, part strip, channels [][]subband.Band, m *pix.Image) error {
	if len(*part.levels) > 0 {
		return bitio.ErrDamaged
	}
	var coder subband.Coder
	f := m.Format()
	for c, bands := range channels {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := coder.Decode(part.streams[c], subband.Strip(bands, part.first, part.end)); err != nil {
			return err
		}
	}
	if !f.Alpha {
		return nil
	}
	alpha := predict.Source{Ints: part.blank(m), Top: topOf(f)}
	err := alphaCoder().Decode(part.streams[len(channels)], alpha)
	part.store(m, len(channels), alpha.Ints)
	return err
}
