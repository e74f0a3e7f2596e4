package measure_test

import (
	"errors"
	"math"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func rowOf[T pix.Sample](t *testing.T, f pix.Format, samples ...T) *pix.Image {
	t.Helper()
	f.Width, f.Height = len(samples)/max(f.Channels, 1), 1
	m, err := pix.Wrap(f, samples, 0)
	optest.Check(t, err)
	return m
}

func compared(t *testing.T, a, b *pix.Image) measure.Comparison {
	t.Helper()
	c, err := measure.Compare(t.Context(), optest.Engine(), a, b, measure.CompareOptions{})
	optest.Check(t, err)
	return c
}

func TestCompareByHand(t *testing.T) {
	a, b := rowOf[uint8](t, pix.Format{}, 30, 40, 0, 0), rowOf[uint8](t, pix.Format{}, 33, 36, 0, 0)
	c := compared(t, a, b)
	got := []float64{float64(c.Samples), float64(c.Differing), c.MaxDifference, c.RMSE, *c.SNR, *c.PSNR}
	optest.Near(t, "figures", got, []float64{4, 2, 4, 2.5, 20, 20 * math.Log10(255/2.5)}, 1e-12)

	if c := compared(t, a, a); !c.Equal || c.RMSE != 0 || c.SNR != nil || c.PSNR != nil {
		t.Errorf("an image against itself gives %+v", c)
	}
	stack, err := measure.ComparePages(t.Context(), optest.Engine(), []*pix.Image{a, a}, []*pix.Image{b, a}, measure.CompareOptions{})
	if err != nil || stack.Equal || stack.Samples != 8 || stack.RMSE != math.Sqrt(25.0/8) {
		t.Errorf("two pages give %+v: %v", stack, err)
	}
	_, err = measure.Compare(t.Context(), optest.Engine(), a, rowOf[uint8](t, pix.Format{}, 1), measure.CompareOptions{})
	if !errors.Is(err, ops.ErrUnsuitable) {
		t.Errorf("another size gives the error %v", err)
	}
}

func TestCompareKnowsWhatSamplesMean(t *testing.T) {
	var plain pix.Format
	nan, infinity := float32(math.NaN()), float32(math.Inf(1))
	for name, c := range map[string]struct {
		a, b                 *pix.Image
		differing, notFinite int
		largest              float64
	}{
		"white meets white": {a: rowOf[uint16](t, plain, 257, 65535), b: rowOf[uint8](t, plain, 1, 255)},
		"labels":            {a: rowOf[uint32](t, plain, 1, 200), b: rowOf[uint8](t, plain, 1, 200)},
		"integers of one width": {
			a: rowOf[uint16](t, plain, 600, 3000), b: rowOf[float32](t, pix.Format{FileType: pix.Int16, White: 32767}, 100, 3000),
			differing: 1, largest: 500,
		},
		"signed words": {
			a: rowOf[uint32](t, pix.Format{FileType: pix.Int32}, 2), b: rowOf[uint32](t, pix.Format{FileType: pix.Int32}, math.MaxUint32),
			differing: 1, largest: 3,
		},
		"missing samples": {
			a: rowOf[float32](t, pix.Format{NoData: pix.Missing(-9999)}, -9999, -9999, 5), b: rowOf(t, plain, nan, 1, 7),
			differing: 2, notFinite: 1, largest: 2,
		},
		"infinities": {a: rowOf(t, plain, infinity, infinity), b: rowOf(t, plain, infinity, -infinity), differing: 1, notFinite: 1},
		"alpha under a low white": {
			a: rowOf[uint16](t, pix.Format{Channels: 2, Alpha: true, White: 2550}, 100, 65535),
			b: rowOf[uint8](t, pix.Format{Channels: 2, Alpha: true}, 10, 255),
		},
		"complex": {a: rowOf[complex64](t, plain, 1+2i), b: rowOf[complex64](t, plain, 1-2i), differing: 1, largest: 4},
	} {
		got := compared(t, c.a, c.b)
		if got.Equal || got.Differing != c.differing || got.NotFinite != c.notFinite || got.MaxDifference != c.largest {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
