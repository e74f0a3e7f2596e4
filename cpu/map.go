package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

func isFlat(n *plan.Node) bool {
	if p, ok := n.Primitive.(*plan.Map); ok {
		return p.Flat
	}
	return n.Domain().C > 1
}

// runsFlat reports whether flat code can take a row as one long run of samples, whatever their channel.
func runsFlat(n *plan.Node) bool {
	code := n.Code()
	uses := code.Uses()
	for _, in := range code.Instrs {
		if in.Op == plan.OpX || in.Op == plan.OpNear && (code.Instrs[in.Args[2]].Op != plan.OpChannel || n.In[in.Input].C != n.Domain().C) {
			return false
		}
		if in.Op == plan.OpNear {
			uses[in.Args[2]]--
		}
	}
	channel := slices.IndexFunc(code.Instrs, func(in plan.Instr) bool { return in.Op == plan.OpChannel })
	return channel < 0 || uses[channel] == 0
}

// addCode adds the stage of a map or tally.
func (s *sweep) addCode(n *plan.Node) *stage {
	st, flat := &stage{shape: n.Domain()}, isFlat(n)
	sources := s.linkReads(st, n)
	if tally, ok := n.Primitive.(*plan.Tally); ok {
		r := newRoutine(s.device.set, n.Code(), sources, flat, plan.U32, false)
		st.start = func() runner { return newTallyRunner(newMachine(r, flat), tally, n.W) }
		if isCount(tally) {
			st.start = func() runner { return newCountRunner(newMachine(r, flat), n, byteInput(n, sources)) }
		}
		return s.add(st)
	}
	r := newRoutine(s.device.set, n.Code(), sources, flat, n.Type, true)
	st.start = func() runner { return mapRunner{newMachine(r, flat)} }
	if link := tableInput(n, r, sources); link >= 0 {
		st.start = func() runner { return &tableRunner{mapRunner: mapRunner{newMachine(r, flat)}, link: link} }
	}
	return s.add(st)
}

// linkReads links st to the images that n's code reads, through a padding stage where a read may leave the image.
func (s *sweep) linkReads(st *stage, n *plan.Node) map[int]source {
	type access struct {
		input  int
		padded bool
		border plan.Border
	}
	code, uses := n.Code(), n.Code().Uses()
	accessOf := func(in plan.Instr) access {
		if in.Op == plan.OpAt || plan.Grow(st.shape.Bounds(), in.Reach).In(n.In[in.Input].Bounds()) {
			return access{input: in.Input}
		}
		return access{in.Input, true, in.Border}
	}
	// Samples that are only ever used as floats are converted once, as they are padded.
	staysInteger := map[access]bool{}
	for _, in := range code.Instrs {
		if in.Op == plan.OpToFloat {
			uses[in.Args[0]]--
		}
	}
	for v, in := range code.Instrs {
		if in.Op.IsRead() && (uses[v] > 0 || in.Border == plan.Ones || n.In[in.Input].Type >= plan.U32 || n.In[in.Input].C > 1 && !isFlat(n)) {
			staysInteger[accessOf(in)] = true
		}
	}
	sources, known := map[int]source{}, map[access]source{}
	for v, in := range code.Instrs {
		if !in.Op.IsRead() {
			continue
		}
		how, input := accessOf(in), n.In[in.Input]
		from, ok := known[how]
		if !ok {
			from = source{link: len(st.inputs), shape: input.Shape, widened: how.padded && !staysInteger[how]}
			if from.widened {
				from.shape.Type = plan.F32
			}
			holder := s.stageOf(input)
			if how.padded {
				height := st.shape.H
				if input.H == 1 && how.border == plan.Replicate { // a table of the columns is padded once, not for each row
					height = 1
				}
				holder = s.addPad(input, from.shape.Type, how.border, height)
			}
			known[how], st.inputs = from, append(st.inputs, link{from: holder})
		}
		reach := &st.inputs[from.link].reach
		sources[v], *reach = from, reach.Union(in.Reach)
	}
	return sources
}

// eachStrip evaluates the routine over r, and calls use after each strip with its first sample.
func (m *machine) eachStrip(in []*rows, r image.Rectangle, channels int, use func(first, y int)) {
	m.in = in
	first, end := r.Min.X, r.Max.X
	if m.flat {
		first, end = first*channels, end*channels
	}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for at := first; at < end; at += m.n {
			m.evaluate(at, y, nextRun(end-at, m.strip))
			use(at, y)
		}
	}
	m.forget()
}

type mapRunner struct{ *machine }

func (m mapRunner) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	channels, t := len(m.out), out.Type
	m.eachStrip(in, r, out.C, func(first, y int) {
		words, n := m.at[m.out[0]], m.n*channels
		if channels > 1 {
			join := kernel.Join
			if channels < len(m.set.Join) {
				join = m.set.For(m.n).Join[channels]
			}
			words = &m.packed.bytes(4 * n)[0]
			join(words, m.stripsOf(m.out), m.n)
		}
		dst := &out.from(r.Min.X, y)[(first*channels-r.Min.X*out.C)*t.Size()]
		if m.saturates {
			m.set.For(n).Saturate[t](dst, words, n)
		} else {
			m.set.For(n).Narrow[t](dst, words, n)
		}
	})
}

// tableInput returns the link whose bytes alone decide the bytes of the map n, or -1 if a table would not serve or pay.
func tableInput(n *plan.Node, r *routine, sources map[int]source) int {
	steps, link := len(r.calls[0])+len(r.calls[1])*r.code.Steps+len(r.calls[2]), -1
	gathers := slices.ContainsFunc(r.calls[0], func(c call) bool { return c.kind == callGather })
	if n.Type != plan.U8 || len(r.out) > 1 || steps <= r.set.LookupSteps && !gathers || n.W*n.H < 4096 {
		return -1
	}
	for v, in := range r.code.Instrs {
		from := sources[v]
		switch {
		case in.Op == plan.OpX || in.Op == plan.OpY:
			return -1
		case in.Op != plan.OpNear:
		case link >= 0 || !in.IsHere() || from.shape != n.Shape:
			return -1
		default:
			link = from.link
		}
	}
	for v, in := range r.code.Instrs {
		if in.Op == plan.OpAt && sources[v].link == link {
			return -1
		}
	}
	return link
}

// tableRunner evaluates a map once for each of the 256 bytes, and then looks the results up.
type tableRunner struct {
	mapRunner
	link          int
	bytes, table  rows
	withEveryByte []*rows
}

func (t *tableRunner) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	if t.bytes.Data == nil {
		shape := plan.Shape{W: 256, H: 1, C: 1, Type: plan.U8}
		t.bytes, t.table = wholeRows(plan.NewBuffer(shape)), wholeRows(plan.NewBuffer(shape))
		for i := range t.bytes.Data {
			t.bytes.Data[i] = uint8(i)
		}
		t.withEveryByte = slices.Clone(in)
		t.withEveryByte[t.link] = &t.bytes
	}
	if fresh { // the other inputs may differ from run to run
		t.mapRunner.run(&t.table, t.withEveryByte, t.table.Bounds(), true)
	}
	n := r.Dx() * out.C
	for y := r.Min.Y; y < r.Max.Y; y++ {
		t.set.For(n).Lookup(out.at(r.Min.X, y), in[t.link].at(r.Min.X, y), t.table.at(0, 0), n)
	}
}
