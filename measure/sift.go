package measure

import (
	"cmp"
	"context"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/measure/internal/sift"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// SIFTOptions configure [SIFT]. The defaults are OpenCV's.
type SIFTOptions struct {
	Count    int      `range:"[1,]" help:"the most keypoints to give; by default all"`
	Layers   int      `default:"3" range:"[1,8]" help:"the scales in each octave"`
	Sigma    float64  `default:"1.6" range:"[1,8]" help:"the blur of the first scale of each octave"`
	Contrast *float64 `default:"0.04" range:"[0,1]" help:"the least response as a share of white, before it is divided by the number of layers"`
	Edge     float64  `default:"10" range:"[1,1000]" help:"the largest ratio of the principal curvatures"`
	Double   *bool    `default:"true" help:"enlarge the image first, which finds small keypoints too and takes four times the memory"`
}

// A Keypoint is a blob that can be found again after a change of position, size, rotation or lighting.
type Keypoint struct {
	Position [2]float64 `json:"position" csv:"x,y"`
	// Sigma is its scale in pixels, which is half of OpenCV's size.
	Sigma float64 `json:"sigma"`
	// Angle is the dominant direction of the gradient, from 0 up to 360. A blob with several gives a keypoint for each.
	Angle float64 `json:"angle"`
	// Response is the magnitude of the difference of Gaussians, in whites.
	Response float64 `json:"response"`
	// Descriptor has 4 rows of 4 cells of 8 directions, in the order of OpenCV's, and a length of about 512.
	Descriptor [128]uint8 `json:"descriptor"`
}

// SIFT returns the keypoints of the luma by Lowe's scale-invariant feature transform, strongest first.
func SIFT(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o SIFTOptions) (_ []Keypoint, err error) {
	defer memory.Recover(&err)
	if err := begin(engine, m, &o); err != nil {
		return nil, err
	}
	checkWhite(ctx, "sift", m, "normalize first")
	m, err = gray(ctx, engine, m, inWhites(m.Format()))
	if err != nil {
		return nil, err
	}
	found, err := sift.Find(ctx, engine, m, sift.Settings{Layers: o.Layers, Sigma: o.Sigma, Contrast: *o.Contrast, Edge: o.Edge, Double: *o.Double})
	if err != nil {
		return nil, err
	}
	keypoints := make([]Keypoint, len(found))
	for i, k := range found {
		keypoints[i] = Keypoint{[2]float64{k.X, k.Y}, k.Sigma, 360 * k.Angle, k.Response, k.Descriptor}
	}
	slices.SortStableFunc(keypoints, func(a, b Keypoint) int { return cmp.Compare(b.Response, a.Response) })
	return keypoints[:min(len(keypoints), cmp.Or(o.Count, len(keypoints)))], nil
}

// inWhites returns the operation that makes floats in which white is 1 and missing samples are NaN.
func inWhites(f pix.Format) ops.Op {
	if f.NoData == (pix.NoData{}) && f.Holds() == pix.Intensities {
		return ops.Convert{Type: pix.F32}
	}
	return ops.Expr{Formula: "isnan(v) ? nan : v / white", Type: pix.F32}
}
