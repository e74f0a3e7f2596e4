package ops

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/watermark"
	"github.com/twinpix/twinpix/pix"
)

// Watermark puts a mark on the image: to be seen, hidden in the lowest bits, or hidden so that it survives compression.
type Watermark struct {
	With     Operand `help:"the mark; dct can do without one"`
	Mode     string  `choices:"visible,lsb,dct" help:"how the mark is put on; by default dct if there is a key, and otherwise visible"`
	Opacity  float64 `range:"(0,1]" help:"for visible, how much of the mark shows; by default 0.3"`
	At       Matrix  `help:"for visible, x,y of the mark's top left; by default the mark is centred"`
	Bits     int     `range:"[1,8]" help:"for lsb, how many of the lowest bits it replaces; by default 2"`
	Key      string  `help:"for dct, the secret that it takes to find the mark"`
	Strength float64 `range:"(0,64]" help:"for dct, the change to a coefficient, in 255ths of white; by default 4"`
	Size     Size    `range:"[1,1024]" help:"for dct, the size to which the mark is reduced; by default 32x32"`
}

// ExtractWatermark recovers the mark that [Watermark] has hidden.
type ExtractWatermark struct {
	Mode string `choices:"lsb,dct" help:"how the mark was put on; by default dct if there is a key, and otherwise lsb"`
	Bits int    `range:"[1,8]" help:"for lsb, how many bits it has; by default 2"`
	Key  string `help:"for dct, its key"`
	Size Size   `range:"[1,1024]" help:"for dct, its size; by default 32x32"`
}

// DetectWatermark says how strongly the image shows a hidden mark, as one float.
type DetectWatermark struct {
	With Operand `help:"the mark to look for; dct can do without one"`
	Mode string  `choices:"lsb,dct" help:"how the mark was put on; by default dct if there is a key, and otherwise lsb"`
	Bits int     `range:"[1,8]" help:"for lsb, how many bits it has; by default 2"`
	Key  string  `help:"for dct, its key"`
	Size Size    `range:"[1,1024]" help:"for dct, the size to which the mark was reduced; by default 32x32"`
}

var markable = takes{pix.U8, pix.U16, pix.F32}

var (
	_ = declare[Watermark](about{
		name: "watermark", family: familyWatermark, takes: markable,
		treats:  shifting.mixing().byWhite(),
		summary: "Put a visible or a hidden mark on the image",
		details: `visible gives (1 - a) f + a w, where a is the opacity times the mark's own alpha, if it has any. lsb replaces the lowest bits of
			u8 or u16 samples by the highest of the mark, which is repeated to fill the image; any edit destroys it, which shows
		tampering. dct nudges 12 middle
			frequencies of the brightness of each 8x8 block, by signs that come from the key, and up to twice as far in busy blocks. It survives JPEG at
			quality 75, noise and changes of tone, but not cropping, resizing or rotation. For dct the mark is reduced to a mask of what
		is brighter than half white. To come back well, each pixel of that mask needs about 250 pixels of image. The mark counts as
		black where it is transparent,
			except in visible. Alpha passes through.`,
		examples: []string{"watermark with=(resize scale=0.4 | flip) opacity=0.5", "watermark logo.png mode=lsb", "watermark logo.png key=secret size=8x4"},
	})
	_ = declare[ExtractWatermark](about{
		name: "extract-watermark", family: familyWatermark, takes: markable,
		treats:  detecting.displacing(),
		summary: "Recover a hidden mark",
		details: `Give it the parameters of watermark; the original is not needed. lsb stretches the lowest bits to the full range, and alpha passes
			through. dct gives a mask, which is noise if the key or the size is wrong.`,
		examples: []string{"watermark (flip) mode=lsb | extract-watermark", "extract-watermark key=secret size=8x4"},
	})
	_ = declare[DetectWatermark](about{
		name: "detect-watermark", family: familyWatermark, takes: markable,
		treats:  detecting.displacing(),
		summary: "Score the evidence for a hidden mark, as one f32 pixel",
		details: `Give it the parameters of watermark; the original is not needed. For dct the score counts standard deviations above chance, and
			above 6 means that the mark is there: an image without it, or with another key's, scores that high less than once in 60
		million times.
			For lsb it is the share of colour samples whose lowest bits are the mark's: 1 if the image is untouched, and about 2^-bits by chance.
			Follow it with threshold for a yes or no.`,
		examples: []string{"detect-watermark key=secret", "detect-watermark logo.png mode=lsb"},
	})
)

// mode returns the mode, or else dct if there is a key, or else the given one.
func (o Watermark) mode(otherwise string) string {
	if o.Key != "" {
		otherwise = "dct"
	}
	return cmp.Or(o.Mode, otherwise)
}

func (o Watermark) bits() int { return cmp.Or(o.Bits, 2) }

func (o Watermark) size() image.Point { return image.Pt(cmp.Or(o.Size, Size{W: 32}).sides()) }

func (o Watermark) check() error {
	mode := o.mode("visible")
	switch {
	case mode == "dct" && o.Key == "":
		return errors.New("mode=dct needs a key")
	case mode != "dct" && !o.With.given():
		return fmt.Errorf("mode=%s needs the mark: give with", mode)
	case mode != "dct" && (o.Key != "" || o.Strength != 0 || o.Size != Size{}):
		return errors.New("key, strength and size are for mode=dct")
	case mode != "lsb" && o.Bits != 0:
		return errors.New("bits is for mode=lsb")
	case mode != "visible" && (o.Opacity != 0 || o.At != nil):
		return errors.New("opacity and at are for mode=visible")
	}
	const farthest = 1 << 24
	if at := o.At.flat(); o.At != nil && (len(at) != 2 || slices.ContainsFunc(at, func(v float64) bool { return v != math.Trunc(v) || math.Abs(v) > farthest })) {
		return fmt.Errorf("at must be two whole numbers x,y, each within %d of zero", farthest)
	}
	return nil
}

func (o Watermark) treatment(_ frame, declared treatment) treatment {
	switch o.mode("visible") {
	case "dct":
		return restoring.byWhite()
	case "lsb":
		return shifting.mixing()
	}
	return declared
}

func (o Watermark) lower(in frame) (frame, error) {
	switch o.mode("visible") {
	case "visible":
		return o.overlay(in)
	case "lsb":
		bits, err := o.markBits(in)
		color := in.withoutAlpha()
		if err != nil {
			return in, err
		}
		return color.holding(plan.NewMap(color.Shape, color.Here(plan.Channel()).Int().And(plan.I(-1<<o.bits())).Or(bits))).withAlphaOf(in), nil
	}
	carrier, picture, err := o.carrier(in)
	if err != nil {
		return in, err
	}
	nudges := carrier.Mark(picture, cmp.Or(o.Strength, 4)*in.white/watermark.White, in.Bounds().Size())
	return in.pointwise(in.Type, func(v plan.Float) plan.Float { return v.Add(nudges.Here(plan.I(0)).Float()) }), nil
}

// openMark returns the mark with one colour channel, or with as many as colors.
func (o Watermark) openMark(in frame, colors int) (frame, error) {
	mark, err := in.open(o.With)
	switch {
	case err != nil:
		return in, err
	case mark.complex:
		return in, unsuitable("%s is complex: take its real part or its magnitude first", o.With)
	case mark.colors() == 1 || mark.colors() == colors:
		return mark, nil
	case colors == 1:
		return mark.apply(Gray{})
	}
	return in, unsuitable("the image has %d colour channels, but %s has %d", colors, o.With, mark.colors())
}

// colorChannel returns the channel of a mark that serves the one which a flat map is computing.
func colorChannel(mark frame) plan.Int {
	if mark.colors() == 1 {
		return plan.I(0)
	}
	return plan.Channel()
}

func (o Watermark) overlay(in frame) (frame, error) {
	mark, err := o.openMark(in, in.colors())
	if err != nil {
		return in, err
	}
	at := image.Pt(in.W-mark.W, in.H-mark.H).Div(2)
	if o.At != nil {
		at = image.Pt(int(o.At.flat()[0]), int(o.At.flat()[1]))
	}
	read := func(c plan.Int) plan.Float { return mark.Offset(-at.X, -at.Y, c, plan.Zero).Float() }
	inside := plan.X().Plus(-at.X).Below(plan.I(mark.W)).And(plan.Y().Plus(-at.Y).Below(plan.I(mark.H)))
	opacity := plan.F(cmp.Or(o.Opacity, 0.3))
	if mark.alpha {
		opacity = opacity.Mul(rescaled(read(plan.I(mark.C-1)), mark.opaque(), 1))
	}
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		mixed := v.Mul(plan.F(1).Sub(opacity)).Add(rescaled(read(colorChannel(mark)), mark.white, in.white).Mul(opacity))
		return plan.Select(inside, mixed, v)
	}), nil
}

// flattened returns the colour of a mark over black.
func flattened(mark frame) frame {
	if !mark.alpha {
		return mark
	}
	color := mark.withoutAlpha()
	return color.mapped(mark.Type, color.value().Mul(rescaled(mark.channel(mark.C-1), mark.opaque(), 1)))
}

func checkHasBits(in frame) error {
	if in.Type == plan.F32 {
		return unsuitable("mode=lsb takes u8 or u16 samples, and the image is f32: convert it first")
	}
	return nil
}

// markBits returns the highest bits of the mark, repeated over the image.
func (o Watermark) markBits(in frame) (plan.Int, error) {
	mark, err := o.openMark(in, in.colors())
	if err = cmp.Or(checkHasBits(in), err); err != nil {
		return plan.Int{}, err
	}
	mark = flattened(mark)
	level := rescaled(mark.Offset(0, 0, colorChannel(mark), plan.Wrap).Float(), mark.white, float64(in.Type.Max())).Saturate(in.Type)
	return level.ShiftRight(plan.I(8*in.Type.Size() - o.bits())), nil
}

func (o Watermark) lowBits(color frame) plan.Int {
	return color.Here(plan.Channel()).Int().And(plan.I(1<<o.bits() - 1))
}

// carrier returns the image's carrier, and the mark as the mask that it carries, if there is one.
func (o Watermark) carrier(in frame) (c watermark.Carrier, picture *plan.Node, err error) {
	if in.colors() != 1 && in.space != pix.RGB && in.space != pix.Linear {
		return c, nil, unsuitable("mode=dct takes a grey or RGB image, and this one is %s", in.format())
	}
	brightness := in.channel(0)
	if in.colors() == 3 {
		brightness = weighted(lumaWeights, in.colorValues())
	}
	c = watermark.New(plan.NewMap(in.With(1, plan.F32), rescaled(brightness, in.white, watermark.White).Clamp(0, watermark.White)), o.Key)
	if !o.With.given() {
		return c, nil, nil
	}
	mark, err := o.openMark(in, 1)
	if err == nil {
		mark, err = flattened(mark).apply(Resize{Size: Size{o.size().X, o.size().Y}, Interpolation: "area"})
	}
	if err != nil {
		return c, nil, err
	}
	return c, mark.mask(mark.value().Greater(plan.F(mark.white / 2))).Node, nil
}

func (o ExtractWatermark) embedding() Watermark {
	w := Watermark{Mode: o.Mode, Bits: o.Bits, Key: o.Key, Size: o.Size}
	w.Mode = w.mode("lsb")
	return w
}

func (o ExtractWatermark) check() error {
	w := o.embedding()
	w.With = Number(0) // none is needed to extract one
	return w.check()
}

func (o ExtractWatermark) treatment(_ frame, declared treatment) treatment {
	if o.embedding().Mode == "lsb" {
		return toning
	}
	return declared
}

func (o ExtractWatermark) lower(in frame) (frame, error) {
	w := o.embedding()
	if w.Mode == "dct" {
		carrier, _, err := w.carrier(in)
		if err != nil {
			return in, err
		}
		return in.bands(carrier.Picture(w.size())), nil
	}
	if err := checkHasBits(in); err != nil {
		return in, err
	}
	color := in.withoutAlpha()
	return color.mapped(in.Type, w.lowBits(color).Float().Times(in.white/float64(int(1)<<w.bits()-1))).withAlphaOf(in), nil
}

func (o DetectWatermark) embedding() Watermark {
	w := ExtractWatermark{o.Mode, o.Bits, o.Key, o.Size}.embedding()
	w.With = o.With
	return w
}

func (o DetectWatermark) check() error { return o.embedding().check() }

func (o DetectWatermark) lower(in frame) (frame, error) {
	score, err := o.embedding().score(in)
	if err != nil {
		return in, err
	}
	in.white = 1
	return in.bands(score), nil
}

func (o Watermark) score(in frame) (*plan.Node, error) {
	if o.Mode == "dct" {
		carrier, picture, err := o.carrier(in)
		if err != nil {
			return nil, err
		}
		return carrier.Score(picture), nil
	}
	bits, err := o.markBits(in)
	if err != nil {
		return nil, err
	}
	color := in.withoutAlpha()
	counts := plan.NewTally(color.Shape, plan.Sum, 2, plan.Vote{Bin: o.lowBits(color).Equal(bits).Int(), Value: plan.I(1)})
	differing, matching := counts.Total(plan.I(0)), counts.Total(plan.I(1))
	// In a large image the quotient could round to 1 although a sample differs.
	share := matching.Div(matching.Add(differing)).Min(plan.Select(differing.Equal(plan.F(0)), plan.F(1), plan.F(1-0x1p-24)))
	return plan.NewMap(plan.Shape{W: 1, H: 1, C: 1, Type: plan.F32}, share), nil
}
