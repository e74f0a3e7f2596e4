package ops

import (
	"errors"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/warp"
)

// Backproject reconstructs an image from the projections that [Radon] takes.
type Backproject struct {
	Filter   string  `default:"ramp" choices:"ramp,shepp-logan,cosine,hamming,hann,none" help:"ramp is the sharpest, and each later choice smooths more; none only adds the projections up"`
	Cutoff   float64 `default:"1" range:"[0.001,1]" help:"where the window ends, as a share of the highest frequency"`
	Method   string  `default:"smear" choices:"smear,fourier" help:"smear each projection back over the image, or assemble the image's spectrum from theirs"`
	Size     Size    `range:"[1,30000]" help:"the size of the result; by default the largest square that every projection covers"`
	Angles   Angles  `help:"a list of the angles, if they are not evenly spaced over arc"`
	Start    float64 `help:"an angle that is added to all"`
	Arc      float64 `range:"(0,360]" help:"the degrees that the angles span, with the end left out; by default 180, or 360 for a fan"`
	Beam     string  `default:"parallel" choices:"parallel,fan" help:"parallel rays, or rays from a point at equal angles"`
	Distance float64 `range:"[1,1e6]" help:"from the fan's source to the centre, in pixels; by default the number of detectors"`
	Circle   bool    `help:"reconstruct the circle that the projections cover, with 0 around it"`
}

var _ = declare[Backproject](about{
	name: "backproject", family: familyTransform, takes: realSamples,
	treats: transforming,
	examples: []string{
		"radon angles=60 | backproject filter=ramp", "backproject hann beam=fan arc=250 circle=true", "backproject size=32",
	},
	summary: "Reconstruct an image from its projections, as f32",
	details: `As scikit-image's iradon, for a sinogram laid out as by radon, whose geometry it must be told again. Filtered, the result is in the
		units of the original; filter=none gives the plain sum. Without circle, a parallel ray beside the detectors adds nothing.
		A fan scan of less than 360 degrees takes Parker's weights. It must span 180 degrees plus the fan's width, which is 57
		degrees by default. method=fourier uses the Fourier-slice theorem, and needs parallel rays evenly spaced over 180 degrees.`,
})

func (o Backproject) check() error {
	if o.Method == "fourier" && (o.Beam == "fan" || o.Filter == "none" || o.Angles.Degrees != nil || o.Arc != 0 && o.Arc != 180) {
		return errors.New("method=fourier needs parallel rays, evenly spaced over 180 degrees, and a filter other than none")
	}
	return nil
}

func (o Backproject) lower(in frame) (frame, error) {
	if o.Angles.count() == 0 {
		o.Angles.Count = in.W
	}
	if o.Angles.count() != in.W {
		return in, unsuitable("there are %d angles, but the sinogram has %d columns", o.Angles.count(), in.W)
	}
	s := newScan(o.Angles, o.Start, o.Arc, o.Beam).with(in.H, o.Distance)
	size := image.Pt(o.Size.sides())
	if o.Size.W == 0 {
		side := s.field()
		if !o.Circle {
			side /= math.Sqrt2
		}
		size = image.Pt(max(int(side), 1), max(int(side), 1))
	}
	if err := s.check(float64(size.X) * float64(size.Y) * float64(in.C)); err != nil {
		return in, err
	}
	if err := checkTransform(in.Sized(8*max(s.detectors, size.X, size.Y), 1)); err != nil {
		return in, err
	}
	reconstruct := o.smear
	if o.Method == "fourier" {
		reconstruct = o.assemble
	}
	color := in.overBlack()
	out := color.holding(reconstruct(s, warp.Transpose(color.Node, true), size))
	if o.Circle {
		x, y := fromMiddle(size)
		out = out.mapped(plan.F32, plan.Select(x.Square().Add(y.Square()).LessEq(plan.F(math.Floor(s.field()/2)).Square()), out.value(), plan.F(0)))
	}
	return out, nil
}

// fromMiddle returns the position of a map's pixel from the origin of a scan, with y upwards.
func fromMiddle(size image.Point) (x, y plan.Float) {
	return plan.X().Plus(-size.X / 2).Float(), plan.I(size.Y / 2).Sub(plan.Y()).Float()
}

// smear adds up, at each pixel, the rays through it. rows has a projection in each row.
func (o Backproject) smear(s scan, rows *plan.Node, size image.Point) *plan.Node {
	// A filtered projection has tails beyond its detectors, which the rim of a circle and the corners of a fan need.
	diagonal := int(math.Sqrt(float64(int64(size.X)*int64(size.X) + int64(size.Y)*int64(size.Y))))
	margin := max(diagonal-s.detectors, 0)/2 + 3
	if o.Filter == "none" {
		rows = plan.Extract(rows, image.Rect(-margin, 0, rows.W+margin, rows.H), plan.Zero)
	} else {
		rows = o.filtered(s, rows, margin)
	}
	x, y := fromMiddle(size)
	table, middle := s.directions(), float64(margin+s.detectors/2)
	return plan.NewMap(rows.Sized(size.X, size.Y), plan.Fold(rows.H, plan.F(0), func(angle plan.Int, sum plan.Float) plan.Float {
		sin, cos := table.Entry(angle, 0).Float(), table.Entry(angle, 1).Float()
		read := func(i plan.Int) plan.Float { return rows.At(i, angle, plan.Channel(), plan.Replicate).Float() }
		if !s.fan {
			position := x.Mul(cos).Add(y.Mul(sin).Plus(middle))
			ray := interpolated(position, read)
			if !o.Circle {
				// Only an object that is known to lie within the circle tells what a ray beside the detectors would have met.
				hit := isWithin(position, plan.F(float64(margin)), plan.F(float64(margin+s.detectors-1)))
				ray = plan.Select(hit, ray, plan.F(0))
			}
			return ray.Add(sum)
		}
		across, ahead := x.Mul(cos).Add(y.Mul(sin)), x.Mul(sin).Add(plan.F(s.distance).Sub(y.Mul(cos)))
		ray := interpolated(plan.Atan2(across, ahead).Times(s.distance).Plus(middle), read)
		if o.Filter != "none" {
			ray = ray.Times(s.distance * s.distance).Div(across.Square().Add(ahead.Square()).Max(plan.F(0.25)))
		}
		return ray.Add(sum)
	}))
}

// filtered returns the projections through the ramp, scaled to be added up, with a margin on either side.
func (o Backproject) filtered(s scan, rows *plan.Node, margin int) *plan.Node {
	if s.fan {
		rows = plan.NewMap(rows.Shape, rows.Here(plan.Channel()).Float().Mul(s.fanWeight()))
	}
	length := fourier.FastLength(2 * (s.detectors + margin))
	half := plan.RealFFT(plan.Extract(rows, image.Rect(-margin, 0, length-margin, rows.H), plan.Zero))
	gain := plan.RealFFT(s.ramp(length)).Entry(plan.X(), 0).Float().Mul(o.window(plan.X().Float().Times(2 / float64(length))))
	product := plan.NewComplexMap(half.W, half.H, rows.C, func(c int) plan.Complex { return half.Complex(c).Scale(gain.Times(math.Pi / float64(rows.H))) })
	return plan.Extract(plan.InverseRealFFT(product, length), image.Rect(0, 0, s.detectors+2*margin, rows.H), plan.Zero)
}

// ramp returns the band-limited ramp's impulse response, wrapped around a row. Sampling
// the ramp itself would lose frequency zero, and with it the level of the image.
func (s scan) ramp(length int) *plan.Node {
	taps := make([]float64, length)
	taps[0] = 0.25
	for lag := 1; lag <= length/2; lag += 2 {
		apart := float64(lag)
		if s.fan {
			if s.fanTurns(apart+1) >= 0.5 { // no two rays are so far apart
				break
			}
			sin, _ := exact.SinCos(s.fanTurns(apart))
			apart = sin * s.distance
		}
		taps[lag] = -1 / (math.Pi * math.Pi * apart * apart)
		taps[length-lag] = taps[lag]
	}
	return floatTable(length, 1, 1, taps)
}

// window returns the filter over the ramp, at a frequency that is 1 for the highest.
func (o Backproject) window(frequency plan.Float) plan.Float {
	t := frequency.Times(1 / o.Cutoff)
	sin, cos := t.Times(0.25).SinCosTurns()
	gain := plan.F(1)
	switch o.Filter {
	case "shepp-logan":
		gain = sin.DivOr(t.Times(math.Pi/2), gain)
	case "cosine":
		gain = cos
	case "hamming":
		gain = cos.Square().Times(0.92).Plus(0.08)
	case "hann":
		gain = cos.Square()
	}
	return plan.Select(t.LessEq(plan.F(1+0x1p-20)), gain, plan.F(0))
}

// fanWeight returns the weight of detector X at angle Y. A full turn sees each ray twice;
// a shorter one sees only some twice, and Parker's weights fade between the two sightings.
func (s scan) fanWeight() plan.Float {
	ray := plan.X().Plus(-s.detectors / 2).Float().Times(s.fanTurns(1))
	_, cos := ray.SinCosTurns()
	if s.arc == 360 || s.angles.Degrees != nil {
		return cos
	}
	arc := float64(s.arc / 360)
	source, spare := plan.Y().Float().Times(arc/float64(s.angles.count())), plan.F(arc-0.5)
	fade := func(done, overlap plan.Float) plan.Float {
		sin, _ := done.Div(overlap.Max(plan.F(0x1p-20))).Min(plan.F(1)).Times(0.25).SinCosTurns()
		return sin.Square()
	}
	return cos.Mul(fade(source, spare.Sub(ray.Times(2)))).Mul(fade(plan.F(arc).Sub(source), spare.Add(ray.Times(2)))).Times(2 * arc)
}

// assemble interpolates the image's spectrum between those of the projections, each of which is a slice through its origin.
func (o Backproject) assemble(s scan, rows *plan.Node, size image.Point) *plan.Node {
	// Padding makes the slices smooth enough to interpolate linearly, and keeps the image's repeats away.
	length, side := fourier.FastLength(8*s.detectors), fourier.FastLength(max(3*s.detectors/2, size.X, size.Y))
	rows = plan.Extract(rows, image.Rect(0, 0, length, rows.H), plan.Zero)
	slices := plan.RealFFT(plan.Extract(rows, rows.Bounds().Add(image.Pt(s.detectors/2, 0)), plan.Wrap))

	u, v := plan.X().Float(), signedRow(side).Neg()
	frequency := u.Square().Add(v.Square()).Sqrt().Times(2 / float64(side))
	turns := plan.Atan2(v, u).Times(1 / (2 * math.Pi)).Plus(-math.Mod(s.start, 360) / 360)
	// The second half turn repeats the slices backwards, which conjugates them.
	part := func(channel int, reversed float64) plan.Float {
		return interpolated(turns.Sub(turns.Floor()).Times(float64(2*rows.H)), func(angle plan.Int) plan.Float {
			angle = wrappedOnce(angle, 2*rows.H)
			value := interpolated(frequency.Times(float64(length)/2), func(i plan.Int) plan.Float {
				return slices.At(i, wrappedOnce(angle, rows.H), plan.I(channel), plan.Replicate).Float()
			})
			return plan.Select(angle.Less(plan.I(rows.H)), value, value.Times(reversed))
		})
	}
	half := plan.NewComplexMap(side/2+1, side, rows.C, func(c int) plan.Complex {
		return plan.Complex{Re: part(2*c, 1), Im: part(2*c+1, -1)}.Scale(o.window(frequency))
	})
	return plan.Extract(plan.InverseRealFFT2(half, side), image.Rectangle{Max: size}.Sub(size.Div(2)), plan.Wrap)
}
