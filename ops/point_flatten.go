package ops

import (
	"cmp"
	"errors"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// Flatten corrects uneven lighting.
type Flatten struct {
	Sigma    float64  `range:"(0,5000]" help:"the background is a Gaussian blur with this deviation; by default a twelfth of the longer side"`
	Size     Size     `range:"[1,30001]" help:"instead of sigma: the background is interpolated between the means of blocks of about this size"`
	With     Operand  `help:"instead of sigma: the background is this image, such as a picture of a blank field, or a branch"`
	Mode     string   `default:"divide" choices:"divide,subtract" help:"divide for uneven light, and subtract for a glow"`
	Level    *float64 `help:"the level that the background becomes; by default the mean of the image, or of with"`
	Border   Border   `default:"replicate" help:"what the blur finds outside the image"`
	Separate bool     `help:"treat each channel by itself, not the intensity; this is implied if with= is a colour image"`
}

var _ = declare[Flatten](about{
	name: "flatten", family: familyPoint, takes: realSamples, onHost: "the mean of the histogram",
	treats:   treatment{result: sameUnits, missing: skipped},
	examples: []string{"flatten", "flatten size=16 mode=subtract", "flatten sigma=17 level=200"},
	summary:  "Correct uneven lighting",
	details: `The result is v level / background, or v - background + level. Where a divisor is not above 0, it is the level.
		The blur takes about the same time at any sigma. Colour is treated as by equalize.`,
})

func (o Flatten) check() error {
	if blurred, blocks := o.Sigma != 0, o.Size != (Size{}); blurred && blocks || o.With.given() && (blurred || blocks) {
		return errors.New("give only one of sigma, size and with")
	}
	return nil
}

func (o Flatten) lower(in frame) (frame, error) {
	if !o.With.given() {
		return in.onTones(o.Separate, func(gray frame) (frame, error) {
			return o.correct(gray, o.backgroundOf(gray), gray), nil
		})
	}
	field, err := in.openMatching(o.With)
	if err != nil {
		return in, err
	}
	if o.Mode == "subtract" {
		field = in.asLevels(o.With, field)
	} else {
		field = in.alike(field)
	}
	if field.C == 1 {
		return in.onTones(o.Separate, func(gray frame) (frame, error) { return o.correct(gray, field, field), nil })
	}
	return in.onEachChannel(func(c int, gray frame) (frame, error) {
		own := field.bands(field.channels(c, 1))
		own.white = field.white
		return o.correct(gray, own, own), nil
	})
}

// correct takes a background out of a grey image, and puts back the level, or else the mean of typical.
func (o Flatten) correct(in, background, typical frame) frame {
	mean, _ := typical.meanAndDeviation()
	level, ground := rescaled(mean, typical.white, in.white), rescaled(background.value(), background.white, in.white)
	if o.Level != nil {
		level = plan.F(*o.Level)
	}
	if o.Mode == "subtract" {
		return in.mapped(in.Type, in.value().Sub(ground).Add(level))
	}
	return in.mapped(in.Type, in.value().DivOr(plan.Select(ground.Less(plan.F(0)), plan.F(0), ground), plan.F(1)).Mul(level))
}

// backgroundOf estimates the background of a grey image from its valid samples.
func (o Flatten) backgroundOf(gray frame) frame {
	if o.Size != (Size{}) { // beyond the outer blocks some weights are negative
		gray = gray.filledIn()
	}
	return gray.averaged(o.background)
}

func (o Flatten) background(in *plan.Node) *plan.Node {
	var shrink, grow [2]*plan.Bands
	blur := Gaussian{Sigma: cmp.Or(o.Sigma, min(float64(max(in.W, in.H))/12, 5000)), Border: o.Border}
	// A blur is so smooth that a cubic through eight samples per deviation stays within 1e-5 of it.
	step := int(blur.Sigma / 8)
	switch w, h := o.Size.sides(); {
	case w > 0:
		shrink[0], grow[0] = blockBands(in.W, w)
		shrink[1], grow[1] = blockBands(in.H, h)
	case step < 2 || in.W*in.H <= 16*len(blur.weights()): // an image far smaller than the blur has little to skip
		return blur.blur(in)
	default:
		shrink[0], grow[0] = sparseBlurBands(in.W, step, blur.weights())
		shrink[1], grow[1] = sparseBlurBands(in.H, step, blur.weights())
	}
	return plan.NewResample(plan.NewResample(in, shrink[0], shrink[1], o.Border.plan(), plan.F32), grow[0], grow[1], plan.Replicate, plan.F32)
}

// blockBands returns the means of blocks that share an axis evenly, and the straight lines through their centres.
func blockBands(pixels, size int) (shrink, grow *plan.Bands) {
	blocks := memory.CeilDiv(pixels, size)
	start := func(block int) int { return int(int64(block) * int64(pixels) / int64(blocks)) }
	centre := func(block int) float64 { return float64(start(block)+start(block+1)-1) / 2 }
	shrink = plan.NewBands(blocks, func(block int) (int, []float64) {
		count := start(block+1) - start(block)
		return start(block), slices.Repeat([]float64{1 / float64(count)}, count)
	})
	before := 0
	return shrink, plan.NewBands(pixels, func(i int) (int, []float64) {
		if blocks == 1 {
			return 0, []float64{1}
		}
		for before < blocks-2 && centre(before+1) <= float64(i) {
			before++
		}
		share := (float64(i) - float64(centre(before))) / (float64(centre(before+1)) - float64(centre(before)))
		return before, []float64{1 - share, share}
	})
}

// sparseBlurBands returns a blur at every step-th pixel, from one step before the axis on, and Lagrange's cubic through those.
func sparseBlurBands(pixels, step int, weights []float64) (shrink, grow *plan.Bands) {
	shrink = plan.NewBands((pixels-1)/step+4, func(i int) (int, []float64) { return (i-1)*step - len(weights)/2, weights })
	return shrink, plan.NewBands(pixels, func(i int) (int, []float64) {
		t := float64(i%step) / float64(step)
		return i / step, []float64{t * (t - 1) * (t - 2) / -6, (t + 1) * (t - 1) * (t - 2) / 2, (t + 1) * t * (t - 2) / -2, (t + 1) * t * (t - 1) / 6}
	})
}
