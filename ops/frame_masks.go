package ops

import "github.com/twinpix/twinpix/internal/plan"

// everywhere holds at every pixel.
var everywhere = plan.I(0).Equal(plan.I(0))

// labelImage returns the image whose samples are label.
func (in frame) labelImage(label plan.Int) frame {
	return in.bands(plan.NewMap(in.With(1, plan.U32), label)).plain()
}

// maskImage returns the mask of one channel that is set where set holds.
func (in frame) maskImage(set plan.Bool) frame {
	return in.bands(plan.NewMap(in.With(1, plan.U8), plan.Select(set, plan.I(255), plan.I(0)))).plain()
}

// anySet reports whether any colour channel is set at the map's own pixel.
func (in frame) anySet() plan.Bool {
	set := everywhere.Not()
	for _, v := range in.colorValues() {
		set = set.Or(v.Abs().Greater(plan.F(0)))
	}
	return set
}

// openMask reports where an operand is set. One that is not given is set nowhere.
func (in frame) openMask(o Operand) (plan.Bool, error) {
	other, err := in.openMarks(o)
	if err != nil {
		return plan.Bool{}, err
	}
	if o.source != fromNothing {
		in.expectMask(other, "a second image", false)
	}
	return other.anySet(), nil
}

// asLabels returns the samples as u32 labels. An image of several channels is a mask.
func (in frame) asLabels() frame {
	if in = in.withoutAlpha(); in.C > 1 {
		return in.labelImage(in.anySet().Int())
	}
	return in.bands(plan.Convert(in.Node, plan.U32))
}

// openMarkers returns an operand as labels. Unless it is u32 or known to hold labels, one whose set pixels
// all have one value is a mask, and each of its connected parts gets a label.
func (in frame) openMarkers(o Operand) (frame, error) {
	given, err := in.openMarks(o)
	if err != nil {
		return in, err
	}
	if given.Type == plan.U32 || given.holdsLabels() {
		return given.asLabels(), nil
	}
	parts, err := given.maskImage(given.anySet()).apply(Label{})
	if err != nil {
		return in, err
	}
	label := given.asLabels().Here(plan.I(0)).Int()
	// The negated labels have their greatest at the least label other than 0.
	bounds := plan.NewTally(parts.Shape, plan.Max, 2, plan.Vote{Bin: plan.I(0), Value: label}, plan.Vote{Bin: plan.I(1), Value: plan.I(0).Sub(label)})
	isMask := bounds.Entry(plan.I(0), 0).Int().Add(bounds.Entry(plan.I(1), 0).Int()).Equal(plan.I(0))
	return in.labelImage(plan.Select(isMask, parts.Here(plan.I(0)).Int(), label)), nil
}
