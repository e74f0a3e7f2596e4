package ops

import "github.com/twinpix/twinpix/internal/plan"

// Motion finds where frames differ from the image.
type Motion struct {
	With  Operands `required:"true" help:"the later frames"`
	Mode  string   `default:"difference" choices:"difference,absolute,positive,negative" help:"difference gives a mask of all changes; the others count the frames in which a pixel changed"`
	Level *float64 `range:"[0,]" help:"the greatest difference that is not a change, in the image's units; by default a tenth of white"`
}

var _ = declare[Motion](about{
	name: "motion", family: familySegmentation, takes: realSamples,
	treats:  classifying.byWhite("Level"),
	summary: "Find where frames differ from a reference image",
	details: `The image is the reference, and d is the reference minus a frame, in the channel where they differ most. difference gives a mask,
		set where |d| > level in any frame. The other modes count frames, as u16: absolute those with |d| > level, positive those
		with d > level, and negative those with d < -level.
		For a bright object, positive shows where it was, and negative where it went. A frame is read as by subtract. NaN is no change.`,
	examples: []string{"motion with=(gaussian 3)", "motion with=a.png,b.png,c.png,d.png,e.png,f.png,g.png,h.png,i.png mode=positive level=20"},
})

func (o Motion) lower(in frame) (frame, error) {
	reference, err := in.features()
	if err != nil {
		return in, err
	}
	level := in.levelOr(o.Level, 0.1)
	count := plan.NewMap(in.With(1, plan.U16), plan.I(0))
	for _, operand := range o.With {
		later, err := in.openLevels(operand)
		if err != nil {
			return in, err
		}
		d := plan.F(0)
		for c, v := range reference.colorValues() {
			own := v.Sub(rescaled(later.channel(c), later.white, in.white))
			d = plan.Select(own.Abs().Greater(d.Abs()), own, d)
		}
		change := map[string]plan.Float{"difference": d.Abs(), "absolute": d.Abs(), "positive": d, "negative": d.Neg()}[o.Mode]
		count = plan.NewMap(count.Shape, count.Here(plan.I(0)).Int().Add(change.Greater(plan.F(level)).Int()))
	}
	if o.Mode == "difference" {
		return in.maskImage(in.bands(count).anySet()), nil
	}
	return in.bands(count), nil
}
