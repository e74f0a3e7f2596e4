package ops

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/threshold"
)

// AutoThreshold parts an image at levels that it finds in the histogram.
type AutoThreshold struct {
	Method       string   `default:"otsu" choices:"otsu,multi-otsu,iterative,min-error,percentile,edge-guided,peaks,multispectral" help:"how the levels are found"`
	Classes      int      `range:"[2,64]" help:"how many classes there are: by default 3 for multi-otsu, 2 for peaks, and at most 8 for multispectral"`
	Percent      *float64 `range:"[0,100]" help:"for percentile, the share of pixels left unset, by default 50; for edge-guided, the share ignored, by default 99"`
	Edges        string   `default:"gradient" choices:"gradient,laplacian" help:"how edge-guided measures edges"`
	Separability *float64 `default:"0.67" range:"[0,1]" help:"the share of a channel's variance that a split of multispectral must explain; in plain noise it is 0.64"`
}

var _ = declare[AutoThreshold](about{
	name: "auto-threshold", family: familySegmentation, takes: realSamples, onHost: "choosing levels from the histogram",
	treats:  clustering,
	summary: "Threshold at levels found from the histogram",
	details: `otsu maximises the variance between the classes, and multi-otsu does so exactly for more of them. iterative moves the
		level to the midpoint of the two classes' means until it stays. min-error fits a Gaussian to each class (Kittler and
		Illingworth), which suits classes of unequal size or spread. edge-guided is otsu on the pixels with the strongest edges, which finds
		small objects. peaks smooths the histogram until a peak is left for each class, and takes the valleys. These work on grey, and
		give a mask that is set above the level. multi-otsu, and peaks with more than two classes, give u32 labels from 0 for the darkest.
		multispectral keeps splitting the class and channel whose Otsu level explains most variance, and gives labels from 0.
		u32 and f32 samples are counted in 65536 bins over their range. NaN is not counted, and gives 0, as does a flat image.`,
	examples: []string{"auto-threshold method=otsu", "auto-threshold multispectral classes=4", "auto-threshold edge-guided edges=laplacian percent=90"},
})

// thresholdBins is the number of bins for samples that do not have one for each level.
const thresholdBins = 1 << 16

func (o AutoThreshold) check() error {
	if o.Classes > 2 && o.defaultClasses() == 0 {
		return fmt.Errorf("%s makes two classes: for %d, use multi-otsu, peaks or multispectral", o.Method, o.Classes)
	}
	if o.Percent != nil && o.Method != "percentile" && o.Method != "edge-guided" {
		return fmt.Errorf("percent is for percentile and edge-guided, not %s", o.Method)
	}
	return nil
}

func (o AutoThreshold) defaultClasses() int {
	return map[string]int{"multi-otsu": 3, "peaks": 2, "multispectral": 8}[o.Method]
}

func (o AutoThreshold) lower(in frame) (frame, error) {
	o.Classes = cmp.Or(o.Classes, o.defaultClasses(), 2)
	if o.Method == "multispectral" {
		return o.splitRecursively(in)
	}
	gray, err := in.brightness()
	if err != nil {
		return in, err
	}
	h := gray.histogram(thresholdBins)
	if o.Method == "edge-guided" {
		if h, err = o.edgeHistogram(gray, h.binning); err != nil {
			return in, err
		}
	}
	levels := h.derive("threshold levels", o.Classes-1, func(counts []uint64, row []float32) {
		for i, level := range o.levels(counts) {
			row[i] = float32(math.Floor(level))
		}
	})
	class := levelsBelow(h.bin(gray.Here(plan.I(0))).Float(), levels)
	if o.Classes == 2 && o.Method != "multi-otsu" {
		return in.maskImage(class.Equal(plan.I(1))), nil
	}
	return in.labelImage(class), nil
}

func (o AutoThreshold) levels(counts []uint64) []float64 {
	switch o.Method {
	case "iterative":
		return []float64{threshold.Iterative(counts)}
	case "min-error":
		return []float64{threshold.MinError(counts)}
	case "percentile":
		return []float64{threshold.Percentile(counts, *cmp.Or(o.Percent, new(50.0)))}
	case "peaks":
		return threshold.Peaks(counts, o.Classes)
	}
	return threshold.MultiOtsu(counts, o.Classes)
}

// levelsBelow counts the entries of a table that v is above.
func levelsBelow(v plan.Float, levels *plan.Node) plan.Int {
	if levels.W == 1 {
		return v.Greater(levels.Entry(plan.I(0), 0).Float()).Int()
	}
	return plan.Fold(levels.W, plan.I(0), func(i, count plan.Int) plan.Int { return count.Add(v.Greater(levels.Entry(i, 0).Float()).Int()) })
}

// edgeHistogram counts the pixels whose edge strength reaches the percentile. Where edges are rarer than that, it takes them all.
func (o AutoThreshold) edgeHistogram(gray frame, b binning) (histogram, error) {
	edges, err := gray.apply(map[string]Op{"gradient": Gradient{}, "laplacian": Laplacian{}}[o.Edges])
	if err != nil {
		return histogram{}, err
	}
	edges = edges.mapped(plan.F32, edges.value().Abs())
	strengths := edges.histogram(thresholdBins)
	least := strengths.derive("edge percentile", 1, func(counts []uint64, row []float32) {
		row[0] = float32(min(max(threshold.Percentile(counts, *cmp.Or(o.Percent, new(99.0))), 1), threshold.Percentile(counts, 100)))
	})
	strong := least.Entry(plan.I(0), 0).Float().LessEq(strengths.bin(edges.Here(plan.I(0))).Float())
	// The pixels on the two sides of a step may differ in strength, and both must be counted.
	near, err := gray.maskImage(strong).apply(Dilate{})
	return gray.histogramBy(b, 1, plan.Select(near.anySet(), plan.I(0), plan.I(-1))), err
}

// splitBins is the number of bins for each channel of each class, or each tile.
const splitBins = 1024

// manyBinnings returns bins of which there are few enough to keep a set for each part of the image.
func (in frame) manyBinnings() binning {
	if in.Type == plan.U8 {
		return in.binning(0)
	}
	low, high := in.extremes()
	return binning{bins: splitBins, ranged: true, low: low, high: high}
}

func (o AutoThreshold) splitRecursively(in frame) (frame, error) {
	in, err := in.features()
	if err != nil {
		return in, err
	}
	b := in.manyBinnings()
	classes := plan.Iterate(plan.NewMap(in.With(1, plan.U8), plan.I(0)), o.Classes-1, func(classes *plan.Node) *plan.Node {
		class := classes.Here(plan.I(0)).Int()
		split := o.bestSplit(in.histogramBy(b, o.Classes*in.C, class.Times(in.C).Add(plan.Channel())), in.C)
		field := func(i int) plan.Int { return split.Entry(plan.I(i), 0).Int() }
		bin := b.bin(in.At(plan.X(), plan.Y(), field(1), plan.Replicate))
		return plan.NewMap(classes.Shape, plan.Select(class.Equal(field(0)).And(field(2).Less(bin)), field(3), class))
	})
	return in.bands(classes).asLabels(), nil
}

// bestSplit returns a class, a channel, a level and the new class for what lies above it. If no split will do, that is the class itself.
func (o AutoThreshold) bestSplit(h histogram, channels int) *plan.Node {
	return plan.NewHost("best split", plan.Shape{W: 4, H: 1, C: 1, Type: plan.U32}, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		best, most, last := make([]uint32, 4), 0.0, 0
		for group := range h.groups() {
			counts, size := h.countsOf(in[0], group), uint64(0)
			for _, n := range counts {
				size += n
			}
			if size == 0 {
				continue
			}
			level := threshold.Otsu(counts)
			between, total := threshold.Variances(counts, level)
			if last = group / channels; between >= *o.Separability*total && between*float64(size) > most {
				most, best[0], best[1], best[2] = between*float64(size), uint32(last), uint32(group%channels), uint32(level)
			}
		}
		if most > 0 {
			best[3] = uint32(last + 1)
		}
		copy(plan.RowOf[uint32](out, 0), best)
		return nil
	}, h.counts)
}
