package plan

const (
	// cheapSteps is the size up to which a map is computed anew by each reader rather than stored.
	cheapSteps = 6
	// maxFusedSteps keeps shaders quick to compile, and their values in registers.
	maxFusedSteps = 1200
	// maxFusedInputs keeps what a shader is told of its inputs within the uniforms that OpenGL promises.
	maxFusedInputs = 60
	// maxUnflattened is the most channels for which a flat map is repeated so that it can be fused.
	maxUnflattened = 4
)

// Fuse merges maps into the maps and tallies that read them at the same pixel.
// Rounding to a stored type stays in the expression, so no result changes.
func Fuse(root *Node) *Node {
	for changed := true; changed; {
		root, changed = fuseOnce(root)
	}
	return root
}

// fuseOnce lets each map and tally take in the maps that it reads directly.
func fuseOnce(root *Node) (fused *Node, changed bool) {
	readers := Readers(Sorted(root))
	fused = Rewrite(root, func(n, original *Node) *Node {
		if n.Code() == nil {
			return n
		}
		for i, in := range n.In {
			reader := n
			if hasCodePerChannel(in) && n.Domain().C <= maxUnflattened {
				reader = Unflatten(n)
			}
			shared := len(readers[original.In[i]]) > 1
			if canInline(reader, in, shared) {
				n = inline(reader, in)
				changed = true
			}
		}
		return n
	})
	return fused, changed
}

// hasCodePerChannel reports whether n is a map that only a reader of constant channels can take in.
func hasCodePerChannel(n *Node) bool {
	p, isMap := n.Primitive.(*Map)
	return isMap && !p.Flat && n.C > 1
}

// canInline reports whether reader may compute n itself, and whether that pays. shared says that n has other readers.
func canInline(reader, n *Node, shared bool) bool {
	p, isMap := n.Primitive.(*Map)
	code, domain := reader.Code(), reader.Domain()
	if !isMap || n.W != domain.W || n.H != domain.H {
		return false
	}
	if shared && p.Cost() > cheapSteps {
		return false
	}
	if len(reader.In)+len(n.In) > maxFusedInputs {
		return false
	}
	// A map has room for one loop, and a tally for none.
	_, isTally := reader.Primitive.(*Tally)
	if p.Steps > 0 && (isTally || code.Steps > 0) {
		return false
	}
	copies := 0 // of n's code
	for _, in := range code.Instrs {
		if !in.Op.IsRead() || reader.In[in.Input] != n {
			continue
		}
		channel := code.Instrs[in.Args[2]]
		constantChannel := channel.Op == OpConst && channel.Imm < uint32(n.C)
		ownChannel := channel.Op == OpChannel && n.C == domain.C && p.Flat
		if !in.IsHere() || !constantChannel && !ownChannel {
			return false
		}
		copies++
	}
	if !p.Flat {
		copies = min(copies, 1)
	}
	return copies > 0 && len(code.Instrs)+copies*len(p.Instrs) <= maxFusedSteps
}

// inline returns reader with the code of the map n in place of each read of n.
func inline(reader, n *Node) *Node {
	p := n.Primitive.(*Map)
	channels, _ := p.rebuild(n.In, nil)
	out, _ := reader.Code().rebuild(reader.In, func(e *expr) *expr {
		if e.node != n {
			return e
		}
		channel := e.args[2]
		if p.Flat {
			return stored(p.rebuildChannel(n.In, channel)[0], n.Type)
		}
		return stored(channels[channel.imm], n.Type)
	})
	if tally, ok := reader.Primitive.(*Tally); ok {
		return newTally(reader.Shape, tally.Domain, tally.Combine, out)
	}
	return newMap(reader.Shape, out)
}

// stored returns what reading word back from a sample of type t gives.
func stored(word *expr, t Type) *expr {
	if t >= U32 || word.fits(F(float64(t.Max())).e) {
		return word
	}
	return apply(OpAnd, word, constant(t.Max()))
}
