package ops

import (
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// And keeps the bits that are also set in an image or a number.
type And struct {
	With Operand `required:"true" help:"an image of the same size, or a whole number"`
}

type (
	// Or sets the bits that are set in an image or a number.
	Or And
	// Xor flips the bits that are set in an image or a number.
	Xor And
)

var integerSamples = takes{pix.U8, pix.U16, pix.U32}

const bitwiseDetails = "A second image of another type is converted first, as by convert, so a mask covers every bit."

var (
	_ = declare[And](arithmetic("and", onBits, integerSamples, "Keep the bits that are also set in an image or a number",
		bitwiseDetails, "and with=(threshold 100)", "and 240"))
	_ = declare[Or](arithmetic("or", onBits, integerSamples, "Set the bits that are set in an image or a number",
		bitwiseDetails, "or with=(threshold 160)"))
	_ = declare[Xor](arithmetic("xor", onBits, integerSamples, "Flip the bits that are set in an image or a number",
		bitwiseDetails, "xor with=128", "xor with=other.png"))
)

func (o And) lower(in frame) (frame, error) { return o.combine(in, plan.Int.And) }
func (o Or) lower(in frame) (frame, error)  { return And(o).combine(in, plan.Int.Or) }
func (o Xor) lower(in frame) (frame, error) { return And(o).combine(in, plan.Int.Xor) }

func (o And) combine(in frame, f func(a, b plan.Int) plan.Int) (frame, error) {
	other, err := in.openMatching(o.With)
	if err == nil && other.Type != in.Type {
		other, err = other.apply(Convert{Type: in.format().Type})
	}
	if err != nil {
		return in, err
	}
	word, whole := o.With.word(other)
	if !whole || o.With.number > float64(in.Type.Max()) {
		return in, unsuitable("with must be a whole number from 0 to %d for a %s image, not %s", in.Type.Max(), in.Type, o.With)
	}
	color := in.withoutAlpha()
	return color.holding(plan.NewMap(color.Shape, f(color.Here(plan.Channel()).Int(), word))).withAlphaOf(in), nil
}

// BitPlane takes one bit of each sample.
type BitPlane struct {
	Bit  int    `required:"true" range:"[0,31]" help:"the bit, from 0 for the least significant"`
	Mode string `default:"mask" choices:"mask,gray-code,upper" help:"what the result is"`
}

var _ = declare[BitPlane](about{
	name: "bit-plane", family: familyPoint, takes: integerSamples, examples: []string{"bit-plane bit=6"},
	treats:  onBits,
	summary: "Take one bit of each sample",
	details: `mask gives a mask of the samples in which the bit is set. gray-code does the same for the samples' Gray codes.
		upper rebuilds the image
		from this plane and those above it.`,
})

func (o BitPlane) treatment(_ frame, declared treatment) treatment {
	if o.Mode != "upper" {
		return classifying.onWords()
	}
	return declared
}

func (o BitPlane) lower(in frame) (frame, error) {
	if bits := 8 * in.Type.Size(); o.Bit >= bits {
		return in, unsuitable("bit must be 0 to %d for a %s image, not %d", bits-1, in.Type, o.Bit)
	}
	color := in.withoutAlpha()
	v, bit := color.Here(plan.Channel()).Int(), uint32(1)<<o.Bit
	switch o.Mode {
	case "upper":
		return color.holding(plan.NewMap(color.Shape, v.And(plan.Word(-bit)))).withAlphaOf(in), nil
	case "gray-code":
		v = v.Xor(v.ShiftRight(plan.I(1)))
	}
	return color.mask(v.And(plan.Word(bit)).Equal(plan.Word(bit))).withAlphaOf(in), nil
}
