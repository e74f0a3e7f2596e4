package ops

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A membership says how far a level belongs to a fuzzy set, from 0 to 1.
type membership func(v plan.Float) plan.Float

const membershipHelp = `A set is triangular:a,b,c (1 at b), trapezoidal:a,b,c,d (1 from b to c), sigma:a,b (a ramp from 0 at a to 1 at b,
	which falls if a > b), s:a,b (the same in two parabolas), bell:center,reach (two such curves) or
	gaussian:center,deviation,reach (0 beyond its reach).`

// A setShape is a family of memberships.
type setShape struct {
	form  string
	valid func(p []float64) bool
	at    func(v plan.Float, p []float64) plan.Float
}

var setShapes = map[string]setShape{
	"triangular": {"a,b,c in rising order", slices.IsSorted[[]float64], func(v plan.Float, p []float64) plan.Float {
		return rampUp(v, p[0], p[1]).Min(rampUp(v.Neg(), -p[2], -p[1]))
	}},
	"trapezoidal": {"a,b,c,d in rising order", slices.IsSorted[[]float64], func(v plan.Float, p []float64) plan.Float {
		return rampUp(v, p[0], p[1]).Min(rampUp(v.Neg(), -p[3], -p[2]))
	}},
	"sigma": {"a,b", func([]float64) bool { return true }, func(v plan.Float, p []float64) plan.Float { return rampUp(v, p[0], p[1]) }},
	"s":     {"a,b", func([]float64) bool { return true }, func(v plan.Float, p []float64) plan.Float { return sCurve(rampUp(v, p[0], p[1])) }},
	"bell": {"center,reach with a reach above 0", func(p []float64) bool { return p[1] > 0 }, func(v plan.Float, p []float64) plan.Float {
		return sCurve(rampUp(v.Plus(-p[0]).Abs(), p[1], 0))
	}},
	"gaussian": {"center,deviation,reach with the last two above 0", func(p []float64) bool { return min(p[1], p[2]) > 0 }, func(v plan.Float, p []float64) plan.Float {
		const negligible = 7 // deviations; a GPU is slow with smaller values
		distance := v.Plus(-p[0]).Abs()
		return plan.Select(distance.LessEq(plan.F(p[2])), distance.Div(plan.F(p[1])).Min(plan.F(negligible)).Square().Times(-0.5).Exp(), plan.F(0))
	}},
}

// rampUp is 0 at a and 1 at b, and level beyond them. If they are equal, it steps up there.
func rampUp(v plan.Float, a, b float64) plan.Float {
	if float32(b-a) == 0 {
		return plan.F(b).LessEq(v).Int().Float()
	}
	return v.Plus(-a).Div(plan.F(b-a)).Clamp(0, 1)
}

func sCurve(t plan.Float) plan.Float {
	return plan.Select(t.Less(plan.F(0.5)), t.Square().Times(2), oneMinus(oneMinus(t).Square().Times(2)))
}

func parseMembership(text string) (membership, error) {
	name, list, _ := strings.Cut(strings.TrimSpace(text), ":")
	shape, known := setShapes[name]
	if !known {
		return nil, suggest.Unknown("shape of fuzzy set", name, slices.Sorted(maps.Keys(setShapes)))
	}
	var points []float64
	for entry := range strings.SplitSeq(list, ",") {
		v, err := parseNumber(entry)
		if err != nil {
			return nil, fmt.Errorf("%w; write %s:%s", err, name, shape.form)
		}
		points = append(points, v)
	}
	if len(points) != strings.Count(shape.form, ",")+1 || !shape.valid(points) {
		return nil, fmt.Errorf("%q must be %s:%s", text, name, shape.form)
	}
	return func(v plan.Float) plan.Float { return shape.at(v, points) }, nil
}

// FuzzyContrast maps levels by fuzzy rules.
type FuzzyContrast struct {
	Rules    string `help:"rules of the form SET->LEVEL, separated by semicolons; by default, dark gets darker and bright brighter"`
	Separate bool   `help:"treat each channel by itself, not the intensity"`
}

var _ = declare[FuzzyContrast](about{
	name: "fuzzy-contrast", family: familyPoint, takes: realSamples,
	treats: toning.byWhite("Rules"),
	examples: []string{
		"fuzzy-contrast", "fuzzy-contrast rules=sigma:127,50->0;triangular:50,127,200->127;s:127,200->255",
		"fuzzy-contrast trapezoidal:0,0,40,120->20;bell:128,90->180",
	},
	summary: "Map levels by fuzzy rules",
	details: `A sample becomes the mean of the rules' levels, each weighted by the sample's membership of its set. If it belongs
		to none, it stays. ` + membershipHelp + ` The default sets are Gaussians at 1/4, 1/2 and 3/4 of white, with a deviation
		of 0.18 white, and lead to black, mid-grey and white. Colour is treated as by equalize.`,
})

type fuzzyRule struct {
	set   membership
	level float64
}

func (o FuzzyContrast) rules(white float64) (rules []fuzzyRule, err error) {
	const most = 32
	if o.Rules == "" {
		for _, level := range []float64{0, 0.5, 1} {
			rules = append(rules, fuzzyRule{setOf("gaussian", (level+0.5)*white/2, 0.18*white, white), level * white})
		}
		return rules, nil
	}
	for text := range strings.SplitSeq(strings.TrimSuffix(o.Rules, ";"), ";") {
		set, level, found := strings.Cut(text, "->")
		if !found || len(rules) == most {
			return nil, fmt.Errorf("there may be %d, each of the form SET->LEVEL, such as sigma:127,200->255", most)
		}
		var rule fuzzyRule
		if rule.set, err = parseMembership(set); err == nil {
			rule.level, err = parseNumber(level)
		}
		if err != nil {
			return nil, err
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

func setOf(shape string, points ...float64) membership {
	return func(v plan.Float) plan.Float { return setShapes[shape].at(v, points) }
}

func (o FuzzyContrast) check() error {
	if _, err := o.rules(1); err != nil {
		return fmt.Errorf("rules: %w", err)
	}
	return nil
}

func (o FuzzyContrast) lower(in frame) (frame, error) {
	return in.onTones(o.Separate, func(gray frame) (frame, error) {
		rules, err := o.rules(gray.white)
		return gray.toned(func(v plan.Float) plan.Float {
			sum, weight := plan.F(0), plan.F(0)
			for _, rule := range rules {
				degree := rule.set(v)
				sum, weight = sum.Add(degree.Times(rule.level)), weight.Add(degree)
			}
			return sum.DivOr(weight, v)
		}), err
	})
}

// FuzzyEdges finds the boundaries of uniform regions by fuzzy rules.
type FuzzyEdges struct {
	Zero   string `help:"the set of differences that count as none; by default a Gaussian with a deviation of 0.05 white"`
	Black  string `help:"the set of black levels; by default a ramp from 1 at black to 0 at 3/4 of white"`
	White  string `help:"the set of white levels; by default a ramp from 0 at 1/4 of white to 1 at white"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[FuzzyEdges](about{
	name: "fuzzy-edges", family: familyEdges, takes: realSamples, examples: []string{"fuzzy-edges", "fuzzy-edges zero=triangular:-20,0,20 white=s:0,255"},
	treats:  responding.giving(tones).byWhite("Zero"),
	summary: "Draw the boundaries of uniform regions in black on white, by fuzzy rules",
	details: `The fuzzy rules are that a sample is white if it differs from neither a horizontal nor a vertical neighbour, and
		otherwise black. Conditions combine by their minimum, and rules by their maximum. The result is the centre of gravity of the
		two clipped output
		sets, scaled so that wholly black is 0 and wholly white is white. ` + membershipHelp,
})

// sets returns the sets zero, black and white.
func (o FuzzyEdges) sets(white float64) (sets [3]membership, err error) {
	sets = [3]membership{setOf("gaussian", 0, 0.05*white, 0.2*white), setOf("sigma", 0.75*white, 0), setOf("sigma", 0.25*white, white)}
	for i, text := range []string{o.Zero, o.Black, o.White} {
		if text == "" {
			continue
		}
		if sets[i], err = parseMembership(text); err != nil {
			return sets, fmt.Errorf("%s: %w", [...]string{"zero", "black", "white"}[i], err)
		}
	}
	return sets, nil
}

func (o FuzzyEdges) check() error {
	_, err := o.sets(1)
	return err
}

func (o FuzzyEdges) lower(in frame) (frame, error) {
	sets, err := o.sets(in.white)
	if err != nil {
		return in, err
	}
	// The centre of gravity depends only on how far the sample is uniform, so it is a table.
	const degrees, levels = 1025, 256
	degree := plan.X().Float().Times(1.0 / (degrees - 1))
	sums := plan.Loop(levels, []plan.Float{plan.F(0), plan.F(0)}, func(step plan.Int, sums []plan.Float) []plan.Float {
		share := step.Float().Times(1.0 / (levels - 1))
		level := share.Times(in.white)
		weight := sets[1](level).Min(oneMinus(degree)).Max(sets[2](level).Min(degree))
		return []plan.Float{sums[0].Add(weight.Mul(share)), sums[1].Add(weight)}
	})
	centres := plan.NewMap(plan.Shape{W: degrees, H: 1, C: 1, Type: plan.F32}, sums[0].DivOr(sums[1], degree))
	centre := func(i plan.Int) plan.Float { return centres.Entry(i, 0).Float() }

	color := in.withoutAlpha()
	alike := func(dx, dy int) plan.Float {
		return sets[0](color.Offset(dx, dy, plan.Channel(), o.Border.plan()).Float().Sub(color.value()))
	}
	uniform := alike(-1, 0).Max(alike(1, 0)).Min(alike(0, -1).Max(alike(0, 1)))
	share := fractionOf(betweenEntries(uniform.Times(degrees-1), degrees, centre), centre(plan.I(0)), centre(plan.I(degrees-1)))
	return color.mapped(in.Type, share.Times(in.white)).withAlphaOf(in), nil
}
