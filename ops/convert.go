package ops

import (
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/probe"
	"github.com/twinpix/twinpix/pix"
)

// Convert changes the sample type.
type Convert struct {
	Type  pix.Type `required:"true" choices:"u8,u16,u32,f32,c64" help:"the new sample type"`
	Scale *bool    `default:"true" help:"map white to white, which is 1 for floats; if false, keep the numbers"`
}

var _ = declare[Convert](about{
	name: "convert", family: familyBasic, takes: anySamples, examples: []string{"convert type=f32", "convert u8 scale=false"},
	treats:  treatment{result: stated, missing: untouched, takesSigned: true, mayFlatten: true},
	summary: "Change the sample type", onHost: "for labels, checking that they fit",
	details: "Labels always keep their numbers, and so do counts whose white is not known.",
})

func (o Convert) lower(in frame) (frame, error) {
	if in.complex && o.Type != pix.C64 {
		return in, unsuitable("the image is complex: take its real part or its magnitude first")
	}
	kind := in.format().Holds()
	scales := *o.Scale && (kind == pix.Intensities || kind == pix.Counts && in.whiteKnown)
	o.checkRange(in, scales)

	var out frame
	if ordinary := in.meaning == (meaning{}) && kind == pix.Intensities; ordinary || !in.alpha {
		out = o.samples(in, scales)
	} else { // alpha does not share the scale of the colours
		out = o.samples(in.withoutAlpha(), scales).withAlphaOf(in)
	}
	out.meaning = o.meaning(in, out, scales)
	if o.Type == pix.C64 {
		out = out.asComplex()
	}
	return out, nil
}

// samples converts all channels alike.
func (o Convert) samples(in frame, scales bool) frame {
	t := lowering.SampleType(o.Type)
	switch {
	case in.isSigned() && t == plan.F32:
		in = in.withoutSignedWords()
	case in.isSigned():
		in.Node = plan.NewMap(in.Shape, in.Here(plan.Channel()).Int().Max(plan.I(0)))
	}
	if in.holdsLabels() {
		in = o.watchLabels(in, t)
	}
	white := in.white
	if scales {
		white = o.Type.White()
	}
	out, ratio := in, white/in.white
	switch {
	case t == in.Type && ratio == 1:
	case t != plan.F32 && t > in.Type && ratio == math.Trunc(ratio):
		out = in.holding(plan.NewMap(in.As(t), in.Here(plan.Channel()).Int().Times(int(ratio))))
	default:
		out = in.mapped(t, rescaled(in.value(), in.white, white))
	}
	if scales || *o.Scale && t != in.Type {
		out.white = o.Type.White()
	}
	return out
}

// watchLabels makes the run warn if a label does not fit type t, since it then merges with others.
func (o Convert) watchLabels(in frame, t plan.Type) frame {
	const largestInFloat = 1 << 24
	largest, sample := t.Max(), in.Here(plan.Channel())
	var lost plan.Bool
	switch {
	case t == in.Type || t > in.Type && in.Type != plan.U32:
		return in
	case in.Type == plan.F32:
		lost = sample.Float().Less(plan.F(0)).Or(sample.Float().Greater(plan.F(float64(largest))))
	case t == plan.F32:
		largest = largestInFloat
		fallthrough
	default:
		lost = plan.Word(largest).Below(sample.Int())
	}
	return in.watched(lost.And(in.lacks(sample).Not()), lowering.NewWarning(lowering.LabelsChanged, in.step.name,
		"merges labels, since %s holds only those from 0 to %d: take a wider type, or renumber them with label. "+
			"If the samples are intensities, say so with --samples intensities", o.Type, largest))
}

// meaning returns what the converted samples mean.
func (o Convert) meaning(in, out frame, scales bool) meaning {
	m := meaning{kind: in.kind, whiteKnown: in.whiteKnown}
	if scales || in.holdsLabels() {
		m.kind = in.format().Holds()
	}
	if !scales {
		m.palette = in.palette
	}
	if out.Type == plan.F32 && (!scales || out.white == in.white) {
		m.fileType = in.fileType
	}
	// The no-data value is converted as a sample is, if that gives a whole number in range.
	if value, declared := in.missing.Value(); declared && in.Type != plan.F32 {
		if scales {
			value = value * out.white / in.white
		}
		fits := out.Type != plan.F32 && value >= 0 && value <= float64(out.Type.Max()) && value == math.Trunc(value)
		m.missing = unusedValue(out.Type)
		if fits {
			m.missing = pix.Missing(value)
		}
	}
	return m
}

// checkRange adds the checks for samples that the new type clips, or leaves with only a few levels.
func (o Convert) checkRange(in frame, scales bool) {
	m, ok := in.probed()
	if !ok || !o.Type.IsInteger() || in.holdsLabels() {
		return
	}
	limit := o.Type.White()
	if scales {
		limit = in.white
	}
	if in.Type == plan.F32 || in.isSigned() || limit < float64(in.Type.Max()) {
		remedy := convertRemedy
		if !scales {
			remedy = "take a type that holds them, shift them with add, or normalize first"
		}
		in.check(probe.OutOfRange(in.step.name, m, limit, remedy))
	}
	if scales && !in.whiteKnown && o.Type == pix.U8 {
		in.check(probe.Dark(in.step.name, in.review.input, m, ", or normalize first"))
	}
}
