package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// columnSlide combines a column of any height in three steps per sample (van Herk's
// method): a window is the end of one block of rows and the start of the next.
type columnSlide struct {
	set         *kernel.Set
	how         plan.Combine
	top, height int

	space  scratch
	stride int
	kept   int   // rows in space that hold the ends of the block
	prefix *byte // the start of the next block, combined
	pair   [2]*byte
}

func (c *columnSlide) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	n := r.Dx() * out.C
	combine := c.set.For(n).Combine[c.how][out.Type]
	c.stride, c.kept = ringStride(r.Dx()*out.pixel), min(c.height, out.H)
	space := c.space.bytes((c.kept + 2) * c.stride)
	input := func(row int) *byte { return in[0].at(r.Min.X, row+c.top) }
	// Sums cannot be made in place, so running results alternate between two spare rows.
	spare := func(row int) *byte { return &space[(c.kept+row&1)*c.stride] }
	merge := func(dst, a, b *byte) *byte {
		c.pair = [2]*byte{a, b}
		if a == nil {
			combine(dst, c.pair[1:], 0, n)
		} else {
			combine(dst, c.pair[:], 0, n)
		}
		return dst
	}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		block := y - y%c.height
		newest := y + c.height - 1
		if y == block || fresh && y == r.Min.Y {
			var suffix *byte
			for row := block + c.height - 1; row >= y; row-- {
				dst := spare(row)
				if row-block < c.kept {
					dst = &space[(row-block)*c.stride]
				}
				suffix = merge(dst, suffix, input(row))
			}
			c.prefix = nil
			for row := block + c.height; row < newest; row++ {
				c.prefix = merge(spare(row), c.prefix, input(row))
			}
		}
		if y != block {
			c.prefix = merge(spare(newest), c.prefix, input(newest))
		}
		merge(out.at(r.Min.X, y), c.prefix, &space[(y-block)*c.stride])
	}
}
