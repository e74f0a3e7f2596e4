package ops

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/ops/internal/connect"
)

// Connectivity says which pixels touch: 4 counts those that share a side, and 8 those that share a corner too.
type Connectivity int

// MAdjacency is m in text. It counts a diagonal neighbour only if no set pixel shares a side with both.
// That leaves one path between any two neighbours, and connects the same pixels as 8.
const MAdjacency Connectivity = -1

// String returns the connectivity as a pipeline's text has it.
func (c Connectivity) String() string {
	if c == MAdjacency {
		return "m"
	}
	return strconv.Itoa(int(c))
}

func (Connectivity) kind() string      { return "choice" }
func (Connectivity) choices() []string { return []string{"4", "8", "m"} }

func (c Connectivity) validate(option.Bounds) error {
	if c != 4 && c != 8 && c != MAdjacency {
		return fmt.Errorf("must be 4, 8 or m, not %d", c)
	}
	return nil
}

func (c *Connectivity) parse(text string, _ *parser) error {
	if *c = map[string]Connectivity{"4": 4, "8": 8, "m": MAdjacency}[text]; *c == 0 {
		return fmt.Errorf("must be 4, 8 or m, not %q", text)
	}
	return nil
}

// count returns how many neighbours a pixel has.
func (c Connectivity) count() int { return int(c.neighbors()) }

func (c Connectivity) neighbors() connect.Connectivity {
	if c == 4 {
		return connect.Four
	}
	return connect.Eight
}

// maxPlanes bounds the channels of operations that repeat their whole plan for each.
const maxPlanes = 64

// checkIndexable says whether the pixels can be numbered in a word.
func (in frame) checkIndexable() error {
	if int64(in.W+2)*int64(in.H+2) > raster.MaxPixels {
		return unsuitable("the image is %dx%d, and with a frame of one pixel it may have %d pixels", in.W, in.H, raster.MaxPixels)
	}
	return nil
}

// plane returns one channel as a grey image. An image of one channel gives that for every c.
func (in frame) plane(c int) frame { return in.bands(in.channels(min(c, in.C-1), 1)) }

// eachPlane applies f to each colour channel as an image of its own. Alpha passes through.
func (in frame) eachPlane(f func(plane frame, c int) frame) (frame, error) {
	color := in.withoutAlpha()
	if color.C > maxPlanes {
		return in, unsuitable("the image has %d channels, and the limit is %d", color.C, maxPlanes)
	}
	if err := in.checkIndexable(); err != nil {
		return in, err
	}
	var out frame
	words := make([]plan.Int, color.C)
	for c := range words {
		out = f(color.plane(c), c)
		words[c] = out.Here(plan.I(0)).Raw()
	}
	if color.C > 1 {
		out.Node = plan.NewMap(color.As(out.Type), words...)
	}
	out.space = in.space
	return out.withAlphaOf(in), nil
}

// setBytes returns a u8 image that is zero where in is not set.
func (in frame) setBytes() frame {
	if in.Type == plan.U8 {
		return in
	}
	return in.mask(in.isSet())
}

// objects returns one plane as package connect takes it: u32 samples are labels, and all others a mask.
func (in frame) objects() *plan.Node {
	if in.Type == plan.U32 {
		return in.Node
	}
	return in.setBytes().Node
}

// keeping returns the objects of one plane where keep holds: as labels if they were, and otherwise as a mask.
func (in frame) keeping(keep plan.Bool) frame {
	if in.Type == plan.U32 {
		return in.holding(plan.NewMap(in.Shape, plan.Select(keep, in.Here(plan.I(0)).Int(), plan.I(0))))
	}
	return in.mask(keep)
}

// keepingLabels returns the treatment of an operation whose result comes from keeping.
func keepingLabels(in frame, declared treatment) treatment {
	if in.holdsLabels() || in.Type == plan.U32 {
		return declared.giving(picked)
	}
	return declared
}

const labelImages = " In a u32 image, or any other that holds labels, neighbours belong together only if their labels are equal."

// Label numbers the connected objects of a mask.
type Label struct {
	Connectivity Connectivity `default:"8" help:"which pixels touch; m-adjacency gives the same objects as 8"`
}

var _ = declare[Label](about{
	name: "label", family: familySegmentation, takes: realSamples, examples: []string{"threshold 128 | label", "label connectivity=4"},
	treats:  selecting.acrossChannels(),
	summary: "Number the connected objects of a mask",
	details: `The result is one channel of u32: 0 for the background, and 1, 2, 3 and so on for the objects, in the raster
		order of their first pixels. A pixel is set if any of its colour channels is.` + labelImages,
})

func (o Label) lower(in frame) (frame, error) {
	if err := in.checkIndexable(); err != nil {
		return in, err
	}
	color := in.withoutAlpha()
	if color.C > 1 {
		largest := plan.Fold(color.C, plan.F(0), func(c plan.Int, v plan.Float) plan.Float { return v.Max(color.sample(c).Abs()) })
		color = color.plane(0).mask(largest.Greater(plan.F(0)))
	}
	return in.bands(connect.Label(color.objects(), o.Connectivity.neighbors())), nil
}

// AreaFilter keeps the objects whose area lies in a range.
type AreaFilter struct {
	Min          int          `range:"[0,2147483647]" help:"the fewest pixels that an object may have"`
	Max          int          `range:"[1,2147483647]" help:"the most pixels that an object may have; by default any number"`
	Connectivity Connectivity `default:"8" help:"which pixels touch"`
}

var _ = declare[AreaFilter](about{
	name: "area-filter", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | area-filter min=60", "area-filter max=100 connectivity=4"},
	treats:  selecting,
	summary: "Keep the objects whose area lies in a range",
	details: "Both limits count as inside the range. The result is a mask, but labels keep their numbers." + labelImages,
})

func (o AreaFilter) check() error {
	switch {
	case o.Min == 0 && o.Max == 0:
		return errors.New("needs a min above 0, a max, or both")
	case o.Max != 0 && o.Max < o.Min:
		return fmt.Errorf("max must be at least min, which is %d, not %d", o.Min, o.Max)
	}
	return nil
}

func (AreaFilter) treatment(in frame, declared treatment) treatment {
	return keepingLabels(in, declared)
}

func (o AreaFilter) lower(in frame) (frame, error) {
	return in.eachPlane(func(plane frame, _ int) frame {
		kept := plane.holding(connect.Sized(plane.objects(), o.Min, cmp.Or(o.Max, raster.MaxPixels), o.Connectivity.neighbors()))
		if plane.Type != plan.U32 {
			return kept
		}
		return plane.keeping(kept.isSet())
	})
}
