package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// addPad returns a stage that extends n by a border, and widens its samples to
// type t. It is the one place where the CPU device deals with borders.
func (s *sweep) addPad(n *plan.Node, t plan.Type, border plan.Border, readerHeight int) *stage {
	from := s.stageOf(n)
	p := &pad{s.device.set, n.Type, t, border}
	return s.add(&stage{
		shape: n.As(t), inputs: []link{{from, samePixel}}, start: func() runner { return p },
		beyond: true, virtual: from.start == nil && (border == plan.Wrap || readerHeight != n.H), border: border,
	})
}

type pad struct {
	set      *kernel.Set
	from, to plan.Type
	border   plan.Border
}

func (p *pad) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		p.row(out.from(r.Min.X, y), in[0], r.Min.X, r.Max.X, y)
	}
}

// row puts the columns of row y from x to end into dst.
func (p *pad) row(dst []byte, src *rows, x, end, y int) {
	pixel, row := src.C*p.to.Size(), p.border.Index(y, src.H)
	for x < end {
		column, count := p.border.Index(x, src.W), 1
		switch {
		case row == plan.Outside || column == plan.Outside:
			if count = end - x; x < 0 && row != plan.Outside {
				count = min(count, -x)
			}
			fillBytes(dst[:count*pixel], p.border)
		case column == x || p.border == plan.Wrap:
			count = min(end-x, src.W-column)
			p.convert(dst, src.from(column, row), count*src.C)
		default:
			p.convert(dst, src.from(column, row), src.C)
			if p.border == plan.Replicate {
				if count = end - x; x < 0 {
					count = min(count, -x)
				}
				repeat(dst[:count*pixel], pixel)
			}
		}
		x, dst = x+count, dst[count*pixel:]
	}
}

func (p *pad) convert(dst, src []byte, samples int) {
	if widen := converter(p.set.For(samples), p.from, p.to); widen != nil {
		widen(&dst[0], &src[0], samples)
	} else {
		copy(dst, src[:samples*p.from.Size()])
	}
}

// repeat fills b with copies of its first n bytes.
func repeat(b []byte, n int) {
	for ; n < len(b); n *= 2 {
		copy(b[n:], b[:n])
	}
}
