package measure

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// GranulometryOptions configure [Granulometry].
type GranulometryOptions struct {
	Radius  int    `default:"20" range:"[1,1000]" help:"the largest radius, in pixels"`
	Step    int    `default:"1" range:"[1,1000]" help:"the difference between one radius and the next"`
	Element string `default:"disk" choices:"disk,square,diamond" help:"the shape of the sieve"`
	Dark    bool   `help:"measure dark particles on a bright ground, by closings"`
}

// A Sieve is one step of a size distribution.
type Sieve struct {
	Radius int `json:"radius"`
	// Volume is the sum of the samples after the opening, in whites: for a mask, its area.
	Volume float64 `json:"volume"`
	// Removed is the volume lost since the step before, or gained if the particles are dark. It peaks at
	// the first radius that a common particle cannot hold. Digital disks do not nest exactly, so it can fall a little below 0.
	Removed float64 `json:"removed"`
	// Share is Removed as a part of all that the steps removed.
	Share float64 `json:"share"`
}

// Granulometry opens the luma with ever larger elements. The first step, of radius 0, is the image itself.
func Granulometry(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o GranulometryOptions) ([]Sieve, error) {
	if err := begin(engine, m, &o); err != nil {
		return nil, err
	}
	m, err := gray(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	opened := m.Clone()
	sieves := []Sieve{{Volume: volume(ctx, m, m)}}
	for radius := o.Step; radius <= o.Radius; radius += o.Step {
		if _, err := engine.RunInto(ctx, o.sieve(radius), m, opened); err != nil {
			return nil, err
		}
		before, after := sieves[len(sieves)-1].Volume, volume(ctx, opened, m)
		sieve := Sieve{Radius: radius, Volume: after, Removed: before - after}
		if o.Dark {
			sieve.Removed = after - before
		}
		sieves = append(sieves, sieve)
	}
	total := math.Abs(sieves[0].Volume - sieves[len(sieves)-1].Volume)
	for i := range sieves {
		sieves[i].Share = ratio(sieves[i].Removed, total)
	}
	return sieves, ctx.Err()
}

func (o GranulometryOptions) sieve(radius int) ops.Op {
	element := map[string]ops.Element{"disk": ops.Disk(radius), "square": ops.Square(2*radius + 1), "diamond": ops.Diamond(radius)}[o.Element]
	if o.Dark {
		return ops.Close{Element: element}
	}
	return ops.Open{Element: element}
}

// volume sums m where the original is finite, since an opening fills in missing samples. It stops early if ctx is cancelled.
func volume(ctx context.Context, m, original *pix.Image) float64 {
	sum, known := 0.0, make([]float64, m.Format().Width)
	_ = eachRow(ctx, m, func(y int, row []float64) {
		if m.Format().Type == pix.F32 {
			readRow(known, original, 0, y)
		}
		for x, v := range row {
			if isFinite(v + known[x]) {
				sum += v
			}
		}
	})
	return sum / m.Format().White
}
