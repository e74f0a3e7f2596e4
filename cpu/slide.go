package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// maxDirectRows is the window height up to which reading every row beats keeping partial results.
const maxDirectRows = 9

// addSlide combines along the rows, and then down the columns.
func (s *sweep) addSlide(padded *stage, p *plan.Slide) *stage {
	runs := s.newRunBuilder(padded, p.Combine)
	across := padded
	if p.Reach.Min.X != 0 || p.Reach.Dx() > 1 {
		across = runs.addRun(p.Reach.Min.X, p.Reach.Dx())
	}
	column := image.Rect(0, p.Reach.Min.Y, 1, p.Reach.Max.Y)
	// A sum of more than two floats has to keep the order that plan.Slide lays down.
	anyOrder := column.Dy() <= 2 || padded.shape.Type != plan.F32
	if anyOrder && column.Dy() <= maxDirectRows {
		return s.addTaps(tapsAt(across, plan.Offsets(column)), runs.merge)
	}
	return s.addLocal(padded.shape, across, column, func() runner {
		return &columnSlide{set: s.device.set, how: p.Combine, top: column.Min.Y, height: column.Dy()}
	})
}

// columnSlide combines a column of any height in three steps per sample (van Herk's method). It cuts the rows into
// blocks as high as the window. A window is then a suffix of one block, and a prefix of the next.
//
// Its rows are counted from the top of the window of the result's row 0.
type columnSlide struct {
	set         *kernel.Set
	how         plan.Combine
	top, height int

	// These hold for the chunk that is being computed.
	in      *rows
	left    int
	samples int
	combine kernel.CombineFunc

	// space has a row for each of the first kept suffixes of the block, and then two spare rows.
	space  scratch
	stride int
	kept   int
	prefix *byte // nil while it is empty
	pair   [2]*byte
}

func (c *columnSlide) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	c.in = in[0]
	c.left = r.Min.X
	c.samples = r.Dx() * out.C
	c.combine = c.set.For(c.samples).Combine[c.how][out.Type]
	c.stride = ringStride(r.Dx() * out.pixel)
	c.kept = min(c.height, out.H)
	c.space.bytes((c.kept + 2) * c.stride)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		block := y - y%c.height
		if y == block || fresh && y == r.Min.Y {
			c.enterBlock(block, y)
		}
		if y != block {
			c.extendPrefix(y + c.height - 1)
		}
		c.merge(out.at(r.Min.X, y), c.prefix, c.suffix(y-block))
	}
}

// enterBlock computes the suffixes of a block from row y on, and the prefix of the next that the window before y's has.
func (c *columnSlide) enterBlock(block, y int) {
	var suffix *byte
	for row := block + c.height - 1; row >= y; row-- {
		dst := c.spare(row)
		if row-block < c.kept {
			dst = c.suffix(row - block)
		}
		c.merge(dst, suffix, c.input(row))
		suffix = dst
	}
	c.prefix = nil
	for row := block + c.height; row < y+c.height-1; row++ {
		c.extendPrefix(row)
	}
}

func (c *columnSlide) extendPrefix(row int) {
	dst := c.spare(row)
	c.merge(dst, c.prefix, c.input(row))
	c.prefix = dst
}

func (c *columnSlide) input(row int) *byte { return c.in.at(c.left, row+c.top) }

func (c *columnSlide) suffix(i int) *byte { return &c.space[i*c.stride] }

// spare returns the two spare rows in turn, because sums cannot be made in place.
func (c *columnSlide) spare(row int) *byte { return &c.space[(c.kept+row&1)*c.stride] }

// merge combines two rows. If the first is nil, it copies the second.
func (c *columnSlide) merge(dst, a, b *byte) {
	c.pair = [2]*byte{a, b}
	sources := c.pair[:]
	if a == nil {
		sources = sources[1:]
	}
	c.combine(dst, sources, 0, c.samples)
}
