package ops

import (
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// A meaning holds the fields of a pix.Format that are zero in an ordinary picture.
type meaning struct {
	kind       pix.Kind
	whiteKnown bool
	missing    pix.NoData
	fileType   pix.FileType
	palette    pix.Palette
}

func meaningOf(f pix.Format) meaning {
	return meaning{kind: f.Kind, whiteKnown: f.WhiteKnown, missing: f.NoData, fileType: f.FileType, palette: f.Palette}
}

func (in frame) holdsLabels() bool { return in.format().Holds() == pix.Labels }

// isSigned reports whether the samples are u32 words that hold signed integers.
func (in frame) isSigned() bool { return in.format().Signed() }

// plain returns the frame as an ordinary picture, whose integers have the white of their type.
func (in frame) plain() frame {
	in.meaning = meaning{}
	return in.holding(in.Node)
}

// whiteIn returns the white that the image has once its numbers are stored as integers of type t.
func (in frame) whiteIn(t plan.Type) float64 {
	top := float64(t.Max())
	if in.whiteKnown && in.white > 1 && in.white <= top && in.white == math.Trunc(in.white) {
		return in.white
	}
	return top
}

// opaque returns the alpha of an opaque pixel.
func (in frame) opaque() float64 {
	switch {
	case in.Type != plan.F32:
		return float64(in.Type.Max())
	case in.alpha && in.floatOpaque != 0:
		return in.floatOpaque
	}
	return in.white
}

// withUsualAlpha returns the image with the alpha that a pix.Format promises: that of floats runs to white.
func (in frame) withUsualAlpha() frame {
	if in.Type != plan.F32 || in.opaque() == in.white {
		in.floatOpaque = 0
		return in
	}
	return in.withoutAlpha().withAlphaOf(in)
}

// withoutSignedWords returns signed 32-bit integers as floats, and any other image as it is.
func (in frame) withoutSignedWords() frame {
	if !in.isSigned() {
		return in
	}
	in.warn(lowering.Rounded, "computes in 32-bit floats, which round integers beyond 16777216: "+
		"only moving, ranking and selecting objects keep them exact")
	out := in.wordsAs(plan.F32)
	out.kind, out.fileType = in.format().Holds(), in.fileType
	if value, declared := in.missing.Value(); declared {
		out = out.marked(in.holes(), pix.Missing(float64(float32(value))))
	}
	return out
}

// wordsAs returns whole numbers in another type. Words are taken as signed, so that negative labels come back.
func (in frame) wordsAs(t plan.Type) frame {
	color := in.withoutAlpha()
	sample := color.Here(plan.Channel())
	word := sample.Raw()
	switch {
	case in.Type == plan.F32:
		word = sample.Float().Round().Int()
	case t == plan.F32:
		word = word.Float().Bits()
		if !in.whiteKnown {
			color.white = 1
		}
	}
	return color.holding(plan.NewMap(color.As(t), word)).withAlphaOf(in)
}

// alike returns a second image with the white that says how it is read beside in:
// its own if white maps to white, and that of in if it keeps its numbers.
func (in frame) alike(other frame) frame {
	if lowering.KeepsNumbers(in.format(), other.format()) {
		other.floatOpaque = other.opaque()
		other.white = in.white
	}
	return other
}

// unit returns the sample of a second image that counts as 1 where it is a factor. That is its white, but labels are
// their numbers, and signed integers are read as in's own of the same width would be.
func (in frame) unit(other frame) float64 {
	own, its := in.format(), other.format()
	switch {
	case its.Holds() == pix.Labels && own.Type != its.Type:
		return 1
	case its.FileType != "" && !its.WhiteKnown && own.Type.IsInteger() && lowering.IntegerWidth(own) == lowering.IntegerWidth(its):
		return in.white
	}
	return other.white
}
