package ops

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// A step is one operation while it is lowered. It applies the rules that follow from the operation's treatment.
type step struct {
	treatment
	// name is that of the operation which the user wrote. inner says that this step is only a part of it.
	name  string
	inner bool
	// given is the operation before its defaults were filled in.
	given reflect.Value
	// seconds are the aligned second images that the operation has opened.
	seconds []frame
	// checks are those that the operation has added itself.
	checks []lowering.Check
}

// apply checks op and its input, and lowers it. Operations use it to build on each other.
func (in frame) apply(op Op) (frame, error) {
	if steps, ok := op.(chain); ok {
		return steps.lower(in)
	}
	d, given, err := declarationOf(op)
	if err != nil {
		return in, err
	}
	if op, err = d.resolve(in.withOwnDefaults(given)); err != nil {
		return in, invalid("%s: %w", d.name, err)
	}
	if err := d.takes.check(in.format()); err != nil {
		return in, unsuitable("%s %w", d.name, err)
	}
	s := &step{treatment: d.treats, name: d.name, given: given}
	if in.step != nil {
		s.name, s.inner = in.step.name, true
	}
	if varies, ok := op.(variable); ok {
		s.treatment = varies.treatment(in, d.treats)
	}
	out, err := s.lower(op, in)
	if err != nil {
		return in, fmt.Errorf("%s: %w", d.name, err)
	}
	format, err := out.format().Resolve()
	if err != nil {
		return in, unsuitable("%s: %w", d.name, err)
	}
	// The next step sees exactly what it would if the result had been stored.
	out.meaning = meaningOf(format)
	if !s.inner {
		in.review.add(s, d.family, in, out)
	}
	out.step = in.step
	return out, nil
}

// then applies several operations.
func (in frame) then(steps ...Op) (frame, error) { return chain(steps).lower(in) }

// withOwnDefaults returns an operation with the defaults that the meaning of the image decides: labels are not interpolated.
func (in frame) withOwnDefaults(op reflect.Value) reflect.Value {
	if !in.holdsLabels() {
		return op
	}
	adapted := reflect.New(op.Type()).Elem()
	adapted.Set(op)
	for _, field := range adapted.Fields() {
		if field.Type() == reflect.TypeFor[Interpolation]() && field.IsZero() {
			field.SetString(string(Nearest))
		}
	}
	return adapted
}

// names reports whether the user gave any of these fields.
func (s *step) names(fields ...string) bool {
	return slices.ContainsFunc(fields, func(name string) bool { return !s.given.FieldByName(name).IsZero() })
}

func (s *step) lower(op Op, in frame) (frame, error) {
	in.step = s
	if !s.takesSigned {
		in = in.withoutSignedWords()
	}
	out, err := op.lower(s.prepared(in))
	if err != nil {
		return out, err
	}
	if s.input == objectInput && s.result == picked && in.Type != plan.U32 {
		out = out.wordsAs(in.Type)
	}
	out = s.withMeaning(out, in)
	if holes := s.holes(in, out); holes != nil {
		out = out.marked(holes, s.missingValue(in, out))
	}
	return out.withUsualAlpha(), nil
}

// prepared returns the input as the operation is to see it.
func (s *step) prepared(in frame) frame {
	in = s.withoutHiddenColor(in)
	if in.hasMissing() && s.joinsChannels && in.colors() > 1 && s.missing != filled {
		in = in.replacing(anyChannel(in.holes()), in.missingWord())
	}
	switch s.missing {
	case untouched, skipped:
		in = in.withNaN()
	case unset:
		in = in.withHolesUnset()
	case filled:
		in = in.filledIn()
	case carried:
	}
	if s.input == objectInput && in.holdsLabels() && in.Type != plan.U32 {
		in = in.wordsAs(plan.U32)
	}
	return in
}

// withMeaning returns the result with the meaning that follows from that of the input.
func (s *step) withMeaning(out, in frame) frame {
	if s.result == stated {
		return out
	}
	m := meaning{whiteKnown: out.whiteKnown}
	if s.missing == carried {
		m.missing = out.missing
	}
	sameLayout := out.Type == in.Type && out.colors() == in.colors()
	switch s.result {
	case picked:
		m.kind, m.fileType, m.palette = in.format().Holds(), in.fileType, in.palette
		if out.Type == in.Type {
			m.whiteKnown, out.white = in.whiteKnown, in.white
		}
	case sameUnits:
		m.kind, m.fileType = s.keptKind(in), in.fileType
		if !in.holdsLabels() {
			m.palette = in.palette // a table for display suits any levels
		}
	case recoded:
		if out.Type != plan.F32 && out.Type == in.Type && (sameLayout || !in.holdsLabels()) {
			m.kind, m.fileType = in.kind, in.fileType
		}
	case responses:
		if in.kind == pix.Counts || in.kind == pix.Intensities && out.Type == in.Type {
			m.kind, m.fileType = in.kind, in.fileType
		}
	case tones:
		m.kind = pix.Intensities
	case findings:
		m.whiteKnown = false
		if out.Type != plan.F32 {
			out.white = float64(out.Type.Max())
		}
	case stated:
	}
	if out.Type != in.Type && out.Type != plan.F32 {
		m.fileType = ""
	}
	out.meaning = m
	return out
}

// blendsLabels reports whether the step computes values between labels.
func (s *step) blendsLabels(in frame) bool {
	return in.holdsLabels() && s.result == sameUnits && (s.missing != untouched || s.mixes)
}

// keptKind returns the kind of a result in the units of in. It is empty if that of in goes without saying.
func (s *step) keptKind(in frame) pix.Kind {
	switch {
	case !in.holdsLabels():
		return in.kind
	case !s.blendsLabels(in):
		return pix.Labels
	case in.Type == plan.U32:
		return ""
	}
	return pix.Counts
}

// holes returns where the result is missing, with a channel for each of its colours or one for all. It is nil if nowhere.
func (s *step) holes(in, out frame) *plan.Node {
	if s.missing == carried || s.displaces {
		return nil
	}
	var all *plan.Node
	for _, source := range append([]frame{in}, s.seconds...) {
		if !source.hasMissing() {
			continue
		}
		holes := source.holes()
		if s.joinsChannels || holes.C != out.colors() {
			holes = anyChannel(holes)
		}
		all = eitherHole(all, holes)
	}
	return all
}

// maskNoData marks the missing samples of a mask. It is neither 0 nor 255, and looks like the background.
const maskNoData = 1

// missingValue returns the value that marks the missing samples of the result: that of an input, as long as the
// result is in its units, and otherwise one that results seldom have.
func (s *step) missingValue(in, out frame) pix.NoData {
	if out.complex {
		return unusedValue(out.Type)
	}
	if s.result == stated && out.hasMissing() {
		return out.missing
	}
	if s.result == findings && out.Type == plan.U8 {
		return pix.Missing(maskNoData)
	}
	newUnits := s.result == findings || s.result == responses || s.result == tones && out.Type == plan.F32
	for _, source := range append([]frame{in}, s.seconds...) {
		if !newUnits && source.hasMissing() && source.Type == out.Type && source.isSigned() == out.isSigned() {
			return s.apartFromAnswers(source.missing, in, out)
		}
	}
	return unusedValue(out.Type)
}

// recodedMaskNoData takes the place of maskNoData where a mask may become 0 and 1.
const recodedMaskNoData = 2

// apartFromAnswers returns an input's no-data value, or another if the step gives that value as an ordinary answer.
// Such answers would all have to move by one level, which would turn "no" into "yes".
func (s *step) apartFromAnswers(mark pix.NoData, in, out frame) pix.NoData {
	// Labels that a mask leaves out become 0, which is right also where 0 means that there is no label.
	isMasked := s.result == recoded && !in.holdsLabels() && slices.ContainsFunc(s.seconds, frame.isImage)
	switch {
	case mark == pix.Missing(0) && (s.givesZeros || isMasked):
		return unusedValue(out.Type)
	case mark == pix.Missing(maskNoData) && out.Type == plan.U8 && s.result == recoded && !in.holdsLabels():
		return pix.Missing(recodedMaskNoData)
	}
	return mark
}

// isImage tells a second image from a number that stands for one.
func (in frame) isImage() bool { return in.IsSource() || len(in.In) > 0 }

// warn gives a warning whenever the plan runs.
func (in frame) warn(cause, format string, args ...any) {
	in.review.Fixed = append(in.review.Fixed, lowering.NewWarning(cause, in.step.name, format, args...))
}
