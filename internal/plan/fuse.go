package plan

const (
	// cheapSteps is the size up to which a map is computed anew by each reader rather than stored.
	cheapSteps = 6
	// maxFusedSteps keeps shaders quick to compile, and their values in registers.
	maxFusedSteps = 1200
	// maxUnflattened is the most channels for which a flat map is repeated so that it can be fused.
	maxUnflattened = 4
)

// Fuse merges maps into the maps and tallies that read them at the same pixel.
// Rounding to a stored type stays in the expression, so no result changes.
func Fuse(root *Node) *Node {
	for changed := true; changed; {
		changed = false
		readers := Readers(Sorted(root))
		root = Rewrite(root, func(n, original *Node) *Node {
			if n.Code() == nil {
				return n
			}
			for i, in := range n.In {
				shared := len(readers[original.In[i]]) > 1
				reader := n
				if p, isMap := in.Primitive.(*Map); isMap && !p.Flat && in.C > 1 && n.Domain().C <= maxUnflattened {
					reader = Unflatten(n)
				}
				if canInline(reader, in, shared) {
					n, changed = inline(reader, in), true
				}
			}
			return n
		})
	}
	return root
}

func canInline(reader, n *Node, shared bool) bool {
	p, isMap := n.Primitive.(*Map)
	code, domain := reader.Code(), reader.Domain()
	if !isMap || n.W != domain.W || n.H != domain.H {
		return false
	}
	_, isTally := reader.Primitive.(*Tally)
	if shared && p.Cost() > cheapSteps || p.Steps > 0 && (isTally || code.Steps > 0) {
		return false
	}
	copies := 0
	for _, in := range code.Instrs {
		if !in.Op.IsRead() || reader.In[in.Input] != n {
			continue
		}
		switch channel := code.Instrs[in.Args[2]]; {
		case !in.IsHere():
			return false
		case channel.Op == OpConst && int(channel.Imm) < n.C, channel.Op == OpChannel && n.C == domain.C && p.Flat:
			copies++
		default:
			return false
		}
	}
	if !p.Flat {
		copies = min(copies, 1)
	}
	return copies > 0 && len(code.Instrs)+copies*len(p.Instrs) <= maxFusedSteps
}

func inline(reader, n *Node) *Node {
	p := n.Primitive.(*Map)
	channels, _ := p.rebuild(n.In, nil)
	out, _ := reader.Code().rebuild(reader.In, func(e *expr) *expr {
		switch {
		case e.node != n:
			return e
		case p.Flat:
			return stored(p.rebuildChannel(n.In, e.args[2])[0], n.Type)
		}
		return stored(channels[e.args[2].imm], n.Type)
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
