package chart

import (
	"encoding/xml"
	"image/color"
	"slices"
	"testing"
)

func TestBarsHaveTheirHeights(t *testing.T) {
	red := color.NRGBA{255, 0, 0, 255}
	spike := make([]int, 65536) // narrower than a pixel, and still to be seen
	spike[1], spike[65535] = 40, 10
	for _, counts := range [][]int{{40, 0, 10}, spike} {
		m, err := Histogram{High: 3, Series: []Series{{"", red, counts}}}.Chart().Image()
		if err != nil {
			t.Fatal(err)
		}
		for x, want := range map[int]int{0: plot.Dy(), plot.Dx() / 2: 0, plot.Dx() - 1: plot.Dy() / 4} {
			height := 0
			for y := range page.Dy() {
				if color.NRGBAModel.Convert(m.At(plot.Min.X+x, y)) == red {
					height++
				}
			}
			if height != want {
				t.Errorf("with %d bins, column %d is %d high, want %d", len(counts), x, height, want)
			}
		}
	}
}

func TestSVGHasItsLabels(t *testing.T) {
	h := Histogram{Low: -0.25, High: 0.3, Log: true, Series: []Series{{Name: "a<b", Counts: []int{0, 150}}, {Name: "c", Counts: []int{0, 0}}}}
	var svg struct {
		Text []string `xml:"text"`
	}
	want := []string{"0", "1", "10", "100", "samples", "a<b", "c", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3", "level"}
	if err := xml.Unmarshal(h.Chart().SVG(), &svg); err != nil || !slices.Equal(svg.Text, want) {
		t.Errorf("the labels are %q, error %v", svg.Text, err)
	}
}
