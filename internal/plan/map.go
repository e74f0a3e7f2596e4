package plan

import (
	"fmt"
	"image"
)

// Map evaluates Code at each pixel. Out has a word for each channel; a flat map
// has one, which is evaluated for each channel. Integer samples keep the word's
// low bits, and floats are stored in canonical form.
type Map struct {
	Code
	Flat bool
}

func (p *Map) String() string {
	if p.Steps > 0 {
		return fmt.Sprintf("map of %d steps, %d of them repeated %d times", len(p.Instrs), p.Tail-p.Body, p.Steps)
	}
	return fmt.Sprintf("map of %d steps", len(p.Instrs))
}

func (p *Map) cost(n *Node) int { return p.Cost() * n.C / len(p.Out) }

// NewMap returns a node with one expression per channel, or with one for all,
// which may use Channel. A Float stored in an integer type is rounded and
// saturated. An Int is stored as it is: in F32, as the float's bits.
func NewMap[T Float | Int](shape Shape, out ...T) *Node {
	words := make([]*expr, len(out))
	for i, v := range out {
		words[i] = unwrap(v)
		if v, isFloat := any(v).(Float); isFloat && shape.Type != F32 {
			words[i] = v.Saturate(shape.Type).e
		}
	}
	return newMap(shape, words)
}

func newMap(shape Shape, out []*expr) *Node {
	require(len(out) == 1 || len(out) == shape.C, "a map needs one expression, or one per channel")
	code, inputs := compile(out)
	flat := len(out) < shape.C
	if !flat && code.has(OpChannel) {
		code, inputs = code.withOwnChannels(inputs)
	}
	return newNode(shape, &Map{Code: code, Flat: flat}, inputs...)
}

// Copy returns a map that repeats n.
func Copy(n *Node) *Node { return NewMap(n.Shape, n.Here(Channel()).Raw()) }

// Convert returns the values of n in another sample type.
func Convert(n *Node, t Type) *Node {
	switch {
	case n.Type == t:
		return n
	case n.Type < t && t != F32:
		return NewMap(n.As(t), n.Here(Channel()).Int())
	}
	return NewMap(n.As(t), n.Here(Channel()).Float())
}

// Extract returns the region r of n, which may reach outside it.
func Extract(n *Node, r image.Rectangle, border Border) *Node {
	if r == n.Bounds() {
		return n
	}
	return NewMap(n.Sized(r.Dx(), r.Dy()), n.Offset(r.Min.X, r.Min.Y, Channel(), border).Raw())
}

// withOwnChannels replaces Channel, in the result for each channel, by that channel's number.
func (c *Code) withOwnChannels(inputs []*Node) (Code, []*Node) {
	out := make([]*expr, len(c.Out))
	for channel := range out {
		out[channel] = c.rebuildChannel(inputs, I(channel).e)[channel]
	}
	return compile(out)
}

// repeatedPerChannel repeats all the results of flat code for each channel, with its number in place of Channel.
func (c *Code) repeatedPerChannel(inputs []*Node, channels int) (Code, []*Node) {
	var out []*expr
	for channel := range channels {
		out = append(out, c.rebuildChannel(inputs, I(channel).e)...)
	}
	return compile(out)
}

// Unflatten returns a map or tally that has code of its own for each channel.
func Unflatten(n *Node) *Node {
	switch p := n.Primitive.(type) {
	case *Map:
		if p.Flat {
			code, inputs := p.repeatedPerChannel(n.In, n.C)
			return newNode(n.Shape, &Map{Code: code}, inputs...)
		}
	case *Tally:
		if p.Domain.C > 1 {
			code, inputs := p.repeatedPerChannel(n.In, p.Domain.C)
			return newNode(n.Shape, &Tally{Code: code, Domain: p.Domain.With(1, U32), Combine: p.Combine}, inputs...)
		}
	}
	return n
}

// Needs implements Primitive.
func (c *Code) Needs(n *Node, input int, out image.Rectangle) []Need {
	var needs []Need
	var ranges []interval
	for i := range c.Instrs {
		in := &c.Instrs[i]
		if !in.Op.IsRead() || in.Input != input {
			continue
		}
		if in.Op == OpNear {
			needs = append(needs, Need{Region: Grow(out, in.Reach), Border: in.Border})
			continue
		}
		if ranges == nil {
			ranges = c.intervals(n, out)
		}
		x0, x1 := ranges[in.Args[0]].coordinates(n.In[input].W)
		y0, y1 := ranges[in.Args[1]].coordinates(n.In[input].H)
		needs = append(needs, Need{Region: image.Rect(x0, y0, x1, y1), Border: in.Border})
	}
	return needs
}

// Grow returns the pixels that lie at some offset in reach from a pixel of r.
func Grow(r, reach image.Rectangle) image.Rectangle {
	return image.Rectangle{Min: r.Min.Add(reach.Min), Max: r.Max.Add(reach.Max).Sub(image.Pt(1, 1))}
}

// SplitLoop returns a chain of maps that equals the map n, none with more than limit steps.
// Each but the last stores the loop's variables, from which the next one starts.
func SplitLoop(n *Node, limit int) *Node {
	p := n.Primitive.(*Map)
	if p.Steps <= limit {
		return n
	}
	if p.Flat && len(p.Init) > 1 {
		return SplitLoop(Unflatten(n), limit)
	}
	// Flat code has one variable for each channel, and other code a channel for each variable.
	stateShape := n.As(U32)
	channelOf := func(int) Int { return Channel() }
	if !p.Flat {
		stateShape.C = len(p.Init)
		channelOf = I
	}
	var state *Node
	for done := 0; ; done += limit {
		out, l := p.rebuild(n.In, nil)
		l.first = p.First + done
		l.steps = min(limit, p.Steps-done)
		results := make([]*expr, len(l.init))
		for i := range results {
			results[i] = &expr{op: OpResult, imm: uint32(i), loop: l}
			if state != nil {
				l.init[i] = state.Here(channelOf(i)).e
			}
		}
		if done+limit >= p.Steps {
			return newMap(n.Shape, out)
		}
		state = newMap(stateShape, results)
	}
}
