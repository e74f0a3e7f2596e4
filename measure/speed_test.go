package measure_test

import (
	"fmt"
	"testing"

	"github.com/twinpix/twinpix/internal/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

func benchmarkRegions(b *testing.B, mask *pix.Image) {
	for name, m := range map[string]*pix.Image{"mask": mask, "labels": optest.Run(b, "label", mask)} {
		b.Run(name, func(b *testing.B) {
			var regions []measure.Region
			for b.Loop() {
				regions = run(b, measure.Regions, m, measure.RegionOptions{})
			}
			b.ReportMetric(float64(len(regions)), "regions")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(m.Format().Width*m.Format().Height), "ns/pixel")
		})
	}
}

func BenchmarkRegionsOfBlobs(b *testing.B) {
	benchmarkRegions(b, optest.Run(b, "noise sigma=0.2 | gaussian 6 | threshold 0.012", optest.Run(b, "convert f32", drawn(b, 3840, 2160, func(int, int) bool { return false }))))
}

// The time for each pixel should not grow with the side.
func BenchmarkRegionsOfPatterns(b *testing.B) {
	for name, inside := range map[string]func(x, y, side int) bool{
		"blank":        func(int, int, int) bool { return false },
		"full":         func(int, int, int) bool { return true },
		"checkerboard": func(x, y, _ int) bool { return (x+y)%2 == 0 },
		"spiral": func(x, y, side int) bool {
			ring := min(x, y, side-1-x, side-1-y)
			return ring%2 == 0 != (x == ring && y == ring+1)
		},
	} {
		for _, side := range []int{1024, 4096} {
			b.Run(fmt.Sprint(name, side), func(b *testing.B) {
				benchmarkRegions(b, drawn(b, side, side, func(x, y int) bool { return inside(x, y, side) }))
			})
		}
	}
}
