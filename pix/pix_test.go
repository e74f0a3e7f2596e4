package pix_test

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/pix"
)

func TestStandardImagesShareTheirSamples(t *testing.T) {
	whole := image.NewNRGBA(image.Rect(5, 5, 15, 15))
	m := pix.FromImage(whole.SubImage(image.Rect(7, 8, 15, 15)))
	whole.SetNRGBA(8, 10, color.NRGBA{R: 200, A: 1})
	back, err := m.ToImage()
	if err != nil || m.Format().String() != "8x7 rgb+alpha u8" || m.At(1, 2, 0) != 200 || back.At(1, 2) != (color.NRGBA{R: 200, A: 1}) {
		t.Errorf("%s has %g, and comes back with %v: %v", m.Format(), m.At(1, 2, 0), back.At(1, 2), err)
	}
}

func TestOtherImagesKeepTheirDepth(t *testing.T) {
	deep, indexed := image.NewGray16(image.Rect(0, 0, 1, 1)), image.NewPaletted(image.Rect(0, 0, 1, 1), color.Palette{color.NRGBA{G: 9}})
	deep.SetGray16(0, 0, color.Gray16{Y: 0x1234})
	if got := pix.Row[uint16](pix.FromImage(deep), 0); got[0] != 0x1234 {
		t.Errorf("16-bit grey is %x", got)
	}
	if got := pix.Row[uint8](pix.FromImage(indexed), 0); !slices.Equal(got, []uint8{0, 9, 0, 0}) {
		t.Errorf("a transparent colour is %v", got)
	}
	floats, err := pix.Wrap(pix.Format{Width: 3, Height: 1}, []float32{float32(math.NaN()), 0.5, 7}, 0)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := floats.ToImage()
	if got := pix.Row[uint16](pix.FromImage(picture), 0); err != nil || !slices.Equal(got, []uint16{0, 32768, 65535}) {
		t.Errorf("floats are %v: %v", got, err)
	}
}

func TestEqualityIgnoresStride(t *testing.T) {
	a, _ := pix.Wrap(pix.Format{Width: 2, Height: 2}, []uint8{1, 2, 99, 3, 4}, 3)
	row, _ := pix.Wrap(pix.Format{Width: 4, Height: 1}, []uint8{1, 2, 3, 4}, 0)
	if b := a.Clone(); !a.Equal(b) || a.Hash() != b.Hash() || a.Equal(row) || a.Hash() == row.Hash() {
		t.Error("equality or the hash goes by memory, not by pixels")
	}
}

func TestImpossibleFormats(t *testing.T) {
	for _, f := range []pix.Format{
		{Width: 1, Height: 1}, {Width: -1, Height: 1, Type: pix.U8}, {Width: 1 << 24, Height: 1 << 24, Type: pix.U8}, {Width: 1, Height: 1, Type: pix.U8, Alpha: true},
		{Width: 1, Height: 1, Type: pix.U8, Space: pix.RGB}, {Width: 1, Height: 1, Type: pix.U8, White: 300},
	} {
		if _, err := pix.New(f); err == nil {
			t.Errorf("%+v is accepted", f)
		}
	}
	if _, err := pix.Wrap(pix.Format{Width: 2, Height: 2}, []uint8{1, 2, 3}, 0); err == nil {
		t.Error("three samples make 2x2 pixels")
	}
}
