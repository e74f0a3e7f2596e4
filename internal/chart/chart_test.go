package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"testing"
)

func TestSVGHoldsItsLabelsAndSkipsWhatIsNotFinite(t *testing.T) {
	file, err := Chart{Title: "Sizes", XLabel: "across", Series: []Series{
		{Name: "drawn", X: []float64{1, 2, 3}, Y: []float64{4, math.Inf(1), 5}, Style: MarkedLine},
		{Name: "empty", X: []float64{1}, Y: []float64{math.NaN()}},
	}}.Encode("a.SVG")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{"<svg": true, "Sizes": true, "across": true, "drawn": true, "empty": false, "NaN": false} {
		if bytes.Contains(file, []byte(text)) != want {
			t.Errorf("holds %q: %t, want %t", text, !want, want)
		}
	}
}

func TestBarsAreFilledToTheirHeight(t *testing.T) {
	file, err := Chart{Series: []Series{{X: []float64{0, 1}, Y: []float64{1, 10}, Style: Bars, Color: color.NRGBA{R: 255, A: 255}}}}.Encode("a.png")
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for quarter, want := range map[int]bool{1: false, 3: true} {
		if r, g, _, _ := picture.At(size.X*quarter/4, size.Y/3).RGBA(); (r > g) != want {
			t.Errorf("red at %d quarters of the width: %t, want %t", quarter, !want, want)
		}
	}
}

func TestOtherFormatsAreRefused(t *testing.T) {
	if _, err := (Chart{}).Encode("a.gif"); err == nil {
		t.Error("a GIF was made")
	}
}
