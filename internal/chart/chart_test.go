package chart

import (
	"bytes"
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

func TestPNGIsAPicture(t *testing.T) {
	file, err := Chart{Series: []Series{{X: []float64{0, 1}, Y: []float64{1, 10}}}}.Encode("a.png")
	if err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(bytes.NewReader(file)); err != nil || size.Width <= size.Height {
		t.Errorf("it is %+v: %v", size, err)
	}
}

func TestOtherFormatsAreRefused(t *testing.T) {
	if _, err := (Chart{}).Encode("a.gif"); err == nil {
		t.Error("a GIF was made")
	}
}
