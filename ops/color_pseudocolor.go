package ops

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// Pseudocolor shows levels, or three bands, as colours.
type Pseudocolor struct {
	Map    string   `choices:"viridis,magma,inferno,plasma,jet,hot,hue" help:"a named map; by default viridis"`
	Colors Matrix   `help:"instead of map, your own colours: a row of r,g,b for each, in the image's units"`
	Sines  Matrix   `help:"instead of map, three curves |sin(pi (frequency t + phase))|: a row of frequency,phase for red, green and blue"`
	Bands  Matrix   `help:"instead of map, the three channels to show as red, green and blue"`
	Slices int      `range:"[2,65536]" help:"cut the range into so many equal slices, each of one colour"`
	Levels Matrix   `help:"instead of slices, cut the range at these levels, each of which starts a slice"`
	Low    float64  `help:"the level at the start of the map"`
	High   *float64 `help:"the level at its end; by default, white"`
}

var _ = declare[Pseudocolor](about{
	name: "pseudocolor", family: familyColor, takes: realSamples,
	treats:   toning.acrossChannels().byWhite("High", "Levels"),
	examples: []string{"pseudocolor", "pseudocolor levels=80,160 colors=0,0,160;0,200,0;255,255,0", "pseudocolor sines=2,0;2,0.2;2,0.4 slices=12", "pseudocolor bands=2,0,1"},
	summary:  "Show levels, or three bands, as colours",
	details: `t runs from 0 at low to 1 at high, and the colours of a map are spread evenly along it. The first slice takes the
		first colour, and the last slice the last. A colour image is taken as by gray, unless bands is given. The result is RGB
		of the input's type. For three curves through points of your own, use curve. The first four maps are within 3% of
		Matplotlib's.`,
})

// colorMaps has evenly spaced sRGB colours. The first four are sampled from those by Stéfan van der Walt,
// Nathaniel Smith and Eric Firing (CC0).
var colorMaps = map[string]string{
	"viridis": "440154 481769 472a7a 433d84 3d4e8a 355e8d 2e6d8e 297b8e 23898e 1f978b 21a585 2eb37c 46c06f 65cb5e 89d548 b0dd2f d8e219 fde725",
	"magma":   "000004 090720 1a1042 311165 4a1079 621980 792282 912b81 aa337d c23b75 d9466b ec5860 f7725c fc8e64 feaa74 fec68a fde2a3 fcfdbf",
	"inferno": "000004 0a0722 1e0c45 380962 510e6c 69166e 801f6c 982766 b0315b c63d4d d94d3d e9612b f47918 fa9407 fcb014 f8cd37 f2ea69 fcffa4",
	"plasma":  "0d0887 2f0596 4903a0 6100a7 7801a8 8e0ca4 a21d9a b42e8d c43e7f d24f71 de6164 e97257 f3854b f99a3e fdaf31 fdc627 f8df25 f0f921",
	"jet":     "000080 0000ff 0080ff 00ffff 80ff80 ffff00 ff8000 ff0000 800000",
	"hot":     "000000 550000 aa0000 ff0000 ff5500 ffaa00 ffff00 ffff80 ffffff",
	"hue":     "ff0000 ffff00 00ff00 00ffff 0000ff ff00ff ff0000",
}

func (o Pseudocolor) check() error {
	sources := 0
	for _, given := range []bool{o.Map != "", o.Colors != nil, o.Sines != nil, o.Bands != nil} {
		if given {
			sources++
		}
	}
	switch levels := o.Levels.flat(); {
	case sources > 1:
		return errors.New("give only one of map, colors, sines and bands")
	case o.Colors != nil && (len(o.Colors[0]) != 3 || len(o.Colors) < 2 || len(o.Colors) > fineBins):
		return fmt.Errorf("colors needs 2 to %d rows of r,g,b", fineBins)
	case o.Sines != nil && o.Sines.size() != Size{2, 3}:
		return errors.New("sines needs three rows of frequency,phase")
	case o.Bands != nil && len(o.Bands.flat()) != 3:
		return errors.New("bands needs three channels, such as 3,2,1")
	case o.Slices != 0 && levels != nil:
		return errors.New("give only one of slices and levels")
	case !slices.IsSorted(levels) || len(levels) > fineBins:
		return fmt.Errorf("levels must rise, and be at most %d", fineBins)
	case o.High != nil && *o.High == o.Low:
		return errors.New("low and high must differ")
	}
	return nil
}

func (o Pseudocolor) lower(in frame) (frame, error) {
	source, err := o.source(in)
	if err != nil {
		return in, err
	}
	position, color := o.position(source.white), o.color(source.white)
	return source.throughCurves(in.Type, 3, func(v plan.Float, c plan.Int) plan.Float { return color(position(v), c) }), nil
}

// source returns the grey image, or the three bands, to be coloured.
func (o Pseudocolor) source(in frame) (frame, error) {
	if o.Bands == nil {
		return in.apply(Gray{})
	}
	var words []plan.Int
	for _, band := range o.Bands.flat() {
		if band < 0 || band >= float64(in.colors()) || band != float64(int(band)) {
			return in, unsuitable("bands must be whole numbers from 0 to %d for a %s image, not %g", in.colors()-1, in.format(), band)
		}
		words = append(words, in.Here(plan.I(int(band))).Raw())
	}
	return in.bands(plan.NewMap(in.With(3, in.Type), words...)).withAlphaOf(in), nil
}

// position returns where along the map a level lies, from 0 to 1.
func (o Pseudocolor) position(white float64) func(v plan.Float) plan.Float {
	if levels := o.Levels.flat(); levels != nil {
		var steps Curve
		for i, level := range levels {
			steps.Points = append(steps.Points, []float64{level, float64(i) / float64(len(levels))}, []float64{level, float64(i+1) / float64(len(levels))})
		}
		f := steps.function()
		return func(v plan.Float) plan.Float { return f(v, plan.I(0)) }
	}
	return func(v plan.Float) plan.Float {
		t := rampUp(v, o.Low, givenOr(o.High, white))
		if last := plan.F(float64(o.Slices - 1)); o.Slices > 0 {
			return t.Times(float64(o.Slices)).Floor().Min(last).Div(last)
		}
		return t
	}
}

// color returns channel c of the colour at a position.
func (o Pseudocolor) color(white float64) func(t plan.Float, c plan.Int) plan.Float {
	switch {
	case o.Bands != nil:
		return func(t plan.Float, _ plan.Int) plan.Float { return t.Times(white) }
	case o.Sines != nil:
		waves := floatTable(3, 1, 2, o.Sines.flat())
		return func(t plan.Float, c plan.Int) plan.Float {
			sin, _ := t.Mul(waves.Entry(c, 0).Float()).Add(waves.Entry(c, 1).Float()).Times(0.5).SinCosTurns()
			return sin.Abs().Times(white)
		}
	}
	values := o.Colors.flat()
	if o.Colors == nil {
		bytes, _ := hex.DecodeString(strings.ReplaceAll(colorMaps[cmp.Or(o.Map, "viridis")], " ", ""))
		for _, b := range bytes {
			values = append(values, float64(b)*white/255)
		}
	}
	colors := floatTable(len(values)/3, 1, 3, values)
	return func(t plan.Float, c plan.Int) plan.Float {
		return betweenEntries(t.Times(float64(colors.W-1)), colors.W, func(i plan.Int) plan.Float {
			return colors.At(i, plan.I(0), c, plan.Replicate).Float()
		})
	}
}
