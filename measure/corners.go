package measure

import (
	"context"
	"image"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// CornerOptions configure [Corners].
type CornerOptions struct {
	Count       int      `default:"1000" range:"[1,]" help:"the most corners to give"`
	Quality     *float64 `default:"0.01" range:"[0,1]" help:"the least response, as a share of the strongest"`
	MinDistance int      `default:"5" range:"[1,32768]" help:"a weaker corner is dropped if it is nearer than this to a stronger one, in pixels"`
	Method      string   `default:"harris" choices:"harris,shi-tomasi,noble" help:"the response, as in the operation harris"`
	Sigma       float64  `default:"1" range:"[0.1,5000]" help:"the standard deviation of the window, in pixels"`
	K           *float64 `default:"0.05" range:"[0,0.25]" help:"how much edges are held down, for harris"`
}

// A Corner is a peak of the response of [ops.Harris].
type Corner struct {
	// Position is the top of a parabola along each axis, within half a pixel of the strongest one.
	Position [2]float64 `json:"position" csv:"x,y"`
	Response float64    `json:"response"`
}

// Corners returns the corners, strongest first.
func Corners(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o CornerOptions) ([]Corner, error) {
	if err := begin(engine, m, &o); err != nil {
		return nil, err
	}
	response, err := engine.Run(ctx, ops.Harris{Sigma: o.Sigma, K: o.K, Method: o.Method}, m)
	if err != nil {
		return nil, err
	}
	peaks, err := findPeaks(ctx, response, func(strongest float32) float32 { return float32(*o.Quality) * strongest })
	if err != nil {
		return nil, err
	}
	corners, kept := []Corner{}, spacing{o.MinDistance, map[image.Point][]image.Point{}}
	for _, p := range peaks {
		if len(corners) == o.Count {
			break
		}
		if at := image.Pt(p.x, p.y); kept.admit(at) {
			x, y := float64(p.x)+vertex(response, at, image.Pt(1, 0)), float64(p.y)+vertex(response, at, image.Pt(0, 1))
			corners = append(corners, Corner{[2]float64{x, y}, float64(p.value)})
		}
	}
	return corners, nil
}

// vertex returns how many steps from a peak the parabola through it and its two neighbours has its top.
func vertex(m *pix.Image, at, step image.Point) float64 {
	a, b, bounds := at.Sub(step), at.Add(step), image.Rect(0, 0, m.Format().Width, m.Format().Height)
	if !a.In(bounds) || !b.In(bounds) {
		return 0
	}
	before, after := m.At(a.X, a.Y, 0), m.At(b.X, b.Y, 0)
	if offset := (before - after) / (before + after - 2*m.At(at.X, at.Y, 0)) / 2; isFinite(offset) {
		return offset
	}
	return 0
}

// spacing keeps points a distance apart. It files them in cells of that size, so that only nine need be searched.
type spacing struct {
	distance int
	cells    map[image.Point][]image.Point
}

// admit adds a point, unless one is too near.
func (s spacing) admit(p image.Point) bool {
	cell := p.Div(s.distance)
	for i := range 9 {
		for _, other := range s.cells[cell.Add(image.Pt(i%3-1, i/3-1))] {
			if d := p.Sub(other); int64(d.X)*int64(d.X)+int64(d.Y)*int64(d.Y) < int64(s.distance*s.distance) {
				return false
			}
		}
	}
	s.cells[cell] = append(s.cells[cell], p)
	return true
}
