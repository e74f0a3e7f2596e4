package main

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// A trial is how one method did on an image.
type trial struct {
	Method  string `json:"method"`
	Quality int    `json:"quality,omitempty"`
	// Lossless says that this image came back exactly.
	Lossless     bool    `json:"lossless"`
	Bytes        int     `json:"bytes"`
	RawBytes     int     `json:"raw_bytes"`
	BitsPerPixel float64 `json:"bits_per_pixel"`
	Ratio        float64 `json:"ratio"`
	// Entropy is the image's, in bits per pixel: the sum over its channels of that of their histograms.
	Entropy float64 `json:"entropy"`
	// The errors are as in a measure.Comparison.
	Largest  float64  `json:"max_difference"`
	RMSE     float64  `json:"rmse"`
	SNR      *float64 `json:"snr_db"`
	PSNR     *float64 `json:"psnr_db"`
	EncodeMS float64  `json:"encode_ms"`
	DecodeMS float64  `json:"decode_ms"`
}

func (t trial) String() string {
	text := t.Method
	if t.Quality > 0 {
		text += fmt.Sprint(" at quality ", t.Quality)
	}
	text += fmt.Sprintf(": %d bytes\nbits per pixel %.4f\nratio          %.3f, against %d bytes\nentropy        %.4f bits per pixel\n",
		t.Bytes, t.BitsPerPixel, t.Ratio, t.RawBytes, t.Entropy)
	if t.Lossless {
		return text + "lossless\n"
	}
	return text + fmt.Sprintf("largest error  %g\nRMSE           %.4f\nSNR            %s dB\nPSNR           %s dB\n",
		t.Largest, t.RMSE, figure(t.SNR, "-"), figure(t.PSNR, "-"))
}

func figure(decibels *float64, missing string) string {
	if decibels == nil {
		return missing
	}
	return fmt.Sprintf("%.2f", *decibels)
}

// A testbed tries methods on one image.
type testbed struct {
	image    *pix.Image
	engine   *dispatch.Engine
	files    imageio.Options
	entropy  float64
	rawBytes int
}

func newTestbed(ctx context.Context, m *pix.Image, engine *dispatch.Engine, files imageio.Options) (testbed, error) {
	// A .tpx file holds the samples alone, so they are judged without a no-data value or a white of their own.
	f := m.Format()
	m, err := m.As(pix.Format{Width: f.Width, Height: f.Height, Channels: f.Channels, Type: f.Type, Space: f.Space, Alpha: f.Alpha})
	if err != nil {
		return testbed{}, err
	}
	bed := testbed{image: m, engine: engine, files: imageio.Options{MaxPixels: files.MaxPixels, JPEG: files.JPEG}}
	for c := range f.Channels {
		stats, err := measure.Stats(ctx, engine, m, measure.StatsOptions{Channel: &c})
		if err != nil {
			return testbed{}, err
		}
		bed.entropy += stats.Entropy
	}
	pixels := f.Width * f.Height
	bed.rawBytes = pixels * f.Channels * f.Type.Size()
	if f.Channels > 1 {
		return bed, nil
	}
	levels, err := measure.Histogram(ctx, engine, m, measure.HistogramOptions{})
	if err == nil && levels.Counts[0]+levels.Counts[len(levels.Counts)-1] == pixels {
		bed.rawBytes = (pixels + 7) / 8 // A ratio against a byte for each pixel of a bilevel page would flatter.
	}
	return bed, err
}

// try encodes the image, decodes it again, and returns the figures and the file.
func (b testbed) try(
	ctx context.Context, method string, encode func() ([]byte, error), decode func([]byte) (*pix.Image, error),
) (trial, []byte, error) {
	began := time.Now()
	data, err := encode()
	if err != nil {
		return trial{}, nil, err
	}
	encoded := time.Now()
	back, err := decode(data)
	if err != nil {
		return trial{}, nil, err
	}
	f := b.image.Format()
	t := trial{
		Method: method, Bytes: len(data), RawBytes: b.rawBytes, Entropy: b.entropy,
		BitsPerPixel: 8 * float64(len(data)) / float64(f.Width*f.Height), Ratio: float64(b.rawBytes) / float64(len(data)),
		EncodeMS: encoded.Sub(began).Seconds() * 1000, DecodeMS: time.Since(encoded).Seconds() * 1000,
	}
	t.Lossless = back.Equal(b.image)
	if t.Lossless {
		return t, data, nil
	}
	c, err := measure.Compare(ctx, b.engine, b.image, back, measure.CompareOptions{})
	t.Largest, t.RMSE = c.MaxDifference, c.RMSE
	t.SNR, t.PSNR = c.SNR, c.PSNR
	return t, data, err
}

func (b testbed) tryCodec(ctx context.Context, o codec.Options) (trial, []byte, error) {
	o.Engine = b.engine
	encode := func() ([]byte, error) { return codec.Encode(ctx, b.image, o) }
	t, data, err := b.try(ctx, string(o.Method), encode, func(data []byte) (*pix.Image, error) {
		return codec.Decode(ctx, data, codec.DecodeOptions{MaxPixels: b.files.MaxPixels, Engine: b.engine})
	})
	if err != nil {
		return t, nil, err
	}
	info, err := codec.Inspect(data)
	t.Quality = info.Quality
	if info.Lossless && !t.Lossless {
		err = fmt.Errorf("%s did not give the image back, which is a fault in twinpix or in this machine", o.Method)
	}
	return t, data, err
}

// tryFormat is tryCodec for png or jpeg.
func (b testbed) tryFormat(ctx context.Context, name string, quality int) (trial, error) {
	b.files.Quality = quality
	t, _, err := b.try(ctx, name, func() ([]byte, error) {
		var file bytes.Buffer
		_, err := imageio.Encode(ctx, &file, name, &imageio.Document{Pages: []*pix.Image{b.image}}, b.files)
		return file.Bytes(), err
	}, func(data []byte) (*pix.Image, error) {
		doc, err := imageio.Decode(ctx, data, b.files)
		if err != nil {
			return nil, err
		}
		return doc.Pages[0], nil
	})
	t.Quality = quality
	return t, err
}
