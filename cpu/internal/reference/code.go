package reference

import (
	"context"

	"github.com/twinpix/twinpix/internal/plan"
)

// machine evaluates code for one sample at a time.
type machine struct {
	code          *plan.Code
	in            []plan.Buffer
	values, state []uint32
}

func newMachine(code *plan.Code, in []plan.Buffer) *machine {
	return &machine{code: code, in: in, values: make([]uint32, len(code.Instrs)), state: make([]uint32, len(code.Init))}
}

func (m *machine) evaluate(x, y, channel int) {
	code := m.code
	m.run(0, code.Body, x, y, channel, 0)
	m.setState(code.Init)
	for step := range code.Steps {
		m.run(code.Body, code.Tail, x, y, channel, code.First+step)
		m.setState(code.Next)
	}
	m.run(code.Tail, len(code.Instrs), x, y, channel, 0)
}

func (m *machine) setState(from []int) {
	for i, instr := range from {
		m.state[i] = m.values[instr]
	}
}

// run computes the instructions from first to end.
func (m *machine) run(first, end, x, y, channel, step int) {
	for i := first; i < end; i++ {
		in, v := &m.code.Instrs[i], &m.values[i]
		a := m.values[in.Args[0]]
		b := m.values[in.Args[1]]
		c := m.values[in.Args[2]]
		switch in.Op {
		case plan.OpConst:
			*v = in.Imm
		case plan.OpX:
			*v = uint32(x)
		case plan.OpY:
			*v = uint32(y)
		case plan.OpChannel:
			*v = uint32(channel)
		case plan.OpStep:
			*v = uint32(step)
		case plan.OpState, plan.OpResult:
			*v = m.state[in.Imm]
		case plan.OpNear:
			*v = m.in[in.Input].WordAt(x+signed(a), y+signed(b), signed(c), in.Border)
		case plan.OpAt:
			*v = m.in[in.Input].WordAt(signed(a), signed(b), signed(c), in.Border)
		default:
			*v = in.Op.Apply(a, b, c)
		}
	}
}

func signed(word uint32) int { return int(int32(word)) }

func evaluateMap(ctx context.Context, p *plan.Map, in []plan.Buffer, out plan.Buffer) {
	m := newMachine(&p.Code, in)
	fill(ctx, out, func(x, y, c int) uint32 {
		if p.Flat || c == 0 {
			m.evaluate(x, y, c)
		}
		word := m.values[p.Out[c%len(p.Out)]]
		if out.Type == plan.F32 {
			return plan.Canonical(word)
		}
		return word
	})
}

func tally(ctx context.Context, p *plan.Tally, in []plan.Buffer, out plan.Buffer) {
	m := newMachine(&p.Code, in)
	bins := make([]uint64, out.W)
	eachPixel(ctx, p.Domain, func(x, y int) {
		for c := range p.Domain.C {
			m.evaluate(x, y, c)
			for vote := 0; vote < len(p.Out); vote += 2 {
				bin := m.values[p.Out[vote]]
				value := uint64(m.values[p.Out[vote+1]])
				if bin >= uint32(len(bins)) {
					continue
				}
				if p.Combine == plan.Max {
					bins[bin] = max(bins[bin], value)
				} else {
					bins[bin] += value
				}
			}
		}
	})
	fill(ctx, out, func(bin, _, half int) uint32 { return uint32(bins[bin] >> (32 * half)) })
}
