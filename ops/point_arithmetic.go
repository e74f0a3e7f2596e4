package ops

import (
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Add adds an image or a number.
type Add struct {
	With  Operand  `required:"true" help:"an image of the same size, or a number"`
	Type  pix.Type `choices:"u8,u16,u32,f32" help:"the sample type of the result, if not the input's; the numbers are not scaled"`
	Scale *bool    `default:"true" help:"scale a second image so that its white meets the image's; if false, take its numbers as they are"`
}

type (
	// Subtract subtracts an image or a number.
	Subtract Add
	// Multiply multiplies by an image or a number.
	Multiply Add
	// Divide divides by an image or a number.
	Divide Add
	// AbsDiff is the distance from an image or a number.
	AbsDiff Add
	// Min is the smaller of each sample and an image or a number.
	Min Add
	// Max is the larger of each sample and an image or a number.
	Max Add
)

func arithmetic(name string, treats treatment, types takes, summary, details string, examples ...string) about {
	return about{
		name: name, family: familyPoint, takes: types, treats: treats, summary: summary, examples: examples,
		details: details + " A grey second image serves every channel. Alpha passes through.",
	}
}

var (
	_ = declare[Add](arithmetic("add", shifting.flattening(), anySamples, "Add an image or a number",
		"Integers saturate, unless type= gives them room.", "add with=40", "add with=other.png"))
	_ = declare[Subtract](arithmetic("subtract", shifting.flattening().withZeros(), anySamples, "Subtract an image or a number",
		"Integers stop at 0; type=f32 keeps the sign.", "subtract with=(erode)", "subtract 128 type=f32"))
	_ = declare[Multiply](arithmetic("multiply", recoding.flattening(), anySamples, "Multiply by an image or a number",
		"The white of a second image counts as 1, so a mask keeps what it covers. A number counts as itself.",
		"multiply with=1.5", "multiply with=other.png"))
	_ = declare[Divide](arithmetic("divide", recoding.flattening(), anySamples, "Divide by an image or a number",
		`The white of a second image counts as 1, and a number as itself. In an integer result, division by zero gives white, and
		0/0 gives 0. In a float result they give infinity and NaN.`, "divide with=(box 9)", "divide 3 type=f32"))
	_ = declare[AbsDiff](arithmetic("absdiff", shifting.withZeros(), realSamples, "Take the distance from an image or a number",
		"The result is |v - w|.", "absdiff with=(box 5)"))
	_ = declare[Min](arithmetic("min", shifting, realSamples, "Take the smaller of each sample and an image or a number",
		"NaN loses to any number.", "min with=128", "min with=other.png"))
	_ = declare[Max](arithmetic("max", shifting, realSamples, "Take the larger of each sample and an image or a number",
		"NaN loses to any number.", "max with=128", "max with=other.png"))
)

// An operator combines two samples.
type operator struct {
	floats func(a, b plan.Float) plan.Float
	// words, if set, serves u32, which floats would round.
	words   func(a, b plan.Int) plan.Int
	complex func(a, b plan.Complex) plan.Complex
	// isFactor says that the second image's white counts as 1.
	isFactor bool
}

func smallerWord(a, b plan.Int) plan.Int { return plan.Select(a.Below(b), a, b) }
func largerWord(a, b plan.Int) plan.Int  { return plan.Select(a.Below(b), b, a) }

func partByPart(f func(a, b plan.Float) plan.Float) func(a, b plan.Complex) plan.Complex {
	return func(a, b plan.Complex) plan.Complex { return plan.Complex{Re: f(a.Re, b.Re), Im: f(a.Im, b.Im)} }
}

func (o Add) lower(in frame) (frame, error) {
	return o.combine(in, operator{floats: plan.Float.Add, complex: partByPart(plan.Float.Add), words: func(a, b plan.Int) plan.Int {
		return a.Add(smallerWord(b, a.Xor(plan.I(-1))))
	}})
}

func (o Subtract) lower(in frame) (frame, error) {
	return Add(o).combine(in, operator{floats: plan.Float.Sub, complex: partByPart(plan.Float.Sub), words: func(a, b plan.Int) plan.Int {
		return a.Sub(smallerWord(a, b))
	}})
}

// A mask, a gain map or a whole factor leaves counts counts, and labels labels.
func (o Multiply) treatment(in frame, declared treatment) treatment {
	declared.givesZeros = o.With.source != fromNumber && !in.holdsLabels() // the image may be a mask
	if o.With.source != fromNumber || o.With.number == math.Trunc(o.With.number) {
		return declared.giving(sameUnits)
	}
	return declared
}

func (o Multiply) lower(in frame) (frame, error) {
	return Add(o).combine(in, operator{floats: plan.Float.Mul, complex: plan.Complex.Mul, isFactor: true})
}

func (o Divide) lower(in frame) (frame, error) {
	quotient := plan.Float.Div
	if Add(o).resultType(in) != plan.F32 { // no infinity arises, which would slow a GPU
		quotient = func(a, b plan.Float) plan.Float {
			zero := b.Equal(plan.F(0))
			return plan.Select(zero.And(a.Greater(plan.F(0))), plan.F(0x1p32), a.Div(plan.Select(zero, plan.F(1), b)))
		}
	}
	return Add(o).combine(in, operator{floats: quotient, isFactor: true, complex: func(a, b plan.Complex) plan.Complex {
		length := plan.Hypot(b.Re, b.Im)
		turned := a.Mul(plan.Complex{Re: b.Re.Div(length), Im: b.Im.Div(length)}.Conj())
		return plan.Complex{Re: turned.Re.Div(length), Im: turned.Im.Div(length)}
	}})
}

func (o AbsDiff) lower(in frame) (frame, error) {
	return Add(o).combine(in, operator{
		floats: func(a, b plan.Float) plan.Float { return a.Sub(b).Abs() },
		words:  func(a, b plan.Int) plan.Int { return largerWord(a, b).Sub(smallerWord(a, b)) },
	})
}

func (o Min) lower(in frame) (frame, error) {
	return Add(o).combine(in, operator{floats: plan.Float.Min, words: smallerWord})
}

func (o Max) lower(in frame) (frame, error) {
	return Add(o).combine(in, operator{floats: plan.Float.Max, words: largerWord})
}

func (o Add) resultType(in frame) plan.Type { return typeOr(o.Type, in.Type) }

// typeOr returns the sample type that a parameter names, or the fallback if it is empty.
func typeOr(named pix.Type, fallback plan.Type) plan.Type {
	if named == "" {
		return fallback
	}
	return lowering.SampleType(named)
}

// openPartner is openMatching for an operand that may be complex, and keeps its alpha.
func (in frame) openPartner(o Operand) (frame, error) {
	other, err := in.source(o)
	if err != nil {
		return other, err
	}
	if other.W != in.W || other.H != in.H || other.colors() != 1 && other.colors() != in.colors() {
		return other, unsuitable("the image is %s, but %s is %s: it needs the same size, and as many colour channels or one",
			in.format(), o, other.format())
	}
	return in.partner(other), nil
}

func (o Add) combine(in frame, op operator) (frame, error) {
	other, err := in.openPartner(o.With)
	if err != nil {
		return in, err
	}
	other = other.withoutAlpha()
	white := other.white // what the second image's white counts as
	if *o.Scale && o.With.source != fromNumber {
		if op.isFactor {
			other.white, white = in.unit(other), 1
		} else {
			other, white = in.asLevels(o.With, other), in.white
		}
	}
	color, t := in.withoutAlpha(), o.resultType(in)
	if in.complex || other.complex {
		if op.complex == nil || t != plan.F32 && o.Type != "" {
			return in, unsuitable("complex images give only complex sums, differences, products and quotients: take a real part or a magnitude first")
		}
		color.Node, color.complex = plan.NewComplexMap(in.W, in.H, in.colors(), func(c int) plan.Complex {
			return op.complex(in.number(c), other.number(min(c, other.colors()-1)).Scale(plan.F(white/other.white)))
		}), true
		return color.withAlphaOf(in), nil
	}
	if word, whole := o.With.word(other); whole && op.words != nil && in.Type == plan.U32 && t == plan.U32 && white == other.white {
		return color.holding(plan.NewMap(color.Shape, op.words(color.Here(plan.Channel()).Int(), word))).withAlphaOf(in), nil
	}
	w := rescaled(other.value(), other.white, white)
	if o.With.source == fromNumber {
		w = plan.F(o.With.number)
	}
	return color.mapped(t, op.floats(color.value(), w)).withAlphaOf(in), nil
}

// word returns the operand, opened as other, for the channel that a flat map is computing, if it is a whole number of 32 bits.
func (o Operand) word(other frame) (word plan.Int, whole bool) {
	switch {
	case o.source == fromNumber:
		nearest := uint32(min(max(o.number, 0), math.MaxUint32))
		return plan.Word(nearest), float64(nearest) == o.number
	case other.C == 1:
		return other.Here(plan.I(0)).Raw(), other.Type != plan.F32
	}
	return other.Here(plan.Channel()).Raw(), other.Type != plan.F32
}
