package verify

// Properties that every operation has, whatever its definition. A new operation is held to all of them through its
// examples and choices, until expectations_test.go says how it differs, or why a property does not apply.

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestAFlatImageStaysFlat(t *testing.T) {
	holds(t, notFlat, func(s subject) error {
		if s.seesBlackOutside() {
			return errDoesNotApply
		}
		random := s.random()
		var failures []error
		for _, c := range []struct {
			sampleType pix.Type
			level      float64
		}{
			{pix.U8, float64(1 + random.IntN(255))}, {pix.U16, float64(50000 + random.IntN(15536))}, {pix.F32, 0},
			{pix.F32, 0.1}, {pix.F32, 1e-12 * (1 + random.Float64())}, {pix.F32, 1e12 * (1 + random.Float64())},
		} {
			out, err := s.run(scene{sampleType: c.sampleType}.flat(c.level))
			if err == nil {
				err = checkFlat(out, c.level)
			}
			failures = append(failures, annotated(err, "at %g in %s", c.level, c.sampleType))
		}
		return firstFailure(failures)
	})
}

// checkFlat allows floats the accuracy that the docs state, and integers none.
func checkFlat(out result, level float64) error {
	for c := range out.channels() {
		plane := out.plane(c)
		low, high := slices.Min(plane), slices.Max(plane)
		tolerance := 0.0
		if !out.Type.IsInteger() {
			tolerance = accuracy * max(level, -low, high)
		}
		if !(high-low <= tolerance) && low != high { // the second is for infinities
			return fmt.Errorf("channel %d runs from %g to %g", c, low, high)
		}
	}
	return nil
}

// TestScalingSamplesAndWhite shows that no result depends on the unit in which the image is given.
func TestScalingSamplesAndWhite(t *testing.T) {
	checkKeys(t, degrees)
	holds(t, boundToUnits, func(s subject) error { return checkScaling(s, photo, degrees) })
}

// TestScalingSamplesAlone finds floors and epsilons, which would spoil an image that is far from its white.
func TestScalingSamplesAlone(t *testing.T) {
	checkKeys(t, degreesAtOneWhite)
	atOneWhite := func(scale, offset float64) scene {
		sc := photo(scale, offset)
		sc.white = 255
		return sc
	}
	holds(t, joined(boundToUnits, boundToWhite), func(s subject) error {
		return checkScaling(s, atOneWhite, joined(degrees, degreesAtOneWhite))
	})
}

func checkScaling(s subject, scaled func(scale, offset float64) scene, degrees map[string]float64) error {
	if s.convertsToIntegers() {
		return errDoesNotApply
	}
	base, err := s.run(scaled(1, 0))
	if err != nil {
		return err
	}
	// These reach from 1e-12 to 1e12. They are powers of two, so that scaling the input rounds nothing.
	for _, scale := range []float64{0x1p-40, math.Ldexp(1, s.random().IntN(79)-39), 0x1p40} {
		out, err := s.run(scaled(scale, 0))
		if err == nil {
			factor := math.Pow(scale, s.degree(base, degrees))
			want := base.mapped(func(_ int, v float64) float64 { return float64(float32(v * factor)) })
			err = out.near(want, accuracy*base.largest()*factor+math.SmallestNonzeroFloat32, 0)
		}
		if err != nil {
			return annotated(err, "scaled by %.2g", scale)
		}
	}
	return nil
}

// degree returns the power of the input's scale by which the result grows.
func (s subject) degree(ofPhoto result, degrees map[string]float64) float64 {
	// A narrower key sorts after the operation's name, and wins.
	for _, key := range slices.Backward(slices.Sorted(maps.Keys(degrees))) {
		if s.matches(key) {
			return degrees[key]
		}
	}
	if ofPhoto.Type.IsInteger() || ofPhoto.White != 255 {
		return 0
	}
	return 1
}

// TestOffsettingTheInput expects an offset to do to the result just what it does to that of a black image.
// That is to add itself for a mean or a rank, and nothing for a derivative or a mask.
func TestOffsettingTheInput(t *testing.T) {
	holds(t, boundToZero, func(s subject) error {
		if s.seesBlackOutside() || s.convertsToIntegers() {
			return errDoesNotApply
		}
		for _, c := range []struct{ scale, levels float64 }{{0x1p-40, -300}, {0x1p40, 1 << 13}} {
			if err := checkOffset(s, c.scale, c.levels); err != nil {
				return annotated(err, "offset by %g and scaled by %.2g", c.levels, c.scale)
			}
		}
		return nil
	})
}

func checkOffset(s subject, scale, levels float64) error {
	before, after := photo(scale, 0), photo(scale, levels*scale)
	var results []result
	for _, sc := range []scene{before, after, before.flat(0), after.flat(after.offset)} {
		out, err := s.run(sc)
		if err != nil {
			return err
		}
		results = append(results, out)
	}
	base, moved, black, grey := results[0], results[1], results[2], results[3]
	want := base.mapped(func(i int, v float64) float64 { return v + grey.samples[i] - black.samples[i] })
	// Sums of the larger samples are rounded more coarsely, which may also tip a tie.
	tolerance := accuracy * max(base.largest()*(1+math.Abs(levels)/255), want.largest())
	if base.Type.IsInteger() {
		tolerance = 0
	}
	return moved.near(want, tolerance, tieShare)
}

// TestBytesGiveWhatFloatsGive finds steps within an operation that saturate. The picture has both black and white.
func TestBytesGiveWhatFloatsGive(t *testing.T) {
	holds(t, notLikeFloats, func(s subject) error {
		bytes := photo(1, 0)
		bytes.sampleType = pix.U8
		out, err := s.run(bytes)
		if err != nil {
			return err
		}
		want, err := s.run(photo(1, 0))
		if err != nil {
			return err
		}
		if !out.Type.IsInteger() || want.Type.IsInteger() {
			return out.near(want, accuracy*want.largest(), tieShare)
		}
		return out.near(want.mapped(func(_ int, v float64) float64 { return min(max(v, 0), out.Type.White()) }), 1, 0)
	})
}

func TestOpeningNeverBrightens(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, info := range ops.List() {
		kind, _, _ := strings.Cut(info.Name, "-")
		sign, applies := map[string]float64{"open": 1, "close": -1}[kind]
		if !applies {
			continue
		}
		for range 40 {
			pipeline := randomMorphology(random, info)
			sampleType := []pix.Type{pix.U8, pix.U16, pix.F32}[random.IntN(3)]
			// The samples crowd at one end of the range, where a step would saturate.
			end := float64(random.IntN(2)) * sampleType.White()
			in := optest.Make(t, pix.Format{Width: 13, Height: 9, Type: sampleType}, func(_, _, _ int) float64 {
				return end + 8*random.NormFloat64()
			})
			before, after := optest.Samples(in), optest.Samples(optest.Run(t, pipeline, in))
			for i := range before {
				if sign*(after[i]-before[i]) > 0 {
					t.Fatalf("%s takes %g to %g in %s", pipeline, before[i], after[i], sampleType)
				}
			}
		}
	}
}

// randomMorphology returns an operation with a lopsided element, which may lack its own centre, and perhaps heights.
func randomMorphology(random *rand.Rand, info ops.Info) string {
	w, h := 2+random.IntN(4), 1+random.IntN(4)
	element, heights := make(ops.Matrix, h), make(ops.Matrix, h)
	for y := range h {
		for range w {
			element[y] = append(element[y], float64(random.IntN(2)))
			heights[y] = append(heights[y], 30*random.Float64()-10)
		}
	}
	element[random.IntN(h)][random.IntN(w)] = 1
	pipeline := fmt.Sprintf("%s element=%s iterations=%d", info.Name, element, 1+random.IntN(3))
	if hasParameter(info, "heights") && random.IntN(3) > 0 {
		pipeline += " heights=" + heights.String()
	}
	return pipeline
}

// firstFailure returns the first error that is one, or errDoesNotApply if that is all there is.
func firstFailure(errs []error) error {
	outcome := errDoesNotApply
	for _, err := range errs {
		if err == nil {
			outcome = nil
		} else if !errors.Is(err, errDoesNotApply) {
			return err
		}
	}
	return outcome
}
