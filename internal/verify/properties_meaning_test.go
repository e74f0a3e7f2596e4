package verify

// Properties of every operation that follow from what samples mean: labels and hidden colour.
// Those of missing data are in ops/missing_test.go.

import (
	"fmt"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/pix"
)

// inHole marks a large patch, a corner, a line and some single pixels.
func inHole(x, y int) bool {
	return x >= 20 && x < 33 && y >= 6 && y < 20 || x+y < 4 || x == 50 || (x*7+y*13)%61 == 0
}

// TestLabelsAreNeverInvented accepts a result that has only the labels of the input, does not claim to hold labels, or warns.
func TestLabelsAreNeverInvented(t *testing.T) {
	labels := []float64{0, 1, 9, 200}
	holds(t, makesLabels, func(s subject) error {
		var failures []error
		for _, sampleType := range []pix.Type{pix.U8, pix.U32} {
			out, err := s.run(scene{
				sampleType: sampleType,
				sample:     func(seed uint64, x, y, _ int) float64 { return labels[int(photoByte(seed, x, y, 0))/20%len(labels)] },
				adapt:      func(f *pix.Format) { f.Kind = pix.Labels },
			})
			if err == nil && out.Holds() == pix.Labels && !slices.Contains(out.warnings, "labels") {
				if i := slices.IndexFunc(out.samples, func(v float64) bool { return !slices.Contains(labels, v) }); i >= 0 {
					err = fmt.Errorf("in %s it invents the label %g", sampleType, out.samples[i])
				}
			}
			failures = append(failures, err)
		}
		return firstFailure(failures)
	})
}

func TestHiddenColorNeverShows(t *testing.T) {
	// hiding returns a photograph with transparent holes, under which lies a colour.
	hiding := func(sampleType pix.Type, color [3]float64) scene {
		sc := photo(1, 0)
		sc.sampleType = sampleType
		sc.adapt = func(f *pix.Format) {
			f.Channels = 4
			f.Alpha = true
		}
		sc.sample = func(seed uint64, x, y, c int) float64 {
			switch {
			case inHole(x, y):
				return append(color[:], 0)[c]
			case c == 3:
				return min(float64(100+4*x), 255)
			}
			return photoByte(seed, x, y, c)
		}
		return sc
	}
	holds(t, showsHiddenColor, func(s subject) error {
		var failures []error
		for _, sampleType := range []pix.Type{pix.U8, pix.F32} {
			err := s.agree(hiding(sampleType, [3]float64{255, 0, 0}), hiding(sampleType, [3]float64{0, 0, 0}), result.visible)
			failures = append(failures, annotated(err, "in %s", sampleType))
		}
		return firstFailure(failures)
	})
}

// visible returns the result with 0 for the colour of its transparent pixels.
func (r result) visible() result {
	pixel := r.channels()
	alpha := pixel - pixel/r.Channels
	return r.mapped(func(i int, v float64) float64 {
		if r.Alpha && r.samples[i-i%pixel+alpha] == 0 {
			return 0
		}
		return v
	})
}
