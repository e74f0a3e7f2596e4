package measure_test

import (
	"fmt"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

func TestWorkedThresholds(t *testing.T) {
	e := optest.Worked(t, "otsu-3bit")
	p := run(t, measure.Threshold, e.Image("image", pix.U8), measure.ThresholdOptions{})
	checkAll(e, map[string]float64{"threshold": p.Level, "max_between_variance": p.BetweenVariance, "separability": p.Separability})

	e = optest.Worked(t, "threshold-iterative-mean")
	p = run(t, measure.Threshold, e.Image("image", pix.U8), measure.ThresholdOptions{Method: "iterative"})
	checkAll(e, map[string]float64{"threshold": p.Level, "lower_mean": p.Means[0], "upper_mean": p.Means[1]})
}

func TestTheLevelGivesTheMaskOfAutoThreshold(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "camera"), 150, 60, 200, 200)
	for _, pipeline := range []string{"copy", "convert u16 | gaussian 1", "convert f32 | gaussian 1"} {
		m := optest.Run(t, pipeline, photo)
		for _, method := range []string{"otsu", "iterative", "min-error", "percentile", "edge-guided", "peaks"} {
			level := run(t, measure.Threshold, m, measure.ThresholdOptions{Method: method}).Level
			if !optest.Run(t, fmt.Sprint("threshold level=", level), m).Equal(optest.Run(t, "auto-threshold "+method, m)) {
				t.Errorf("after %s, %s gives %g, which makes another mask", pipeline, method, level)
			}
		}
	}
}

func TestLevelsLieInTheMiddleOfGaps(t *testing.T) {
	p := run(t, measure.Threshold, optest.FromRows(t, pix.U8, [][]float64{{10, 10, 101, 200}}), measure.ThresholdOptions{Method: "multi-otsu"})
	optest.Near(t, "levels, shares and separability", append(append(p.Levels, p.Shares...), p.Separability), []float64{55, 150, 0.5, 0.25, 0.25, 1}, 1e-12)
}
