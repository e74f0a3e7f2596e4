package match

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// maxRefinements is enough for an image that is only a few blurs wide. A sharp one settles in one or two.
const maxRefinements = 12

// A vector has a value for x and one for y.
type vector [2]plan.Float

// stored returns a node of one pixel that holds v.
func (v vector) stored() *plan.Node {
	return plan.NewMap(plan.Shape{W: 1, H: 1, C: 2, Type: plan.F32}, v[0], v[1])
}

func vectorIn(n *plan.Node) vector {
	return vector{n.Entry(plan.I(0), 0).Float(), n.Entry(plan.I(0), 1).Float()}
}

// Shift returns a pixel of two floats: the x and y by which moving has to move to lie on
// fixed, in whole multiples of 1/upsample. Both have one channel, lie from -1 to 1, and are finite.
//
// The images are faded out towards their edges, which would otherwise match themselves. But the fading is
// a pattern too, and draws the answer for a smooth image towards the shift at which the two fades coincide.
// So the fades are then laid on the part that the images share, again and again, until the answer stays.
func Shift(moving, fixed *plan.Node, upsample int) *plan.Node {
	size := image.Pt(fourier.FastLength(max(moving.W, fixed.W)), fourier.FastLength(max(moving.H, fixed.H)))
	a, b := newPicture(moving, size), newPicture(fixed, size)
	first := peakOf(phaseCorrelation(a, b, a.whole(), b.whole()))

	settled := plan.F(min(1.0/64, 0.25/float64(upsample)))
	shift := vectorIn(plan.Iterate(first.stored(), maxRefinements, func(state *plan.Node) *plan.Node {
		last := vectorIn(state)
		back := vector{last[0].Neg(), last[1].Neg()}
		next := peakOf(phaseCorrelation(a, b, a.sharedWith(b, back), b.sharedWith(a, last)))
		moved := next[0].Sub(last[0]).Abs().Max(next[1].Sub(last[1]).Abs()).Greater(settled)
		return vector{plan.Select(moved, next[0], last[0]), plan.Select(moved, next[1], last[1])}.stored()
	}))
	steps := plan.F(float64(upsample))
	return vector{shift[0].Mul(steps).Round().Div(steps), shift[1].Mul(steps).Round().Div(steps)}.stored()
}

// A picture is one of the two images.
type picture struct {
	*plan.Node
	// padded is the size of its transform.
	padded image.Point
	// faint is the magnitude below which a frequency holds noise, or what the fading leaks from stronger ones.
	faint plan.Float
}

// tallyUnit is what stands for 1 in a tally.
const tallyUnit = 1 << 28

func sumOver(domain plan.Shape, values ...plan.Float) *plan.Node {
	votes := make([]plan.Vote, len(values))
	for i, v := range values {
		votes[i] = plan.Vote{Bin: plan.I(i), Value: v.Times(tallyUnit).Int()}
	}
	return plan.NewTally(domain, plan.Sum, len(values), votes...)
}

func newPicture(n *plan.Node, padded image.Point) picture {
	at := func(dx, dy int) plan.Float { return n.Offset(dx, dy, plan.I(0), plan.Replicate).Float() }
	slopes := at(1, 0).Sub(at(0, 0)).Abs().Add(at(0, 1).Sub(at(0, 0)).Abs())
	// White noise whose deviation is d has magnitudes of about d times the root of the area.
	root := math.Sqrt(float64(n.W) * float64(n.H))
	// Slopes measure the detail. Unlike the samples' range, they hardly grow with uneven lighting.
	halfMeanSlope := sumOver(n.Shape, slopes).Total(plan.I(0)).Times(0.5 / (tallyUnit * root * root))
	const rounding = 0x1p-20
	faint := plan.NewMap(n.Sized(1, 1), halfMeanSlope.Max(plan.F(rounding)).Times(root))
	return picture{Node: n, padded: padded, faint: faint.Entry(plan.I(0), 0).Float()}
}

// A part is a rectangle of a picture, whose corners need not be whole.
type part struct{ start, end vector }

func (p picture) whole() part {
	return part{start: vector{plan.F(0), plan.F(0)}, end: vector{plan.F(float64(p.W)), plan.F(float64(p.H))}}
}

// sharedWith returns the part that another picture covers, if its corner lies at offset.
func (p picture) sharedWith(other picture, offset vector) part {
	shared := p.whole()
	for axis := range offset {
		shared.start[axis] = shared.start[axis].Max(offset[axis])
		shared.end[axis] = shared.end[axis].Min(other.whole().end[axis].Add(offset[axis]))
	}
	return shared
}

// taper returns a row of n weights: Tukey's window, which is flat over the middle half of the part along an axis.
func (r part) taper(axis, n int) *plan.Node {
	start, end := r.start[axis], r.end[axis]
	centre := plan.X().Float().Plus(0.5)
	depth := centre.Sub(start).Min(end.Sub(centre)).Div(end.Sub(start).Max(plan.F(1)))
	const least = 0x1p-10 // the square of less would slow a GPU
	sin, _ := depth.Clamp(least, 0.25).SinCosTurns()
	return plan.NewMap(plan.Shape{W: n, H: 1, C: 1, Type: plan.F32}, plan.Select(depth.Less(plan.F(least)), plan.F(0), sin.Square()))
}

// phases returns the spectrum of a part, less its mean and faded out, with every magnitude that is not faint made 1.
func (p picture) phases(r part) plan.Complex {
	weight := r.taper(0, p.padded.X).Entry(plan.X(), 0).Float().Mul(r.taper(1, p.padded.Y).Entry(plan.Y(), 0).Float())
	v := p.Offset(0, 0, plan.I(0), plan.Zero).Float()
	sums := sumOver(p.Shape, weight.Mul(v.Plus(1)), weight)
	mean := plan.NewMap(p.Sized(1, 1), sums.Total(plan.I(0)).DivOr(sums.Total(plan.I(1)), plan.F(1)).Plus(-1))
	faded := plan.NewMap(p.Sized(p.padded.X, p.padded.Y), v.Sub(mean.Entry(plan.I(0), 0).Float()).Mul(weight))
	z := plan.RealFFT2(faded).Complex(0)
	return z.Scale(plan.F(1).Div(z.Power().Sqrt().Max(p.faint)))
}

// phaseCorrelation blurs its result by a Gaussian of one pixel, which discounts the frequencies that noise and aliasing spoil.
func phaseCorrelation(moving, fixed picture, ofMoving, ofFixed part) *plan.Node {
	size := fixed.padded
	u := plan.X().Float().Times(1 / float64(size.X))
	v := signed(plan.Y(), size.Y).Times(1 / float64(size.Y))
	blur := u.Square().Add(v.Square()).Times(-2 * math.Pi * math.Pi).Exp()
	product := fixed.phases(ofFixed).Mul(moving.phases(ofMoving).Conj()).Scale(blur)
	return plan.InverseRealFFT2(plan.NewComplexMap(size.X/2+1, size.Y, 1, func(int) plan.Complex { return product }), size.X)
}

// signed takes the second half of a periodic axis as negative.
func signed(i plan.Int, length int) plan.Float {
	return plan.Select(i.Less(plan.I((length+1)/2)), i, i.Plus(-length)).Float()
}

// peakOf returns where a periodic surface is highest, between its pixels.
// The peak is a Gaussian, perhaps oblique, so one step of Newton's method on its logarithm finds it.
func peakOf(surface *plan.Node) vector {
	x, y := highest(surface)
	around := surface.At(x.Add(plan.X()).Plus(-1), y.Add(plan.Y()).Plus(-1), plan.I(0), plan.Wrap).Float()
	logarithms := plan.NewMap(surface.Sized(3, 3), around.Max(plan.F(0x1p-40)).Log())
	at := func(dx, dy int) plan.Float {
		return logarithms.At(plan.I(1+dx), plan.I(1+dy), plan.I(0), plan.Replicate).Float()
	}
	// Along an axis on which the surface is flat, this least bend leaves the peak where it is.
	bend := func(dx, dy int) plan.Float {
		return at(0, 0).Sub(at(dx, dy)).Add(at(0, 0).Sub(at(-dx, -dy))).Max(plan.F(0x1p-16))
	}
	slopeX, slopeY := at(1, 0).Sub(at(-1, 0)).Times(0.5), at(0, 1).Sub(at(0, -1)).Times(0.5)
	bendX, bendY := bend(1, 0), bend(0, 1)
	twist := at(1, 1).Sub(at(1, -1)).Add(at(-1, -1).Sub(at(-1, 1))).Times(0.25)
	// A saddle or a ridge has no summit, so there each axis is taken alone.
	twist = plan.Select(twist.Square().Less(bendX.Mul(bendY).Times(0.98)), twist, plan.F(0))
	determinant := bendX.Mul(bendY).Sub(twist.Square())
	dx := slopeX.Mul(bendY).Add(slopeY.Mul(twist)).Div(determinant)
	dy := slopeY.Mul(bendX).Add(slopeX.Mul(twist)).Div(determinant)
	return vector{signed(x, surface.W).Add(dx.Clamp(-1, 1)), signed(y, surface.H).Add(dy.Clamp(-1, 1))}
}

// highest returns the first pixel, row by row, that holds the largest sample.
func highest(n *plan.Node) (x, y plan.Int) {
	largest := func(v plan.Int) plan.Int {
		return plan.NewTally(n.Shape, plan.Max, 1, plan.Vote{Bin: plan.I(0), Value: v}).Entry(plan.I(0), 0).Int()
	}
	key, flip := n.Here(plan.I(0)).Float().Key(), plan.I(-1)
	index := largest(plan.Select(key.Equal(largest(key)), plan.Y().Times(n.W).Add(plan.X()).Xor(flip), plan.I(0))).Xor(flip)
	return index.Mod(plan.I(n.W)), index.Div(plan.I(n.W))
}
