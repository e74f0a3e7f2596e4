package measure_test

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

func outline(t *testing.T, m *pix.Image, o measure.BoundaryOptions) measure.Boundary {
	t.Helper()
	return run(t, measure.Boundaries, m, o)[0]
}

func disk(t *testing.T, radius int) *pix.Image {
	return drawn(t, 2*radius+1, 2*radius+1, func(x, y int) bool { return (x-radius)*(x-radius)+(y-radius)*(y-radius) <= radius*radius })
}

func TestTracingAsOpenCV(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	var coordinates []int
	for _, b := range run(t, measure.Boundaries, archive.Image("mask.npy"), measure.BoundaryOptions{}) {
		for _, p := range b.Points {
			coordinates = append(coordinates, p[:]...)
		}
	}
	optest.Near(t, "points", floats(coordinates...), archive.Matrix("boundaries.npy")[0], 0)
}

func TestChainCodes(t *testing.T) {
	b := outline(t, sketch(t, "###. #### #### ####"), measure.BoundaryOptions{Directions: 4})
	if got := [3]string{b.Chain, b.FirstDifference, b.ShapeNumber}; got != [3]string{"003033222111", "303130300300", "003003031303"} {
		t.Errorf("in four directions: %q", got)
	}
	b = outline(t, sketch(t, "###. #### #### ####"), measure.BoundaryOptions{})
	if got := [3]string{b.Chain, b.FirstDifference, b.ShapeNumber}; got != [3]string{"00766444222", "60770600600", "00600607706"} {
		t.Errorf("in eight directions: %q", got)
	}
	b = outline(t, drawn(t, 40, 30, func(x, y int) bool { return x >= 5 && x <= 35 && y >= 3 && y <= 23 }), measure.BoundaryOptions{Grid: 10})
	if b.Chain != "0006644422" || !slices.Equal(b.Polygon, [][2]int{{5, 3}, {35, 3}, {35, 23}, {5, 23}}) {
		t.Errorf("on a grid: %q round %v", b.Chain, b.Polygon)
	}
}

// Tracing and the counting of 2x2 windows share no code, so each checks the other.
func TestBoundariesAgreeWithRegions(t *testing.T) {
	for seed := range uint64(30) {
		m := speckled(t, seed, 24, 0.3+float64(seed)/50)
		regions := run(t, measure.Regions, m, measure.RegionOptions{})
		for _, b := range run(t, measure.Boundaries, m, measure.BoundaryOptions{Holes: true}) {
			r := &regions[b.Label-1]
			r.Perimeter -= b.Length
			r.EulerNumber -= map[bool]int{false: 1, true: -1}[b.Hole]
			least := b.FirstDifference
			for i := range least {
				least = min(least, b.FirstDifference[i:]+b.FirstDifference[:i])
			}
			if b.ShapeNumber != least {
				t.Fatalf("the shape number is %s, want %s", b.ShapeNumber, least)
			}
		}
		for _, r := range regions {
			if math.Abs(r.Perimeter) > 1e-9 || r.EulerNumber != 0 {
				t.Fatalf("seed %d, label %d: %g of the perimeter and %d of the Euler number are left", seed, r.Label, r.Perimeter, r.EulerNumber)
			}
		}
	}
}

// locate returns how often a polygon winds clockwise round a pixel, and whether it passes through it.
func locate(polygon [][2]int, x, y int) (winding int, on bool) {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		side := (b[0]-a[0])*(y-a[1]) - (b[1]-a[1])*(x-a[0])
		on = on || side == 0 && (x-a[0])*(x-b[0]) <= 0 && (y-a[1])*(y-b[1]) <= 0
		if a[1] <= y && y < b[1] && side > 0 {
			winding++
		} else if b[1] <= y && y < a[1] && side < 0 {
			winding--
		}
	}
	return winding, on
}

// A loop is the shortest that parts two sets if it does part them, and turns only round their points.
func TestPolygonsArePulledTaut(t *testing.T) {
	for seed := range uint64(60) {
		m := speckled(t, seed, 24, 0.45+float64(seed%10)/50)
		labels := optest.Run(t, []string{"label", "median 3 | label", "median 5 | label"}[seed%3], m)
		for _, b := range run(t, measure.Boundaries, labels, measure.BoundaryOptions{Holes: true}) {
			inside := func(x, y int) bool { return min(x, y) >= 0 && max(x, y) < 24 && labels.At(x, y, 0) == float64(b.Label) }
			for i := range 24 * 24 {
				want, traced := locate(b.Points, i%24, i/24)
				if traced {
					want = map[bool]int{false: 1, true: 0}[b.Hole]
				}
				if got, on := locate(b.Polygon, i%24, i/24); !on && got != want {
					t.Fatalf("seed %d: %d,%d is on the wrong side of %v", seed, i%24, i/24, b.Polygon)
				}
			}
			for i, at := range b.Polygon {
				before, after := b.Polygon[(i+len(b.Polygon)-1)%len(b.Polygon)], b.Polygon[(i+1)%len(b.Polygon)]
				if turn := (at[0]-before[0])*(after[1]-at[1]) - (at[1]-before[1])*(after[0]-at[0]); turn != 0 && turn > 0 != inside(at[0], at[1]) {
					t.Fatalf("seed %d: %v is slack at %v", seed, b.Polygon, at)
				}
			}
		}
	}
}

func TestSlopeChain(t *testing.T) {
	b := outline(t, drawn(t, 11, 11, func(x, y int) bool { return x <= 5 || y >= 5 }), measure.BoundaryOptions{Segment: 2.5})
	sum := 0.0
	for _, slope := range b.SlopeChain {
		sum += slope
	}
	optest.Near(t, "the turns round an L", []float64{sum}, []float64{-2}, 1e-9)
	optest.Near(t, "its tortuosity", []float64{b.Tortuosity}, []float64{3}, 0.3)
	b = outline(t, drawn(t, 11, 6, func(int, int) bool { return true }), measure.BoundaryOptions{})
	optest.Near(t, "a rectangle", b.SlopeChain, []float64{-0.5, 0, -0.5, -0.5, 0, -0.5}, 1e-9)
}

func TestSignatureAtEqualAngles(t *testing.T) {
	for _, sample := range outline(t, drawn(t, 21, 11, func(int, int) bool { return true }), measure.BoundaryOptions{Angles: 72}).Signature {
		sin, cos := math.Sincos(sample[0] * math.Pi / 180)
		optest.Near(t, "a rectangle", sample[1:], []float64{min(10/math.Abs(cos), 5/math.Abs(sin))}, 1e-9)
	}
	spike := outline(t, sketch(t, "..#.. ..#.. ..#.. ##### ##### #####"), measure.BoundaryOptions{Angles: 4})
	optest.Near(t, "up the spike", spike.Signature[1][:], []float64{90, spike.Centroid[1]}, 1e-9)
}

// The examples measure their angles from the downward axis.
func TestWorkedSignature(t *testing.T) {
	e := optest.Worked(t, "signature-distances")
	b := outline(t, e.Image("image", pix.U8), measure.BoundaryOptions{})
	turned := func(sample [2]float64) float64 { return 180 - math.Mod(450-sample[0], 360) }
	slices.SortFunc(b.Signature, func(a, b [2]float64) int { return cmp.Compare(turned(a), turned(b)) })
	var angles, distances []float64
	for _, sample := range b.Signature {
		angles, distances = append(angles, turned(sample)), append(distances, sample[1])
	}
	e.Check("centroid", []float64{b.Centroid[1], b.Centroid[0]})
	e.Check("distances", distances)
	optest.Worked(t, "signature-angles").Check("degrees", angles)
}

func TestWorkedFourierDescriptors(t *testing.T) {
	type complexList struct{ Re, Im []float64 }
	for _, id := range []string{"fourier-descriptor", "fourier-descriptor-shifted"} {
		e := optest.Worked(t, id)
		var given, want, got complexList
		optest.Check(t, json.Unmarshal(e.Input["boundary"], &given))
		optest.Check(t, json.Unmarshal(e.Expected["descriptor"], &want))
		m := optest.Make(t, pix.Format{Width: 5, Height: 5, Type: pix.U8}, func(int, int, int) float64 { return 0 })
		for i := range given.Re {
			pix.Row[uint8](m, int(given.Im[i]))[int(given.Re[i])] = 255
		}
		for _, term := range outline(t, m, measure.BoundaryOptions{}).Fourier {
			got.Re, got.Im = append(got.Re, term[0]), append(got.Im, term[1])
		}
		optest.Near(t, id, slices.Concat(got.Re, got.Im), slices.Concat(want.Re, want.Im), e.Tolerance)
	}
}

func TestDescriptorsRebuildTheBoundary(t *testing.T) {
	b := outline(t, sketch(t, "##... ###.# #####"), measure.BoundaryOptions{Smooth: true})
	for i, p := range b.Points {
		optest.Near(t, "with all descriptors", b.Smoothed[i][:], floats(p[:]...), 1e-9)
	}
	for _, p := range outline(t, disk(t, 30), measure.BoundaryOptions{Descriptors: 2, Smooth: true}).Smoothed {
		optest.Near(t, "the radius with two", []float64{math.Hypot(p[0]-30, p[1]-30)}, []float64{29.5}, 0.3)
	}
}

func TestInvariantsIgnoreSizeAndRotation(t *testing.T) {
	small := outline(t, drawn(t, 60, 40, func(x, y int) bool { return x < 20 || y >= 25 }), measure.BoundaryOptions{})
	large := outline(t, drawn(t, 120, 180, func(x, y int) bool { return y < 60 || x < 45 }), measure.BoundaryOptions{})
	optest.Near(t, "invariants", large.Invariants[:], small.Invariants[:], 0.01)
	if round := outline(t, disk(t, 30), measure.BoundaryOptions{}); slices.Max(round.Invariants[:]) > 0.02 || slices.Max(small.Invariants[:]) < 0.2 {
		t.Errorf("a disk has %v, and an L %v", round.Invariants, small.Invariants)
	}
}

// The centres of four pixels are the example's unit square. What it calls compactness is circularity here.
func TestWorkedShapeMeasures(t *testing.T) {
	m := sketch(t, "## ##")
	b, r := outline(t, m, measure.BoundaryOptions{}), run(t, measure.Regions, m, measure.RegionOptions{})[0]
	checkAll(optest.Worked(t, "square-shape-measures"), map[string]float64{
		"area": b.Area, "perimeter": r.Perimeter, "compactness": r.Circularity * b.Area / float64(r.Area),
		"irregularity": math.Pi * b.Signature[0][1] * b.Signature[0][1] / b.Area,
	})
}
