package ops_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
)

// BenchmarkHardMasks shows that the time for a pixel stays level on the worst masks, at 4096x4096 and at a tenth of the pixels.
func BenchmarkHardMasks(b *testing.B) {
	for _, side := range []int{1295, 4096} {
		for _, name := range optest.HardMasks {
			b.Run(fmt.Sprintf("%d/%s", side, name), func(b *testing.B) {
				in := optest.HardMask(b, name, side, side)
				for _, pipeline := range []string{"label 4", "distance", fromCorner, "fill-holes", "watershed", "thin", "skeleton", "medial-axis"} {
					op, err := ops.Parse(pipeline)
					optest.Check(b, err)
					b.Run(strings.Fields(pipeline)[0], func(b *testing.B) {
						out, err := optest.Engine().Run(b.Context(), op, in)
						for err == nil && b.Loop() {
							_, err = optest.Engine().RunInto(b.Context(), op, in, out)
						}
						optest.Check(b, err)
						b.ReportMetric(float64(b.Elapsed())/float64(b.N*side*side), "ns/pixel")
					})
				}
			})
		}
	}
}
