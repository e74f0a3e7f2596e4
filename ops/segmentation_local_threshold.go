package ops

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/threshold"
)

// LocalThreshold compares each pixel with a level taken from its surroundings.
type LocalThreshold struct {
	Size       Size     `default:"31" range:"[1,2001]" help:"the window; for moving-average, its width is the number of pixels averaged"`
	Method     string   `default:"mean" choices:"mean,both,gaussian,median,sauvola,tiles,moving-average" help:"how the level is found"`
	Offset     float64  `help:"what is subtracted from the level, in the image's units"`
	Scale      *float64 `help:"b, the weight of the mean; by default 1, or 0.75 for moving-average"`
	Deviations float64  `help:"a, the weight of the local standard deviation; -0.2 is Niblack's method"`
	Global     bool     `help:"for the methods mean and both, use the whole image's mean in place of the window's"`
	K          *float64 `default:"0.2" help:"how far sauvola lowers the level where the image is flat"`
	Tiles      Size     `default:"4" range:"[1,32]" help:"how many tiles there are, across and down"`
	Border     Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[LocalThreshold](about{
	name: "local-threshold", family: familySegmentation, takes: realSamples, onHost: "choosing each tile's level from its histogram",
	treats:  clustering,
	summary: "Threshold at a level that follows the lighting",
	details: `The result is a mask, set where the grey value plus the offset is above the level. With the window's mean m and standard
		deviation s, the method mean has the level a s + b m. The method both has the greater of a s and b m. The method sauvola,
		for documents, has
		m (1 + k (2 s / white - 1)). gaussian and median put those averages in the place of m; the Gaussian has a sigma of (width - 1) / 6.
		tiles takes Otsu's level in each tile, so each should hold both object and background. moving-average takes b times
		the mean of the last pixels along a scan that runs right and left in turn, with zeros before its start.`,
	examples: []string{"local-threshold size=15 offset=8", "local-threshold 9x5 deviations=-0.2 global=true", "local-threshold 90 method=moving-average scale=0.5"},
})

func (o LocalThreshold) treatment(_ frame, declared treatment) treatment {
	if o.Method == "sauvola" {
		return declared.byWhite()
	}
	return declared
}

func (o LocalThreshold) lower(in frame) (frame, error) {
	gray, err := in.brightness()
	if err != nil {
		return in, err
	}
	v := gray.channel(0).Plus(o.Offset)
	if o.Method == "tiles" {
		return in.maskImage(o.aboveTileLevel(gray, v)), nil
	}
	if o.Method == "moving-average" {
		// The average lags behind the lighting, so at 1 blank paper would come out in stripes.
		o.Scale = cmp.Or(o.Scale, new(0.75))
	}
	window, border := o.Size.window(), o.Border.plan()
	mean, variance := gray.localMoments(window, border)
	switch {
	case o.Method == "gaussian":
		mean = o.gaussianMean(gray)
	case o.Method == "median":
		mean = gray.ranked(window, o.Size.area()/2, border).Here(plan.I(0)).Float()
	case o.Method == "moving-average":
		mean = zigzagMean(gray.filledIn().Node, window.Dx())
	case o.Method == "sauvola":
		mean = mean.Mul(variance.Sqrt().Times(2 / gray.white).Plus(-1).Times(*o.K).Plus(1))
	case o.Global:
		mean = globalMean(gray)
	}
	level := mean.Times(*cmp.Or(o.Scale, new(1.0)))
	if spread := variance.Sqrt().Times(o.Deviations); o.Method == "both" {
		level = level.Max(spread)
	} else if o.Deviations != 0 {
		level = level.Add(spread)
	}
	return in.maskImage(v.Greater(level)), nil
}

// gaussianMean returns the blur, or the pixel itself where the two differ by no more than the blur's rounding.
// Otherwise that rounding would decide the mask wherever the image is flat, or an even slope.
func (o LocalThreshold) gaussianMean(gray frame) plan.Float {
	blur := Gaussian{Sigma: max(float64(o.Size.window().Dx()-1)/6, 0.1), Border: o.Border}
	rounding := (2 + math.Sqrt(float64(2*len(blur.weights())))) * 0x1p-23
	v, mean := gray.channel(0), gray.averaged(blur.blur).Here(plan.I(0)).Float()
	return plan.Select(mean.Sub(v).Abs().Less(v.Abs().Times(rounding)), v, mean)
}

// globalMean returns the mean of the image. That of a flat one is its level, although a large sum is rounded.
func globalMean(gray frame) plan.Float {
	whole := gray.whole(24)
	mean := whole.original(whole.sumsByGroup(1, plan.I(0)).mean(plan.I(0), plan.I(0), plan.F(0)))
	low, high := gray.extremes()
	return mean.Max(low).Min(high)
}

func (o LocalThreshold) aboveTileLevel(gray frame, v plan.Float) plan.Bool {
	across, down := o.Tiles.sides()
	tile := plan.Y().Times(down).Div(plan.I(gray.H)).Times(across).Add(plan.X().Times(across).Div(plan.I(gray.W)))
	h := gray.histogramBy(gray.manyBinnings(), across*down, tile)
	levels := h.derive("tile levels", 1, func(counts []uint64, row []float32) { row[0] = float32(math.Floor(threshold.Otsu(counts))) })
	level := levels.At(plan.I(0), tile, plan.I(0), plan.Replicate).Float()
	if h.ranged {
		return h.position(v).Floor().Min(plan.F(float64(h.bins - 1))).Greater(level).And(v.IsNaN().Not())
	}
	return v.Greater(level)
}

// zigzagMean returns the mean of the last n pixels of a scan that turns round at the end of each row.
func zigzagMean(in *plan.Node, n int) plan.Float {
	column := func(along, y plan.Int) plan.Int {
		return plan.Select(y.And(plan.I(1)).Equal(plan.I(0)), along, plan.I(in.W-1).Sub(along))
	}
	// Each row of scan has the pixels of one row in the order of the scan, after the n-1 that precede them.
	rowsBack := memory.CeilDiv(n-1, in.W)
	position := plan.X().Plus(rowsBack*in.W - (n - 1))
	y := plan.Y().Plus(-rowsBack).Add(position.Div(plan.I(in.W)))
	scan := plan.NewMap(in.Sized(in.W+n-1, in.H), in.At(column(position.Mod(plan.I(in.W)), y), y, plan.I(0), plan.Zero).Raw())
	mean, _ := localMoments(scan, image.Rect(0, 0, n, 1), plan.Replicate)
	return plan.NewMap(scan.As(plan.F32), mean).At(column(plan.X(), plan.Y()), plan.Y(), plan.I(0), plan.Replicate).Float()
}

// BandThreshold labels each pixel by the band of levels that it lies in.
type BandThreshold struct {
	Levels Matrix   `help:"the levels between the bands, in ascending order and in the image's units"`
	Low    *float64 `help:"instead of levels, the least value of a single band"`
	High   *float64 `help:"the greatest value of that band"`
}

var _ = declare[BandThreshold](about{
	name: "band-threshold", family: familySegmentation, takes: realSamples,
	treats:  classifying,
	summary: "Label each pixel by its band of grey levels",
	details: `With levels, the result is u32: the number of levels that the grey value is above. With low, high or both, it is a mask
		that is set where low <= v <= high. NaN gives 0.`,
	examples: []string{"band-threshold levels=64,128,192", "band-threshold low=80 high=160"},
})

const maxBandLevels = 4096

func (o BandThreshold) check() error {
	switch levels := o.Levels.flat(); {
	case (o.Levels == nil) == (o.Low == nil && o.High == nil):
		return errors.New("give either levels, or low and high")
	case len(levels) > maxBandLevels:
		return fmt.Errorf("there may be %d levels, not %d", maxBandLevels, len(levels))
	case !slices.IsSorted(levels):
		return errors.New("levels must be in ascending order")
	}
	return checkBand(o.Low, o.High)
}

func checkBand(low, high *float64) error {
	if low != nil && high != nil && *low > *high {
		return fmt.Errorf("low must be at most high, and %s is above %s", formatNumber(*low), formatNumber(*high))
	}
	return nil
}

// inBand reports whether v is a number within those bounds that are given.
func inBand(v plan.Float, low, high *float64) plan.Bool {
	inside := v.IsNaN().Not()
	if low != nil {
		inside = inside.And(plan.F(*low).LessEq(v))
	}
	if high != nil {
		inside = inside.And(v.LessEq(plan.F(*high)))
	}
	return inside
}

func (o BandThreshold) lower(in frame) (frame, error) {
	gray, err := in.brightness()
	if err != nil {
		return in, err
	}
	if o.Levels == nil {
		return in.maskImage(inBand(gray.channel(0), o.Low, o.High)), nil
	}
	return in.labelImage(levelsBelow(gray.channel(0), Matrix{o.Levels.flat()}.table())), nil
}
