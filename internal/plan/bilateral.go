package plan

import (
	"image"
	"math"
	"slices"
)

// Bilateral averages the pixels of a disk, weighted by their distance and by their difference from its centre.
// A second input, if there is one, is a further weight for each pixel. The result has the type of the first.
type Bilateral struct {
	Window
	BilateralWeights
}

// BilateralWeights says how the pixels of a bilateral filter count.
type BilateralWeights struct {
	Radius    int
	Sigma     float64 // the standard deviation of the weights by distance
	Range     float64 // that of the weights by difference
	Cityblock bool    // differences add up over the channels, rather than their squares
}

// NewBilateral returns the filtered image. alpha may be nil.
func NewBilateral(in, alpha *Node, weights BilateralWeights, border Border) *Node {
	require(weights.Radius > 0, "a bilateral filter needs neighbours")
	side := 2*weights.Radius + 1
	p := &Bilateral{Window: Window{Reach: Centered(side, side), Border: border}, BilateralWeights: weights}
	if alpha == nil {
		return newNode(in.Shape, p, in)
	}
	return newNode(in.Shape, p, in, alpha)
}

func (p *Bilateral) String() string { return p.describe("bilateral filter") }

// cost counts the disk as three times the square of its radius.
func (p *Bilateral) cost(n *Node) int { return 3 * p.Radius * p.Radius * (16 + 5*n.C) }

// PowerOfTwo is the polynomial that turns an exponent into a weight. It is within 3e-6 of 2**x for |x| ≤ 1/2.
var PowerOfTwo = [...]float64{0.999999261, 0.693121814, 0.240247448, 0.0559178632, 0.00957010206}

// LowestExponent is the exponent at and below which a weight is 0.
const LowestExponent = -31

// exponentPerSquare returns the factor that takes the square of a distance to the binary logarithm of its Gaussian.
func exponentPerSquare(sigma float64) float64 { return -math.Log2E / (2 * sigma * sigma) }

// RangeFactor returns what a squared difference adds to the exponent of a weight.
func (p *Bilateral) RangeFactor() float32 { return float32(exponentPerSquare(p.Range)) }

// A Neighbor is a pixel of the disk, with what its distance adds to the exponent of its weight.
type Neighbor struct {
	Offset   image.Point
	Exponent float32
}

// Neighbors lists the disk without its centre, in the order in which it is summed:
// each pixel of one quadrant, followed by its three quarter turns.
func (p *Bilateral) Neighbors() []Neighbor {
	var disk []Neighbor
	for _, neighbor := range p.quadrant() {
		for range 4 {
			disk = append(disk, neighbor)
			neighbor.Offset = image.Pt(-neighbor.Offset.Y, neighbor.Offset.X)
		}
	}
	return disk
}

func (p *Bilateral) quadrant() []Neighbor {
	var quadrant []Neighbor
	for _, offset := range Offsets(image.Rect(1, 0, p.Radius+1, p.Radius+1)) {
		squared := offset.X*offset.X + offset.Y*offset.Y
		if squared <= p.Radius*p.Radius {
			exponent := float32(float64(squared) * exponentPerSquare(p.Sigma))
			quadrant = append(quadrant, Neighbor{Offset: offset, Exponent: exponent})
		}
	}
	return quadrant
}

// quadrantTable has an entry for each pixel of the quadrant: its x, its y and its exponent.
func (p *Bilateral) quadrantTable() *Node {
	var values []float32
	for _, neighbor := range p.quadrant() {
		values = append(values, float32(neighbor.Offset.X), float32(neighbor.Offset.Y), neighbor.Exponent)
	}
	return NewTable(Shape{W: len(values) / 3, H: 1, C: 3, Type: F32}, values)
}

// maxJointChannels is the most channels that share their weights. More are filtered one by one.
const maxJointChannels = 4

// A plane gives one channel of the input at a distance from the pixel.
type plane func(dx, dy Int) Float

// planes returns the channels that share their weights, or else one plane that serves each channel in turn.
// They are stored in the form that is cheapest to read once for each window that holds them.
func (p *Bilateral) planes(n *Node) []plane {
	in := n.In[0]
	planeOf := func(image *Node) plane {
		return func(dx, dy Int) Float { return p.read(image, dx, dy).Float() }
	}
	if in.C == 1 || in.C > maxJointChannels {
		return []plane{planeOf(Convert(in, F32))}
	}
	planes := make([]plane, in.C)
	if isOpaqueRGB := in.C == 3 && len(n.In) == 1; isOpaqueRGB && in.Type == U8 {
		byteAt := func(c int) Int { return in.Here(I(c)).Int().ShiftLeft(I(8 * c)) }
		words := NewMap(in.With(1, U32), byteAt(0).Or(byteAt(1)).Or(byteAt(2)))
		for c := range planes {
			planes[c] = func(dx, dy Int) Float {
				return p.read(words, dx, dy).Int().ShiftRight(I(8 * c)).And(I(0xff)).Float()
			}
		}
		return planes
	}
	for c := range planes {
		planes[c] = planeOf(NewMap(in.With(1, F32), in.Here(I(c)).Float()))
	}
	return planes
}

// expand takes a pixel of the quadrant, and its three quarter turns, in each step of a loop.
// The loop sums each plane's weighted differences from the centre, and then the weights.
func (p *Bilateral) expand(n *Node) *Node {
	planes := p.planes(n)
	table := p.quadrantTable()
	zero := I(0)
	hasAlpha := len(n.In) > 1

	total := len(planes) // the index of the sum of the weights
	sums := append(zeros(total), F(1))
	if hasAlpha {
		sums[total] = p.read(n.In[1], zero, zero).Float()
	}
	sums = Loop(table.W, sums, func(step Int, sums []Float) []Float {
		sums = slices.Clone(sums)
		x := table.Entry(step, 0).Float().Int()
		y := table.Entry(step, 1).Float().Int()
		byDistance := table.Entry(step, 2).Float()
		for range 4 {
			differences := make([]Float, len(planes))
			for c, plane := range planes {
				differences[c] = plane(x, y).Sub(plane(zero, zero))
			}
			byDifference := p.squaredLength(differences).Times(exponentPerSquare(p.Range))
			weight := weightOf(byDifference.Add(byDistance))
			if hasAlpha {
				weight = weight.Mul(p.read(n.In[1], x, y).Float())
			}
			for c, difference := range differences {
				sums[c] = sums[c].Add(weight.Mul(difference))
			}
			sums[total] = sums[total].Add(weight)
			x, y = negated(y), x
		}
		return sums
	})
	for c, plane := range planes {
		sums[c] = sums[c].DivOr(sums[total], F(0)).Add(plane(zero, zero))
	}
	return NewMap(n.Shape, sums[:total]...)
}

// negated returns -v. If v is itself a negation, it returns what was negated.
func negated(v Int) Int {
	if v.e.op == OpIntSub && v.e.args[0].is(0) {
		return Int{v.e.args[1]}
	}
	return I(0).Sub(v)
}

func (p *Bilateral) read(n *Node, dx, dy Int) Sample {
	channel := I(0)
	if n.C > 1 {
		channel = Channel()
	}
	return n.Near(dx, dy, channel, p.Reach, p.Border)
}

func (p *Bilateral) squaredLength(differences []Float) Float {
	sum := F(0)
	if p.Cityblock && len(differences) > 1 {
		for _, d := range differences {
			sum = sum.Add(d.Abs())
		}
		return sum.Square()
	}
	for _, d := range differences {
		sum = sum.Add(d.Square())
	}
	return sum
}

// weightOf returns 2**exponent, or 0 if the exponent is NaN or too low.
func weightOf(exponent Float) Float {
	whole := exponent.Round()
	power := exponent.Sub(whole).Polynomial(PowerOfTwo[:]...)
	bits := Int(power).Add(whole.Int().ShiftLeft(I(23)))
	counts := F(LowestExponent).Less(exponent)
	return bits.And(Int(counts)).FromBits()
}
