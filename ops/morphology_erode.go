package ops

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// Erode takes the minimum under an element.
type Erode struct {
	Element    Element `help:"the shape; by default square:3, or the whole rectangle of heights if those are given"`
	Heights    Matrix  `help:"a height for each position of the element, which erosion subtracts and dilation adds; only the final result saturates"`
	Iterations int     `default:"1" range:"[1,1000]" help:"how often each erosion and dilation is repeated"`
}

type (
	// Dilate takes the maximum under the reflected element.
	Dilate Erode
	// Open erodes and then dilates.
	Open Erode
	// Close dilates and then erodes.
	Close Erode
	// MorphGradient is the dilation minus the erosion.
	MorphGradient Erode
	// Tophat is the image minus its opening.
	Tophat Erode
	// Bottomhat is the closing minus the image.
	Bottomhat Erode
	// Boundary is the image minus its erosion.
	Boundary Erode
)

func morphology(name string, treats treatment, summary string, examples ...string) about {
	return about{
		name: name, family: familyMorphology, takes: realSamples, treats: treats, summary: summary, examples: examples,
		details: "It serves masks and grey images alike. What lies outside the image is ignored, and so are NaN and missing samples.",
	}
}

var (
	_ = declare[Erode](morphology("erode", ordering, "Take the minimum under an element",
		"erode element=disk:3", "erode square:15", "erode heights=0,5,0;5,9,5;0,5,0"))
	_ = declare[Dilate](morphology("dilate", ordering, "Take the maximum under the reflected element",
		"dilate element=line:9:30", "dilate rect:4x2 iterations=2", "dilate 1,1,0;0,1,0 heights=1,2,3;4,5,6"))
	_ = declare[Open](morphology("open", ordering, "Erode and then dilate, which removes small bright details",
		"open element=diamond:2", "open heights=0,5,0;5,9,5;0,5,0"))
	_ = declare[Close](morphology("close", ordering, "Dilate and then erode, which fills small dark details",
		"close element=disk:2"))
	_ = declare[MorphGradient](morphology("morph-gradient", differencing, "Subtract the erosion from the dilation",
		"morph-gradient"))
	_ = declare[Tophat](morphology("tophat", differencing, "Subtract the opening, which leaves small bright details",
		"tophat element=disk:5", "tophat heights=0,0.7,0;0.7,9,0.7;0,0.7,0"))
	_ = declare[Bottomhat](morphology("bottomhat", differencing, "Subtract the image from its closing, which leaves small dark details",
		"bottomhat element=cross:5"))
	_ = declare[Boundary](morphology("boundary", differencing, "Subtract the erosion, which leaves the inner boundary",
		"boundary"))
)

// Heights make values that the input does not have.
func (o Erode) treatment(_ frame, declared treatment) treatment {
	if o.Heights != nil {
		return averaging
	}
	return declared
}

func (o Dilate) treatment(in frame, declared treatment) treatment {
	return Erode(o).treatment(in, declared)
}

func (o Open) treatment(in frame, declared treatment) treatment {
	return Erode(o).treatment(in, declared)
}

func (o Close) treatment(in frame, declared treatment) treatment {
	return Erode(o).treatment(in, declared)
}

func (o Erode) lower(in frame) (frame, error) { return o.morph(in, []plan.Combine{plan.Min}, nil) }
func (o Dilate) lower(in frame) (frame, error) {
	return Erode(o).morph(in, []plan.Combine{plan.Max}, nil)
}
func (o Open) lower(in frame) (frame, error)  { return Erode(o).morph(in, opening, nil) }
func (o Close) lower(in frame) (frame, error) { return Erode(o).morph(in, closing, nil) }

func (o MorphGradient) lower(in frame) (frame, error) {
	return Erode(o).morph(in, []plan.Combine{plan.Max}, []plan.Combine{plan.Min})
}

func (o Tophat) lower(in frame) (frame, error)    { return Erode(o).morph(in, unchanged, opening) }
func (o Bottomhat) lower(in frame) (frame, error) { return Erode(o).morph(in, closing, unchanged) }

func (o Boundary) lower(in frame) (frame, error) {
	return Erode(o).morph(in, unchanged, []plan.Combine{plan.Min})
}

var (
	opening   = []plan.Combine{plan.Min, plan.Max}
	closing   = []plan.Combine{plan.Max, plan.Min}
	unchanged = []plan.Combine{}
)

// morph applies a series of erosions and dilations, and subtracts the result of a second series unless that is nil.
func (o Erode) morph(in frame, series, minus []plan.Combine) (frame, error) {
	if err := o.fillElement(); err != nil {
		return in, invalid("%w", err)
	}
	color := in.withoutAlpha()
	out := o.series(color, series)
	if minus != nil {
		out = difference(out, o.series(color, minus))
	}
	return color.stored(out.Node).withAlphaOf(in), nil
}

func (o *Erode) fillElement() error {
	switch {
	case o.Heights == nil && !o.Element.given():
		o.Element = Square(3)
	case !o.Element.given():
		o.Element = Rect(o.Heights.size().sides())
	}
	for _, run := range o.Element.runs() {
		if o.Heights != nil && !image.Rect(0, 0, run.Length, 1).Add(run.Start).In(o.Heights.size().window()) {
			return fmt.Errorf("heights are %s, which does not cover the element", o.Heights.size())
		}
	}
	return o.Heights.checkWindow("heights")
}

// series applies erosions and dilations in turn. With heights it gives floats, so that nothing saturates between them.
func (o Erode) series(in frame, steps []plan.Combine) frame {
	if o.Heights != nil && in.hasMissing() {
		in = in.floats()
	}
	if o.Heights != nil && len(steps) == 0 {
		return in.holding(plan.Convert(in.Node, plan.F32))
	}
	out := in
	for _, how := range steps {
		for range o.Iterations {
			if o.Heights != nil {
				out = o.withHeights(out, how, in.Type)
			} else {
				out = out.extremum(how, o.Element)
			}
		}
	}
	// Taking a height off and adding it again may round past the sample, which no opening or closing does.
	if o.Heights != nil && len(steps) == 2 {
		v, limit := out.value(), in.value()
		passes := v.Greater(limit)
		if steps[0] == plan.Max {
			passes = v.Less(limit)
		}
		out = out.mapped(plan.F32, plan.Select(passes, limit, v))
	}
	return out
}

// extremum erodes or dilates every channel with a flat element.
func (in frame) extremum(how plan.Combine, element Element) frame {
	runs := element.runs()
	if how == plan.Max {
		runs = element.reflectedRuns()
	}
	if in.hasOwnOrder() {
		return in.validExtremum(how, runs)
	}
	if in.Type != plan.F32 {
		return in.holding(plan.NewExtremum(in.Node, how, runs))
	}
	key := in.value().Key()
	if how == plan.Max {
		key = plan.Select(in.value().IsNaN(), plan.I(0), key)
	}
	keys := plan.NewExtremum(plan.NewMap(in.As(plan.U32), key), how, runs)
	return in.mapped(plan.F32, keys.Here(plan.Channel()).Int().FromKey())
}

// withHeights erodes or dilates once, and gives floats. original is the type that the samples first had.
func (o Erode) withHeights(in frame, how plan.Combine, original plan.Type) frame {
	sign, corner := map[plan.Combine]int{plan.Min: 1, plan.Max: -1}[how], o.Heights.size().window().Min
	offsets := plan.RunOffsets(o.Element.runs())
	var entries []float64
	for i, p := range offsets {
		offsets[i] = p.Mul(sign)
		entries = append(entries, float64(offsets[i].X), float64(offsets[i].Y), float64(-sign)*o.Heights[p.Y-corner.Y][p.X-corner.X])
	}
	table, ignored := floatTable(len(offsets), 1, 3, entries), plan.NaN()
	if original != plan.F32 { // a number keeps the GPU on its fast path
		ignored = plan.F(float64(sign) * 0x1p60)
	}
	return in.mapped(plan.F32, plan.Fold(len(offsets), ignored, func(i plan.Int, best plan.Float) plan.Float {
		dx, dy := table.Entry(i, 0).Float().Int(), table.Entry(i, 1).Float().Int()
		v := in.Near(dx, dy, plan.Channel(), plan.Hull(offsets), plan.Replicate).Float().Add(table.Entry(i, 2).Float())
		if v = plan.Select(in.contains(plan.X().Add(dx), plan.Y().Add(dy)), v, ignored); how == plan.Min {
			return best.Min(v)
		}
		return best.Max(v)
	}))
}

// contains reports whether (x, y) is a pixel of the image.
func (in frame) contains(x, y plan.Int) plan.Bool {
	return x.Below(plan.I(in.W)).And(y.Below(plan.I(in.H)))
}

// difference returns a - b, which for integers stops at zero.
func difference(a, b frame) frame {
	if a.Type != plan.U32 {
		return a.mapped(a.Type, a.value().Sub(b.value()))
	}
	x, y := a.Here(plan.Channel()).Int(), b.Here(plan.Channel()).Int()
	return a.holding(plan.NewMap(a.Shape, plan.Select(x.Below(y), plan.I(0), x.Sub(y))))
}

// HitOrMiss finds a pattern of set and unset pixels.
type HitOrMiss struct {
	Hit  Element `required:"true" help:"the pixels that must be set"`
	Miss Element `help:"the pixels that must be unset; by default the rest of hit's rectangle"`
}

var _ = declare[HitOrMiss](about{
	name: "hit-or-miss", family: familyMorphology, takes: realSamples,
	treats:   shaping,
	summary:  "Find a pattern of set and unset pixels, as a mask",
	details:  "What lies outside the image is ignored: it matches either.",
	examples: []string{"hit-or-miss hit=0,0,0;0,1,1;0,1,0 miss=1,1,0;1,0,0;0,0,0", "hit-or-miss cross:3"},
})

func (o HitOrMiss) check() error {
	if box := o.box(); !o.Miss.given() && box.Dx()*box.Dy() > maxMatrixEntries {
		return errors.New("a hit this large needs a miss of its own")
	}
	return nil
}

func (o HitOrMiss) box() image.Rectangle {
	if o.Hit.matrix != nil {
		return o.Hit.matrix.size().window()
	}
	var box image.Rectangle
	for _, run := range o.Hit.runs() {
		box = box.Union(image.Rect(0, 0, run.Length, 1).Add(run.Start))
	}
	return box
}

func (o HitOrMiss) missRuns() []plan.Run {
	if o.Miss.given() {
		return o.Miss.runs()
	}
	box, hits := o.box(), o.Hit.runs()
	slices.SortFunc(hits, func(a, b plan.Run) int { return (a.Start.Y-b.Start.Y)*2*maxWindowSide + a.Start.X - b.Start.X })
	var runs []plan.Run
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; {
			end, next := box.Max.X, box.Max.X
			if len(hits) > 0 && hits[0].Start.Y == y {
				end, next, hits = hits[0].Start.X, hits[0].Start.X+hits[0].Length, hits[1:]
			}
			if end > x {
				runs = append(runs, plan.Run{Start: image.Pt(x, y), Length: end - x})
			}
			x = next
		}
	}
	return runs
}

func (o HitOrMiss) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	set := color.mask(color.isSet())
	found := set.extremum(plan.Min, o.Hit)
	if misses := o.missRuns(); len(misses) > 0 {
		found = difference(found, set.holding(plan.NewExtremum(set.Node, plan.Max, misses)))
	}
	return found.withAlphaOf(in), nil
}
