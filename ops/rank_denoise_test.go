package ops_test

import (
	"fmt"
	"image"
	"math"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

func TestDenoisingGains(t *testing.T) {
	photo := optest.Photo(t, "camera")
	for _, c := range []struct {
		noise, filter string
		least         float64
	}{
		{"noise sigma=15", "mean", 3.1},
		{"noise sigma=15", "adaptive-denoise", 5.3},
		{"noise sigma=15", "adaptive-denoise variance=225", 5.3},
		{"noise sigma=15", "bilateral", 5.2},
		{"noise uniform sigma=30", "midpoint", 5.8},
		{"noise salt-pepper amount=0.1 salt=0", "mean contraharmonic", 12},
		{"noise salt-pepper amount=0.1 salt=1", "mean contraharmonic q=-1.5", 11.4},
		{"noise sigma=15 | noise salt-pepper amount=0.1", "alpha-trim", 12.1},
		{"noise salt-pepper amount=0.5", "adaptive-median", 19.3},
		{"noise periodic at=60.5,40.5", "notch 60.5,40.5 radius=2", 7.5},
		{"noise periodic at=60.5,40.5", "optimum-notch 60.5,40.5 radius=2", 12.1},
	} {
		checkGain(t, photo, optest.Run(t, c.noise, photo), c.filter, c.least)
	}
}

func TestAdaptiveDenoiseEstimatesEachChannel(t *testing.T) {
	slope := optest.Make(t, pix.Format{Width: 300, Height: 200, Channels: 2, Type: pix.F32}, func(x, y, _ int) float64 { return float64(x+y) / 500 })
	first, second := optest.Samples(optest.Run(t, "noise sigma=0.01", slope)), optest.Samples(optest.Run(t, "noise sigma=0.1", slope))
	noisy := optest.Make(t, slope.Format(), func(x, y, c int) float64 { return [2][]float64{first, second}[c][2*(300*y+x)+c] })
	for c, sigma := range []float64{0.01, 0.1} {
		got := optest.Run(t, fmt.Sprintf("adaptive-denoise | channel %d", c), noisy)
		want := optest.Run(t, fmt.Sprintf("adaptive-denoise variance=%g | channel %d", sigma*sigma, c), noisy)
		optest.Near(t, fmt.Sprint("channel ", c), optest.Samples(got), optest.Samples(want), sigma/10)
	}
}

func TestBilateralMatchesItsDefinition(t *testing.T) {
	const w, h, radius = 21, 9, 5
	photo := optest.Samples(optest.Crop(t, optest.Photo(t, "astronaut"), 200, 90, 2*w, h))
	for sampleType, tolerance := range map[pix.Type]float64{pix.U8: 0.55, pix.U16: 0.7, pix.F32: 2e-6} {
		for channels := 1; channels <= 5; channels++ {
			white := sampleType.White()
			f := pix.Format{Width: w, Height: h, Channels: channels, Type: sampleType, Alpha: channels%2 == 0}
			in := optest.Make(t, f, func(x, y, c int) float64 { return photo[6*w*y+3*x+c+c/3*40] / 255 * white })
			v, want := optest.Samples(in), optest.Samples(in)
			for i := range want {
				x, y, c := i/channels%w, i/channels/w, i%channels
				if c == f.ColorChannels() {
					continue
				}
				sum, weights := 0.0, 0.0
				for _, d := range plan.Offsets(image.Rect(-radius, -radius, radius+1, radius+1)) {
					other, exponent := v[(min(max(y+d.Y, 0), h-1)*w+min(max(x+d.X, 0), w-1))*channels:], float64(d.X*d.X+d.Y*d.Y)/(2.5*2.5)
					for k := range f.ColorChannels() {
						if channels < 5 || k == c {
							apart := (other[k] - v[i-c+k]) / (white / 10)
							exponent += apart * apart
						}
					}
					weight := math.Exp(-exponent / 2)
					if f.Alpha {
						weight *= other[channels-1]
					}
					if d.X*d.X+d.Y*d.Y <= radius*radius {
						sum, weights = sum+weight*other[c], weights+weight
					}
				}
				want[i] = sum / weights
			}
			optest.Near(t, f.String(), optest.Samples(optest.Run(t, "bilateral 2.5", in)), want, tolerance)
		}
	}
}

func TestBilateralBothWays(t *testing.T) {
	check := twoWays(t, enginetest.New(t, dispatch.Options{Device: dispatch.Reference}))
	for sampleType, contents := range map[pix.Type][]verify.Content{
		pix.U8: {verify.Photo}, pix.U16: {verify.Bits}, pix.F32: {verify.Wild, verify.Tiny, verify.Huge},
	} {
		for _, content := range contents {
			for i, border := range []string{"replicate", "symmetric", "mirror", "wrap", "zero"} {
				for _, channels := range []int{1, 3} {
					in := verify.Input{Width: []int{1, 8, 3, 17, 24}[i], Height: 1 + 2*i, Channels: channels, Type: sampleType, Content: content}
					check("bilateral 1 border="+border, in.String(), in.Image(1))
					check("bilateral 2 range=1000 metric=cityblock border="+border, in.String(), in.Image(1))
				}
			}
		}
	}
	check("bilateral 1 border=zero", "several bands", optest.Crop(t, optest.Photo(t, "coffee"), 0, 100, 600, 30))
}

func TestMeansOfZerosAndHiddenPixels(t *testing.T) {
	row := optest.FromRows(t, pix.F32, [][]float64{{0, 0, 2, 8, 4, -1}})
	for pipeline, want := range map[string][]float64{
		"mean geometric size=3x1":          {0, 0, 0, 4, 0, 0},
		"mean harmonic size=3x1":           {0, 0, 0, 24.0 / 7, 0, 0},
		"mean contraharmonic size=3x1 q=1": {0, 2, 6.8, 6, 80.0 / 12, 4},
	} {
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, row)), want, 1e-5)
	}
	hidden := optest.Make(t, pix.Format{Width: 3, Height: 1, Channels: 2, Type: pix.U8, Alpha: true}, func(x, _, c int) float64 {
		return [3][2]float64{{0, 0}, {90, 255}, {250, 0}}[x][c]
	})
	for _, kind := range []string{"arithmetic", "geometric", "harmonic", "contraharmonic"} {
		optest.Near(t, kind, optest.Samples(optest.Run(t, "mean "+kind, hidden)), []float64{90, 85, 90, 85, 90, 85}, 0)
	}
}
