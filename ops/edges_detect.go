package ops

import (
	"errors"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// levelOrShareOfPeak returns a level if it is given, and otherwise a share of the largest finite magnitude in the image.
func (in frame) levelOrShareOfPeak(level *float64, share float64) plan.Float {
	if level != nil {
		return plan.F(*level)
	}
	_, largest := in.mapped(plan.F32, in.value().Abs()).extremes()
	return largest.Times(share)
}

// detected returns a response as it is, or the mask of where it is above a level.
func (in frame) detected(output string, level *float64, share float64) frame {
	if output == "response" {
		return in
	}
	return in.mask(in.value().Greater(in.levelOrShareOfPeak(level, share)))
}

// Polarity says whether a detail is brighter or darker than what is around it.
type Polarity string

func (Polarity) choices() []string { return []string{"bright", "dark", "both"} }

// of returns the part of a response that has the polarity, as a positive number.
func (p Polarity) of(response plan.Float) plan.Float {
	return map[Polarity]plan.Float{"bright": response.Max(plan.F(0)), "dark": response.Neg().Max(plan.F(0)), "both": response.Abs()}[p]
}

// standsOut returns the sum of how far the samples at some offsets lie below the map's own. It is exactly zero where the image is flat.
func (in frame) standsOut(border Border, offsets ...image.Point) plan.Float {
	sum := plan.F(0)
	for _, d := range offsets {
		sum = sum.Add(in.value().Sub(in.Offset(d.X, d.Y, plan.Channel(), border.plan()).Float()))
	}
	return sum
}

// halfRing has one of each pair of opposite neighbours: at 0, 45, 90 and 135 degrees.
var halfRing = [4]image.Point{{X: 1}, {X: 1, Y: -1}, {Y: -1}, {X: -1, Y: -1}}

// alongLines returns standsOut for each pair of opposite neighbours, and for all eight.
func (in frame) alongLines(border Border) (pairs [4]plan.Float, all plan.Float) {
	for i, d := range halfRing {
		pairs[i] = in.standsOut(border, d, d.Mul(-1))
	}
	return pairs, pairs[0].Add(pairs[1]).Add(pairs[2].Add(pairs[3]))
}

// DetectPoints finds pixels that stand out from their neighbours.
type DetectPoints struct {
	Level    *float64 `range:"[0,]" help:"the response above which a pixel is marked; by default 90% of the largest"`
	Polarity Polarity `default:"both" help:"which points count"`
	Output   string   `default:"mask" choices:"mask,response" help:"a mask, or the response as f32"`
	Border   Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[DetectPoints](about{
	name: "detect-points", family: familyEdges, takes: realSamples, examples: []string{"detect-points level=200", "detect-points"},
	treats:  detecting,
	summary: "Find pixels that stand out from their neighbours",
	details: "The response is the magnitude of the Laplacian of eight neighbours, and 0 where the pixel has the other polarity.",
})

func (o DetectPoints) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	_, all := color.alongLines(o.Border)
	return color.mapped(plan.F32, o.Polarity.of(all)).detected(o.Output, o.Level, 0.9).withAlphaOf(in), nil
}

// DetectLines finds lines that are one pixel wide.
type DetectLines struct {
	Angle    *float64 `help:"the lines' direction: 0, 45, 90 or 135 degrees; by default whichever responds most"`
	Level    *float64 `range:"[0,]" help:"the response above which a pixel is marked; by default a quarter of the largest"`
	Polarity Polarity `default:"bright" help:"which lines count"`
	Output   string   `default:"mask" choices:"mask,response" help:"a mask, or the response as f32"`
	Border   Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[DetectLines](about{
	name: "detect-lines", family: familyEdges, takes: realSamples, examples: []string{"detect-lines", "detect-lines angle=-45 level=40 polarity=dark"},
	treats:  detecting,
	summary: "Find lines that are one pixel wide",
	details: `The kernel is 3x3, with 2 along the line and -1 beside it. The response is the magnitude
		of the result, and 0 where it has the other polarity. The pixels beside a line respond with the opposite polarity, half as much.`,
})

func (o DetectLines) check() error {
	if o.Angle != nil && math.Mod(*o.Angle, 45) != 0 {
		return errors.New("angle must be a multiple of 45, not " + formatNumber(*o.Angle))
	}
	return nil
}

func (o DetectLines) lower(in frame) (frame, error) {
	color, response := in.withoutAlpha(), plan.F(0)
	pairs, all := color.alongLines(o.Border)
	for i, pair := range pairs {
		if o.Angle == nil || int(math.Mod(*o.Angle, 180)+180)/45%4 == i {
			response = response.Max(o.Polarity.of(all.Sub(pair.Times(3))))
		}
	}
	return color.mapped(plan.F32, response).detected(o.Output, o.Level, 0.25).withAlphaOf(in), nil
}

// LogFilter is the Laplacian of a Gaussian.
type LogFilter struct {
	Sigma     float64 `default:"2" range:"[0.3,250]" help:"the standard deviation, in pixels"`
	Normalize bool    `help:"multiply by sigma², so that responses at different scales can be compared"`
	Border    Border  `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[LogFilter](about{
	name: "log-filter", family: familyEdges, takes: realSamples, examples: []string{"log-filter sigma=2", "log-filter 1 normalize=true"},
	treats:  responding,
	summary: "Take the Laplacian of a Gaussian blur, as f32",
	details: `The kernel is sampled out to 4 sigma, rounded, and as much of the Gaussian is added as makes it sum to zero.
		The result is negative on bright blobs, and exactly zero where the image is flat.`,
})

func (o LogFilter) lower(in frame) (frame, error) {
	radius, squared := int(math.Round(4*o.Sigma)), float64(o.Sigma*o.Sigma)
	bell, variance := Gaussian{Sigma: o.Sigma, Radius: radius}.weights(), 0.0
	for i, w := range bell {
		variance = exact.MulAdd(w, float64((i-radius)*(i-radius)), variance)
	}
	scale := 1 / (squared * squared)
	if o.Normalize {
		scale = 1 / squared
	}
	// A kernel that sums to zero is a kernel of first differences, with its running sums for weights.
	// Taking the differences first keeps the level of the image, and its rounding noise, out of the result.
	slopes, sum := make([]float64, 2*radius), 0.0
	for i := range radius {
		sum = exact.MulAdd(float64(bell[i]*scale), float64((i-radius)*(i-radius))-variance, sum)
		slopes[i], slopes[2*radius-1-i] = -sum, sum
	}
	color, side := in.withoutAlpha(), 2*radius+1
	padded := plan.Grow(in.Bounds(), plan.Centered(side, side))
	second := func(step image.Point, row, column []float64) plan.Float {
		at := func(d image.Point) plan.Float { return color.Offset(d.X, d.Y, plan.Channel(), o.Border.plan()).Float() }
		differences := plan.NewMap(color.As(plan.F32).Sized(padded.Dx(), padded.Dy()), at(padded.Min.Add(step)).Sub(at(padded.Min)))
		return separable(differences, image.Rect(0, 0, len(row), len(column)), row, column, plan.Replicate).Here(plan.Channel()).Float()
	}
	return color.mapped(plan.F32, second(image.Pt(1, 0), slopes, bell).Add(second(image.Pt(0, 1), bell, slopes))).withAlphaOf(in), nil
}

// ZeroCrossings finds where an image changes sign.
type ZeroCrossings struct {
	Level float64 `range:"[0,]" help:"the difference across a crossing must be above this"`
	Thin  bool    `help:"of the two pixels beside a crossing, mark only the one nearer to zero"`
}

var _ = declare[ZeroCrossings](about{
	name: "zero-crossings", family: familyEdges, takes: takes{pix.F32}, examples: []string{"log-filter 2 | zero-crossings level=1", "log-filter 1 | zero-crossings thin=true"},
	treats:  detecting,
	summary: "Find where an image changes sign, as a mask",
	details: `A pixel is marked if two of its opposite neighbours, in a row, a column or a diagonal, have opposite signs and differ by more than level.
		Zero has no sign. With thin, diagonals do not count, and of two pixels equally near to zero the positive one is marked.`,
})

func (o ZeroCrossings) lower(in frame) (frame, error) {
	return in.withoutAlpha().crossings(plan.F(o.Level), o.Thin).withAlphaOf(in), nil
}

func (in frame) crossings(level plan.Float, thin bool) frame {
	zero, v, found := plan.F(0), in.value(), plan.Bool(plan.I(0))
	for _, d := range halfRing {
		if thin && d.X*d.Y != 0 {
			continue
		}
		a, b := in.Offset(d.X, d.Y, plan.Channel(), plan.Replicate).Float(), in.Offset(-d.X, -d.Y, plan.Channel(), plan.Replicate).Float()
		low, high := a.Min(b), a.Max(b)
		crosses := low.Less(zero).And(zero.Less(high)).And(high.Sub(low).Greater(level))
		if thin {
			crosses = crosses.And(v.LessEq(low.Neg())).And(v.Neg().Less(high))
		}
		found = found.Or(crosses)
	}
	return in.mask(found)
}

// MarrHildreth finds edges as the zero crossings of the Laplacian of a Gaussian.
type MarrHildreth struct {
	Sigma  float64  `default:"2" range:"[0.3,250]" help:"the standard deviation, in pixels"`
	Level  *float64 `range:"[0,]" help:"the difference across a crossing must be above this; by default a tenth of the filter's largest magnitude"`
	Thin   bool     `help:"of the two pixels beside a crossing, mark only the one nearer to zero"`
	Border Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[MarrHildreth](about{
	name: "marr-hildreth", family: familyEdges, takes: realSamples, examples: []string{"marr-hildreth sigma=2", "marr-hildreth 1 level=0 thin=true"},
	treats:  detecting,
	summary: "Find edges as the zero crossings of the Laplacian of a Gaussian, as a mask",
	details: "It is log-filter and then zero-crossings. A level of 0 gives closed contours, however faint.",
})

func (o MarrHildreth) lower(in frame) (frame, error) {
	filtered, err := in.withoutAlpha().apply(LogFilter{Sigma: o.Sigma, Border: o.Border})
	if err != nil {
		return in, err
	}
	return filtered.crossings(filtered.levelOrShareOfPeak(o.Level, 0.1), o.Thin).withAlphaOf(in), nil
}
