package ops

import (
	"slices"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Gray reduces colour to its luma.
type Gray struct{}

var _ = declare[Gray](about{
	name: "gray", family: familyColor, takes: realSamples, examples: []string{"gray"},
	treats:  shifting,
	summary: "Reduce colour to 0.299 R + 0.587 G + 0.114 B",
	details: "A grey image stays as it is. One in another colour space is taken to RGB first.",
})

func (Gray) treatment(in frame, declared treatment) treatment {
	if in.colors() == 1 {
		return moving
	}
	return declared
}

func (Gray) lower(in frame) (frame, error) {
	if in.colors() == 1 {
		in.space = pix.Gray
		return in, nil
	}
	rgb, err := in.asRGB()
	if err != nil {
		return in, err
	}
	luma := rescaled(weighted(lumaWeights, rgb.colorValues()), rgb.white, in.white)
	return in.bands(plan.NewMap(in.With(1, in.Type), luma)).withAlphaOf(in), nil
}

var lumaWeights = []float64{0.299, 0.587, 0.114}

// colorValues returns each colour channel at the map's own pixel.
func (in frame) colorValues() []plan.Float {
	values := make([]plan.Float, in.colors())
	for c := range values {
		values[c] = in.channel(c)
	}
	return values
}

// weighted returns the sum of weights times values. One weight more is an offset.
func weighted(weights []float64, values []plan.Float) plan.Float {
	sum := plan.F(0)
	for i, v := range values {
		if weights[i] != 0 {
			sum = sum.Add(v.Times(weights[i]))
		}
	}
	if len(weights) > len(values) {
		sum = sum.Plus(weights[len(values)])
	}
	return sum
}

// times returns the product of m and a column of values, as weighted does.
func (m Matrix) times(values []plan.Float) []plan.Float {
	product := make([]plan.Float, len(m))
	for i, row := range m {
		product[i] = weighted(row, values)
	}
	return product
}

// ColorMatrix mixes channels.
type ColorMatrix struct {
	Matrix Matrix `required:"true" help:"a row for each channel of the result, with a weight for each colour channel and then an optional offset"`
}

var _ = declare[ColorMatrix](about{
	name: "color-matrix", family: familyColor, takes: realSamples,
	treats:   recoding.acrossChannels().flattening(),
	summary:  "Make each channel a weighted sum of the channels",
	examples: []string{"color-matrix matrix=0.393,0.769,0.189;0.349,0.686,0.168;0.272,0.534,0.131", "color-matrix 0.5,10;1,0;-1,255"},
})

const maxColorMatrixEntries = 1 << 16

func (o ColorMatrix) lower(in frame) (frame, error) {
	if columns := len(o.Matrix[0]); columns != in.colors() && columns != in.colors()+1 {
		return in, unsuitable("the image has %d colour channels, so the matrix needs %[1]d or %d columns, not %d", in.colors(), in.colors()+1, columns)
	}
	if o.Matrix.size().area() > maxColorMatrixEntries {
		return in, invalid("the matrix may have %d entries", maxColorMatrixEntries)
	}
	out := in.bands(plan.NewMap(in.With(len(o.Matrix), in.Type), o.Matrix.times(in.colorValues())...))
	if out.C == in.colors() {
		out.space = in.space
	}
	return out.withAlphaOf(in), nil
}

// Channel takes one channel as a grey image.
type Channel struct {
	Index int `required:"true" range:"[0,]" help:"the channel, counted from 0; alpha is the last"`
}

var _ = declare[Channel](about{
	name: "channel", family: familyColor, takes: anySamples, examples: []string{"channel index=1", "channel 0"},
	treats:  moving,
	summary: "Take one channel as a grey image",
})

func (o Channel) treatment(in frame, declared treatment) treatment {
	if in.alpha && o.Index == in.colors() {
		return declared.giving(stated)
	}
	return declared
}

func (o Channel) lower(in frame) (frame, error) {
	if count := in.format().Channels; o.Index >= count {
		return in, unsuitable("index must be 0 to %d for a %s image, not %d", count-1, in.format(), o.Index)
	}
	if o.Index == in.colors() { // alpha means nothing of what the colours do
		in.white, in.meaning = in.opaque(), meaning{}
	}
	in.Node, in.space, in.alpha = in.channels(o.Index*in.parts(), in.parts()), pix.Gray, false
	return in, nil
}

// Merge appends the channels of other images.
type Merge struct {
	With  Operands `required:"true" help:"the images whose channels follow"`
	Alpha *bool    `help:"whether the last channel is alpha; by default it is if it was alpha in its own image, or if there are four channels"`
}

var _ = declare[Merge](about{
	name: "merge", family: familyColor, takes: realSamples, examples: []string{"merge with=other.png", "merge with=(gaussian 1),(erode)", "merge 100 alpha=true"},
	treats:  treatment{result: stated, missing: carried},
	summary: "Append the channels of other images",
	details: `One or three colour channels make a grey or RGB image. If the images differ in type, the result has the
		widest. White maps to white, except where a second image keeps its numbers.`,
})

func (o Merge) lower(in frame) (frame, error) {
	parts, widest := []frame{in}, in
	for _, operand := range o.With {
		other, err := in.openAligned(operand)
		if err != nil {
			return in, err
		}
		parts = append(parts, other)
		if other.Type > widest.Type && operand.source != fromNumber {
			widest = other
		}
	}
	alpha := o.endsInAlpha(parts)
	widest.meaning = mergedMeaning(parts, widest)
	var words []plan.Int
	for i, part := range parts {
		isNumber := i > 0 && o.With[i-1].source == fromNumber
		source := part
		if isNumber {
			source = in // a number is in the input's units
		} else {
			widest.expectSameScale(part)
		}
		keepsNumbers := lowering.KeepsNumbers(widest.format(), source.format())
		part = widest.adopt(part, keepsNumbers, alpha && i == len(parts)-1)
		for c := range part.C {
			words = append(words, part.Here(plan.I(c)).Raw())
		}
	}
	out := widest.bands(plan.NewMap(in.With(len(words), widest.Type), words...))
	out.alpha = alpha
	out.space = out.bands(out.withoutAlpha().Node).space
	return out, nil
}

func (o Merge) endsInAlpha(parts []frame) bool {
	if o.Alpha != nil {
		return *o.Alpha
	}
	channels, anyAlpha := 0, false
	for _, part := range parts {
		channels += part.C
		anyAlpha = anyAlpha || part.alpha
	}
	return channels == 4 && !anyAlpha || parts[len(parts)-1].alpha
}

// mergedMeaning returns the meaning of the widest part, with a no-data value if any part has one.
func mergedMeaning(parts []frame, widest frame) meaning {
	m := widest.meaning
	m.palette = parts[0].palette
	if !widest.hasMissing() && slices.ContainsFunc(parts, frame.hasMissing) {
		m.missing = unusedValue(widest.Type)
	}
	return m
}

// adopt returns a part with the type, the units and the no-data value of in. endsInAlpha says what its last channel becomes.
func (in frame) adopt(part frame, keepsNumbers, endsInAlpha bool) frame {
	from, to := part.white, in.white
	if keepsNumbers {
		from = to
	}
	out, last := part, part.C-1
	// Integers with a white of their own have their alpha on another scale than their colours.
	if ownAlpha := endsInAlpha && part.opaque()/in.opaque() != from/to; ownAlpha {
		values := make([]plan.Float, part.C)
		for c := range last {
			values[c] = rescaled(part.channel(c), from, to)
		}
		values[last] = rescaled(part.channel(last), part.opaque(), in.opaque())
		if !part.alpha {
			values[last] = rescaled(part.channel(last), part.white, in.opaque())
		}
		out = part.holding(plan.NewMap(part.As(in.Type), values...))
	} else if part.Type != in.Type || from != to {
		out = part.mapped(in.Type, rescaled(part.value(), from, to))
	}
	if !in.hasMissing() || endsInAlpha && part.C == 1 {
		return out
	}
	out.alpha, out.white = endsInAlpha, in.white
	return out.marked(part.holes(), in.missing)
}
