// Package sift finds and describes keypoints as in Lowe, "Distinctive image features from scale-invariant keypoints" (2004).
package sift

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// Settings are the parameters of the paper.
type Settings struct {
	// Layers is the number of scales in an octave, and Sigma the blur of the first.
	Layers int
	Sigma  float64
	// Contrast is the least difference of Gaussians, times Layers. Edge is the largest ratio of principal curvatures.
	Contrast, Edge float64
	// Double enlarges the image first.
	Double bool
}

// A Keypoint is in the pixels of the input.
type Keypoint struct {
	X, Y, Sigma float64
	// Angle is in turns, counter-clockwise as displayed, from 0 up to 1.
	Angle      float64
	Response   float64
	Descriptor [128]uint8
}

// An octave is an image at ever more blur, each 2^(1/Layers) times the last.
type octave struct {
	Settings
	width, height int
	blurred       [][]float32
	// Pixel i of the octave lies at origin + i*spacing in the input.
	origin, spacing float64
	// missing is NaN if the image has missing samples, which each blur then leaves out.
	missing pix.NoData
}

// margin is the pixels at the edge of an octave where no keypoint is sought.
const margin = 5

// Find returns the keypoints of a grey f32 image whose white is 1. It holds one octave at a time.
func Find(ctx context.Context, engine *dispatch.Engine, m *pix.Image, s Settings) ([]Keypoint, error) {
	o := octave{Settings: s, width: m.Format().Width, height: m.Format().Height, spacing: 1, missing: m.Format().NoData}
	var steps []ops.Op
	blur := 0.5 // what a camera is taken to give
	if s.Double {
		o.width, o.height, o.origin, o.spacing, blur = 2*o.width, 2*o.height, -0.25, 0.5, 1
		steps = append(steps, ops.Resize{Size: ops.Size{W: o.width, H: o.height}, Interpolation: "bilinear"})
	}
	base, err := engine.Run(ctx, ops.Chain(append(steps, gaussian(blur, s.Sigma))...), m)
	if err != nil {
		return nil, err
	}
	// Later octaves reuse the memory of the first.
	o.blurred = make([][]float32, s.Layers+3)
	data, _ := base.Bytes()
	o.blurred[0] = memory.View[float32](data)
	var keypoints []Keypoint
	for min(o.width, o.height) > 2*margin {
		if err := o.blur(ctx, engine); err != nil {
			return nil, err
		}
		extrema, err := o.extrema(ctx)
		if err != nil {
			return nil, err
		}
		described := make([][]Keypoint, len(extrema))
		if err := workers.Each(ctx, len(extrema), func(i int) { described[i] = o.describe(extrema[i]) }); err != nil {
			return nil, err
		}
		keypoints = append(keypoints, slices.Concat(described...)...)
		o.halve()
	}
	return keypoints, nil
}

// gaussian takes an image from one blur to another. The kernel reaches 4 sigma, since differences magnify what 3 would cut off.
func gaussian(from, to float64) ops.Op {
	sigma := math.Sqrt(max(to*to-from*from, 0.01))
	return ops.Gaussian{Sigma: sigma, Radius: int(math.Ceil(4 * sigma)), Border: "mirror"}
}

// sigma returns the blur of a layer, in the octave's pixels.
func (o *octave) sigma(layer float64) float64 { return o.Sigma * math.Exp2(layer/float64(o.Layers)) }

// blur computes each layer from the one before.
func (o *octave) blur(ctx context.Context, engine *dispatch.Engine) error {
	var before *pix.Image
	for i := range o.blurred {
		if o.blurred[i] == nil {
			o.blurred[i] = memory.View[float32](memory.Alloc(memory.Size(o.width*o.height, 4)))
		}
		layer, err := pix.Wrap(pix.Format{Width: o.width, Height: o.height, NoData: o.missing}, o.blurred[i], 0)
		if err == nil && i > 0 {
			_, err = engine.RunInto(ctx, gaussian(o.sigma(float64(i-1)), o.sigma(float64(i))), before, layer)
		}
		if err != nil {
			return err
		}
		before = layer
	}
	return nil
}

// halve begins the next octave, with every second pixel of the layer that has twice the first one's blur.
func (o *octave) halve() {
	width, height := (o.width+1)/2, (o.height+1)/2
	for y := range height {
		from, to := o.row(o.Layers, 2*y), o.blurred[0][y*width:][:width]
		for x := range to {
			to[x] = from[2*x]
		}
	}
	o.width, o.height, o.spacing = width, height, 2*o.spacing
}

func (o *octave) row(layer, y int) []float32 { return o.blurred[layer][y*o.width:][:o.width] }
