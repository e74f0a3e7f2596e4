package ops

import (
	"cmp"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Color converts between colour spaces.
type Color struct {
	To    pix.Space `required:"true" choices:"rgb,linear,cmy,cmyk,hsi,hsv,yiq,ycbcr,ycbcr-full,xyz,xyy,lab" help:"the colour space of the result"`
	From  pix.Space `choices:"rgb,linear,cmy,cmyk,hsi,hsv,yiq,ycbcr,ycbcr-full,xyz,xyy,lab" help:"the colour space of the input, for a file that does not record it"`
	Range string    `default:"studio" choices:"studio,full" help:"the range of ycbcr, where to or from names it; full makes it the same as ycbcr-full"`
}

var _ = declare[Color](about{
	name: "color", family: familyColor, takes: realSamples, examples: []string{"color to=lab", "color to=rgb from=hsv", "color ycbcr range=full"},
	treats:  toning.acrossChannels(),
	summary: "Convert to another colour space",
	details: `The result is f32 with white 1. Hue is in turns, and 0 for greys. Lab is in its own units; integer Lab is read as
		ICC encodes it. rgb is sRGB, and xyz, xyy and lab are relative to D65. ycbcr is BT.601, with Y from 16/255 to 235/255
		unless the range is full, and chroma around 128/255. Nothing is clipped. A grey image counts as RGB.`,
})

// A colour space that is named may have units of its own.
func (o Color) treatment(_ frame, declared treatment) treatment {
	if o.From == "" {
		return declared.byWhite()
	}
	return declared
}

func (o Color) lower(in frame) (frame, error) {
	spaces := []pix.Space{o.From, o.To}
	for i, s := range spaces {
		if s == pix.YCbCr && o.Range == "full" {
			spaces[i] = pix.YCbCrFull
		}
	}
	from, to := cmp.Or(spaces[0], in.space), spaces[1]
	if from == pix.CMYK && in.C == 4 {
		in.alpha = false // four channels from a .npy file are taken for RGBA
	}
	values := in.colorValues()
	if from == pix.Gray || from == pix.RGB && len(values) == 1 {
		from, values = pix.RGB, slices.Repeat(values, 3)
	}
	if _, known := colorSteps[from]; !known && from != pix.RGB {
		return in, unsuitable("a %s image has no colour space: name one with from=, or pick channels", in.format())
	}
	if _, err := (pix.Format{Width: 1, Height: 1, Channels: len(values), Type: pix.F32, Space: from}).Resolve(); err != nil {
		return in, unsuitable("%w", err)
	}
	values = convertColor(in.inOwnUnits(values, from), from, to)
	out := in.bands(plan.NewMap(in.With(len(values), plan.F32), values...))
	out.space, out.white = to, 1
	return out.withAlphaOf(in), nil
}

// inOwnUnits scales samples to white 1, or to the units of Lab.
func (in frame) inOwnUnits(values []plan.Float, space pix.Space) []plan.Float {
	switch {
	case space != pix.Lab:
		return each(values, func(v plan.Float) plan.Float { return rescaled(v, in.white, 1) })
	case in.Type == plan.F32:
		return values
	}
	return Matrix{{100 / in.white, 0, 0, 0}, {0, 255 / in.white, 0, -128}, {0, 0, 255 / in.white, -128}}.times(values)
}

// asRGB returns a colour image as RGB. Three channels without a colour space count as that already.
func (in frame) asRGB() (frame, error) {
	switch {
	case in.space == pix.RGB || in.space == pix.Bands && in.colors() == 3:
		return in, nil
	case in.space == pix.Bands:
		return in, unsuitable("a %s image has no colours: pick or mix its channels first, with channel or color-matrix", in.format())
	}
	return in.apply(Color{To: pix.RGB})
}

func each(values []plan.Float, f func(plan.Float) plan.Float) []plan.Float {
	results := make([]plan.Float, len(values))
	for i, v := range values {
		results[i] = f(v)
	}
	return results
}

// A colorStep leads from a space's parent to it, and back. The spaces form a tree with RGB at its root.
type colorStep struct {
	parent   pix.Space
	to, back func([]plan.Float) []plan.Float
}

var colorSteps = map[pix.Space]colorStep{
	pix.Linear:    {pix.RGB, perChannel(toLinear), perChannel(fromLinear)},
	pix.CMY:       {pix.RGB, perChannel(oneMinus), perChannel(oneMinus)},
	pix.CMYK:      {pix.RGB, toCMYK, fromCMYK},
	pix.HSI:       {pix.RGB, toHSI, fromHSI},
	pix.HSV:       {pix.RGB, toHSV, fromHSV},
	pix.YIQ:       affineStep(pix.RGB, Matrix{lumaWeights, {0.59590059, -0.27455667, -0.32134392}, {0.21153661, -0.52273617, 0.31119955}}, 0, 0, 0),
	pix.YCbCr:     yCbCrStep(219.0/255, 224.0/255, 16.0/255),
	pix.YCbCrFull: yCbCrStep(1, 1, 0),
	pix.XYZ:       affineStep(pix.Linear, Matrix{{0.4124564, 0.3575761, 0.1804375}, {0.2126729, 0.7151521, 0.0721750}, {0.0193339, 0.1191920, 0.9503041}}, 0, 0, 0),
	pix.XYY:       {pix.XYZ, toXYY, fromXYY},
	pix.Lab:       {pix.XYZ, toLab, fromLab},
}

var d65 = [3]float64{0.95047, 1, 1.08883}

func convertColor(values []plan.Float, from, to pix.Space) []plan.Float {
	var path []pix.Space // from to, up to the root
	for s := to; s != ""; s = colorSteps[s].parent {
		path = append(path, s)
	}
	for ; !slices.Contains(path, from); from = colorSteps[from].parent {
		values = colorSteps[from].back(values)
	}
	for _, s := range slices.Backward(path[:slices.Index(path, from)]) {
		values = colorSteps[s].to(values)
	}
	return values
}

func perChannel(f func(plan.Float) plan.Float) func([]plan.Float) []plan.Float {
	return func(values []plan.Float) []plan.Float { return each(values, f) }
}

func affineStep(parent pix.Space, m Matrix, offsets ...float64) colorStep {
	shifted := func(values []plan.Float, sign float64) []plan.Float {
		return []plan.Float{values[0].Plus(sign * offsets[0]), values[1].Plus(sign * offsets[1]), values[2].Plus(sign * offsets[2])}
	}
	return colorStep{parent, func(v []plan.Float) []plan.Float { return shifted(m.times(v), 1) }, func(v []plan.Float) []plan.Float {
		inverse, _ := exact.Inverse(m)
		return Matrix(inverse).times(shifted(v, -1))
	}}
}

func yCbCrStep(luma, chroma, black float64) colorStep {
	const r, g, b = 0.299, 0.587, 0.114
	cb, cr := chroma/(2*(1-b)), chroma/(2*(1-r))
	return affineStep(pix.RGB, Matrix{{r * luma, g * luma, b * luma}, {-r * cb, -g * cb, (1 - b) * cb}, {(1 - r) * cr, -g * cr, -b * cr}}, black, 128.0/255, 128.0/255)
}

func oneMinus(v plan.Float) plan.Float { return plan.F(1).Sub(v) }

func toLinear(v plan.Float) plan.Float {
	const knee = 0.04045
	u := v.Max(plan.F(knee)).Times(1 / 1.055).Plus(0.055 / 1.055)
	return plan.Select(v.Greater(plan.F(knee)), u.RootPower(3, 5).Mul(u).Mul(u), v.Times(1/12.92))
}

func fromLinear(v plan.Float) plan.Float {
	const knee = 0.0031308
	root := cubeRoot(v.Max(plan.F(knee)))
	power := root.Mul(root.Sqrt().Sqrt()) // v^(1/2.4)
	return plan.Select(v.Greater(plan.F(knee)), power.Times(1.055).Plus(-0.055), v.Times(12.92))
}

func cubeRoot(v plan.Float) plan.Float { return v.RootPower(2, 3) }

func toCMYK(rgb []plan.Float) []plan.Float {
	top := rgb[0].Max(rgb[1]).Max(rgb[2])
	return append(each(rgb, func(v plan.Float) plan.Float { return top.Sub(v).DivOr(top, plan.F(0)) }), oneMinus(top))
}

func fromCMYK(cmyk []plan.Float) []plan.Float {
	return each(cmyk[:3], func(v plan.Float) plan.Float { return oneMinus(v).Mul(oneMinus(cmyk[3])) })
}

// fraction returns a hue in [0, 1).
func fraction(turns plan.Float) plan.Float {
	rest := turns.Sub(turns.Floor())
	return plan.Select(rest.Equal(plan.F(1)), plan.F(0), rest)
}

func toHSI(rgb []plan.Float) []plan.Float {
	r, g, b := rgb[0], rgb[1], rgb[2]
	// This is the textbook's arc cosine, in a form that stays accurate near red and cyan.
	hue := plan.Atan2(g.Sub(b).Times(math.Sqrt(3)), r.Sub(g).Add(r.Sub(b))).Times(1 / (2 * math.Pi))
	least, sum := r.Min(g).Min(b), r.Add(g).Add(b)
	saturation := r.Sub(least).Add(g.Sub(least)).Add(b.Sub(least)).DivOr(sum, plan.F(0))
	return []plan.Float{fraction(hue), saturation, sum.Div(plan.F(3))}
}

func fromHSI(hsi []plan.Float) []plan.Float {
	thirds, s, i := fraction(hsi[0]).Times(3), hsi[1], hsi[2]
	sector := thirds.Floor().Min(plan.F(2))
	sin, cos := thirds.Sub(sector).Times(1.0 / 3).SinCosTurns()
	ratio := cos.Div(cos.Times(0.5).Add(sin.Times(math.Sqrt(3) / 2))) // cos h / cos(60° - h)
	leading, following, absent := s.Mul(ratio).Plus(1).Mul(i), s.Mul(oneMinus(ratio)).Plus(1).Mul(i), oneMinus(s).Mul(i)
	pick := func(first, second, third plan.Float) plan.Float {
		return plan.Select(sector.Equal(plan.F(0)), first, plan.Select(sector.Equal(plan.F(1)), second, third))
	}
	return []plan.Float{pick(leading, absent, following), pick(following, leading, absent), pick(absent, following, leading)}
}

func toHSV(rgb []plan.Float) []plan.Float {
	r, g, b := rgb[0], rgb[1], rgb[2]
	top := r.Max(g).Max(b)
	chroma := top.Sub(r.Min(g).Min(b))
	pick := func(red, green, blue plan.Float) plan.Float {
		return plan.Select(top.Equal(r), red, plan.Select(top.Equal(g), green, blue))
	}
	sixths := pick(g.Sub(b), b.Sub(r), r.Sub(g)).DivOr(chroma, plan.F(0)).Add(pick(plan.F(0), plan.F(2), plan.F(4)))
	return []plan.Float{fraction(sixths.Times(1.0 / 6)), chroma.DivOr(top, plan.F(0)), top}
}

func fromHSV(hsv []plan.Float) []plan.Float {
	sixths := fraction(hsv[0]).Times(6)
	channel := func(shift float64) plan.Float {
		k := sixths.Plus(shift)
		k = plan.Select(k.Less(plan.F(6)), k, k.Plus(-6))
		return oneMinus(hsv[1].Mul(k.Min(plan.F(4).Sub(k)).Clamp(0, 1))).Mul(hsv[2])
	}
	return []plan.Float{channel(5), channel(3), channel(1)}
}

// toXYY gives black the chromaticity of white.
func toXYY(xyz []plan.Float) []plan.Float {
	sum, white := xyz[0].Add(xyz[1]).Add(xyz[2]), d65[0]+d65[1]+d65[2]
	return []plan.Float{xyz[0].DivOr(sum, plan.F(d65[0]/white)), xyz[1].DivOr(sum, plan.F(d65[1]/white)), xyz[1]}
}

func fromXYY(xyy []plan.Float) []plan.Float {
	sum := xyy[2].DivOr(xyy[1], plan.F(0))
	return []plan.Float{xyy[0].Mul(sum), xyy[2], oneMinus(xyy[0]).Sub(xyy[1]).Mul(sum)}
}

const labKnee = 6.0 / 29

func toLab(xyz []plan.Float) []plan.Float {
	var f [3]plan.Float
	for i, v := range xyz {
		t, knee := v.Times(1/d65[i]), plan.F(labKnee*labKnee*labKnee)
		f[i] = plan.Select(t.Greater(knee), cubeRoot(t.Max(knee)), t.Times(1/(3*labKnee*labKnee)).Plus(4.0/29))
	}
	return []plan.Float{f[1].Plus(-4.0 / 29).Times(116), f[0].Sub(f[1]).Times(500), f[1].Sub(f[2]).Times(200)}
}

func fromLab(lab []plan.Float) []plan.Float {
	y := lab[0].Times(1.0 / 116).Plus(4.0 / 29)
	xyz := []plan.Float{y.Add(lab[1].Times(1.0 / 500)), y, y.Sub(lab[2].Times(1.0 / 200))}
	for i, f := range xyz {
		xyz[i] = plan.Select(f.Greater(plan.F(labKnee)), f.Square().Mul(f), f.Plus(-4.0/29).Times(3*labKnee*labKnee)).Times(d65[i])
	}
	return xyz
}
