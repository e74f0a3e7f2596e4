package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// addPad returns a stage that extends n by a border, and widens its samples to type t.
// The stages that read it need not know where the image ends.
func (s *sweep) addPad(n *plan.Node, t plan.Type, border plan.Border, readerHeight int) *stage {
	from := s.stageOf(n)
	p := &pad{set: s.device.set, from: n.Type, to: t, border: border}
	st := s.addLocal(n.As(t), from, samePixel, func() runner { return p })
	st.border = border
	st.extent = folded
	if from.isStored() && foldsFar(border, readerHeight, n.H) {
		st.extent = unbounded
	}
	return st
}

// A pad copies rows with their border. It has no state, so all workers share it.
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

// A borderRun is count columns, inside the image or beyond it, that can be fetched together.
// They repeat so many distinct columns of the image from source on, unless source is plan.Outside.
type borderRun struct{ source, distinct, count int }

// borderRunAt returns the longest run that begins at column x and stops at end, for an image of the given width.
func borderRunAt(border plan.Border, x, end, width int) borderRun {
	run := borderRun{source: border.Index(x, width), distinct: 1, count: 1}
	switch {
	case x >= 0 && x < width || border == plan.Wrap:
		run.count = min(end-x, width-run.source)
		run.distinct = run.count
	case border == plan.Symmetric || border == plan.Mirror: // the columns run backwards
	case x < 0:
		run.count = min(end, 0) - x
	default:
		run.count = end - x
	}
	return run
}

// row puts the columns of row y from x to end into dst.
func (p *pad) row(dst []byte, src *rows, x, end, y int) {
	pixel := src.C * p.to.Size()
	row := p.border.Index(y, src.H)
	if row == plan.Outside {
		fillBytes(dst[:(end-x)*pixel], p.border)
		return
	}
	for x < end {
		run := borderRunAt(p.border, x, end, src.W)
		part := dst[:run.count*pixel]
		if run.source == plan.Outside {
			fillBytes(part, p.border)
		} else {
			p.convert(part, src.from(run.source, row), run.distinct*src.C)
			repeat(part, run.distinct*pixel)
		}
		x += run.count
		dst = dst[len(part):]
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
