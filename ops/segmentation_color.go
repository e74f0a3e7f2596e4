package ops

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// ColorSegment finds the pixels that are near a colour.
type ColorSegment struct {
	Color      Matrix   `help:"the colour to find, a number for each channel, in the image's units"`
	Sample     Operand  `help:"instead of color, a mask of pixels whose mean and spread describe it"`
	Method     string   `default:"euclidean" choices:"euclidean,mahalanobis,box,hue,spherical" help:"how colours are compared"`
	Radius     *float64 `range:"[0,]" help:"for euclidean and box, how far a colour may be, in the image's units; without a sample, by default a fifth of white"`
	Deviations float64  `default:"3" range:"(0,]" help:"how far a colour may be, in standard deviations, where no radius applies"`
	Covariance Matrix   `help:"the covariance of the channels around color, in place of a sample's"`
	Angle      float64  `default:"20" range:"(0,180]" help:"how far a hue may be, in degrees"`
	Saturation *float64 `default:"0.1" range:"[0,1]" help:"the saturation that a pixel must exceed for its hue to count"`
	Divisions  Size     `default:"3" range:"[1,256]" help:"into how many parts spherical cuts the angle from blue, and that from red to green"`
}

var _ = declare[ColorSegment](about{
	name: "color-segment", family: familySegmentation, takes: realSamples, onHost: "the mean and covariance of a sample, from its sums",
	treats:  clustering.byWhite("Radius", "Sample", "Covariance"),
	summary: "Find the pixels near a colour, or divide the image by chromaticity",
	details: `The result is a mask of a sphere (euclidean), an ellipsoid (mahalanobis) or a box around the colour. With a sample or a covariance
		and no radius, the sphere's radius is deviations times the RMS distance from the mean, and each half side of the box is deviations times that channel's
		standard deviation. hue compares the hues of HSI. spherical takes no colour: it cuts the image's own range of the angles acos(B/|RGB|) and
		atan2(G, R) into equal parts, and gives u32 labels from 1, with 0 for black.`,
	examples: []string{"color-segment color=200,120,80 radius=90", `color-segment sample=(expr "x < 20") method=mahalanobis`, "color-segment method=spherical"},
})

func (o ColorSegment) check() error {
	switch {
	case o.Method == "spherical" && (o.Color != nil || o.Sample.given()):
		return errors.New("spherical takes neither color nor sample")
	case o.Method != "spherical" && (o.Color != nil) == o.Sample.given():
		return errors.New("give either color or sample")
	case o.Method == "mahalanobis" && o.Covariance == nil && !o.Sample.given():
		return errors.New("mahalanobis needs a sample, or a covariance beside color")
	case o.Method == "mahalanobis" && o.Radius != nil:
		return errors.New("mahalanobis takes deviations, not a radius")
	case o.Covariance == nil:
		return nil
	}
	if n := len(o.Color.flat()); o.Covariance.size() != (Size{n, n}) || n > maxFeatures {
		return fmt.Errorf("covariance goes with color, and needs a row and a column for each of its channels, up to %d", maxFeatures)
	}
	for i, row := range o.Covariance {
		for j, v := range row {
			if v != o.Covariance[j][i] {
				return errors.New("covariance must be symmetric")
			}
		}
	}
	if values, _ := exact.SymmetricEigen(o.Covariance); values[len(values)-1] <= 0 {
		return errors.New("covariance must be positive definite")
	}
	return nil
}

func (o ColorSegment) treatment(_ frame, declared treatment) treatment {
	declared.followsWhite = o.Method == "euclidean" || o.Method == "box"
	return declared
}

func (o ColorSegment) lower(in frame) (frame, error) {
	color, err := in.features()
	if byAngle := o.Method == "hue" || o.Method == "spherical"; err == nil && byAngle {
		if color.C == 1 {
			return in, unsuitable("%s needs a colour image, and this one is grey", o.Method)
		}
		color, err = color.asRGB()
	}
	if err != nil {
		return in, err
	}
	if o.Method == "spherical" {
		return o.divideSphere(color), nil
	}
	m, err := o.model(color)
	if err != nil {
		return in, err
	}
	return in.maskImage(o.near(color, m)), nil
}

func (o ColorSegment) near(color frame, m colorModel) plan.Bool {
	offsets := color.colorValues()
	for c := range offsets {
		offsets[c] = offsets[c].Sub(m.mean[c])
	}
	if o.Radius == nil && m.table == nil {
		o.Radius = new(color.white / 5)
	}
	reach := func(spread func() plan.Float) plan.Float {
		if o.Radius != nil {
			return plan.F(*o.Radius)
		}
		return spread().Mul(m.unit).Times(o.Deviations)
	}
	switch o.Method {
	case "hue":
		own := toHSI(color.colorValues())
		turns := own[0].Sub(toHSI(m.mean)[0])
		return turns.Sub(turns.Round()).Abs().LessEq(plan.F(o.Angle / 360)).And(own[1].Greater(plan.F(*o.Saturation)))
	case "mahalanobis":
		return sumOfSquares(color.C, func(axis int) plan.Float {
			sum := plan.F(0)
			for c, d := range offsets {
				sum = sum.Add(d.Mul(m.entry(whiteningRow+axis, c)))
			}
			return sum.Div(m.unit)
		}).LessEq(plan.F(o.Deviations).Square())
	case "box":
		inside := everywhere
		for c, d := range offsets {
			inside = inside.And(d.Abs().LessEq(reach(func() plan.Float { return m.entry(deviationRow, c) })))
		}
		return inside
	}
	radius := reach(func() plan.Float {
		return sumOfSquares(color.C, func(c int) plan.Float { return m.entry(deviationRow, c) }).Sqrt()
	})
	return sumOfSquares(color.C, func(c int) plan.Float { return offsets[c] }).LessEq(radius.Square())
}

// A colorModel is a colour, and perhaps a table of its spread, whose lengths are multiples of unit.
type colorModel struct {
	mean  []plan.Float
	table *plan.Node
	unit  plan.Float
}

// The rows of a colorModel's table. Those from whiteningRow on take an offset to standard deviations along an axis.
const (
	meanRow = iota
	deviationRow
	whiteningRow
)

func (m colorModel) entry(row, c int) plan.Float {
	return m.table.At(plan.I(c), plan.I(row), plan.I(0), plan.Replicate).Float()
}

func spreadTable(mean []float64, covariance [][]float64) Matrix {
	values, vectors := exact.SymmetricEigen(covariance)
	deviations := make([]float64, len(mean))
	for i, vector := range vectors {
		deviations[i] = math.Sqrt(covariance[i][i])
		for c := range vector {
			vector[c] /= math.Sqrt(values[i])
		}
	}
	return append(Matrix{mean, deviations}, vectors...)
}

func (o ColorSegment) model(color frame) (colorModel, error) {
	if o.Sample.given() {
		inside, err := color.openMask(o.Sample)
		if err != nil {
			return colorModel{}, err
		}
		return sampleModel(color.whole(16), inside), nil
	}
	m, mean := colorModel{unit: plan.F(1)}, o.Color.flat()
	if len(mean) != color.C {
		return m, unsuitable("the image has %d colour channels, but color has %d", color.C, len(mean))
	}
	for _, v := range mean {
		m.mean = append(m.mean, plan.F(v))
	}
	if o.Covariance != nil {
		m.table = spreadTable(mean, o.Covariance).table()
	}
	return m, nil
}

func sampleModel(whole wholeSamples, inside plan.Bool) colorModel {
	n := whole.C
	var values []plan.Int
	for i := range n {
		values = append(values, whole.word(i))
		for j := range i + 1 {
			values = append(values, whole.word(i).Mul(whole.word(j)))
		}
	}
	sums := sumByGroup(whole.Shape, 1, plan.Select(inside.And(whole.known), plan.I(0), plan.I(-1)), values...)
	m := colorModel{unit: whole.step}
	m.table = plan.NewHost("colour statistics", plan.Shape{W: n, H: whiteningRow + n, C: 1, Type: plan.F32}, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		if in[0].Bin(0) == 0 {
			return unsuitable("color-segment: sample marks no pixel that has a colour")
		}
		for y, row := range spreadTable(sampleMoments(in[0], n)) {
			for x, v := range row {
				plan.RowOf[float32](out, y)[x] = float32(v)
			}
		}
		return nil
	}, sums.Node)
	for c := range n {
		m.mean = append(m.mean, whole.original(m.entry(meanRow, c)))
	}
	return m
}

// sampleMoments reads the sums of sampleModel.
func sampleMoments(sums plan.Buffer, channels int) (mean []float64, covariance [][]float64) {
	bin := 0
	next := func() float64 {
		bin++
		return float64(sums.Bin(bin)) / float64(sums.Bin(0))
	}
	for i := range channels {
		mean, covariance = append(mean, next()), append(covariance, make([]float64, channels))
		for j := range i + 1 {
			covariance[i][j] = exact.MulAdd(-mean[i], mean[j], next())
			covariance[j][i] = covariance[i][j]
		}
		covariance[i][i] += 1.0 / 12 // the variance of rounding, which gives even a flat sample an extent
	}
	return mean, covariance
}

func (o ColorSegment) divideSphere(rgb frame) frame {
	r, g, b := rgb.channel(0), rgb.channel(1), rgb.channel(2)
	colored := rgb.whereValid(rgb.anySet().And(r.Add(g).Add(b).IsFinite()))
	part := func(angle plan.Float, parts int) plan.Int {
		// Black has no angles, and votes for neither end of the range.
		key := plan.Select(colored, angle.Key(), plan.I(0))
		ends := plan.NewTally(rgb.With(1, plan.U32), plan.Max, 2,
			plan.Vote{Bin: plan.I(0), Value: key.Xor(plan.Int(colored))}, plan.Vote{Bin: plan.I(1), Value: key})
		low, high := ends.Entry(plan.I(0), 0).Int().Xor(plan.I(-1)).FromKey(), ends.Entry(plan.I(1), 0).Int().FromKey()
		return fractionOf(angle, low, high).Times(float64(parts)).Clamp(0, float64(parts-1)).Int()
	}
	fromBlue, fromRed := o.Divisions.sides()
	label := part(plan.Atan2(rgb.hypot(r, g), b), fromBlue).Times(fromRed).Add(part(plan.Atan2(g, r), fromRed))
	return rgb.labelImage(plan.Select(colored, label.Plus(1), plan.I(0)))
}
