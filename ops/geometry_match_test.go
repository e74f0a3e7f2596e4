package ops_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestMatchTemplateFindsItsPatch(t *testing.T) {
	photo := optest.Photo(t, "coffee")
	scores := optest.Samples(optest.Run(t, "match-template with=(crop 47x31 at=333,251 | expr v/2+30 type=f32)", photo))
	best, width := slices.Index(scores, slices.Max(scores)), 600-47+1
	optest.Near(t, "x, y and score", []float64{float64(best % width), float64(best / width), scores[best]}, []float64{333, 251, 1}, 1e-5)
}

func TestMatchTemplateOnFlatAndMissingSamples(t *testing.T) {
	nan := math.NaN()
	in := optest.FromRows(t, pix.F32, [][]float64{{0.3, 0.3, 0.3, 0.4, nan, 9, 8, math.Inf(1)}})
	rising, flat := optest.FromRows(t, pix.U8, [][]float64{{1, 2}}), optest.FromRows(t, pix.F32, [][]float64{{0.1, 0.1, 0.1}})
	optest.Near(t, "rising", optest.Samples(optest.Run(t, "match-template a.png", in, rising)), []float64{0, 0, 1, nan, nan, -1, nan}, 1e-4)
	optest.Near(t, "flat", optest.Samples(optest.Run(t, "crop 4x1 | match-template a.png", in, flat)), []float64{0, 0}, 0)
}

func TestRegisterFindsShifts(t *testing.T) {
	photo, random := optest.Photo(t, "astronaut"), rand.New(rand.NewPCG(6, 4))
	// Shrinking by 4 turns whole shifts into quarters of a pixel, with no interpolation to favour.
	view := func(x, y, w, h int) *pix.Image {
		return optest.Run(t, "resize scale=0.25", optest.Crop(t, photo, x, y, w, h))
	}
	fixed := optest.Run(t, "gray | expr v/3+40", view(64, 64, 384, 360))
	for range 10 {
		dx, dy := random.IntN(129)-64, random.IntN(129)-64
		got := optest.Run(t, "register a.png output=matrix upsample=100", view(64+dx, 64+dy, 364, 384), fixed)
		optest.Near(t, "the matrix", optest.Samples(got), []float64{1, 0, float64(dx) / 4, 0, 1, float64(dy) / 4, 0, 0, 1}, 0.05)
	}
	aligned := optest.Run(t, "translate 31,-17 border=wrap | register a.png border=wrap", photo, photo)
	optest.Near(t, "a whole shift", optest.Samples(aligned), optest.Samples(photo), 0)
	optest.Near(t, "a flat image", optest.Samples(optest.Run(t, "expr 9 | register a.png output=matrix", photo, photo)), []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}, 0)
}

func TestRegisterRecoversEachModel(t *testing.T) {
	in := speckles(t, pix.Format{Width: 9, Height: 9, Type: pix.U8})
	for model, m := range map[string][]float64{
		"translation": {1, 0, 5, 0, 1, -2, 0, 0, 1},
		"rigid":       {0.6, -0.8, 5, 0.8, 0.6, -2, 0, 0, 1},
		"similarity":  {1.2, -0.5, 5, 0.5, 1.2, -2, 0, 0, 1},
		"affine":      {1.2, 0.3, 5, 0.1, 0.7, -2, 0, 0, 1},
		"projective":  {1.2, 0.3, 5, 0.1, 0.7, -2, 1e-4, -2e-4, 1},
	} {
		var points ops.Matrix
		for _, p := range [][2]float64{{10, 20}, {3000, 50}, {2900, 2000}, {40, 1800}, {1000, 700}} {
			row := func(i int) float64 { return m[3*i]*p[0] + m[3*i+1]*p[1] + m[3*i+2] }
			points = append(points, []float64{p[0], p[1], row(0) / row(2), row(1) / row(2)})
		}
		optest.Near(t, model, optest.Samples(optest.Run(t, fmt.Sprintf("register points=%s model=%s output=matrix", points, model), in)), m, 1e-6)
	}
	scaled := optest.Run(t, "register points=0,0,0,0;2,0,4,0 model=rigid output=matrix", in)
	optest.Near(t, "rigid does not scale", optest.Samples(scaled), []float64{1, 0, 1, 0, 1, 0, 0, 0, 1}, 1e-6)
}

// An image that holds its own coordinates shows where each pixel of the result comes from.
func TestRegisterFitsByLeastSquares(t *testing.T) {
	const count, side = 12, 20
	random := rand.New(rand.NewPCG(6, 5))
	in := optest.Make(t, pix.Format{Width: 99, Height: 99, Channels: 2, Type: pix.F32}, func(x, y, c int) float64 { return float64([]int{x, y}[c]) })
	for model, terms := range map[string]int{"affine": 3, "bilinear": 4} {
		var points ops.Matrix
		design, targets := mat.NewDense(count, terms, nil), mat.NewDense(count, 2, nil)
		for i := range count {
			u, v := side*random.Float64(), side*random.Float64()
			points = append(points, []float64{20 + 2*u + u*v/20 + random.NormFloat64(), 30 + v - u/2 + random.NormFloat64(), u, v})
			design.SetRow(i, []float64{1, u, v, u * v}[:terms])
			targets.SetRow(i, points[i][:2])
		}
		var fit mat.Dense
		optest.Check(t, fit.Solve(design, targets))
		want := optest.Make(t, pix.Format{Width: side, Height: side, Channels: 2, Type: pix.F32}, func(x, y, c int) float64 {
			return mat.Dot(fit.ColView(c), mat.NewVecDense(terms, []float64{1, float64(x), float64(y), float64(x * y)}[:terms]))
		})
		nearInScale(t, model, optest.Run(t, fmt.Sprintf("register points=%s model=%s size=%d", points, model, side), in), optest.Samples(want))
	}
}

func TestMatchingRefusals(t *testing.T) {
	in := speckles(t, pix.Format{Width: 7, Height: 6, Channels: 3, Type: pix.U8})
	expectRefusals(t, ops.ErrInvalid, in, map[string]string{
		"match-template 3": "not the number", "register": "give a reference", "register (copy) model=affine": "needs tie points",
		"register points=1,2": "four columns", "register points=0,0,1,1 model=projective": "needs 4",
		"register points=0,0,0,0;1,1,1,1;3,3,3,3": "on a line", "register points=0,0,0,0;1,1,1,0;3,3,0,1": "on a line",
	})
	expectRefusals(t, ops.ErrUnsuitable, in, map[string]string{
		"match-template (pad 1)": "does not fit", "match-template (gray)": "colour channels", "register (fft)": "complex",
	})
}
