package bench_test

import (
	"testing"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestTimeDescribesTheRuns(t *testing.T) {
	photo := optest.Photo(t, "camera")
	row, err := bench.Time(t.Context(), optest.Engine(), ops.Median{}, photo, 0)
	optest.Check(t, err)
	if row.Device != dispatch.CPU || len(row.SamplesMS) != 3 || row.MedianMS != bench.Quantile(row.SamplesMS, 0.5) {
		t.Errorf("the row is %+v", row)
	}
	resident, err := bench.TimeResident(t.Context(), optest.Engine(), ops.Median{}, photo, 0)
	optest.Check(t, err)
	if want := optest.Run(t, "median", photo).Hash(); row.Hash != want || resident.Hash != want || row.Resident || !resident.Resident {
		t.Errorf("the rows are %+v and %+v, want the hash %s", row, resident, want)
	}
}

func TestQuantileInterpolates(t *testing.T) {
	got := []float64{bench.Quantile([]float64{4, 1, 3, 2}, 0.5), bench.Quantile([]float64{5, 1, 3}, 0.25)}
	optest.Near(t, "quartiles", got, []float64{2.5, 2}, 0)
}

func TestCrossoverIsWhereTheGPUStaysAhead(t *testing.T) {
	rows := func(gpuTimes ...float64) (all []bench.Row) {
		for i, ms := range gpuTimes {
			in := pix.Format{Width: 100 << i, Height: 100}
			all = append(all, bench.Row{Input: in, Device: dispatch.CPU, MedianMS: 1})
			all = append(all, bench.Row{Input: in, Device: dispatch.GPU, MedianMS: ms})
		}
		return all
	}
	if in, found := bench.Crossover(rows(0.9, 2, 0.8, 0.5)); !found || in.Width != 400 {
		t.Errorf("the GPU wins from %v (%v), want a width of 400", in, found)
	}
	if _, found := bench.Crossover(rows(0.5, 2)); found {
		t.Error("the GPU wins, though it loses at the largest size")
	}
}

// BenchmarkCPU is for profiling. "make bench" gives the published figures.
func BenchmarkCPU(b *testing.B) {
	for _, c := range append(verify.SpeedCases(), verify.HeavyCases()...) {
		b.Run(c.Group, func(b *testing.B) {
			op, in, err := c.Prepare()
			optest.Check(b, err)
			out, err := optest.Engine().Run(b.Context(), op, in)
			for err == nil && b.Loop() {
				_, err = optest.Engine().RunInto(b.Context(), op, in, out)
			}
			optest.Check(b, err)
		})
	}
}
