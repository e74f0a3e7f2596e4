package ops

import (
	"cmp"
	"errors"
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/match"
	"github.com/twinpix/twinpix/ops/internal/warp"
)

// MatchTemplate scores, from -1 to 1, how well a smaller image fits at each place.
type MatchTemplate struct {
	With   Operand `required:"true" help:"the template"`
	Size   string  `default:"valid" choices:"valid,same" help:"valid scores each place where the template fits, by its top left pixel; same scores every pixel, by the template's centre"`
	Border Border  `default:"zero" help:"what lies outside the image, if size is same"`
}

var _ = declare[MatchTemplate](about{
	name: "match-template", family: familyGeometry, takes: realSamples,
	treats:  detecting.displacing(),
	summary: "Score how well a template fits at each place, from -1 to 1, as f32",
	details: `The normalised cross-correlation, as skimage.feature.match_template; size=same is its pad_input. Brightness and contrast do
		not matter. The colour channels count as one set of samples and give one score; alpha is ignored. A flat template scores 0,
		and so does a flat window. In f32 and u32, a window counts as flat if the root of its summed squared deviations is below
		2^-18 of the image's range. A window
		that holds a NaN or an infinity scores NaN. The cost hardly grows with the template.`,
	onHost:   "the mean and the length of the template",
	examples: []string{"match-template with=(crop 21x12 anchor=center)", "match-template other.png size=same"},
})

// openPicture returns the colour channels of a real operand of any size.
func (in frame) openPicture(o Operand) (frame, error) {
	other, err := in.open(o)
	switch {
	case o.source == fromNumber:
		return other, invalid("with must be an image, not the number %s", o)
	case err == nil && other.complex:
		return other, unsuitable("%s is complex: take its real part or its magnitude first", o)
	}
	return other.withoutAlpha(), err
}

// centered returns the samples less the middle of their range, and half of that range, which is never zero.
func (in frame) centered() (v, reach plan.Float) {
	low, high := in.extremes()
	low, high = low.Times(0.5), high.Times(0.5)
	return in.value().Sub(low.Add(high)), plan.Select(low.Less(high), high.Sub(low), plan.F(1))
}

func (o MatchTemplate) lower(in frame) (frame, error) {
	template, err := in.openPicture(o.With)
	if err != nil {
		return in, err
	}
	in = in.withoutAlpha()
	switch {
	case template.C != in.C:
		return in, unsuitable("the image has %d colour channels, but the template has %d", in.C, template.C)
	case template.W > in.W || template.H > in.H:
		return in, unsuitable("a %dx%d template does not fit inside a %dx%d image", template.W, template.H, in.W, in.H)
	case max(template.W, template.H) > maxWindowSide:
		return in, unsuitable("a template may be at most %d wide and high", maxWindowSide)
	}
	if o.Size == "same" {
		in.Node = plan.Extract(in.Node, plan.Grow(in.Bounds(), plan.Centered(template.W, template.H)), o.Border.plan())
	}
	samples, flat := in.Node, 0.25 // whole numbers that differ at all spread by a half or more
	switch v, reach := in.centered(); in.Type {
	case plan.U8:
	case plan.U16:
		samples = plan.NewMap(in.As(plan.F32), v)
	default:
		samples, flat = plan.NewMap(in.As(plan.F32), v.Div(reach)), 0x1p-34
	}
	in.white = 1
	return in.bands(match.Template(samples, template.Node, flat)), nil
}

// Register moves the image so that it lies on a reference. Give With, Points or both.
type Register struct {
	With          Operand       `help:"the reference, whose size the result has"`
	Points        Matrix        `help:"tie points, a row x,y,u,v for each: where it lies in the image, and where in the reference"`
	Model         string        `choices:"translation,rigid,similarity,affine,bilinear,projective" help:"the mapping to fit to tie points; by default affine, but similarity for two points and translation for one"`
	Upsample      int           `default:"20" range:"[1,1000]" help:"phase correlation finds the shift to 1/upsample of a pixel"`
	Output        string        `default:"image" choices:"image,matrix" help:"the moved image, or the 3x3 matrix with which affine would move it, as f32"`
	Size          Size          `range:"[1,1048576]" help:"the size of the result; by default that of the reference, or of the image if there is no reference"`
	Interpolation Interpolation `default:"bilinear" help:"how values between pixels are found"`
	Border        Border        `default:"zero" help:"what lies outside the image"`
	Fill          Matrix        `help:"instead of border, the level that lies outside the image, or one for each channel"`
}

var _ = declare[Register](about{
	name: "register", family: familyGeometry, takes: realSamples,
	treats:  moving,
	summary: "Align the image with a reference, by phase correlation or from tie points",
	details: `Without tie points, phase correlation of the two images, each the mean of its colour channels and faded out towards its edges,
		finds a shift of less than half their size. It is repeated on the part that they share, which smooth images need.
		Brightness and contrast do not matter. With tie points, the mapping from the reference to
		the image is fitted by least squares. translation needs one point, rigid and similarity two, affine three, and bilinear (ax + by + cxy + d)
		and projective four. The image is then sampled as by affine.`,
	examples: []string{
		"register with=(translate 7,-4 border=mirror)",
		"register points=0,0,4,2;60,0,62,5;0,25,1,27;60,25,66,24 model=bilinear",
	},
})

func (o Register) model() warp.Model {
	byCount := [...]warp.Model{warp.TranslationModel, warp.TranslationModel, warp.SimilarityModel, warp.AffineModel}
	return cmp.Or(warp.Model(o.Model), byCount[min(len(o.Points), 3)])
}

func (o Register) check() error {
	switch model := o.model(); {
	case o.Points == nil && !o.With.given():
		return errors.New("give a reference, as in with=fixed.png, or tie points")
	case o.Points == nil && model != warp.TranslationModel:
		return fmt.Errorf("model=%s needs tie points: phase correlation finds only a translation", model)
	case o.Points == nil:
	case len(o.Points[0]) != 4:
		return errors.New("points must have the four columns x,y,u,v, as in 10,20,12,19;90,25,93,22")
	case len(o.Points) < model.Needs():
		return fmt.Errorf("model=%s needs %d tie points, not %d", model, model.Needs(), len(o.Points))
	case o.Output == "matrix" && model == warp.BilinearModel:
		return errors.New("a bilinear mapping has no matrix")
	}
	return nil
}

func (o Register) treatment(_ frame, declared treatment) treatment {
	if o.Output == "matrix" {
		return treatment{result: findings, missing: skipped, displaces: true, takesSigned: true}
	}
	return declared
}

func (o Register) lower(in frame) (_ frame, err error) {
	reference := in
	if o.With.given() {
		if reference, err = in.openPicture(o.With); err != nil {
			return in, err
		}
	}
	how, size := sampling{o.Interpolation, o.Border, o.Fill}, image.Pt(cmp.Or(o.Size, Size{reference.W, reference.H}).sides())
	if o.Points == nil {
		return o.byPhase(in, reference, how, size)
	}
	var inImage, inReference []warp.Point
	for _, row := range o.Points {
		inImage, inReference = append(inImage, warp.Point(row[:2])), append(inReference, warp.Point(row[2:]))
	}
	backward, decided := o.model().Fit(inReference, inImage)
	forward, invertible := backward.Inverse()
	switch {
	case !decided || !invertible && o.model() != warp.BilinearModel:
		return in, invalid("the tie points decide no %s mapping: too many coincide or lie on a line", o.model())
	case o.Output == "matrix":
		in.white = 1
		return in.bands(floatTable(3, 3, 1, forward.Matrix())), nil
	}
	return how.fetched(in, backward, size)
}

func (o Register) byPhase(in, reference frame, how sampling, size image.Point) (frame, error) {
	if err := checkTransform(plan.Shape{W: max(in.W, reference.W), H: max(in.H, reference.H), C: 1}); err != nil {
		return in, err
	}
	if err := in.checkCanvas(image.Pt(max(in.W, reference.W), max(in.H, reference.H))); err != nil {
		return in, err
	}
	shift := match.Shift(in.withoutAlpha().withoutSignedWords().filledIn().pattern(), reference.filledIn().pattern(), o.Upsample)
	if o.Output == "matrix" {
		identity := plan.X().Equal(plan.Y()).Int().Float()
		entry := plan.Select(plan.X().Equal(plan.I(2)).And(plan.Y().Less(plan.I(2))), shift.At(plan.I(0), plan.I(0), plan.Y(), plan.Replicate).Float(), identity)
		in.white = 1
		return in.bands(plan.NewMap(plan.Shape{W: 3, H: 3, C: 1, Type: plan.F32}, entry)), nil
	}
	return how.read(in, size, func(n *plan.Node, filter warp.Filter, margin int, border plan.Border) *plan.Node {
		source := func(axis int, pixel plan.Int) plan.Position {
			p := plan.PositionOf(shift.Entry(plan.I(0), axis).Float().Neg())
			return plan.Position{Pixel: pixel.Add(p.Pixel.Plus(margin)), Fraction: p.Fraction}
		}
		x, y := source(0, plan.X()), source(1, plan.Y())
		return plan.Interpolate(n, n.Sized(size.X, size.Y), x, y, filter.Interpolation(), border)
	})
}

// pattern returns the mean of the channels, stretched from -1 to 1. What is not finite becomes 0.
func (in frame) pattern() *plan.Node {
	sum := plan.F(0)
	for c := range in.C {
		sum = sum.Add(in.channel(c).Times(1 / float64(in.C)))
	}
	mean := in.bands(plan.NewMap(in.With(1, plan.F32), sum))
	v, reach := mean.centered()
	v = v.Div(reach)
	return plan.NewMap(mean.Shape, plan.Select(v.IsFinite(), v, plan.F(0)))
}
