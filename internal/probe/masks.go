package probe

import (
	"slices"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
)

// A look is what the set samples of an image look like.
type look int

const (
	likeMask       look = iota // they have one value
	likeLabels                 // they have several, each over a patch
	likePhotograph             // they change from pixel to pixel
)

// manyLevels is the number of different values from which an image may be a photograph.
const manyLevels = 8

func (m *Image) look(inputs []plan.Buffer) look {
	var levelSpace, patchSpace [manyLevels]float64
	levels, patchLevels := levelSpace[:0], patchSpace[:0]
	set, changing := 0, 0
	for i := 0; i < m.samples() && set < 4*glance; i++ {
		s := m.spot(i)
		v := m.at(inputs, s)
		if !tells(v) {
			continue
		}
		set++
		levels = withLevel(levels, v)
		s.x, s.y = min(s.x+1, m.Width-1), min(s.y+1, m.Height-1)
		if neighbor := m.at(inputs, s); neighbor == v {
			patchLevels = withLevel(patchLevels, v)
		} else if tells(neighbor) {
			changing++
		}
	}
	switch {
	case len(levels) == manyLevels && 5*changing > 2*set:
		return likePhotograph
	case len(patchLevels) > 1 && m.ColorChannels() == 1:
		return likeLabels
	}
	return likeMask
}

// withLevel adds a level to a set, unless the set is full.
func withLevel(levels []float64, v float64) []float64 {
	if len(levels) == manyLevels || slices.Contains(levels, v) {
		return levels
	}
	return append(levels, v)
}

// NoMask returns the check for a step that takes m for a mask. what names m in the message.
// If knowsLabels is set, the step would have told labels apart, had it known that m holds them.
func NoMask(name, what string, m Image, knowsLabels bool) lowering.Check {
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		const format = "takes %s for a mask, in which all but 0 is set, but it %s"
		switch look := m.look(inputs); {
		case look == likePhotograph:
			return lowering.NewWarning(lowering.NotAMask, name, format, what,
				"looks like a photograph: make a mask first, with threshold or auto-threshold"), true
		case look == likeLabels && knowsLabels:
			return lowering.NewWarning(lowering.NotAMask, name, format, what,
				"has several values: threshold it first, or if they are labels, say so with --samples labels"), true
		}
		return lowering.Warning{}, false
	}
}

// ScaledForLabels returns the check for a step that scales a second image to the white of labels. That suits only a mask.
func ScaledForLabels(name string, second Image, factor float64, remedy string) lowering.Check {
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		if second.look(inputs) == likeMask {
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.OtherScale, name, "multiplies the %s second image by %.6g, though it is no mask: %s",
			second.Type, factor, remedy), true
	}
}

// Photograph returns the check that gives a warning if m looks like a photograph.
func Photograph(m Image, warning lowering.Warning) lowering.Check {
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		return warning, m.look(inputs) == likePhotograph
	}
}
