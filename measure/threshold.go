package measure

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// ThresholdOptions configure [Threshold]. They are those of [ops.AutoThreshold].
type ThresholdOptions struct {
	Method  string   `default:"otsu" choices:"otsu,multi-otsu,iterative,min-error,percentile,edge-guided,peaks" help:"how the level is found, as in the operation auto-threshold"`
	Classes int      `range:"[2,64]" help:"how many classes there are; by default 3 for multi-otsu and 2 for peaks"`
	Percent *float64 `range:"[0,100]" help:"for percentile, the share of pixels at or below the level, by default 50; for edge-guided, the share ignored, by default 99"`
	Edges   string   `default:"gradient" choices:"gradient,laplacian" help:"how edge-guided measures edges"`
}

// A Partition says where samples are parted into classes, and how well.
type Partition struct {
	// Level is the first of Levels. A sample above a level belongs to the next class.
	Level float64 `json:"level"`
	// Separability is BetweenVariance as a share of the whole variance, from 0 to 1.
	Separability    float64   `json:"separability"`
	BetweenVariance float64   `json:"between_variance"`
	Levels          []float64 `json:"levels"`
	// Shares and Means describe each class that is not empty, the darkest first.
	Shares []float64 `json:"shares"`
	Means  []float64 `json:"means"`
}

// A class sums up the finite samples between two levels.
type class struct{ count, sum, min, max float64 }

// Threshold returns the levels at which [ops.AutoThreshold] parts the luma: [ops.Threshold] at Level gives the same mask.
// Where a range of levels would do so, it gives the middle, except that iterative gives the midpoint of the means, and percentile a
// sample. If all samples fall in one class, the level is the largest.
func Threshold(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o ThresholdOptions) (Partition, error) {
	if err := begin(engine, m, &o); err != nil {
		return Partition{}, err
	}
	m, err := gray(ctx, engine, m)
	if err != nil {
		return Partition{}, err
	}
	labels, err := engine.Run(ctx, ops.AutoThreshold{Method: o.Method, Classes: o.Classes, Percent: o.Percent, Edges: o.Edges}, m)
	if err != nil {
		return Partition{}, err
	}
	all, classes := &population{image: m, end: 1}, classesOf(ctx, m, labels)
	if err := all.summarize(ctx); err != nil {
		return Partition{}, err
	}
	p := Partition{Shares: []float64{}, Means: []float64{}}
	for i, c := range classes {
		share, mean := c.count/float64(all.count), c.sum/c.count
		p.Shares, p.Means = append(p.Shares, share), append(p.Means, mean)
		if p.BetweenVariance += share * (mean - all.mean) * (mean - all.mean); i > 0 {
			p.Levels = append(p.Levels, o.levelBetween(classes[i-1], c, m.Format().Type))
		}
	}
	if p.Levels == nil {
		p.Levels, p.BetweenVariance = []float64{all.max}, 0
	}
	p.Level, p.Separability = p.Levels[0], min(ratio(p.BetweenVariance, all.variance), 1)
	return p, nil
}

// classesOf leaves out the empty classes. It stops early if ctx is cancelled.
func classesOf(ctx context.Context, m, labels *pix.Image) []class {
	classes := slices.Repeat([]class{{min: math.Inf(1), max: math.Inf(-1)}}, 256) // a mask's classes are 0 and 255
	numbers := make([]float64, m.Format().Width)
	_ = eachRow(ctx, m, func(y int, row []float64) {
		readRow(numbers, labels, 0, y)
		for x, v := range row {
			if isFinite(v + numbers[x]) {
				c := &classes[int(numbers[x])]
				c.count, c.sum = c.count+1, c.sum+v
				if v < c.min || v > c.max {
					c.min, c.max = min(c.min, v), max(c.max, v)
				}
			}
		}
	})
	return slices.DeleteFunc(classes, func(c class) bool { return c.count == 0 })
}

func (o ThresholdOptions) levelBetween(dark, bright class, t pix.Type) float64 {
	// highest is the last level that leaves the bright class above it, once rounded to float32 as the operation's is.
	highest := float64(math.Nextafter32(float32(bright.min), float32(math.Inf(-1))))
	level := (dark.max + bright.min) / 2
	switch {
	case o.Method == "percentile":
		level = dark.max
	case o.Method == "iterative":
		level = (dark.sum/dark.count + bright.sum/bright.count) / 2
	case t.IsInteger():
		level -= 0.5
	}
	return max(min(level, highest), dark.max)
}
