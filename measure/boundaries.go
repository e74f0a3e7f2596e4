package measure

import (
	"context"
	"image"
	"math"
	"math/cmplx"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/measure/internal/contour"
	"github.com/twinpix/twinpix/measure/internal/region"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// BoundaryOptions configure [Boundaries].
type BoundaryOptions struct {
	Input        string           `default:"auto" choices:"auto,mask,labels" help:"what the image is; auto takes it for labels if it is u32, or holds several whole numbers besides 0"`
	Connectivity ops.Connectivity `default:"8" help:"which pixels touch, for labelling a mask: 4 or 8"`
	MinArea      int              `range:"[0,]" help:"leave out the objects with fewer pixels"`
	Holes        bool             `help:"give the boundaries of holes too"`
	Directions   int              `default:"8" help:"the directions of the Freeman code: 4 or 8"`
	Grid         int              `default:"1" range:"[1,65536]" help:"the side of a cell, in pixels, for the Freeman code and the polygon"`
	Segment      float64          `default:"5" range:"[1,]" help:"the length of a segment of the slope chain code, in pixels"`
	Angles       int              `range:"[1,3600]" help:"take the signature at so many equal angles, rather than at each point"`
	Descriptors  int              `default:"32" range:"[1,4096]" help:"how many Fourier descriptors to keep"`
	Smooth       bool             `help:"add the boundary as those descriptors rebuild it"`
}

// A Boundary is one closed curve through the centres of an object's edge pixels, and its descriptions.
type Boundary struct {
	Label uint32 `json:"label"`
	Hole  bool   `json:"hole"`
	// Length is that of the curve, and Area what it encloses, which leaves out part of each edge pixel.
	Length float64 `json:"length"`
	Area   float64 `json:"area"`
	// Centroid is the mean of the points.
	Centroid [2]float64 `json:"centroid" csv:"x,y"`
	// Points run clockwise from the top left one, as Moore's algorithm finds them. Round a hole they run counter-clockwise.
	Points [][2]int `json:"points"`

	// Chain is the Freeman code: 0 is east, and digits rise counter-clockwise. With a Grid above 1, it and
	// Polygon follow the outside of the cells that the curve passes through, clockwise even for a hole.
	Chain string `json:"chain" csv:"-"`
	// FirstDifference is circular: it begins with the turn from the last digit to the first.
	FirstDifference string `json:"first_difference" csv:"-"`
	// ShapeNumber is the smallest rotation of FirstDifference.
	ShapeNumber string `json:"shape_number" csv:"-"`
	// SlopeChain has the counter-clockwise turn between each two segments, from -1 to 1 in half turns.
	SlopeChain []float64 `json:"slope_chain"`
	// Tortuosity is the sum of their magnitudes: 2 for a convex shape, and 0 for one too small for three segments.
	Tortuosity float64 `json:"tortuosity"`
	// Polygon is the shortest one that parts the centres of the cells inside from those outside, touching either.
	Polygon [][2]int `json:"polygon"`
	// Signature has pairs of an angle and a distance from Centroid. At equal angles, the distance is to the farthest crossing, or 0.
	Signature [][2]float64 `json:"signature"`

	// Fourier has the real and imaginary parts of the unnormalised DFT of x + iy over
	// Points. It keeps the lowest frequencies, in the order 0, 1, 2, …, -2, -1.
	Fourier [][2]float64 `json:"fourier"`
	// Invariants are the magnitudes at the frequencies -1, 2, -2, 3, -3, 4, -4 and 5, over that at 1, with the curve
	// taken clockwise. They do not depend on position, size, rotation or the starting point.
	Invariants [8]float64 `json:"invariants"`
	// Smoothed is nil unless the options ask for it.
	Smoothed [][2]float64 `json:"smoothed,omitempty"`
}

// Boundaries traces each 8-connected piece of each label, in the order of the labels and then in raster order. A mask is labelled first.
func Boundaries(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o BoundaryOptions) (_ []Boundary, err error) {
	defer memory.Recover(&err)
	if err := begin(engine, m, &o); err != nil {
		return nil, err
	}
	if o.Directions != 4 && o.Directions != 8 {
		return nil, invalid("directions must be 4 or 8, not %d", o.Directions)
	}
	query := objectQuery{measurement: "boundaries", input: o.Input, connectivity: o.Connectivity, minArea: o.MinArea}
	found, err := query.find(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	width, bounds := m.Format().Width, image.Rect(0, 0, m.Format().Width, m.Format().Height)
	labels := paint(found, bounds.Size())
	traced := memory.Make[bool](len(labels)) // the west cracks; each belongs to one label, and so to one goroutine
	byObject := make([][]Boundary, len(found))
	err = inParallel(ctx, len(byObject), func() func(int) {
		var outline contour.Outline
		return func(i int) {
			label := found[i][0].Label
			inside := func(p image.Point) bool { return p.In(bounds) && labels[p.Y*width+p.X] == label }
			for _, run := range found[i] {
				if traced[int(run.Y)*width+int(run.Start)] {
					continue
				}
				if outline = contour.Trace(ctx, outline, image.Pt(int(run.Start), int(run.Y)), inside); ctx.Err() != nil {
					return
				}
				for _, crack := range outline {
					if crack.FacesWest() {
						traced[int(crack.Y)*width+int(crack.X)] = true
					}
				}
				if o.Holes || !outline.IsHole() {
					byObject[i] = append(byObject[i], o.describe(ctx, label, outline))
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return append([]Boundary{}, slices.Concat(byObject...)...), nil
}

// paint returns the label of each pixel, row by row.
func paint(objects []region.Runs, size image.Point) []uint32 {
	labels := memory.Make[uint32](size.X * size.Y)
	for _, runs := range objects {
		for _, run := range runs {
			row := labels[int(run.Y)*size.X:]
			for x := run.Start; x < run.End; x++ {
				row[x] = run.Label
			}
		}
	}
	return labels
}

func (o BoundaryOptions) describe(ctx context.Context, label uint32, outline contour.Outline) Boundary {
	path := outline.Path()
	b := Boundary{
		Label: label, Hole: outline.IsHole(), Length: path.Length(), Area: path.Area(), Centroid: pair(path.Mean()),
		Points: points(path, image.Point{}, 1), SlopeChain: path.Slopes(o.Segment), Signature: o.signature(path),
	}
	for _, slope := range b.SlopeChain {
		b.Tortuosity += math.Abs(slope)
	}
	cells, origin := path, image.Point{}
	if o.Grid > 1 {
		origin = path.Min()
		outline = contour.Coarse(ctx, path, origin, o.Grid)
		cells = outline.Path()
	}
	b.Polygon, b.Chain = points(outline.Polygon(), origin, o.Grid), cells.Chain(o.Directions)
	b.FirstDifference = contour.Difference(b.Chain, o.Directions)
	b.ShapeNumber = contour.LeastRotation(b.FirstDifference)
	o.addFourier(ctx, &b, path)
	return b
}

func (o BoundaryOptions) signature(path contour.Path) [][2]float64 {
	centre := path.Mean()
	if o.Angles > 0 {
		signature := make([][2]float64, o.Angles)
		for i, distance := range path.Rays(centre, o.Angles) {
			signature[i] = [2]float64{360 * float64(i) / float64(o.Angles), distance}
		}
		return signature
	}
	signature := make([][2]float64, len(path))
	for i, p := range path {
		dx, dy := float64(p.X)-real(centre), float64(p.Y)-imag(centre)
		signature[i] = [2]float64{degrees(dx, dy), math.Sqrt(dx*dx + dy*dy)}
	}
	return signature
}

func (o BoundaryOptions) addFourier(ctx context.Context, b *Boundary, path contour.Path) {
	series, kept := path.Series(), min(o.Descriptors, len(path))
	var curve []complex128
	if o.Smooth {
		curve = make([]complex128, len(path))
	}
	for i := 0; i < kept && ctx.Err() == nil; i++ {
		frequency := i
		if i > kept/2 {
			frequency -= kept
		}
		term := series.Term(frequency)
		if b.Fourier = append(b.Fourier, pair(term)); o.Smooth {
			series.AddTerm(curve, frequency, term)
		}
	}
	for _, z := range curve {
		b.Smoothed = append(b.Smoothed, pair(z))
	}
	clockwise := 1
	if b.Hole {
		clockwise = -1
	}
	size := cmplx.Abs(series.Term(clockwise))
	for i, frequency := range [...]int{-1, 2, -2, 3, -3, 4, -4, 5} {
		if 2*max(frequency, -frequency) < len(path) && size > 1e-9 { // higher frequencies are aliases
			b.Invariants[i] = cmplx.Abs(series.Term(clockwise*frequency)) / size
		}
	}
}

func pair(z complex128) [2]float64 { return [2]float64{real(z), imag(z)} }

// points returns the pixels at the centres of cells.
func points(cells contour.Path, origin image.Point, size int) [][2]int {
	pixels := make([][2]int, len(cells))
	for i, cell := range cells {
		pixels[i] = [2]int{origin.X + size*cell.X, origin.Y + size*cell.Y}
	}
	return pixels
}
