package cpu

import "github.com/twinpix/twinpix/internal/plan"

// noLink stands where there is no index into a stage's links.
const noLink = -1

// A source is how a stage offers the image behind one read.
type source struct {
	link  int
	shape plan.Shape
	// widened is set if the stage holds as floats what the code reads as integers and converts.
	widened bool
}

// An access is a way to read one input of a map or tally. The reads with the same access share a link.
type access struct {
	input  int
	padded bool
	border plan.Border // only if it is padded
}

// accessOf pads an input where a read nearby may leave it. A gather deals with the border itself.
func accessOf(n *plan.Node, read plan.Instr) access {
	if read.Op == plan.OpAt || plan.Grow(n.Domain().Bounds(), read.Reach).In(n.In[read.Input].Bounds()) {
		return access{input: read.Input}
	}
	return access{input: read.Input, padded: true, border: read.Border}
}

// linkReads returns the links to the images that n's code reads, and the source of each read, by its instruction.
func (s *sweep) linkReads(n *plan.Node) ([]link, map[int]source) {
	var links []link
	sources := map[int]source{}
	known := map[access]source{}
	keepsType := accessesThatKeepType(n)
	for v, read := range n.Code().Instrs {
		if !read.Op.IsRead() {
			continue
		}
		how := accessOf(n, read)
		from, ok := known[how]
		if !ok {
			from = source{link: len(links), shape: n.In[read.Input].Shape, widened: how.padded && !keepsType[how]}
			if from.widened {
				from.shape.Type = plan.F32
			}
			known[how] = from
			links = append(links, link{from: s.stageFor(n, how, from.shape.Type)})
		}
		sources[v] = from
		links[from.link].reach = links[from.link].reach.Union(read.Reach)
	}
	return links, sources
}

// accessesThatKeepType marks those whose samples must stay as they are stored.
// The samples of any other are only ever used as floats, so they are converted once, as they are padded.
func accessesThatKeepType(n *plan.Node) map[access]bool {
	code := n.Code()
	otherUses := code.Uses()
	for _, in := range code.Instrs {
		if in.Op == plan.OpToFloat {
			otherUses[in.Args[0]]--
		}
	}
	keeps := map[access]bool{}
	for v, read := range code.Instrs {
		if !read.Op.IsRead() {
			continue
		}
		input := n.In[read.Input]
		isSplit := input.C > 1 && !isFlat(n)
		if otherUses[v] > 0 || read.Border == plan.Ones || input.Type >= plan.U32 || isSplit {
			keeps[accessOf(n, read)] = true
		}
	}
	return keeps
}

// stageFor returns the stage from which n reads through an access, as samples of type t.
func (s *sweep) stageFor(n *plan.Node, how access, t plan.Type) *stage {
	input := n.In[how.input]
	if !how.padded {
		return s.stageOf(input)
	}
	height := n.Domain().H
	if input.H == 1 && how.border == plan.Replicate { // a table of the columns is padded once, not for each row
		height = 1
	}
	return s.addPad(input, t, how.border, height)
}
