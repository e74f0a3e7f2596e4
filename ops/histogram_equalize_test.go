package ops_test

import (
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// withCounts returns one row that has a histogram, and a function that reads a level's result from what became of the row.
func withCounts(t *testing.T, counts []float64) (*pix.Image, func(out *pix.Image) []float64) {
	var row []float64
	for level, count := range counts {
		row = append(row, slices.Repeat([]float64{float64(level)}, int(count))...)
	}
	return optest.FromRows(t, pix.U8, [][]float64{row}), func(out *pix.Image) []float64 {
		table := make([]float64, len(counts))
		for i, v := range optest.Samples(out) {
			table[int(row[i])] = v
		}
		return table
	}
}

func TestWorkedHistograms(t *testing.T) {
	e := optest.Worked(t, "equalize-4bit")
	e.Check("output", optest.Samples(optest.Run(t, "equalize levels=16", e.Image("image", pix.U8))))

	e = optest.Worked(t, "match-histogram-4bit")
	e.Check("output", optest.Samples(optest.Run(t, "match-histogram a.png", e.Image("image", pix.U8), e.Image("reference", pix.U8))))

	e = optest.Worked(t, "equalize-3bit-histogram")
	in, tableOf := withCounts(t, e.Given("histogram"))
	e.Check("lut", tableOf(optest.Run(t, "equalize levels=8", in)))

	// This book rounds both tables and takes the nearest entry, which a lut of the rounded levels expresses.
	e = optest.Worked(t, "match-histogram-3bit-nearest")
	target, targetTableOf := withCounts(t, e.Given("target_histogram"))
	reached, nearest := targetTableOf(optest.Run(t, "equalize levels=8", target))[:5], make([]float64, 8)
	for v := range nearest {
		for level, entry := range reached {
			if math.Abs(entry-float64(v)) < math.Abs(reached[int(nearest[v])]-float64(v)) {
				nearest[v] = float64(level)
			}
		}
	}
	in, tableOf = withCounts(t, e.Given("histogram"))
	e.Check("lut", tableOf(optest.Run(t, "equalize levels=8 | lut "+ops.Matrix{nearest}.String(), in)))
}

func TestMatchHistogram(t *testing.T) {
	row := []float64{9, 8, 7, 6, 5, 4, 3, 2, 1, 0}
	expectRow(t, "match-histogram histogram=0.1,0,0.2,0.7", pix.U8, row, []float64{3, 3, 3, 3, 3, 3, 3, 2, 2, 0})
	expectRow(t, "match-histogram histogram=1,1 spread=true", pix.U8, row[:4], []float64{255, 191, 127, 63})
	expectRow(t, "match-histogram a.png", pix.U16, row[:4], []float64{514, 514, 257, 257}, optest.FromRows(t, pix.U8, [][]float64{{1}, {2}}))
	// A rising curve changes no rank, so matching undoes it.
	photo := optest.Photo(t, "coffee")
	bent := optest.Run(t, "convert f32 | gamma 1.5", photo)
	got := optest.Run(t, "match-histogram a.png | convert u8", bent, photo)
	optest.Near(t, "unbent", optest.Samples(got), optest.Samples(photo), 0)
}

func TestHistogramsLeaveOutWhatIsNotANumber(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	expectRow(t, "equalize", pix.F32, []float64{-3e38, nan, 0, 1e38, 3e38}, []float64{0.25, nan, 0.5, 0.75, 1})
	expectRow(t, "stretch 20", pix.F32, []float64{-1e30, 2, nan, 3, inf, 4, 1e30}, []float64{0, 0, nan, 0.5, 1, 1, 1})
	expectRow(t, "stretch 25", pix.U32, []float64{0, 1 << 20, 1<<20 + 2, 1 << 31}, []float64{0, 0, 1<<32 - 1, 1<<32 - 1})
	for _, pipeline := range []string{"stretch", "clahe", "local-contrast", "flatten size=2", "pca output=reconstruction"} {
		expectRow(t, pipeline, pix.F32, []float64{0.5, 0.5}, []float64{0.5, 0.5})
	}
}

// With a full range and a fine ramp, interpolating within the bins must give nearly what bytes give.
func TestCLAHEOfFloatsIsThatOfBytes(t *testing.T) {
	photo := optest.Photo(t, "camera")
	want := optest.Run(t, "clahe", photo)
	for _, pipeline := range []string{"convert f32 | clahe", "convert u16 | clahe"} {
		if psnr := optest.PSNR(optest.Run(t, pipeline, photo), want); !(psnr > 45) {
			t.Errorf("%s is %.1f dB from the result for bytes", pipeline, psnr)
		}
	}
}

func TestEqualizeOfALargeImage(t *testing.T) {
	for _, pipeline := range []string{"copy", "convert u16"} {
		in := optest.Run(t, pipeline, optest.Crop(t, optest.Photo(t, "camera"), 1, 0, 509, 512))
		samples := optest.Samples(in)
		sorted, want := slices.Sorted(slices.Values(samples)), make([]float64, len(samples))
		for i, v := range samples {
			notAbove, _ := slices.BinarySearch(sorted, v+1)
			want[i] = math.Round(in.Format().White * float64(notAbove) / float64(len(samples)))
		}
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, "equalize", in)), want, 0)
	}
}
