package ops_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

func TestWorkedPCA(t *testing.T) {
	e := optest.Worked(t, "pca-two-bands")
	for _, kind := range []pix.Type{pix.U8, pix.F32} {
		in := optest.Run(t, "merge a.png", e.Image("band_a", kind), e.Image("band_b", kind))
		// The book makes each eigenvector's second entry positive.
		e.Check("components", optest.Samples(optest.Run(t, "pca | color-matrix -1,0;0,1", in)))
		e.Check("reconstructed", optest.Samples(optest.Run(t, "pca | pca inverse=true with=a.png", in, in)))
	}
}

func TestPCARoundTrip(t *testing.T) {
	for _, kind := range []pix.Type{pix.U8, pix.U16, pix.F32} {
		for _, channels := range []int{1, 4, 5, 24} {
			in := speckled(t, pix.Format{Width: 13, Height: 7, Channels: channels, Alpha: channels == 4, Type: kind}, 1)
			got := optest.Run(t, "pca | pca inverse=true with=a.png", in, in)
			if got.Format() != in.Format() {
				t.Fatalf("%s came back as %s", in.Format(), got.Format())
			}
			optest.Near(t, fmt.Sprint(in.Format()), optest.Samples(got), optest.Samples(in), 1e-6)
		}
	}
}

func TestPCALeavesOutPixelsWithNaN(t *testing.T) {
	clean := speckled(t, pix.Format{Width: 20, Height: 1, Channels: 3, Type: pix.F32}, 1)
	samples := append(optest.Samples(clean), 0.5, math.NaN(), 0.9)
	holed := optest.Make(t, pix.Format{Width: 21, Height: 1, Channels: 3, Type: pix.F32}, func(x, _, c int) float64 { return samples[3*x+c] })
	want := append(optest.Samples(optest.Run(t, "pca", clean)), slices.Repeat([]float64{math.NaN()}, 3)...)
	optest.Near(t, "pca", optest.Samples(optest.Run(t, "pca", holed)), want, 1e-6)
}
