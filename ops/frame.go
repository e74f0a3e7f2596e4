package ops

import (
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// A frame is an image while its plan is built: a node, and what its samples mean.
type frame struct {
	*plan.Node
	space   pix.Space
	alpha   bool
	complex bool // the node has two channels for each of the image's
	white   float64
	meaning
	// floatOpaque, if it is set, is the alpha of an opaque pixel in floats, in place of white.
	floatOpaque float64

	images []*pix.Image // the pipeline's further inputs
	review *review      // the pipeline's warnings
	step   *step        // the operation that is being lowered
}

// input returns one of the inputs of the pipeline that in belongs to.
func (in frame) input(index int, f pix.Format) frame {
	return frame{
		Node:  plan.NewInput(index, lowering.Shape(f)),
		space: f.Space, alpha: f.Alpha, complex: f.Type == pix.C64, white: f.White, meaning: meaningOf(f),
		images: in.images, review: in.review, step: in.step,
	}
}

func (in frame) format() pix.Format {
	f := pix.Format{
		Width: in.W, Height: in.H, Channels: in.C / in.parts(), Type: pix.Type(in.Type.String()),
		Space: in.space, Alpha: in.alpha, White: in.white,
		WhiteKnown: in.whiteKnown, Kind: in.kind, NoData: in.missing, FileType: in.fileType, Palette: in.palette,
	}
	if in.complex {
		f.Type = pix.C64
	}
	return f
}

// parts returns the node's channels for each of the image's.
func (in frame) parts() int {
	if in.complex {
		return 2
	}
	return 1
}

// colors returns the number of channels other than alpha.
func (in frame) colors() int { return in.format().ColorChannels() }

// holding returns a frame that means the same as in, with the samples of n.
// Another type keeps only the white, and an integer one only a white that is known.
func (in frame) holding(n *plan.Node) frame {
	if n.Type != in.Type {
		in.floatOpaque = 0
		if in.opaque() != in.white {
			in.floatOpaque = in.opaque()
		}
		in.meaning = meaning{whiteKnown: in.whiteKnown}
	}
	in.Node = n
	if n.Type != plan.F32 {
		in.white = in.whiteIn(n.Type)
	}
	return in
}

// bands returns n as a real image without alpha, in the units of in. It is grey or RGB if it has one or three channels.
func (in frame) bands(n *plan.Node) frame {
	in.space, in.alpha, in.complex = map[int]pix.Space{1: pix.Gray, 3: pix.RGB}[n.C], false, false
	if in.space == "" {
		in.space = pix.Bands
	}
	return in.holding(n)
}

// sample returns channel c at the map's own pixel. An image of one channel gives that for every c.
func (in frame) sample(c plan.Int) plan.Float {
	if in.C == 1 {
		c = plan.I(0)
	}
	return in.Here(c).Float()
}

// channel returns channel c at the map's own pixel.
func (in frame) channel(c int) plan.Float { return in.sample(plan.I(c)) }

// value returns the channel that a flat map is computing.
func (in frame) value() plan.Float { return in.sample(plan.Channel()) }

// mapped returns the image whose samples are v, rounded to type t. v may use plan.Channel.
// Only floats can still be missing, since NaN comes through arithmetic and a no-data value does not.
func (in frame) mapped(t plan.Type, v plan.Float) frame {
	if t != plan.F32 {
		in.missing = pix.NoData{}
	}
	return in.holding(plan.NewMap(in.As(t), v))
}

// stored returns the samples of n, rounded to the type of in.
func (in frame) stored(n *plan.Node) frame { return in.holding(plan.Convert(n, in.Type)) }

// mask returns the u8 image that is 255 where set holds, and 0 elsewhere.
func (in frame) mask(set plan.Bool) frame {
	return in.holding(plan.NewMap(in.As(plan.U8), plan.Select(set, plan.I(255), plan.I(0)))).plain()
}

// isSet reports whether the channel that a flat map is computing is set, as a mask's. NaN is not.
func (in frame) isSet() plan.Bool { return in.value().Abs().Greater(plan.F(0)) }

// pointwise applies f to each colour sample, giving type t. Alpha passes through.
func (in frame) pointwise(t plan.Type, f func(v plan.Float) plan.Float) frame {
	color := in.withoutAlpha()
	return color.mapped(t, f(color.value())).withAlphaOf(in)
}

// channels returns count of the node's channels, from first on.
func (in frame) channels(first, count int) *plan.Node {
	if count == in.C {
		return in.Node
	}
	words := make([]plan.Int, count)
	for c := range words {
		words[c] = in.Here(plan.I(first + c)).Raw()
	}
	return plan.NewMap(in.With(count, in.Type), words...)
}

func (in frame) withoutAlpha() frame {
	if in.alpha {
		in.Node, in.alpha = in.channels(0, in.C-in.parts()), false
	}
	return in
}

// withAlphaOf adds the alpha of from, if it has any, to an image of the same size that has none.
func (in frame) withAlphaOf(from frame) frame {
	if !from.alpha {
		return in
	}
	alpha := rescaled(from.channel(from.C-from.parts()), from.opaque(), in.opaque())
	in.floatOpaque = 0
	words := make([]plan.Int, in.C, in.C+2)
	for c := range words {
		words[c] = in.Here(plan.I(c)).Raw()
	}
	switch in.Type {
	case plan.F32:
		words = append(words, []plan.Int{plan.Int(alpha), plan.I(0)}[:in.parts()]...)
	case from.Type:
		words = append(words, from.Here(plan.I(from.C-1)).Raw())
	default:
		words = append(words, alpha.Saturate(in.Type))
	}
	in.Node, in.alpha = plan.NewMap(in.With(len(words), in.Type), words...), true
	return in
}

// onColor applies f to the image without its alpha, which passes through.
func (in frame) onColor(f func(color frame) (frame, error)) (frame, error) {
	out, err := f(in.withoutAlpha())
	if err != nil {
		return out, err
	}
	return out.withAlphaOf(in), nil
}

// averaged applies a linear filter or resampling that keeps the level of a flat image.
// Colour is weighted by alpha, so that hidden colour never bleeds. With alpha, the result is in floats.
// Missing samples have no weight either.
func (in frame) averaged(average func(*plan.Node) *plan.Node) frame {
	if in.hasMissing() {
		return in.averagedValid(average)
	}
	if !in.alpha {
		return in.holding(average(in.Node))
	}
	last, values := in.C-1, make([]plan.Float, in.C)
	for c := range last {
		values[c] = in.channel(c).Mul(in.channel(last))
	}
	values[last] = in.channel(last)
	sums := in.holding(average(plan.NewMap(in.As(plan.F32), values...)))
	// Less alpha than this may be rounding noise.
	visible := sums.channel(last).Greater(plan.F(in.opaque() * 0x1p-20))
	for c := range last {
		values[c] = plan.Select(visible, sums.channel(c).Div(sums.channel(last)), plan.F(0))
	}
	values[last] = sums.channel(last)
	return sums.holding(plan.NewMap(sums.Shape, values...))
}

// rescaled takes v from units in which white is from, to those in which it is to.
func rescaled(v plan.Float, from, to float64) plan.Float {
	if ratio := from / to; ratio > 1 && ratio == math.Trunc(ratio) {
		return v.Div(plan.F(ratio)) // correctly rounded, unlike a product with the reciprocal
	}
	return v.Times(to / from)
}

// hypot returns the length of (x, y), which are sums of a few of the image's samples.
func (in frame) hypot(x, y plan.Float) plan.Float {
	if in.Type == plan.F32 {
		return plan.Hypot(x, y)
	}
	return x.Square().Add(y.Square()).Sqrt()
}

// extremes returns the smallest and the largest valid, finite sample, over all channels. If there is none, floats give NaN.
func (in frame) extremes() (low, high plan.Float) {
	key, counts := in.Here(plan.Channel()).Raw(), plan.I(-1)
	if in.Type == plan.F32 {
		key, counts = in.value().Key(), plan.Int(in.value().IsFinite())
	}
	counts = plan.Select(in.lacks(in.Here(plan.Channel())), plan.I(0), counts)
	flip := plan.Word(in.Type.Max())
	bins := plan.NewTally(in.Shape, plan.Max, 2,
		plan.Vote{Bin: plan.I(0), Value: key.Xor(flip).And(counts)}, plan.Vote{Bin: plan.I(1), Value: key.And(counts)})
	lowKey, highKey := bins.Entry(plan.I(0), 0).Int().Xor(flip), bins.Entry(plan.I(1), 0).Int()
	if in.Type == plan.F32 {
		return lowKey.FromKey(), highKey.FromKey()
	}
	return lowKey.Unsigned(), highKey.Unsigned()
}

func degrees(radians plan.Float) plan.Float { return radians.Times(180 / math.Pi) }
