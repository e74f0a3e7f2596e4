// Package bilevel codes planes of single bits: pixel by pixel in the context of those
// around, as JBIG does, or as symbols from a dictionary, as JBIG2 and DjVu do. docs/tpx.md defines the streams.
package bilevel

import (
	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// A bitmap holds 0 and 1. All around it are zeros.
type bitmap = raster.Plane[uint8]

// A scan slides along a row, and keeps the pixels that it has passed as bits, the latest lowest.
type scan struct {
	row  []uint8
	next int
	bits uint32
}

// newScan returns a scan of row y whose first step takes in the pixel at x.
func newScan(b bitmap, x, y int) scan {
	s := scan{next: x - 2}
	if y >= 0 && y < b.H {
		s.row = b.Row(y)
	}
	s.step()
	s.step()
	return s
}

func (s *scan) step() uint32 {
	if s.bits <<= 1; uint(s.next) < uint(len(s.row)) {
		s.bits |= uint32(s.row[s.next])
	}
	s.next++
	return s.bits
}

// A plainModel predicts a pixel from 14 before it.
type plainModel struct {
	broad  [1 << 6]entropy.Bit
	narrow [1 << 14]entropy.Bit
}

func (m *plainModel) code(c *entropy.Coder, b bitmap) {
	for y := 0; y < b.H && !c.Failed(); y++ {
		row, second, first, left := b.Row(y), newScan(b, 2, y-2), newScan(b, 2, y-1), uint32(0)
		for x := range row {
			far, above := second.step()&31, first.step()&31
			bit := entropy.Int(c.Refined(row[x] != 0, &m.broad[far>>2&1<<5|above>>1&7<<2|left&3], &m.narrow[far<<9|above<<4|left&15]))
			row[x], left = uint8(bit), left<<1|uint32(bit)
		}
	}
}

// A guidedModel predicts a pixel from 5 before it, and 9 of a similar bitmap.
type guidedModel struct {
	broad  [1 << 5]entropy.Bit
	narrow [1 << 14]entropy.Bit
}

// offset returns where the top left of b lies in guide, when their centres meet.
func offset(b, guide bitmap) (dx, dy int) { return guide.W/2 - b.W/2, guide.H/2 - b.H/2 }

func (m *guidedModel) code(c *entropy.Coder, b, guide bitmap) {
	dx, dy := offset(b, guide)
	for y := 0; y < b.H && !c.Failed(); y++ {
		row, first, left := b.Row(y), newScan(b, 1, y-1), uint32(0)
		upper, middle, lower := newScan(guide, dx+1, y+dy-1), newScan(guide, dx+1, y+dy), newScan(guide, dx+1, y+dy+1)
		for x := range row {
			above, over, level, under := first.step()&7, upper.step()&7, middle.step()&7, lower.step()&7
			broad := under>>1&1<<4 | level&3<<2 | above&2 | left&1
			bit := entropy.Int(c.Refined(row[x] != 0, &m.broad[broad], &m.narrow[over<<11|level<<8|under<<5|above<<2|left&3]))
			row[x], left = uint8(bit), left<<1|uint32(bit)
		}
	}
}
