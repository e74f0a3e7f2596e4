package ops

import (
	"strings"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/probe"
	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/pix"
)

// A review gathers, while a pipeline is lowered, what may give a warning when it runs. Its checks add nothing to the plan.
type review struct {
	lowering.Review
	graph *probe.Graph
	input probe.Image
	// shades has, for a node that cannot be probed, an earlier image that is a photograph if the node is one.
	shades map[*plan.Node]probe.Image
	// spreader names the step that carries a NaN farthest, or else the last step.
	spreader string
	spread   probe.Spread
	// lastCheck looks at the result of the step that was added last, which at the end is that of the pipeline.
	lastCheck lowering.Check
}

func newReview(input pix.Format) *review {
	return &review{graph: probe.NewGraph(), input: probe.Input(0, input), shades: map[*plan.Node]probe.Image{}}
}

// probed returns the image for a check, if its samples are cheap to find.
func (in frame) probed() (probe.Image, bool) { return in.review.graph.Image(in.Node, in.format()) }

// shaded returns the image, or an earlier one that shows whether it is a photograph.
func (in frame) shaded() (probe.Image, bool) {
	if m, ok := in.probed(); ok {
		return m, true
	}
	m, ok := in.review.shades[in.Node]
	return m, ok
}

// add notes a step that the user wrote. Of its checks, only the first that finds something warns.
func (r *review) add(s *step, f family, in, out frame) {
	in.step = s
	// Differences of u32 labels are u32, and would pass for labels themselves.
	if s.blendsLabels(in) || s.result == responses && in.holdsLabels() && out.holdsLabels() {
		in.warn(lowering.LabelsChanged, "computes with the numbers of labels, and so invents labels: "+
			"use median, erode or dilate, or say with --samples counts that the samples are measurements")
	}
	r.follow(s, in, out)
	r.noteSpread(s, f)
	if s.input != levelInput {
		in.expectMask(in, "the image", s.input == objectInput)
	}
	s.checkWhite(in)
	s.checkFlatness(in, out)
	if checks := s.checks; len(checks) > 0 {
		r.Checks = append(r.Checks, func(inputs []plan.Buffer, out plan.Buffer) (lowering.Warning, bool) {
			for _, check := range checks {
				if warning, found := check(inputs, out); found {
					return warning, true
				}
			}
			return lowering.Warning{}, false
		})
	}
	r.lastCheck = nil
	if _, seen := in.probed(); !seen && s.mayFlatten && in.Type == plan.F32 && out.Type != plan.F32 {
		r.lastCheck = probe.Saturated(s.name, out.format(), convertRemedy)
	}
}

// follow tells the graph how far the samples of a step's result can be found from those of its input.
func (r *review) follow(s *step, in, out frame) {
	if out.Node == in.Node || out.IsSource() {
		return
	}
	// A rough image less its own rough blur is nothing like the true difference.
	trusted := true
	for _, second := range s.seconds {
		trusted = trusted && (len(second.In) == 0 || r.graph.IsExact(second.Node) && r.graph.IsExact(in.Node))
	}
	switch {
	case s.keepsLevel && in.missing == out.missing && in.isSigned() == out.isSigned() && len(s.seconds) == 0:
		r.graph.StandIn(out.Node, in.Node)
	case !trusted || s.missing != untouched && s.result != tones:
		r.graph.Hide(out.Node)
	}
	if earlier, ok := in.shaded(); ok && s.result != findings && s.result != recoded && s.missing != untouched {
		r.shades[out.Node] = earlier
	}
}

func (r *review) noteSpread(s *step, f family) {
	spread := probe.Nearby
	switch {
	case s.missing == filled && (f == familyFrequency || f == familyRestoration || f == familyTransform):
		spread = probe.Everywhere
	case s.missing == untouched || s.missing == unset || s.result == tones:
		spread = probe.Nowhere
	case s.result == picked && !s.given.FieldByName("Interpolation").IsValid():
		spread = probe.Nowhere
	}
	if spread > r.spread || r.spread == probe.Nowhere {
		r.spreader, r.spread = s.name, spread
	}
}

// finish returns the review of a pipeline with the given second images and result.
func (r *review) finish(images []*pix.Image, result pix.Format) lowering.Review {
	if r.lastCheck != nil {
		r.Checks = append(r.Checks, r.lastCheck)
	}
	var suspects []int
	formats := []pix.Format{r.input.Format}
	for _, m := range images {
		formats = append(formats, m.Format())
	}
	for index, f := range formats {
		if !f.Type.IsInteger() && f.NoData == (pix.NoData{}) {
			suspects = append(suspects, index)
		}
	}
	canShowNaN := !result.Type.IsInteger() || r.spread == probe.Everywhere && len(suspects) > 0
	if canShowNaN && result.NoData == (pix.NoData{}) && r.spreader != "" {
		r.Checks = append(r.Checks, probe.Spoiled(r.spreader, r.spread, suspects, result))
	}
	return r.Review
}

// check adds a check to the step that is being lowered. It has no effect in an inner step.
func (in frame) check(c lowering.Check) { in.step.checks = append(in.step.checks, c) }

// expectMask checks that an image which the step takes for a mask is one.
func (in frame) expectMask(mask frame, what string, knowsLabels bool) {
	if m, ok := mask.shaded(); ok && !mask.holdsLabels() {
		_, itself := mask.probed()
		in.check(probe.NoMask(in.step.name, what, m, knowsLabels && itself))
	}
}

func (s *step) checkWhite(in frame) {
	m, ok := in.probed()
	if !ok || !s.followsWhite || in.whiteKnown || in.Type == plan.U8 || in.space == pix.Lab || s.names(s.insteadOfWhite...) {
		return
	}
	if s.suitsDark {
		in.check(probe.BeyondWhite(s.name, m, ""))
		return
	}
	alternative := ""
	if len(s.insteadOfWhite) > 0 {
		alternative = "give " + strings.ToLower(suggest.Or(s.insteadOfWhite))
	}
	in.check(probe.FarFromWhite(s.name, in.review.input, m, alternative))
}

const (
	convertRemedy = "state the input's level of full intensity with --white, keep the numbers with scale=false, or normalize first"
	flatRemedy    = "its levels are in the image's own units; use floats, as with convert f32 scale=false, or state white with --white"
)

func (s *step) checkFlatness(in, out frame) {
	before, seen := in.probed()
	after, seenAfter := out.probed()
	if !s.mayFlatten || !seen || !seenAfter || in.holdsLabels() || in.Node == out.Node {
		return
	}
	var seconds []probe.Image
	for _, second := range s.seconds {
		m, ok := second.probed()
		if !ok {
			return
		}
		seconds = append(seconds, m)
	}
	remedy := flatRemedy
	if s.result == stated {
		remedy = convertRemedy
	}
	in.check(probe.Flattened(s.name, before, after, seconds, remedy))
}

// expectSameScale checks that a second image, as it was opened, is on the scale of in once white is mapped to white.
func (in frame) expectSameScale(other frame) {
	first, seen := in.probed()
	second, seenSecond := other.probed()
	if !seen || !seenSecond {
		return
	}
	remedy := "to take the numbers of both as they are, say with --samples counts that they are counts"
	if in.step.given.FieldByName("Scale").IsValid() {
		remedy = "to take its numbers as they are, add scale=false"
	}
	factor := lowering.Scale(first.Format, second.Format)
	switch {
	case factor == 1 && second.Holds() == pix.Counts && !first.Type.IsInteger() && first.Holds() == pix.Intensities:
		in.check(probe.Mismatch(in.step.name, first, second, factor, "if the image was converted, keep its numbers with scale=false"))
	case factor == 1:
	case first.Holds() == pix.Labels:
		in.check(probe.ScaledForLabels(in.step.name, second, factor, remedy))
	case !first.Type.IsInteger() || !second.Type.IsInteger():
		in.check(probe.Mismatch(in.step.name, first, second, factor, remedy))
	}
}
