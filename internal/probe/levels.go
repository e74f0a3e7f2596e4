package probe

import (
	"fmt"
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

const (
	// glance is the number of telling samples after which an image that looks ordinary is left alone.
	glance = 24
	// fewest is the number of telling samples below which nothing is concluded.
	fewest = 8
	// nearlyAll is the share of the telling samples that counts as nearly all.
	nearlyAll = 0.95
)

// samples returns how many samples are read at most. A sparse image has few that tell anything.
func (m *Image) samples() int { return min(max(m.Width*m.Height/64, 128), 1024) }

// top returns the level at which the samples saturate, or the white of floats.
func (m *Image) top() float64 {
	if m.Type.IsInteger() {
		return m.Type.White()
	}
	return m.White
}

// tells reports whether a sample says anything about the scale of its image.
func tells(v float64) bool { return v != 0 && math.Abs(v) <= math.MaxFloat32 }

// farAbove reports whether most samples lie beyond twice white. It gives the largest magnitude that it saw.
func (m *Image) farAbove(inputs []plan.Buffer, white float64) (peak float64, far bool) {
	telling, beyond := 0, 0
	for i := range m.samples() {
		v := math.Abs(m.at(inputs, m.spot(i)))
		if !tells(v) {
			continue
		}
		peak = max(peak, v)
		telling++
		if v > 2*white {
			beyond++
		}
		if telling == glance && beyond < glance/4 {
			return peak, false
		}
	}
	return peak, telling >= fewest && 2*beyond > telling
}

// farBelow reports whether the samples stay within an eighth of white, as those of 13 bits do in 16.
func (m *Image) farBelow(inputs []plan.Buffer) (peak float64, far bool) {
	// One bright sample settles it, so only a dark image is read at length.
	for i := range 4 * m.samples() {
		if v := math.Abs(m.at(inputs, m.spot(i))); tells(v) {
			peak = max(peak, v)
		}
		if peak > m.White/8 {
			return peak, false
		}
	}
	return peak, peak > 0
}

// whiteRemedy says how to state the white of an image whose samples reach peak.
func whiteRemedy(peak float64) string {
	if peak < 2 {
		return "state the level of full intensity with --white"
	}
	return fmt.Sprintf("state the level of full intensity, as in --white %.0f", math.Exp2(math.Ceil(math.Log2(peak+1)))-1)
}

// FarFromWhite returns the check for a step whose defaults follow the white of m. source is the run's input.
// alternative, if not empty, is a second remedy.
func FarFromWhite(name string, source, m Image, alternative string) lowering.Check {
	if alternative != "" {
		alternative = ", or " + alternative
	}
	dark := Dark(name, source, m, alternative)
	bright := BeyondWhite(name, m, alternative)
	return func(inputs []plan.Buffer, out plan.Buffer) (lowering.Warning, bool) {
		if warning, found := bright(inputs, out); found {
			return warning, true
		}
		return dark(inputs, out)
	}
}

// BeyondWhite is the half of FarFromWhite that finds floats far above their white.
func BeyondWhite(name string, m Image, alternative string) lowering.Check {
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		if m.Type.IsInteger() {
			return lowering.Warning{}, false
		}
		peak, far := m.farAbove(inputs, m.White)
		if !far {
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.FarFromWhite, name, "takes %g for white, but the samples reach about %.4g: %s%s",
			m.White, peak, whiteRemedy(peak), alternative), true
	}
}

// Dark is the half of FarFromWhite that looks for samples far below white. ending ends its message.
// It holds only if source is as dark, since a pipeline may have darkened m on purpose. Eight bits are never in doubt.
func Dark(name string, source, m Image, ending string) lowering.Check {
	inDoubt := source.Type != pix.U8 && source.Type != pix.C64 && m.Type != pix.U8
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		if !inDoubt {
			return lowering.Warning{}, false
		}
		sourcePeak, far := source.farBelow(inputs)
		if !far {
			return lowering.Warning{}, false
		}
		peak, far := m.farBelow(inputs)
		if !far {
			return lowering.Warning{}, false
		}
		share := fmt.Sprintf("%.2g%%", 100*peak/m.White)
		if peak >= m.White/100 {
			share = fmt.Sprintf("%.0f%%", 100*peak/m.White)
		}
		return lowering.NewWarning(lowering.FarFromWhite, name, "takes %.0f for white, but the samples reach only %s of white: %s%s",
			m.White, share, whiteRemedy(sourcePeak), ending), true
	}
}

// OutOfRange returns the check for a step that keeps only the samples of m from 0 to limit.
// It warns if a third of the samples, or most of their range, is clipped. Of counts, it takes only a few.
func OutOfRange(name string, m Image, limit float64, remedy string) lowering.Check {
	slack := min(limit/50, 8) // for the overshoot of a filter
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		telling, clipped := 0, 0
		low, high := math.Inf(1), math.Inf(-1)
		for i := range m.samples() {
			v := m.at(inputs, m.spot(i))
			if !tells(v) {
				continue
			}
			low, high = min(low, v), max(high, v)
			telling++
			if v < -slack || v > limit+slack {
				clipped++
			}
			if telling == 2*glance && clipped == 0 {
				break
			}
		}
		losesRange := min(high, limit)-max(low, 0) < (high-low)/2
		few := 50*clipped <= telling
		if few || 3*clipped < telling && !losesRange && m.Holds() != pix.Counts {
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.Clipped, name,
			"keeps only the range 0 to %g, and clips samples that run from about %.4g to %.4g: %s", limit, low, high, remedy), true
	}
}

// OutOfReach returns the check for a level far beyond the white of m. It warns if the samples stay near white or below.
func OutOfReach(name string, m Image, level float64) lowering.Check {
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		var peak float64
		for i := 0; i < m.samples() && peak <= m.White; i++ {
			if v := m.at(inputs, m.spot(i)); tells(v) {
				peak = max(peak, v)
			}
		}
		if peak <= m.White/8 || peak > m.White {
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.Clipped, name,
			"leaves nearly all of the image 0, since its level is %g and the samples run to %g: give it in the image's own units",
			level, m.White), true
	}
}

// A census counts what a step makes of the telling samples.
type census struct {
	telling, atBottom, atTop int
	inputsVary, resultsVary  bool
	firstInput, firstResult  float64
}

func (c *census) add(input, result, top float64) {
	if c.telling == 0 {
		c.firstInput, c.firstResult = input, result
	}
	c.telling++
	c.inputsVary = c.inputsVary || input != c.firstInput
	c.resultsVary = c.resultsVary || result != c.firstResult
	switch result {
	case 0:
		c.atBottom++
	case top:
		c.atTop++
	}
}

// Flattened returns the check for a step that makes after of before and of its second images, which all have one size.
// It warns if nearly all of the result is black or saturated, or if all of it is one level.
func Flattened(name string, before, after Image, seconds []Image, remedy string) lowering.Check {
	return func(inputs []plan.Buffer, out plan.Buffer) (lowering.Warning, bool) {
		// What a step has flattened stays flat, and the run's result is far cheaper to read.
		if isVaried(out) {
			return lowering.Warning{}, false
		}
		var c census
		for i := range after.samples() {
			s := after.spot(i)
			v := before.serving(inputs, s)
			if !tells(v) || v == before.top() || isNeutral(seconds, inputs, s, v) {
				continue
			}
			c.add(v, after.at(inputs, s), after.top())
			if c.resultsVary && c.telling-max(c.atBottom, c.atTop) > glance/2+c.telling/10 {
				return lowering.Warning{}, false
			}
		}
		level, most := c.firstResult, nearlyAll*float64(c.telling)
		switch {
		case c.telling < fewest || !c.inputsVary && !after.Type.IsInteger():
			return lowering.Warning{}, false
		case float64(c.atBottom) >= most:
			level = 0
		case float64(c.atTop) >= most:
			level = after.top()
		case c.resultsVary || !c.inputsVary || after.ColorChannels() > 1:
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.Clipped, name, "clips or flattens nearly all of the image to %g: %s", level, remedy), true
	}
}

// serving returns the sample that serves a place of the result: an image with fewer channels gives its last.
func (m *Image) serving(inputs []plan.Buffer, s spot) float64 {
	s.channel = min(s.channel, m.ColorChannels()-1)
	return m.at(inputs, s)
}

// isNeutral reports whether a second image explains a flat result at a place: it masks the sample v, or cancels it.
func isNeutral(seconds []Image, inputs []plan.Buffer, s spot, v float64) bool {
	for i := range seconds {
		if w := seconds[i].serving(inputs, s); !tells(w) || w == v {
			return true
		}
	}
	return false
}

// Mismatch returns the check for a step that takes a second image to the units of the first by a factor.
// It warns if one of the two is then far beyond white, which means that its white was a wrong guess.
func Mismatch(name string, first, second Image, factor float64, remedy string) lowering.Check {
	return func(inputs []plan.Buffer, _ plan.Buffer) (lowering.Warning, bool) {
		firstPeak, firstFar := first.farAbove(inputs, first.White)
		secondPeak, secondFar := second.farAbove(inputs, first.White/factor)
		if firstFar == secondFar || firstFar && factor == 1 {
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.OtherScale, name,
			"multiplies the %s second image by %.6g, so that it reaches about %.4g where the %s image reaches %.4g: %s",
			second.Type, factor, secondPeak*factor, first.Type, firstPeak, remedy), true
	}
}
