package chart

import (
	"bytes"
	"image/color"
	"math"
	"testing"
)

func TestSVGHoldsItsLabelsAndSkipsWhatIsNotFinite(t *testing.T) {
	file := Curves{Title: "Sizes", XLabel: "across", Curves: []Curve{
		{Name: "drawn", X: []float64{1, 2, 3}, Y: []float64{4, math.Inf(1), 5}, Marked: true},
		{Name: "empty", X: []float64{1}, Y: []float64{math.NaN()}},
	}}.Chart().SVG()
	for text, want := range map[string]bool{"<path": true, "Sizes": true, "across": true, "drawn": true, "empty": false, "NaN": false} {
		if bytes.Contains(file, []byte(text)) != want {
			t.Errorf("holds %q: %t, want %t", text, !want, want)
		}
	}
}

func TestALineGoesThroughItsMiddle(t *testing.T) {
	m, err := Curves{Curves: []Curve{{X: []float64{0, 10}, Y: []float64{1, 4}}}}.Chart().Image()
	if err != nil {
		t.Fatal(err)
	}
	if middle := plot.Min.Add(plot.Size().Div(2)); color.NRGBAModel.Convert(m.At(middle.X, middle.Y-1)) == (color.NRGBA{255, 255, 255, 255}) {
		t.Error("the middle of the plot is blank")
	}
}
