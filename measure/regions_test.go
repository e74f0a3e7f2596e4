package measure_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestRegionsAsScikitImageAndOpenCV(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	photo, mask := archive.Image("small.npy"), archive.Image("mask.npy")
	for name, c := range map[string]struct {
		image        *pix.Image
		connectivity ops.Connectivity
	}{"regions8": {mask, 8}, "regions4": {mask, 4}, "scattered": {optest.Run(t, `expr "floor(v/40)"`, photo), 8}} {
		regions := run(t, measure.Regions, c.image, measure.RegionOptions{Connectivity: c.connectivity, Hu: true, Intensity: photo})
		want := archive.Matrix(name + ".npy")
		if len(regions) != len(want) {
			t.Fatalf("%s: %d regions, want %d", name, len(regions), len(want))
		}
		for i, r := range regions {
			sin, cos := math.Sincos(r.Orientation * math.Pi / 90)
			elongation := r.Eccentricity * r.Eccentricity
			got := slices.Concat(floats(int(r.Label), r.Area), r.Centroid[:], floats(r.Box[:]...), []float64{
				r.Perimeter, r.Axes[0], r.Axes[1], r.Eccentricity, elongation * cos, elongation * sin,
				r.Diameter, r.EquivalentDiameter, r.Solidity, float64(r.EulerNumber),
			}, r.Hu[:], []float64{r.Intensity.Min, r.Intensity.Max, r.Intensity.Mean, r.Intensity.Std})
			nearly(t, fmt.Sprint(name, " ", r.Label), got, want[i], 1e-6)
		}
	}
}

func TestOrientationIsCounterClockwise(t *testing.T) {
	for picture, want := range map[string]float64{"###": 0, "# # #": 90, "..# .#. #..": 45, "#.. .#. ..#": -45, "## ##": 0} {
		if got := run(t, measure.Regions, sketch(t, picture), measure.RegionOptions{})[0].Orientation; got != want {
			t.Errorf("%q lies at %g, want %g", picture, got, want)
		}
	}
}

func TestWhatCountsAsLabels(t *testing.T) {
	for _, c := range []struct {
		kind pix.Type
		row  []float64
		o    measure.RegionOptions
		want [][2]int // labels and areas
	}{
		{pix.U8, []float64{7, 7, 0, 7}, measure.RegionOptions{}, [][2]int{{1, 2}, {2, 1}}},
		{pix.U8, []float64{7, 7, 0, 7}, measure.RegionOptions{Input: "labels"}, [][2]int{{7, 3}}},
		{pix.U8, []float64{7, 7, 0, 7}, measure.RegionOptions{MinArea: 2}, [][2]int{{1, 2}}},
		{pix.U32, []float64{7, 7, 0, 7}, measure.RegionOptions{}, [][2]int{{7, 3}}},
		{pix.U16, []float64{700, 2, 0, 700}, measure.RegionOptions{}, [][2]int{{2, 1}, {700, 2}}},
		{pix.U16, []float64{700, 2, 0, 700}, measure.RegionOptions{Input: "mask"}, [][2]int{{1, 2}, {2, 1}}},
		{pix.U32, []float64{1 << 30, 65537, 1, 65536, 1 << 30}, measure.RegionOptions{}, [][2]int{{1, 1}, {65536, 1}, {65537, 1}, {1 << 30, 2}}},
		{pix.F32, []float64{3, 2, math.NaN(), 3}, measure.RegionOptions{}, [][2]int{{2, 1}, {3, 2}}},
		{pix.F32, []float64{0.5, -2, math.NaN(), 3}, measure.RegionOptions{}, [][2]int{{1, 2}, {2, 1}}},
	} {
		var got [][2]int
		for _, r := range run(t, measure.Regions, optest.FromRows(t, c.kind, [][]float64{c.row}), c.o) {
			got = append(got, [2]int{int(r.Label), r.Area})
		}
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s %v with %+v gives %v, want %v", c.kind, c.row, c.o, got, c.want)
		}
	}
}

func TestRunsOfEveryLength(t *testing.T) {
	for _, kind := range []pix.Type{pix.U8, pix.U16, pix.U32} {
		m := optest.Make(t, pix.Format{Width: 70, Height: 70, Type: kind}, func(x, y, _ int) float64 { return float64((y + 1) * min(max(y+1-x, 0), 1)) })
		for i, r := range run(t, measure.Regions, m, measure.RegionOptions{}) {
			if r.Box != (measure.Box{0, i, i + 1, 1}) {
				t.Fatalf("in %s, row %d has the box %v", kind, i, r.Box)
			}
		}
	}
}

func TestAMaskGivesTheRegionsOfItsLabels(t *testing.T) {
	for seed := range uint64(40) {
		m, o := speckled(t, seed, 45, 0.02*float64(seed)), measure.RegionOptions{Connectivity: 4 << (seed % 2)}
		labels := optest.Run(t, fmt.Sprint("label ", o.Connectivity), m)
		if !slices.Equal(run(t, measure.Regions, m, o), run(t, measure.Regions, labels, o)) {
			t.Errorf("they differ for seed %d", seed)
		}
	}
}
