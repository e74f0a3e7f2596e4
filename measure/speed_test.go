package measure_test

import (
	"fmt"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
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

// BenchmarkHardMasks shows that the time for a pixel stays level, at 4096x4096 and at a tenth of the pixels.
func BenchmarkHardMasks(b *testing.B) {
	for _, side := range []int{1295, 4096} {
		for _, name := range optest.HardMasks {
			b.Run(fmt.Sprintf("%d/%s", side, name), func(b *testing.B) { benchmarkRegions(b, optest.HardMask(b, name, side, side)) })
		}
	}
}
