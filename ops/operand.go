package ops

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/pix"
)

// An Operand is an operation's second image: see [Image], [Branch] and [Number].
type Operand struct {
	source operandSource
	image  *pix.Image
	name   string // the image's file
	branch Op
	number float64
}

type operandSource int

const (
	fromNothing operandSource = iota
	fromImage
	fromBranch
	fromNumber
)

// Image returns an operand that reads m on each run, without copying it.
func Image(m *pix.Image) Operand { return Operand{source: fromImage, image: m} }

// Branch returns an operand that is the operation's own input, taken through other operations.
func Branch(steps ...Op) Operand { return Operand{source: fromBranch, branch: Chain(steps...)} }

// Number returns an operand that is the same everywhere, in the units of the operation's input.
func Number(v float64) Operand { return Operand{source: fromNumber, number: v} }

// String returns the operand as a pipeline's text has it.
func (o Operand) String() string {
	switch {
	case o.source == fromNumber:
		return formatNumber(o.number)
	case o.source == fromBranch:
		return "(" + Text(o.branch) + ")"
	case o.image == nil:
		return "<none>"
	case o.name == "":
		return "<" + o.image.Format().String() + ">"
	}
	if _, err := parseNumber(o.name); err == nil {
		return `"` + o.name + `"`
	}
	return quoted(o.name, " \t\r\n|'\"=(),")
}

func (Operand) kind() string { return "image" }

func (o Operand) validate(b option.Bounds) error {
	if o.source == fromNumber {
		return checkNumber(o.number, b)
	}
	return nil
}

func (o *Operand) parse(text string, p *parser) error {
	return o.parseAt(text, p.current.valueStart, p)
}

func (o *Operand) parseAt(text string, start int, p *parser) (err error) {
	if v, err := parseNumber(text); err == nil && !p.current.quoted {
		*o = Number(v)
		return nil
	}
	if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		outer := p.current
		p.depth++
		o.source = fromBranch
		o.branch, err = p.pipeline(start+1, start+len(text)-1)
		p.depth, p.current = p.depth-1, outer
		return err
	}
	if text == "" {
		return errors.New("an image's name is missing")
	}
	if p.files.Image == nil {
		return fmt.Errorf("%q names a file, and none may be opened here", text)
	}
	if p.images[text] == nil {
		if p.images[text], err = p.files.Image(text); err != nil {
			return err
		}
	}
	*o = Operand{source: fromImage, image: p.images[text], name: text}
	return nil
}

// Operands are several further images. In text they are separated by commas, or the parameter is repeated.
type Operands []Operand

// String returns the operands, separated by commas.
func (all Operands) String() string {
	texts := make([]string, len(all))
	for i, o := range all {
		texts[i] = o.String()
	}
	return strings.Join(texts, ",")
}

func (Operands) kind() string { return "images" }

func (all Operands) validate(b option.Bounds) error {
	for _, o := range all {
		if o.source == fromNothing {
			return errors.New("holds an empty operand")
		}
		if err := o.validate(b); err != nil {
			return err
		}
	}
	return nil
}

func (all *Operands) parse(text string, p *parser) error {
	depth, first := 0, 0
	for i, c := range text + "," {
		depth += map[rune]int{'(': 1, ')': -1}[c]
		if c == ',' && (depth == 0 && !p.current.quoted || i == len(text)) {
			var o Operand
			if err := o.parseAt(text[first:i], p.current.valueStart+first, p); err != nil {
				return err
			}
			*all, first = append(*all, o), i+1
		}
	}
	return nil
}

func (o Operand) given() bool { return o.source != fromNothing }

// source returns an operand as it is. A number becomes a grey image of the input's size and white.
func (in frame) source(o Operand) (frame, error) {
	switch o.source {
	case fromImage:
		return in.input(1+slices.Index(in.images, o.image), o.image.Format()), nil
	case fromBranch:
		start := in
		start.step = nil // the steps of a branch are the user's own
		other, err := start.apply(o.branch)
		other.step = in.step
		return other, err
	default:
		number := in.bands(plan.NewMap(in.With(1, plan.F32), plan.F(o.number)))
		number.meaning = meaning{}
		return number, nil
	}
}

// open returns an operand of any size. Its missing samples are filled in, unless the operation skips them.
func (in frame) open(o Operand) (frame, error) {
	other, err := in.source(o)
	if err != nil {
		return other, err
	}
	other = in.step.secondWithoutHiddenColor(other.withoutSignedWords())
	if in.step.missing == skipped {
		return other.withNaN(), nil
	}
	return other.filledIn(), nil
}

// partner returns a second image whose pixels go with those of the input. Where it is missing, so is the result.
func (in frame) partner(other frame) frame {
	if !in.step.takesSigned || !in.isSigned() {
		other = other.withoutSignedWords()
	}
	other = in.step.secondWithoutHiddenColor(other)
	if in.step.missing == filled {
		return other.filledIn()
	}
	in.step.seconds = append(in.step.seconds, other)
	return other.withNaN()
}

// aligned returns a real operand, as it is, that has the input's width and height.
func (in frame) aligned(o Operand) (frame, error) {
	other, err := in.source(o)
	switch {
	case err != nil:
		return other, err
	case other.W != in.W || other.H != in.H:
		return other, unsuitable("the image is %dx%d, but %s is %dx%d", in.W, in.H, o, other.W, other.H)
	case other.complex:
		return other, unsuitable("%s is complex: take its real part or its magnitude first", o)
	}
	return other, nil
}

// openAligned returns a real operand that has the input's width and height.
func (in frame) openAligned(o Operand) (frame, error) {
	other, err := in.aligned(o)
	if err != nil {
		return other, err
	}
	return in.partner(other), nil
}

// openMarks is openAligned for a mask or for labels. A missing sample marks nothing.
func (in frame) openMarks(o Operand) (frame, error) {
	other, err := in.aligned(o)
	if err != nil {
		return other, err
	}
	return other.withHolesUnset(), nil
}

// openMatching is openAligned for an operand with the input's colour channels, or with one that serves them all.
func (in frame) openMatching(o Operand) (frame, error) {
	other, err := in.openAligned(o)
	if err == nil && other.colors() != 1 && other.colors() != in.colors() {
		err = unsuitable("the image has %d colour channels, but %s has %d", in.colors(), o, other.colors())
	}
	return other.withoutAlpha(), err
}

// openLevels is openMatching for an operand whose samples are compared with the input's, or added to them.
// Rescaling from its white to the input's then gives the right numbers.
func (in frame) openLevels(o Operand) (frame, error) {
	other, err := in.openMatching(o)
	if err != nil {
		return other, err
	}
	return in.asLevels(o, other), nil
}

// asLevels is alike for an operand that has been opened, and checks that the two images are on one scale.
func (in frame) asLevels(o Operand, other frame) frame {
	if o.source == fromNumber {
		return other
	}
	if o.source == fromImage {
		other = other.withWhiteOf(in.review.input.Format)
	}
	in.expectSameScale(other)
	return in.alike(other)
}

// withWhiteOf gives a second image the known white of the pipeline's input, if the two have their numbers on one scale.
// A dark frame then still fits an input that has been converted since.
func (in frame) withWhiteOf(input pix.Format) frame {
	if input.WhiteKnown && !in.whiteKnown && !in.holdsLabels() && lowering.KeepsNumbers(input, in.format()) {
		in.floatOpaque = in.opaque()
		in.white, in.whiteKnown = input.White, true
	}
	return in
}
