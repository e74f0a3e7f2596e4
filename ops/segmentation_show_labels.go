package ops

import (
	"cmp"
	"context"
	"errors"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// ShowLabels makes a picture of a label image.
type ShowLabels struct {
	Mode    string   `default:"colors" choices:"colors,means,outlines" help:"how regions are shown"`
	Labels  Operand  `help:"the labels to show on the image; if left out, the image is the labels"`
	Opacity *float64 `range:"[0,1]" help:"how far colours or outlines cover the image; by default 0.5 for colours and 1 for outlines"`
	Color   Matrix   `default:"1,1,0" help:"the colour of outlines, as r,g,b from 0 to 1"`
	Limit   int      `range:"[1,16777216]" help:"the greatest label that means allows for; by default 262143 for large images"`
}

var _ = declare[ShowLabels](about{
	name: "show-labels", family: familySegmentation, takes: realSamples, onHost: "checking the greatest label",
	treats:  toning.acrossChannels(),
	summary: "Show a label image as colours, as each region's mean, or as outlines",
	details: `colors gives each label a colour that is far from those of the labels next to it, and leaves 0 black or uncovered. outlines
		marks the pixels whose right or lower neighbour has another label. Without labels=, these give 8-bit RGB and a mask; with it, the image in RGB.
		means replaces each pixel by the mean of its region, with 0 as one more region and NaN left out. Alpha passes through.`,
	examples: []string{"show-labels labels=(band-threshold 64,128,192)", "show-labels", "show-labels outlines"},
})

func (o ShowLabels) check() error {
	if o.Mode == "means" && !o.Labels.given() {
		return errors.New("means needs the image and its labels, as in show-labels means labels=(slic)")
	}
	return o.Color.checkList("color", "r,g,b", 3)
}

func (o ShowLabels) treatment(_ frame, declared treatment) treatment {
	switch {
	case !o.Labels.given():
		return treatment{result: findings, missing: unset, joinsChannels: true, takesSigned: true}
	case o.Mode == "means":
		return clustering.giving(sameUnits)
	}
	return declared
}

func (o ShowLabels) lower(in frame) (frame, error) {
	given := in
	if o.Labels.given() {
		var err error
		if given, err = in.openMarks(o.Labels); err != nil {
			return in, err
		}
	}
	labels := given.asLabels()
	if o.Mode == "means" {
		return in.onColor(func(color frame) (frame, error) { return o.means(color, labels, given.Type) })
	}
	label := labels.Here(plan.I(0)).Int()
	paint, covered, opacity := labelColor(label), label.Equal(plan.I(0)).Not(), 0.5
	if o.Mode == "outlines" {
		same := func(dx, dy int) plan.Bool { return labels.Offset(dx, dy, plan.I(0), plan.Replicate).Int().Equal(label) }
		covered, opacity = same(1, 0).And(same(0, 1)).Not(), 1
		for c, v := range o.Color.flat() {
			paint[c] = plan.F(v)
		}
	}
	switch {
	case o.Labels.given():
		return in.onColor(func(color frame) (frame, error) { return color.painted(paint, covered, *cmp.Or(o.Opacity, &opacity)) })
	case o.Mode == "outlines":
		return in.maskImage(covered), nil
	}
	return in.bands(plan.NewMap(in.With(1, plan.U8), plan.I(0))).painted(paint, covered, 1)
}

// labelColor steps round the hues by the golden angle, and varies saturation and value by other irrational steps.
func labelColor(label plan.Int) []plan.Float {
	spread := func(step uint32) plan.Float {
		return label.Mul(plan.Word(step)).ShiftRight(plan.I(16)).Float().Times(0x1p-16)
	}
	const root2, root3 = 0x6a09e667, 0xbb67ae85 // their fractions
	return fromHSV([]plan.Float{spread(goldenWord), spread(root2).Times(-0.5).Plus(1), spread(root3).Times(0.4).Plus(0.6)})
}

// painted returns the image in RGB, with a colour from 0 to 1 laid over the covered pixels.
func (in frame) painted(paint []plan.Float, covered plan.Bool, opacity float64) (frame, error) {
	if in.C > 1 && in.space != pix.RGB {
		var err error
		if in, err = in.asRGB(); err != nil {
			return in, err
		}
	}
	values := make([]plan.Float, len(paint))
	for c, v := range paint {
		values[c] = plan.Select(covered, v.Times(opacity*in.white).Add(in.channel(c).Times(1-opacity)), in.channel(c))
	}
	return in.bands(plan.NewMap(in.With(3, in.Type), values...)), nil
}

// usualLabelLimit keeps the sums of the regions to a few megabytes.
const usualLabelLimit = 1<<18 - 1

func (o ShowLabels) means(in, labels frame, given plan.Type) (frame, error) {
	in, err := in.features()
	if err != nil {
		return in, err
	}
	limit := min(cmp.Or(o.Limit, min(max(in.W*in.H, 1<<16), usualLabelLimit)), int(min(given.Max(), 1<<24)))
	label, whole := labels.Here(plan.I(0)).Int(), in.whole(24)
	greatest := plan.NewTally(labels.Shape, plan.Max, 1, plan.Vote{Bin: plan.I(0), Value: label})
	checked := plan.NewHost("checking the labels", greatest.Shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		if out.CopyFrom(in[0]); in[0].Bin(0) > uint64(limit) {
			return unsuitable("show-labels: the labels reach %d, and limit is %d: raise it, or renumber them", in[0].Bin(0), limit)
		}
		return nil
	}, greatest)
	// Reading the checked label is what makes the check part of the plan.
	region := plan.X().Min(checked.Entry(plan.I(0), 0).Int())
	means := plan.NewMap(in.Sized(limit+1, 1), whole.original(whole.sumsByGroup(limit+1, label).mean(region, plan.Channel(), plan.F(0))))
	return in.holding(plan.NewMap(in.Shape, means.At(label, plan.I(0), plan.Channel(), plan.Replicate).Raw())), nil
}
