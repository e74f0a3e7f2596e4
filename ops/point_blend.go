package ops

import (
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Blend mixes in an image or a number.
type Blend struct {
	With   Operand  `required:"true" help:"an image of the same size, or a number"`
	Amount *float64 `default:"0.5" help:"the second image's share: 0 leaves the image as it is, and 1 replaces it"`
	Mask   Operand  `help:"an image that scales the share at each pixel, from none at 0 to all at white"`
}

var _ = declare[Blend](arithmetic("blend", shifting.mixing(), realSamples, "Mix in an image or a number",
	"The result is (1 - share) v + share w. If the second image has alpha, that scales its share too.",
	"blend with=(erode disk:3) amount=0.7", "blend with=other.png amount=1 mask=mask.png"))

func (o Blend) lower(in frame) (frame, error) {
	other, err := in.openPartner(o.With)
	if err != nil {
		return in, err
	}
	if other.complex {
		return in, unsuitable("%s is complex: take its real part or its magnitude first", o.With)
	}
	share := plan.F(*o.Amount)
	if other.alpha {
		share = rescaled(other.channel(other.C-1), other.opaque(), 1).Mul(share)
	}
	other = in.asLevels(o.With, other.withoutAlpha())
	if o.Mask.given() {
		mask, err := in.openMatching(o.Mask)
		if err != nil {
			return in, err
		}
		share = rescaled(mask.value(), mask.white, 1).Mul(share)
	}
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		return v.Mul(oneMinus(share)).Add(rescaled(other.value(), other.white, in.white).Mul(share))
	}), nil
}

// Average is the mean of a stack of frames.
type Average struct {
	With Operands `required:"true" help:"the other frames, all of the same size"`
	Type pix.Type `choices:"u8,u16,u32,f32" help:"the sample type of the result, if not the input's; white maps to white"`
}

var _ = declare[Average](about{
	name: "average", family: familyPoint, takes: realSamples, examples: []string{"average with=(erode),(dilate)", "average with=second.png,third.png type=u16"},
	treats:  shifting.mixing().flattening(),
	summary: "Take the mean of a stack of frames",
	details: `Averaging n frames divides the deviation of independent noise by the root of n. The mean is rounded once,
		and type=u16 or f32 keeps the precision gained. Alpha passes through from the first frame.`,
})

func (o Average) treatment(in frame, declared treatment) treatment {
	if o.Type != "" && o.Type.White() != in.white {
		return declared.giving(tones)
	}
	return declared
}

func (o Average) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	terms := []plan.Float{color.value()}
	for _, operand := range o.With {
		other, err := in.openLevels(operand)
		if err != nil {
			return in, err
		}
		terms = append(terms, rescaled(other.value(), other.white, in.white))
	}
	count := float64(len(terms))
	for len(terms) > 1 { // a tree, whose error hardly grows with the count
		var sums []plan.Float
		for ; len(terms) > 1; terms = terms[2:] {
			sums = append(sums, color.mapped(plan.F32, terms[0].Add(terms[1])).value())
		}
		terms = append(sums, terms...)
	}
	if o.Type != "" {
		color.white = o.Type.White()
	}
	return color.mapped(typeOr(o.Type, in.Type), rescaled(terms[0].Div(plan.F(count)), in.white, color.white)).withAlphaOf(in), nil
}
