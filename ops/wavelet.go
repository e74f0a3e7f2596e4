package ops

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/wavelet"
)

// Wavelet names the filters of a discrete wavelet transform: haar, db2, db4, sym4, bior6.8, cdf97 or cdf53.
type Wavelet string

func (Wavelet) choices() []string {
	return []string{"haar", "db2", "db4", "sym4", "bior6.8", "cdf97", "cdf53"}
}

// DWT is the discrete wavelet transform, in floats, with the approximation at the top left.
type DWT struct {
	Wavelet Wavelet `default:"haar" help:"the filters"`
	Levels  int     `default:"1" range:"[1,24]" help:"how often the approximation is split"`
	Mode    string  `default:"periodic" choices:"periodic,mirror,reversible" help:"wrap around at the edges; mirror there; or mirror and keep to whole numbers"`
}

// IDWT undoes the [DWT] that has the same parameters, and gives floats.
type IDWT struct {
	Wavelet Wavelet `default:"haar" help:"the filters"`
	Levels  int     `default:"1" range:"[1,24]" help:"how often the approximation was split"`
	Mode    string  `default:"periodic" choices:"periodic,mirror,reversible" help:"the mode of the forward transform"`
	Size    Size    `range:"[1,16777216]" help:"the size of the original; periodic mode rounds odd sides up without it"`
}

var (
	_ = declare[DWT](about{
		name: "dwt", family: familyTransform, takes: realSamples,
		summary: "Take the discrete wavelet transform, as f32",
		details: `Each level leaves the approximation at the top left, with half the sides, rounded up. The details along rows are to its
			right, and those down columns below it. periodic is pywt.wavedec2 with periodization, laid out by coeffs_to_array: where a
			level has an odd side, the result grows, and gaps hold zero. cdf97 is pywt's bior4.4 and cdf53 its bior2.2. mirror keeps
			any size and makes no false edges, as in JPEG 2000; it needs bior6.8, cdf97 or cdf53. reversible is that standard's integer
			cdf53, in which the approximation keeps the image's range, and which idwt undoes exactly for u8 and u16. Alpha passes through.`,
		examples: []string{"dwt wavelet=cdf53 levels=2", "dwt cdf97 mode=mirror"},
	})
	_ = declare[IDWT](about{
		name: "idwt", family: familyTransform, takes: realSamples,
		summary:  "Rebuild an image from its wavelet transform, as f32",
		details:  "Give it the parameters of dwt. Follow it with convert to get integers back.",
		examples: []string{"dwt cdf53 levels=2 | idwt wavelet=cdf53 levels=2"},
	})
)

func (o DWT) transform() wavelet.Transform {
	return wavelet.Transform{Bank: wavelet.Banks[string(o.Wavelet)], Mode: wavelet.Mode(o.Mode)}
}

func (o DWT) check() error {
	switch t := o.transform(); {
	case t.Mode == wavelet.Reversible && o.Wavelet != "cdf53":
		return fmt.Errorf("mode=reversible needs wavelet=cdf53, not %s", o.Wavelet)
	case t.Mode == wavelet.Mirror && !t.Symmetric:
		return fmt.Errorf("mode=mirror needs the wavelet bior6.8, cdf97 or cdf53, not %s", o.Wavelet)
	}
	return nil
}

func (o DWT) lower(in frame) (frame, error) {
	return in.withColor(o.transform().Forward(in.withoutAlpha().Node, o.Levels)), nil
}

func (o IDWT) forward() DWT { return DWT{o.Wavelet, o.Levels, o.Mode} }
func (o IDWT) check() error { return o.forward().check() }

func (o IDWT) lower(in frame) (frame, error) {
	out, ok := o.forward().transform().Inverse(in.withoutAlpha().Node, o.Levels)
	if !ok {
		return in, unsuitable("no image has %dx%d coefficients at levels=%d: give the levels and the mode of dwt", in.W, in.H, o.Levels)
	}
	return in.withColor(out).trimmedTo(o.Size)
}
