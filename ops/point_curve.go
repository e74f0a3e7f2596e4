package ops

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Curve maps levels through a curve that is given by points.
type Curve struct {
	Points Matrix `required:"true" help:"a row for each point: the input level, then the output level, or one for each channel"`
	Smooth bool   `help:"join the points by a cubic that never overshoots, not by straight lines"`
}

var _ = declare[Curve](about{
	name: "curve", family: familyPoint, takes: realSamples,
	treats:   recoding.flattening(),
	examples: []string{"curve points=0,0;64,40;192,215;255,255 smooth=true", "curve 0,0,0,0;128,150,128,100;255,255,255,255"},
	summary:  "Map levels through a curve that is given by points",
	details: `Beyond its first and last points the curve is level. Two points with one input level make a step, unless the
		curve is smooth, which is as SciPy's PchipInterpolator. A curve for each channel corrects colour balance, and gives a
		grey image that many channels.`,
})

const maxCurveEntries = 1 << 20

func (o Curve) check() error {
	if len(o.Points) < 2 || len(o.Points[0]) < 2 || o.Points.size().area() > maxCurveEntries {
		return fmt.Errorf("points needs two or more rows of input,output, such as 0,0;255,200, and at most %d numbers", maxCurveEntries)
	}
	for i, point := range o.Points[1:] {
		if last := o.Points[i][0]; point[0] < last || o.Smooth && point[0] == last {
			return fmt.Errorf("the input levels of points must rise, but %g follows %g", point[0], last)
		}
	}
	return nil
}

// Levels written for bytes flatten any other type. On bytes, a flat result is what was asked for.
func (Curve) treatment(in frame, declared treatment) treatment {
	if in.Type == plan.U8 {
		return recoding
	}
	return declared
}

func (o Curve) lower(in frame) (frame, error) {
	curves := len(o.Points[0]) - 1
	if err := in.checkCurves(curves); err != nil {
		return in, err
	}
	return in.throughCurves(in.Type, curves, o.function()), nil
}

func (in frame) checkCurves(curves int) error {
	const most = 256
	if curves > most || curves != 1 && in.colors() != 1 && curves != in.colors() {
		return unsuitable("the image has %d colour channels, and there are outputs for %d: give one, or one for each, up to %d", in.colors(), curves, most)
	}
	return nil
}

// function returns the curves, as a polynomial for each piece in the share of the way along it.
func (o Curve) function() func(v plan.Float, curve plan.Int) plan.Float {
	n, curves := len(o.Points), len(o.Points[0])-1
	var knots, terms []float64
	for i, point := range o.Points {
		width := o.Points[min(i+1, n-1)][0] - point[0]
		if float32(width) == 0 {
			width = 1
		}
		knots = append(knots, point[0], width)
	}
	for column := 1; column <= curves; column++ {
		for i := range n {
			terms = append(terms, o.piece(i, column)...)
		}
	}
	count := len(terms) / (n * curves)
	knotTable, termTable := floatTable(n, 1, 2, knots), floatTable(n, curves, count, terms)
	return func(v plan.Float, curve plan.Int) plan.Float {
		piece := plan.I(0)
		for step := 1 << (bits.Len(uint(n-1)) - 1); step > 0; step /= 2 {
			next := piece.Plus(step).Min(plan.I(n - 1))
			piece = plan.Select(knotTable.Entry(next, 0).Float().LessEq(v), next, piece)
		}
		share := v.Sub(knotTable.Entry(piece, 0).Float()).Div(knotTable.Entry(piece, 1).Float()).Clamp(0, 1)
		term := func(k int) plan.Float { return termTable.At(piece, curve, plan.I(k), plan.Replicate).Float() }
		sum := term(count - 1)
		for k := count - 2; k >= 0; k-- {
			sum = sum.Mul(share).Add(term(k))
		}
		return sum
	}
}

// piece returns the coefficients from point i to the next. The last point has a level piece.
func (o Curve) piece(i, column int) []float64 {
	from, to := o.Points[i], o.Points[min(i+1, len(o.Points)-1)]
	rise, width := to[column]-from[column], to[0]-from[0]
	if !o.Smooth {
		return []float64{from[column], rise}
	}
	start, end := float64(o.tangent(i, column)*width), float64(o.tangent(min(i+1, len(o.Points)-1), column)*width)
	cubic := start + end - (rise + rise)
	return []float64{from[column], start, rise - start - cubic, cubic}
}

// tangent returns the slope at point i by Fritsch and Butland's rule, which keeps the curve between its points.
func (o Curve) tangent(i, column int) float64 {
	chord := func(i int) (width, slope float64) {
		width = o.Points[i+1][0] - o.Points[i][0]
		return width, (o.Points[i+1][column] - o.Points[i][column]) / width
	}
	last := len(o.Points) - 1
	if i > 0 && i < last {
		h0, m0 := chord(i - 1)
		h1, m1 := chord(i)
		if m0*m1 <= 0 {
			return 0
		}
		w0, w1 := h1+h1+h0, h0+h0+h1
		return (w0 + w1) / (w0/m0 + w1/m1)
	}
	h0, m0 := chord(min(i, last-1))
	if last == 1 {
		return m0
	}
	h1, m1 := chord(max(i-2, 1-i))
	switch slope := m0 + (m0-m1)*h0/(h0+h1); {
	case slope*m0 <= 0:
		return 0
	case m0*m1 <= 0 && math.Abs(slope) > 3*math.Abs(m0):
		return 3 * m0
	default:
		return slope
	}
}

// LUT maps levels through a table.
type LUT struct {
	Table  Matrix   `required:"true" help:"one row of output levels; or a row for each entry, with a column for each channel"`
	Spread *bool    `help:"spread the entries from 0 to white and interpolate between them; by default, only for floats"`
	Type   pix.Type `choices:"u8,u16,u32,f32" help:"the sample type of the result, if not the input's; the numbers are not scaled"`
}

var _ = declare[LUT](about{
	name: "lut", family: familyPoint, takes: realSamples,
	treats:   recoding.flattening(),
	examples: []string{"lut table=0,200,60,255 spread=true", "lut 0,0,0;255,0,0;0,160,255"},
	summary:  "Map levels through a table",
	details: `Level v takes entry v, and levels beyond the table take its last. Several columns give a grey image that many
		channels, so a table can be a palette for labels.`,
})

func (o LUT) check() error {
	if o.Table.size().area() > maxCurveEntries {
		return fmt.Errorf("table may have %d numbers", maxCurveEntries)
	}
	return nil
}

// As for Curve.
func (LUT) treatment(in frame, declared treatment) treatment {
	if in.Type == plan.U8 {
		return recoding
	}
	return declared
}

func (o LUT) lower(in frame) (frame, error) {
	entries, curves := len(o.Table), len(o.Table[0])
	if entries == 1 {
		entries, curves = curves, 1
	}
	if err := in.checkCurves(curves); err != nil {
		return in, err
	}
	table := floatTable(entries, 1, curves, o.Table.flat())
	return in.throughCurves(typeOr(o.Type, in.Type), curves, func(v plan.Float, curve plan.Int) plan.Float {
		entry := func(i plan.Int) plan.Float { return table.At(i, plan.I(0), curve, plan.Replicate).Float() }
		if isSpread(o.Spread, in) {
			return betweenEntries(rescaled(v, in.white, 1).Times(float64(entries-1)), entries, entry)
		}
		return entry(v.Round().Int())
	}), nil
}

// isSpread reports whether a list runs from 0 to white, and does not have an entry for each level.
func isSpread(given *bool, in frame) bool {
	return given != nil && *given || given == nil && in.Type == plan.F32
}

// betweenEntries interpolates linearly in a table, at a position that is clamped to it.
func betweenEntries(position plan.Float, entries int, entry func(i plan.Int) plan.Float) plan.Float {
	position = position.Clamp(0, float64(entries-1))
	i := position.Int()
	return partWay(entry(i), entry(i.Plus(1)), position.Sub(position.Floor()))
}

// partWay returns the value that lies a share of the way from a to b.
func partWay(a, b, share plan.Float) plan.Float { return b.Sub(a).Mul(share).Add(a) }
