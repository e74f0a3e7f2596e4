package measure

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/numeric/convex"
	"github.com/twinpix/twinpix/measure/internal/region"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// RegionOptions configure [Regions].
type RegionOptions struct {
	Input        string           `default:"auto" choices:"auto,mask,labels" help:"what the image is; auto takes it for labels if it is u32, or holds several whole numbers besides 0"`
	Connectivity ops.Connectivity `default:"8" help:"which pixels touch, for labelling a mask and for the Euler number: 4 or 8"`
	MinArea      int              `range:"[0,]" help:"leave out the objects with fewer pixels"`
	Hu           bool             `help:"add the seven moment invariants of each shape"`
	// Intensity is an image of the same size. If it is given, each region describes its luma too.
	Intensity *pix.Image
}

// A Region describes the pixels of one label. Lengths are in pixels.
type Region struct {
	Label uint32 `json:"label"`
	// Area counts the pixels.
	Area     int        `json:"area"`
	Centroid [2]float64 `json:"centroid" csv:"x,y"`
	Box      Box        `json:"box" csv:"x,y,width,height"`
	// Perimeter is the length of the boundaries, those of holes too, through the centres of
	// their pixels: 1 for a straight step and √2 for a diagonal one. That of a lone pixel is 0.
	Perimeter float64 `json:"perimeter"`
	// Axes are the lengths of the major and the minor axis of the ellipse with the same covariance.
	Axes [2]float64 `json:"axes" csv:"major,minor"`
	// Orientation is the direction of the major axis, above -90 and up to 90.
	Orientation float64 `json:"orientation"`
	// Eccentricity is that of the ellipse: 0 for a circle and 1 for a line.
	Eccentricity float64 `json:"eccentricity"`
	// Diameter is the largest distance between the centres of two pixels.
	Diameter float64 `json:"diameter"`
	// EquivalentDiameter is that of the circle with the same area.
	EquivalentDiameter float64 `json:"equivalent_diameter"`
	// Compactness is perimeter²/area, and Circularity 4π/compactness, or 0 without a perimeter.
	// Since the perimeter runs inside the pixels, circularity exceeds 1 for the smallest objects.
	Compactness float64 `json:"compactness"`
	Circularity float64 `json:"circularity"`
	// Solidity is the share of their convex hull that the pixels fill, taken as squares.
	Solidity float64 `json:"solidity"`
	// EulerNumber is the number of pieces less the number of holes.
	EulerNumber int `json:"euler_number"`
	// Hu and Intensity are nil unless the options ask for them.
	Hu        *[7]float64 `json:"hu,omitempty"`
	Intensity *Intensity  `json:"intensity,omitempty"`
}

// Intensity describes the finite samples of another image under a region. Without any, it is all 0.
type Intensity struct {
	Min  float64 `json:"min"`
	Max  float64 `json:"max"`
	Mean float64 `json:"mean"`
	Std  float64 `json:"std"`
	Sum  float64 `json:"sum"`
}

// Regions describes each label of an image, in rising order. A mask is labelled first, as by [ops.Label].
// The pixels of a label need not touch.
func Regions(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o RegionOptions) (_ []Region, err error) {
	defer memory.Recover(&err)
	err = begin(engine, m, &o)
	if err != nil {
		return nil, err
	}
	if o.Intensity != nil {
		if f, with := m.Format(), o.Intensity.Format(); f.Width != with.Width || f.Height != with.Height || with.Type == pix.C64 {
			return nil, unsuitable("intensities must come from a real image of %dx%d, not from a %s one", f.Width, f.Height, with)
		}
		if o.Intensity, err = gray(ctx, engine, o.Intensity); err != nil {
			return nil, err
		}
	}
	query := objectQuery{measurement: "regions", input: o.Input, connectivity: o.Connectivity, minArea: o.MinArea}
	found, err := query.find(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	regions := memory.Make[Region](len(found))
	var unmeasured atomic.Int64
	err = inParallel(ctx, len(regions), func() func(int) {
		hull := new(convex.Hull)
		samples := make([]float64, m.Format().Width)
		return func(i int) {
			runs, r := found[i], &regions[i]
			runs.Hull(hull)
			r.describe(runs, hull, int(o.Connectivity))
			if o.Hu {
				r.Hu = new(centralMoments(runs, r.Centroid).normalized().hu())
			}
			if o.Intensity != nil {
				var measured bool
				if r.Intensity, measured = intensityUnder(runs, o.Intensity, samples); !measured {
					unmeasured.Add(1)
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if count := unmeasured.Load(); count > 0 {
		lowering.Warn(ctx, lowering.NewWarning(lowering.AllMissing, "regions",
			"finds only missing intensities under %d of %d objects, and gives 0 for them: leave those rows out of any statistic",
			count, len(regions)))
	}
	return regions, nil
}

func (r *Region) describe(runs region.Runs, hull *convex.Hull, connectivity int) {
	box, spread, quads := runs.Bounds(), runs.Spread(), runs.Quads()
	r.Label, r.Area, r.Centroid = runs[0].Label, runs.Area(), [2]float64{spread.X, spread.Y}
	r.Box = Box{box.Min.X, box.Min.Y, box.Dx(), box.Dy()}
	r.Perimeter, r.EulerNumber, r.Diameter = quads.Perimeter(), quads.Euler(connectivity), hull.Diameter()

	area := float64(r.Area)
	r.EquivalentDiameter = 2 * math.Sqrt(area/math.Pi)
	r.Compactness = r.Perimeter * r.Perimeter / area
	r.Circularity = ratio(4*math.Pi, r.Compactness)
	// The hull of the squares is that of their centres, swept by one square.
	r.Solidity = area / (hull.Area() + float64(box.Dx()+box.Dy()-1))

	mean, half := (spread.XX+spread.YY)/2, (spread.XX-spread.YY)/2
	apart := min(math.Sqrt(half*half+spread.XY*spread.XY), mean)
	r.Axes = [2]float64{4 * math.Sqrt(mean+apart), 4 * math.Sqrt(mean-apart)}
	r.Eccentricity = math.Sqrt(ratio(2*apart, mean+apart))
	r.Orientation = math.Atan2(0-spread.XY, half) * 90 / math.Pi // 0 - 0 is +0, which makes an upright object +90
}

func centralMoments(runs region.Runs, centroid [2]float64) MomentSet {
	var set MomentSet
	for _, run := range runs {
		n, x := float64(run.End-run.Start), float64(run.Start+run.End-1)/2-centroid[0]
		variance := (n*n - 1) / 12
		set.addRow(float64(run.Y)-centroid[1], n, n*x, n*(x*x+variance), n*x*(x*x+3*variance))
	}
	return set
}

// intensityUnder also reports whether any sample was valid.
func intensityUnder(runs region.Runs, m *pix.Image, scratch []float64) (*Intensity, bool) {
	var in Intensity
	var count, first, sum, squares float64 // the sums are about the first sample, to keep their digits
	for _, run := range runs {
		samples := scratch[:run.End-run.Start]
		readRow(samples, m, int(run.Start), int(run.Y))
		for _, v := range samples {
			if !isFinite(v) {
				continue
			}
			if count == 0 {
				first, in.Min, in.Max = v, v, v
			}
			in.Min, in.Max = min(in.Min, v), max(in.Max, v)
			count, sum, squares = count+1, sum+(v-first), squares+(v-first)*(v-first)
		}
	}
	shift := ratio(sum, count)
	in.Mean, in.Sum, in.Std = first+shift, first*count+sum, math.Sqrt(max(ratio(squares, count)-shift*shift, 0))
	return &in, count > 0
}
