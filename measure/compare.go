package measure

import (
	"context"
	"errors"
	"math"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/probe"
	"github.com/twinpix/twinpix/pix"
)

// CompareOptions configure [Compare]. There are none so far.
type CompareOptions struct{}

// A Comparison says how far a second image is from a first, in the units of the first. Every channel counts, alpha too.
type Comparison struct {
	// Equal says that the images have the same sample type and the same bits.
	Equal bool `json:"equal"`
	// Samples counts what was compared. A complex sample counts as two.
	Samples int `json:"samples"`
	// Differing counts the samples whose values differ. A sample that is missing in both images does not.
	Differing int `json:"differing"`
	// NotFinite counts the differing samples that are missing, NaN or infinite in either image. The figures below leave them out.
	NotFinite int `json:"not_finite"`

	// MaxDifference is the largest absolute difference, and RMSE the root of the mean squared one.
	MaxDifference float64 `json:"max_difference"`
	RMSE          float64 `json:"rmse"`
	// SNR is the first image's mean square over the mean squared difference, in decibels. PSNR has the square of its white above.
	// Each is nil where it has no finite value, as when RMSE is 0.
	SNR  *float64 `json:"snr_db"`
	PSNR *float64 `json:"psnr_db"`
}

// Compare measures how far b is from a. They must have the same size and number of channels, and may be complex.
//
// The samples of b are brought to the units of a, as arithmetic does with a second image: b's white
// becomes a's. Labels, counts, and integers of the same width keep their numbers.
func Compare(ctx context.Context, engine *dispatch.Engine, a, b *pix.Image, o CompareOptions) (Comparison, error) {
	return ComparePages(ctx, engine, []*pix.Image{a}, []*pix.Image{b}, o)
}

// ComparePages is [Compare] for two stacks. Its figures are over the samples of all pages, and the PSNR takes the white of a's first.
func ComparePages(ctx context.Context, engine *dispatch.Engine, a, b []*pix.Image, _ CompareOptions) (Comparison, error) {
	if engine == nil {
		return Comparison{}, errors.New("the engine is nil")
	}
	if err := checkComparable(a, b); err != nil {
		return Comparison{}, err
	}
	checkSameScale(ctx, a[0], b[0])
	d := differences{Comparison: Comparison{Equal: true}}
	for i := range a {
		d.Equal = d.Equal && a[i].Equal(b[i])
		if err := d.addPage(ctx, a[i], b[i]); err != nil {
			return Comparison{}, err
		}
	}
	white := a[0].Format().White
	d.RMSE = math.Sqrt(ratio(d.noise, float64(d.finite)))
	d.SNR = decibels(d.signal / d.noise)
	d.PSNR = decibels(white * white * float64(d.finite) / d.noise)
	return d.Comparison, nil
}

func checkComparable(a, b []*pix.Image) error {
	if len(a) != len(b) || len(a) == 0 {
		return unsuitable("%d pages and %d", len(a), len(b))
	}
	for i := range a {
		if a[i] == nil || b[i] == nil {
			return errors.New("an image is nil")
		}
		first, second := lowering.Shape(a[i].Format()), lowering.Shape(b[i].Format())
		if first.As(second.Type) != second {
			return unsuitable("%s and %s", a[i].Format(), b[i].Format())
		}
	}
	return nil
}

// checkSameScale warns if mapping white to white leaves b far from the scale of a.
func checkSameScale(ctx context.Context, a, b *pix.Image) {
	first, second := a.Format(), b.Format()
	factor := lowering.Scale(first, second)
	hasFloats := first.Type == pix.F32 || second.Type == pix.F32
	isComplex := first.Type == pix.C64 || second.Type == pix.C64
	if factor == 1 || !hasFloats || isComplex || first.Holds() == pix.Labels {
		return
	}
	const remedy = "to take the numbers of both as they are, say with --samples counts that they are counts"
	mismatch := probe.Mismatch("compare", probe.Input(0, first), probe.Input(1, second), factor, remedy)
	if warning, found := mismatch([]plan.Buffer{lowering.Buffer(a), lowering.Buffer(b)}, plan.Buffer{}); found {
		lowering.Warn(ctx, warning)
	}
}

func decibels(powerRatio float64) *float64 {
	if level := 10 * math.Log10(powerRatio); isFinite(level) {
		return &level
	}
	return nil
}

// differences is a Comparison under way.
type differences struct {
	Comparison
	// signal and noise sum the squares of the first image and of the difference, over so many finite samples.
	signal, noise float64
	finite        int64
}

func (d *differences) addPage(ctx context.Context, a, b *pix.Image) error {
	shape := lowering.Shape(a.Format())
	scales := make([]float64, shape.C)
	for c := range scales {
		scales[c] = lowering.Scale(a.Format(), b.Format())
		if a.Format().Holds() == pix.Labels { // Labels have no white for the other image to meet.
			scales[c] = 1
		}
	}
	if a.Format().Alpha && b.Format().Alpha && a.Format().Type != pix.U32 && b.Format().Type != pix.U32 {
		scales[shape.C-1] = a.Format().Opaque() / b.Format().Opaque()
	}
	first, second := make([]float64, shape.W*shape.C), make([]float64, shape.W*shape.C)
	for y := 0; y < shape.H && ctx.Err() == nil; y++ {
		readValues(first, a, y)
		readValues(second, b, y)
		for pixel := 0; pixel < len(first); pixel += shape.C {
			for c, scale := range scales {
				d.add(first[pixel+c], second[pixel+c]*scale)
			}
		}
	}
	return ctx.Err()
}

// readValues fills values with row y. A complex sample takes two, and a missing one is NaN.
func readValues(values []float64, m *pix.Image, y int) {
	f, buffer := m.Format(), lowering.Buffer(m)
	_, hasNoData := f.NoData.Value()
	signed := f.Signed()
	for i := range values {
		v := buffer.Value(0, y, i)
		if signed {
			v = float64(int32(uint32(v)))
		}
		if hasNoData && f.NoData.Matches(v) && (!f.Alpha || i%buffer.C != buffer.C-1) {
			v = math.NaN()
		}
		values[i] = v
	}
}

func (d *differences) add(u, v float64) {
	d.Samples++
	differ := u != v && (!math.IsNaN(u) || !math.IsNaN(v))
	if differ {
		d.Differing++
	}
	distance := math.Abs(u - v)
	if !isFinite(distance) {
		if differ {
			d.NotFinite++
		}
		return
	}
	d.finite++
	d.MaxDifference = max(d.MaxDifference, distance)
	d.noise += distance * distance
	d.signal += u * u
}
