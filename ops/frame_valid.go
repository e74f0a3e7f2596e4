package ops

import (
	"image"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// This file has the means, ranks and moments of a window that leave out missing samples.

// averagedValid is averaged for an image with missing samples. It gives floats, with 0 where no sample had any weight.
func (in frame) averagedValid(average func(*plan.Node) *plan.Node) frame {
	color := in.floats()
	valid := color.value().IsNaN().Not()
	// cover is what the filter makes of the alpha, or of a flat image: a zero border or a kernel's own gain changes it.
	presence := plan.F(1)
	if in.alpha {
		presence = in.channel(in.C - 1)
	}
	cover := average(plan.NewMap(in.With(1, plan.F32), presence)).Here(plan.I(0)).Float()
	sums := average(plan.NewMap(color.Shape, plan.Select(valid, color.value().Mul(presence), plan.F(0))))
	weights := average(plan.NewMap(color.Shape, plan.Select(valid, presence, plan.F(0))))
	mean := func(c plan.Int) plan.Float {
		return sums.Here(c).Float().DivOr(weights.Here(c).Float(), plan.F(0))
	}
	if !in.alpha {
		const rounding = 0x1p-16
		gain := plan.Select(cover.Plus(-1).Abs().Less(plan.F(rounding)), plan.F(1), cover)
		return color.holding(plan.NewMap(sums.Shape, mean(plan.Channel()).Mul(gain)))
	}
	values := make([]plan.Float, in.C)
	for c := range color.C {
		values[c] = mean(plan.I(c))
	}
	values[color.C] = cover
	out := in.holding(plan.NewMap(sums.With(in.C, plan.F32), values...))
	out.missing = color.missing
	return out
}

// hasOwnOrder reports whether ranking the stored words would be wrong.
func (in frame) hasOwnOrder() bool { return in.hasMissing() || in.isSigned() }

// keyType returns the type of the words that orderKey gives.
func (in frame) keyType() plan.Type { return min(in.Type, plan.U32) }

// orderKey returns a word whose unsigned order is that of the samples.
func (in frame) orderKey(s plan.Sample) plan.Int {
	switch {
	case in.Type == plan.F32:
		return s.Float().Key()
	case in.isSigned():
		return s.Int().Xor(plan.Word(plan.SignBit))
	}
	return s.Int()
}

// fromOrderKey returns the stored word that a key stands for.
func (in frame) fromOrderKey(key plan.Int) plan.Int {
	switch {
	case in.Type == plan.F32:
		return plan.Int(key.FromKey())
	case in.isSigned():
		return key.Xor(plan.Word(plan.SignBit))
	}
	return key
}

// losingKeys returns the keys of an image without alpha. A missing sample gets one that never wins a minimum, or a maximum.
func (in frame) losingKeys(how plan.Combine) *plan.Node {
	loser := plan.I(0)
	if how == plan.Min {
		loser = plan.Word(in.Type.Max())
	}
	s := in.Here(plan.Channel())
	return plan.NewMap(in.As(in.keyType()), plan.Select(in.lacks(s), loser, in.orderKey(s)))
}

// validExtremum is extremum for an image with its own order. Missing samples are ignored, as the outside is, and stay.
func (in frame) validExtremum(how plan.Combine, runs []plan.Run) frame {
	own := in.Here(plan.Channel())
	extreme := plan.NewExtremum(in.losingKeys(how), how, runs).Here(plan.Channel()).Int()
	return in.holding(plan.NewMap(in.Shape, plan.Select(in.lacks(own), own.Raw(), in.fromOrderKey(extreme))))
}

// A validWindow reads the valid samples in a window around each pixel of an image without alpha.
type validWindow struct {
	// padded has the border around it, so that the window of pixel (x, y) begins at its pixel (x, y).
	padded frame
	shape  plan.Shape
	reach  image.Rectangle
}

func (in frame) validWindow(window image.Rectangle, border plan.Border) validWindow {
	padded := in.holding(plan.Extract(in.Node, plan.Grow(in.Bounds(), window), border))
	return validWindow{padded: padded, shape: in.Shape, reach: window.Sub(window.Min)}
}

func (w validWindow) area() int { return w.reach.Dx() * w.reach.Dy() }

// count returns the number of valid samples, for the channel that a flat map is computing.
func (w validWindow) count() plan.Int {
	valid := plan.NewMap(w.padded.As(plan.U32), w.padded.lacks(w.padded.Here(plan.Channel())).Not().Int())
	return plan.NewSlide(valid, plan.Sum, w.reach, plan.Replicate).Here(plan.Channel()).Int()
}

// scaled returns the position among the valid samples that is as far along as index is in a full window.
func (w validWindow) scaled(index int) plan.Int {
	return w.count().Float().Times((float64(index) + 0.5) / float64(w.area())).Int()
}

// read returns sample number i of the window in n, which has the size of padded. i may not depend on the pixel.
func (w validWindow) read(n *plan.Node, i plan.Int) plan.Sample {
	width := plan.I(w.reach.Dx())
	return n.Near(i.Mod(width), i.Div(width), plan.Channel(), w.reach, plan.Replicate)
}

// ranked returns the sample at a position, from 0, among the sorted samples of a window.
// Where some are missing, it is the one as far along among the others.
func (in frame) ranked(window image.Rectangle, index int, border plan.Border) *plan.Node {
	if !in.hasOwnOrder() {
		return ranked(in.Node, window, index, border)
	}
	w := in.validWindow(window, border)
	isExtreme := index == 0 || index == w.area()-1
	if in.hasMissing() && !isExtreme {
		return w.at(w.scaled(index))
	}
	how := plan.Min
	if index > 0 {
		how = plan.Max
	}
	key := ranked(w.padded.losingKeys(how), w.reach, index, plan.Replicate).Here(plan.Channel()).Int()
	return plan.NewMap(in.Shape, in.fromOrderKey(key))
}

// maxSortedArea is the largest window that is sorted in registers.
const maxSortedArea = 25

// at returns the valid sample at a position that may differ from pixel to pixel.
func (w validWindow) at(position plan.Int) *plan.Node {
	keys := w.padded.losingKeys(plan.Min) // missing samples sort last
	position = plan.NewMap(w.shape.As(plan.U32), position).Here(plan.Channel()).Int()
	if w.area() <= maxSortedArea {
		return plan.NewMap(w.shape, w.padded.fromOrderKey(w.bySorting(keys, position)))
	}
	return plan.NewMap(w.shape, w.padded.fromOrderKey(w.byBisection(keys, position)))
}

// bySorting sorts the window by Batcher's merge exchange, and picks the key at a position.
func (w validWindow) bySorting(keys *plan.Node, position plan.Int) plan.Int {
	sign := plan.Word(plan.SignBit) // Min and Max are signed
	sorted := make([]plan.Int, w.area())
	for i, offset := range plan.Offsets(w.reach) {
		sorted[i] = keys.Offset(offset.X, offset.Y, plan.Channel(), plan.Replicate).Int().Xor(sign)
	}
	top := 1 << bits.Len(uint(len(sorted)-1)) / 2
	for p := top; p > 0; p /= 2 {
		distance, phase := p, 0
		for q := top; q >= p; q /= 2 {
			for i := 0; i+distance < len(sorted); i++ {
				if a, b := sorted[i], sorted[i+distance]; i&p == phase {
					sorted[i], sorted[i+distance] = a.Min(b), a.Max(b)
				}
			}
			distance, phase = q-p, p
		}
	}
	picked := sorted[0]
	for i, key := range sorted[1:] {
		picked = plan.Select(plan.I(i).Less(position), key, picked)
	}
	return picked.Xor(sign)
}

// byBisection settles the key at a position one bit at a time, by counting the keys below a guess.
func (w validWindow) byBisection(keys *plan.Node, position plan.Int) plan.Int {
	// Each step reads several samples, since a step costs more than a read.
	const together = 8
	keyBits := 8 * keys.Type.Size()
	parts := (w.area() + together - 1) / together
	last := plan.I(w.area() - 1)
	return plan.Loop(keyBits*parts, []plan.Int{plan.I(0), plan.I(0)}, func(step plan.Int, state []plan.Int) []plan.Int {
		settled, below := state[0], state[1]
		part := step.Mod(plan.I(parts))
		guess := settled.Or(plan.Word(1 << (keyBits - 1)).ShiftRight(step.Div(plan.I(parts))))
		for k := range together {
			i := part.Times(together).Plus(k)
			counts := w.read(keys, i.Min(last)).Int().Below(guess).And(last.Less(i).Not())
			below = below.Add(counts.Int())
		}
		done := part.Equal(plan.I(parts - 1))
		keep := done.And(position.Less(below).Not())
		return []plan.Int{plan.Select(keep, guess, settled), plan.Select(done, plan.I(0), below)}
	})[0]
}

// localMoments returns the mean and the population variance of the valid samples in a window, for the channel
// that a flat map is computing. The image has no alpha.
func (in frame) localMoments(window image.Rectangle, border plan.Border) (mean, variance plan.Float) {
	if !in.hasMissing() {
		return localMoments(in.Node, window, border)
	}
	w := in.floats().validWindow(window, border)
	c, zero := plan.Channel(), plan.I(0)
	row, column := image.Rect(0, 0, window.Dx(), 1), image.Rect(0, 0, 1, window.Dy())
	rows := pooled(w.padded.Sized(in.W, w.padded.H), row.Dx(), func(step plan.Int) moments {
		v := w.padded.Near(step, zero, c, row, plan.Replicate).Float()
		return moments{count: v.IsNaN().Not().Int().Float(), mean: plan.Select(v.IsNaN(), plan.F(0), v), squares: plan.F(0)}
	})
	whole := pooled(in.As(plan.F32), column.Dy(), func(step plan.Int) moments {
		return rows.read(func(n *plan.Node) plan.Sample { return n.Near(zero, step, c, column, plan.Replicate) })
	}).read(func(n *plan.Node) plan.Sample { return n.Here(c) })
	return whole.mean, whole.squares.DivOr(whole.count, plan.F(0))
}

// moments describe some samples: their number, their mean, and the sum of their squared distances from it.
type moments struct{ count, mean, squares plan.Float }

type momentImages struct{ count, mean, squares *plan.Node }

func (m momentImages) read(at func(*plan.Node) plan.Sample) moments {
	return moments{count: at(m.count).Float(), mean: at(m.mean).Float(), squares: at(m.squares).Float()}
}

// pooled returns the moments of several groups together, by Chan's update, which is exact on a flat image.
func pooled(shape plan.Shape, groups int, group func(step plan.Int) moments) momentImages {
	zero := plan.F(0)
	all := plan.Loop(groups, []plan.Float{zero, zero, zero}, func(step plan.Int, state []plan.Float) []plan.Float {
		before, next := moments{count: state[0], mean: state[1], squares: state[2]}, group(step)
		count := before.count.Add(next.count)
		apart := next.mean.Sub(before.mean)
		shift := apart.Mul(next.count.DivOr(count, zero))
		return []plan.Float{count, before.mean.Add(shift), before.squares.Add(next.squares).Add(shift.Mul(before.count).Mul(apart))}
	})
	return momentImages{count: plan.NewMap(shape, all[0]), mean: plan.NewMap(shape, all[1]), squares: plan.NewMap(shape, all[2])}
}
