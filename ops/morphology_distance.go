package ops

import (
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/distance"
)

// Distance measures how far each set pixel is from the nearest unset one.
type Distance struct {
	Metric  string `default:"euclidean" choices:"euclidean,cityblock,chessboard" help:"euclidean is the root of dx²+dy², cityblock is |dx|+|dy|, and chessboard is the larger of |dx| and |dy|"`
	Outside string `default:"ignore" choices:"ignore,unset" help:"what lies outside the image"`
}

var _ = declare[Distance](about{
	name: "distance", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | distance", "distance cityblock outside=unset"},
	treats:  shaping,
	summary: "Measure how far each set pixel is from the nearest unset one",
	details: `The result is exact, in pixels, as f32 with a white of 255. Unset pixels give 0. If there is none, and the outside
		is ignored, all distances are infinite. For euclidean the image's diagonal may be at most 65535 pixels.`,
})

var distanceMetrics = map[string]distance.Metric{"euclidean": distance.SquaredEuclidean, "cityblock": distance.CityBlock, "chessboard": distance.Chessboard}

func (o Distance) lower(in frame) (frame, error) {
	metric := distanceMetrics[o.Metric]
	if err := in.checkDiagonal(); err != nil && metric == distance.SquaredEuclidean {
		return in, err
	}
	return in.eachPlane(func(plane frame, _ int) frame {
		mask := plane.setBytes()
		d := lengthOf(distance.Transform(mask.Node, metric), metric)
		if o.Outside == "unset" {
			d = d.Min(in.stepsToOutside().Float())
		}
		return mask.mapped(plan.F32, d)
	})
}

func (in frame) checkDiagonal() error {
	if w, h := int64(in.W), int64(in.H); w*w+h*h > distance.MaxDiagonal*distance.MaxDiagonal {
		return unsuitable("the image is %dx%d, and Euclidean distances allow a diagonal of %d pixels", w, h, distance.MaxDiagonal)
	}
	return nil
}

// lengthOf reads a distance transform in pixels.
func lengthOf(transform *plan.Node, metric distance.Metric) plan.Float {
	word := transform.Here(plan.I(0)).Int()
	d := word.Unsigned()
	if metric == distance.SquaredEuclidean {
		d = d.Sqrt()
	}
	return plan.Select(word.Equal(plan.Word(distance.Infinite)), plan.F(math.Inf(1)), d)
}

// stepsToOutside returns the distance from the map's pixel to the nearest one beyond the image.
func (in frame) stepsToOutside() plan.Int {
	return plan.X().Plus(1).Min(plan.I(in.W).Sub(plan.X())).Min(plan.Y().Plus(1).Min(plan.I(in.H).Sub(plan.Y())))
}
