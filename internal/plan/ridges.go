package plan

import "math"

// Ridges is the non-maximum suppression of Canny's detector for bytes of one channel: MarkRidges of their
// Sobel gradient, with the border replicated. That gradient is whole numbers, so a device can do without floats.
type Ridges struct {
	Window
	Levels RidgeLevels
}

// RidgeLevels are the lengths above which a gradient is weak, and strong.
type RidgeLevels struct{ Low, High float64 }

// The marks on a ridge. All other pixels are 0.
const (
	WeakRidge   = 1
	StrongRidge = Seed
)

// A ridge key is a gradient in one word: its squared length, with its direction in the lowest two bits.
// With neither bit the gradient lies along a row, and with both along a column.
const (
	KeyNotFalling = 1
	KeyNotRising  = 2
	KeyLength     = 0x7ffffffc
	// KeyTie takes a key down to just below its length.
	KeyTie = 4
)

// NewRidges marks the ridges of the gradient of a u8 image with one channel.
func NewRidges(in *Node, levels RidgeLevels) *Node {
	require(in.Type == U8 && in.C == 1, "Ridges takes one channel of bytes")
	return newNode(in.Shape, &Ridges{Window: Window{Reach: Centered(5, 5), Border: Replicate}, Levels: levels}, in)
}

func (*Ridges) String() string { return "ridges of the gradient" }

func (*Ridges) cost(*Node) int { return 50 }

func (p *Ridges) expand(n *Node) *Node {
	at := func(dx, dy int) Float { return n.In[0].Offset(dx, dy, I(0), p.Border).Float() }
	falling := at(1, 1).Sub(at(-1, -1))
	rising := at(1, -1).Sub(at(-1, 1))
	x := at(1, 0).Sub(at(-1, 0)).Times(2).Add(falling.Add(rising))
	y := at(0, 1).Sub(at(0, -1)).Times(2).Add(falling.Sub(rising))
	return MarkRidges(n.Shape, x, y, p.Levels)
}

// MarkRidges returns a u8 image of the given size. It marks the pixels where the length of the gradient (x, y),
// which is never NaN, is above the low level and peaks along its direction, taken to the nearest 45 degrees.
// Of two equal neighbours in a row or a column, the first is the peak.
func MarkRidges(shape Shape, x, y Float, levels RidgeLevels) *Node {
	keys := NewMap(shape.With(1, U32), ridgeKey(x, y))
	at := func(dx, dy int) Int { return keys.Offset(dx, dy, I(0), Zero).Int() }
	key := at(0, 0)
	mayFall := key.And(I(KeyNotFalling)).Equal(I(0))
	mayRise := key.And(I(KeyNotRising)).Equal(I(0))
	along := func(step int) Int {
		inRowOrFalling := Select(mayRise, at(step, 0), at(step, step))
		risingOrInColumn := Select(mayRise, at(-step, step), at(0, step))
		return Select(mayFall, inRowOrFalling, risingOrInColumn)
	}
	diagonal := mayFall.Xor(mayRise)
	before := along(-1)
	after := along(1).Add(Select(diagonal, I(0), I(-KeyTie)))
	peaks := before.Max(after).Max(keyAbove(levels.Low)).Less(key.And(I(KeyLength)))
	mark := Select(keyAbove(levels.High).Less(key), I(StrongRidge), I(WeakRidge))
	return NewMap(shape.With(1, U8), mark.And(Int(peaks)))
}

// ridgeKey keeps the squared length as the bits of a float. For the gradient of bytes, the lowest two are zero anyway.
func ridgeKey(x, y Float) Int {
	// At twice the angle, opposite directions are one, and the four sectors are quadrants.
	cos := x.Square().Sub(y.Square())
	sin := x.Mul(y).Times(2)
	notFalling := Int(cos.Less(sin.Neg())).And(I(KeyNotFalling))
	notRising := Int(cos.Less(sin)).And(I(KeyNotRising))
	length := Int(x.Square().Add(y.Square())).And(I(KeyLength))
	return length.Or(notFalling.Or(notRising))
}

// keyAbove returns the highest key that is not longer than level.
func keyAbove(level float64) Int {
	square := float32(level * level)
	bits := math.Float32bits(square)
	if float64(square) > level*level {
		bits--
	}
	return Word(bits | KeyNotFalling | KeyNotRising)
}
