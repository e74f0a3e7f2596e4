package ops

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/ops/internal/warp"
)

// Limits on a scan, which bound its time and memory.
const (
	maxAngles    = 20000
	maxDetectors = 30000
	maxScanSteps = 1 << 38
)

// Angles are the directions of projections: Count of them, evenly spaced, or else those listed in Degrees.
// In text they are a count, 180, or a list of two or more, 0,45,90.
type Angles struct {
	Count   int
	Degrees []float64
}

// String returns the angles as a pipeline's text has them.
func (a Angles) String() string {
	if a.Degrees == nil {
		return strconv.Itoa(a.Count)
	}
	return Matrix{a.Degrees}.String()
}

func (Angles) kind() string { return "angles" }

func (a Angles) count() int { return cmp.Or(len(a.Degrees), a.Count) }

func (a Angles) validate(option.Bounds) error {
	switch {
	case a.Degrees != nil && (a.Count != 0 || len(a.Degrees) < 2):
		return errors.New("must be a count, or a list of two or more")
	case a.count() < 1 || a.count() > maxAngles:
		return fmt.Errorf("must number from 1 to %d, not %d", maxAngles, a.count())
	case a.Degrees != nil:
		return Matrix{a.Degrees}.validate(option.Bounds{})
	}
	return nil
}

func (a *Angles) parse(text string, p *parser) (err error) {
	if a.Count, err = strconv.Atoi(text); err == nil {
		return nil
	}
	var list Matrix
	err = list.parse(text, p)
	*a = Angles{Degrees: slices.Concat(list...)}
	return err
}

// A scan is the geometry that projection and back-projection share. Its origin is
// the pixel at half the width and height, rounded down, and likewise the middle detector.
type scan struct {
	angles     Angles
	start, arc float64
	detectors  int
	fan        bool
	// distance runs from a fan's source to the origin. Its rays are 1/distance radians apart, which is a pixel there.
	distance float64
}

func newScan(angles Angles, start, arc float64, beam string) scan {
	s := scan{angles: angles, start: start, arc: cmp.Or(arc, 180), fan: beam == "fan"}
	if s.fan {
		s.arc = cmp.Or(arc, 360)
	}
	return s
}

// with returns the scan with so many detectors, and a source at the given distance or else the default one.
func (s scan) with(detectors int, distance float64) scan {
	s.detectors, s.distance = detectors, cmp.Or(distance, float64(detectors))
	return s
}

// fanTurns returns the angle between rays that are so many detectors apart.
func (s scan) fanTurns(detectors float64) float64 { return detectors / (2 * math.Pi * s.distance) }

// field returns the diameter of the circle that every projection covers.
func (s scan) field() float64 {
	if !s.fan {
		return float64(s.detectors)
	}
	sin, _ := exact.SinCos(s.fanTurns(float64(s.detectors)) / 2)
	return 2 * s.distance * sin
}

// check says whether the scan is possible, and bounded if each of its angles takes so many steps.
func (s scan) check(steps float64) error {
	switch {
	case s.detectors > maxDetectors:
		return unsuitable("a projection may have %d detectors: use a smaller image", maxDetectors)
	case s.fan && s.fanTurns(float64(s.detectors)) >= 0.5:
		return unsuitable("a source at distance %s is too close: its fan would span 180 degrees or more", formatNumber(s.distance))
	case steps*float64(s.angles.count()) > maxScanSteps:
		return unsuitable("%d angles would take too long on an image of this size", s.angles.count())
	}
	return nil
}

// directions returns a table with the sine and cosine of each angle.
func (s scan) directions() *plan.Node {
	values := make([]float64, 0, 2*s.angles.count())
	for i := range s.angles.count() {
		angle := float64(i) * s.arc / float64(s.angles.count())
		if s.angles.Degrees != nil {
			angle = s.angles.Degrees[i]
		}
		sin, cos := exact.SinCos((s.start + angle) / 360)
		values = append(values, sin, cos)
	}
	return floatTable(s.angles.count(), 1, 2, values)
}

// ray returns the normal of the ray to detector X at angle Y, with y upwards, and the ray's distance from the origin.
func (s scan) ray() (sin, cos, offset plan.Float) {
	table := s.directions()
	normal := plan.Complex{Re: table.Entry(plan.Y(), 1).Float(), Im: table.Entry(plan.Y(), 0).Float()}
	offset = plan.X().Plus(-s.detectors / 2).Float()
	if s.fan {
		sin, cos = offset.Times(s.fanTurns(1)).SinCosTurns()
		normal, offset = normal.Mul(plan.Complex{Re: cos, Im: sin}), sin.Times(s.distance)
	}
	return normal.Im, normal.Re, offset
}

// Radon takes projections of the image: its sums along straight rays.
type Radon struct {
	Angles    Angles  `help:"how many projections, evenly spaced over arc, or a list of their angles; by default 180, or 360 for a fan"`
	Start     float64 `help:"an angle that is added to all"`
	Arc       float64 `range:"(0,360]" help:"the degrees that the angles span, with the end left out; by default 180, or 360 for a fan"`
	Beam      string  `default:"parallel" choices:"parallel,fan" help:"parallel rays, or rays from a point at equal angles"`
	Distance  float64 `range:"[1,1e6]" help:"from the fan's source to the centre, in pixels; by default the number of detectors"`
	Detectors int     `range:"[1,30000]" help:"the rays in a projection, a pixel apart at the centre; by default enough for the whole image"`
	Circle    bool    `help:"the image is 0 outside its inscribed circle, so only that is scanned"`
}

var _ = declare[Radon](about{
	name: "radon", family: familyTransform, takes: realSamples, examples: []string{"radon angles=45", "radon 0,30,90 circle=true"},
	treats:  transforming,
	summary: "Take projections at many angles, as an f32 sinogram",
	details: `As scikit-image's radon: the result has a column for each angle θ and a row for each ρ = x cos θ + y sin θ, with y upwards
		from the pixel at half the width and height, and ρ = 0 in the middle row. So angle 0 sums the columns. Each ray adds bilinear samples a
		pixel apart. A fan's source lies above the image at angle 0. Colour is multiplied by alpha, which is dropped.`,
})

func (o Radon) lower(in frame) (frame, error) {
	diameter := math.Sqrt2 * float64(max(in.W, in.H))
	if o.Circle {
		diameter = float64(min(in.W, in.H))
	}
	if o.Angles.count() == 0 {
		o.Angles.Count = int(newScan(o.Angles, 0, 0, o.Beam).arc)
	}
	steps := int(math.Ceil(diameter))
	s := newScan(o.Angles, o.Start, o.Arc, o.Beam).with(cmp.Or(o.Detectors, steps), o.Distance)
	for o.Detectors == 0 && s.field() < diameter && s.check(0) == nil {
		s = s.with(s.detectors+1, o.Distance)
	}
	if err := s.check(float64(steps) * float64(s.detectors) * float64(in.C)); err != nil {
		return in, err
	}
	// Inside a rim of zeros, clamping the coordinates is all the border there is.
	source := plan.Extract(in.overBlack().Node, in.Bounds().Inset(-1), plan.Zero)
	sin, cos, offset := s.ray()
	sums := plan.Fold(steps, plan.F(0), func(step plan.Int, sum plan.Float) plan.Float {
		along := step.Plus(-steps / 2).Float()
		x := offset.Mul(cos).Plus(float64(in.W/2 + 1)).Add(along.Mul(sin))
		y := offset.Mul(sin).Neg().Plus(float64(in.H/2 + 1)).Add(along.Mul(cos))
		return sum.Add(interpolated(y, func(row plan.Int) plan.Float {
			return interpolated(x, func(column plan.Int) plan.Float {
				return source.At(column, row, plan.Channel(), plan.Replicate).Float()
			})
		}))
	})
	return in.withoutAlpha().holding(warp.Transpose(plan.NewMap(source.Sized(s.detectors, s.angles.count()), sums), true)), nil
}

// overBlack returns the colour times its alpha, in floats.
func (in frame) overBlack() frame {
	color := in.withoutAlpha()
	if !in.alpha {
		return color.holding(plan.Convert(color.Node, plan.F32))
	}
	return color.mapped(plan.F32, color.value().Mul(in.channel(in.C-1).Div(plan.F(in.opaque()))))
}

// interpolated returns the value at a position between the two nearest samples, linearly.
func interpolated(position plan.Float, sample func(i plan.Int) plan.Float) plan.Float {
	whole := position.Floor()
	first := sample(whole.Int())
	return sample(whole.Int().Plus(1)).Sub(first).Mul(position.Sub(whole)).Add(first)
}
