package probe

import (
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// resultSamples is the number of samples that are read from a run's result.
const resultSamples = 32

// A resultCensus describes a few samples of a run's result.
type resultCensus struct {
	nans, atTop int
	varies      bool
}

func censusOf(out plan.Buffer, format pix.Format) resultCensus {
	var c resultCensus
	m := Image{Format: format}
	first := 0.0
	for i := range resultSamples {
		s := m.spot(i)
		v := out.Value(s.x, s.y, s.channel*out.C/format.Channels)
		if i == 0 {
			first = v
		}
		c.varies = c.varies || v != first
		if math.IsNaN(v) {
			c.nans++
		} else if v == m.top() {
			c.atTop++
		}
	}
	return c
}

// isVaried reports whether two thirds of a few samples of a result differ from the one taken before.
func isVaried(out plan.Buffer) bool {
	const samples = 15
	m := Image{Format: pix.Format{Width: out.W, Height: out.H, Channels: 1}}
	changes, last := 0, uint32(0)
	for i := range samples {
		s := m.spot(i)
		if word := out.Word(s.x, s.y, 0); word != last {
			changes, last = changes+1, word
		}
	}
	return 3*changes >= 2*samples
}

// A Spread says how far a step carries a NaN.
type Spread int

// The spreads, from the least.
const (
	Nowhere Spread = iota
	Nearby
	Everywhere
)

// Spoiled returns the check for a NaN that has spoiled a run's result. name is the step that spreads one farthest.
// suspects are the numbers of the float inputs that do not declare NaN as missing.
// They are read in full only if the result looks spoiled.
func Spoiled(name string, spread Spread, suspects []int, result pix.Format) lowering.Check {
	return func(inputs []plan.Buffer, out plan.Buffer) (lowering.Warning, bool) {
		c := censusOf(out, result)
		mostlyNaN := 2*c.nans > resultSamples
		// As an integer, NaN is 0.
		blank := !c.varies && spread == Everywhere
		if c.nans == 0 && !blank || spread == Nowhere && !mostlyNaN {
			return lowering.Warning{}, false
		}
		for _, index := range suspects {
			if holdsNaN(inputs[index]) {
				return lowering.NewWarning(lowering.SpoiledByNaN, name, "spreads the NaN of its input, which spoils the image: "+
					"declare it as missing, with --nodata nan or pix.Missing(math.NaN())"), spread != Nowhere
			}
		}
		return lowering.NewWarning(lowering.SpoiledByNaN, name, "leaves most of the image NaN, which comes from 0/0, from an infinity "+
			`or from the root or the logarithm of a negative number: replace it where it arises, as in expr "isnan(v) ? 0 : v"`), mostlyNaN
	}
}

func holdsNaN(b plan.Buffer) bool {
	for y := range b.H {
		for _, v := range plan.RowOf[float32](b, y) {
			if math.IsNaN(float64(v)) {
				return true
			}
		}
	}
	return false
}

// Saturated returns the check for a last step whose input cannot be probed. It warns if the whole result is saturated.
func Saturated(name string, result pix.Format, remedy string) lowering.Check {
	return func(_ []plan.Buffer, out plan.Buffer) (lowering.Warning, bool) {
		if float64(censusOf(out, result).atTop) < nearlyAll*resultSamples {
			return lowering.Warning{}, false
		}
		return lowering.NewWarning(lowering.Clipped, name, "clips nearly all of the image to %.0f: %s", result.Type.White(), remedy), true
	}
}
