package cpu

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// An expressionMaker builds random expressions. It keeps floats, integers and truth values apart,
// because the bits of a float's zeros and NaNs are left open until it is stored.
type expressionMaker struct {
	*rand.Rand
	inputs []*plan.Node
	flat   bool

	floats []plan.Float
	ints   []plan.Int
	truths []plan.Bool
}

// anyOf prefers the latest values, which makes long chains. The others keep many values alive, which makes spills.
func anyOf[T plan.Value](e *expressionMaker, values []T) T {
	if e.IntN(2) == 0 {
		return values[len(values)-1]
	}
	return values[e.IntN(len(values))]
}

func (e *expressionMaker) float() plan.Float { return anyOf(e, e.floats) }

func (e *expressionMaker) int() plan.Int { return anyOf(e, e.ints) }

func (e *expressionMaker) truth() plan.Bool { return anyOf(e, e.truths) }

func newExpressionMaker(random *rand.Rand, inputs []*plan.Node, flat bool) *expressionMaker {
	e := &expressionMaker{Rand: random, inputs: inputs, flat: flat}
	e.floats = []plan.Float{plan.F(0), plan.F(1), plan.F(-2.5), plan.F(random.NormFloat64()), plan.Y().Float()}
	e.ints = []plan.Int{plan.I(-1), plan.I(3), plan.Word(random.Uint32()), plan.Y()}
	if !flat {
		e.ints = append(e.ints, plan.X())
	}
	for range 4 {
		e.addRead()
	}
	e.truths = []plan.Bool{plan.Y().Less(plan.I(1)), e.float().Less(e.float())}
	return e
}

func (e *expressionMaker) addRead() {
	n := e.inputs[e.IntN(len(e.inputs))]
	channel := plan.Channel()
	if !e.flat {
		channel = plan.I(e.IntN(n.C + 1)) // the last of these is clamped
	}
	border := plan.Border(e.IntN(int(plan.Zero) + 1))
	var sample plan.Sample
	switch e.IntN(5) {
	case 0:
		sample = n.At(e.int().And(plan.I(511)).Plus(-9), e.int().And(plan.I(7)).Plus(-2), plan.I(e.IntN(n.C)), border)
	case 1:
		sample = n.Offset(e.IntN(5)-2, e.IntN(3)-1, channel, border)
	default:
		sample = n.Offset(0, 0, channel, border)
	}
	if n.Type == plan.F32 || e.IntN(3) > 0 {
		e.floats = append(e.floats, sample.Float())
	} else {
		e.ints = append(e.ints, sample.Int())
	}
}

var (
	floatSteps = []func(a, b plan.Float) plan.Float{
		plan.Float.Add, plan.Float.Sub, plan.Float.Mul, plan.Float.Div, plan.Float.Min, plan.Float.Max,
		func(a, b plan.Float) plan.Float { return a.Mul(b).Plus(0.25) },
		func(a, _ plan.Float) plan.Float { return a.Times(0.75).Plus(-3) },
	}
	unarySteps = []func(plan.Float) plan.Float{
		plan.Float.Sqrt, plan.Float.Abs, plan.Float.Neg, plan.Float.Floor, plan.Float.Round, plan.Float.Square,
	}
	intSteps = []func(a, b plan.Int) plan.Int{
		plan.Int.Add, plan.Int.Sub, plan.Int.Mul, plan.Int.Div, plan.Int.Min, plan.Int.Max,
		plan.Int.And, plan.Int.Or, plan.Int.Xor, plan.Int.ShiftLeft, plan.Int.ShiftRight,
	}
	toIntSteps = []func(plan.Float) plan.Int{
		plan.Float.Int, plan.Float.Bits,
		func(a plan.Float) plan.Int { return a.Saturate(plan.U8) },
	}
	floatTests = []func(a, b plan.Float) plan.Bool{plan.Float.Less, plan.Float.LessEq, plan.Float.Equal}
	intTests   = []func(a, b plan.Int) plan.Bool{plan.Int.Less, plan.Int.Equal}
)

func (e *expressionMaker) grow(steps int) {
	for range steps {
		switch e.IntN(14) {
		case 0, 1, 2:
			e.floats = append(e.floats, floatSteps[e.IntN(len(floatSteps))](e.float(), e.float()))
		case 3:
			e.floats = append(e.floats, unarySteps[e.IntN(len(unarySteps))](e.float()))
		case 4:
			e.floats = append(e.floats, e.int().Float())
		case 5:
			e.floats = append(e.floats, plan.Select(e.truth(), e.float(), e.float()))
		case 6, 7, 8:
			e.ints = append(e.ints, intSteps[e.IntN(len(intSteps))](e.int(), e.int()))
		case 9:
			e.ints = append(e.ints, toIntSteps[e.IntN(len(toIntSteps))](e.float()))
		case 10:
			e.ints = append(e.ints, plan.Select(e.truth(), e.int(), e.int()))
		case 11:
			e.truths = append(e.truths, floatTests[e.IntN(len(floatTests))](e.float(), e.float()))
		case 12:
			e.truths = append(e.truths, intTests[e.IntN(len(intTests))](e.int(), e.int()))
		default:
			e.addRead()
		}
	}
}

// addLoop makes some steps the body of a loop. Only its results are kept.
func (e *expressionMaker) addLoop() {
	body := *e
	results := plan.Loop(1+e.IntN(3), []plan.Int{e.int(), e.int()}, func(step plan.Int, state []plan.Int) []plan.Int {
		body.ints = slices.Concat(e.ints, []plan.Int{step}, state)
		body.floats = slices.Clone(e.floats)
		body.truths = slices.Clone(e.truths)
		body.grow(12)
		return []plan.Int{body.digest().Add(state[1]), state[0]}
	})
	e.ints = append(e.ints, results...)
}

// digest depends on every bit of many values, so that an infinity or a zero late in the expression hides no fault.
func (e *expressionMaker) digest() plan.Int {
	sum := e.int()
	for range 3 {
		sum = sum.Times(31).Add(e.float().Bits()).Xor(e.int())
	}
	return sum
}

// randomMap returns a map and its inputs. The widths lie on both sides of the limits of vectors and of strips.
func randomMap(random *rand.Rand) (*plan.Node, []plan.Buffer) {
	widths := []int{1, 21, 63, 64, 65, 128, 300, 1100}
	shape := plan.Shape{W: widths[random.IntN(len(widths))], H: 2, C: 1 + random.IntN(5)}
	var inputs []*plan.Node
	var images []plan.Buffer
	for i := range 2 {
		images = append(images, randomImage(random, shape.As(plan.Type(random.IntN(4))), 8))
		inputs = append(inputs, plan.NewInput(i, images[i].Shape))
	}
	e := newExpressionMaker(random, inputs, random.IntN(3) == 0)
	e.grow(random.IntN(80))
	if random.IntN(4) == 0 {
		e.addLoop()
		e.grow(5)
	}
	results := shape.C
	if e.flat {
		results = 1
	}
	var floats []plan.Float
	var digests []plan.Int
	for range results {
		floats = append(floats, e.float())
		digests = append(digests, e.digest())
	}
	if random.IntN(3) == 0 {
		return plan.NewMap(shape.As(plan.Type(random.IntN(4))), floats...), images
	}
	return plan.NewMap(shape.As(plan.U32), digests...), images
}

// chainsOf counts the chains of a single map that a machine runs as machine code, and those that it interprets.
func chainsOf(d *processor, root *plan.Node) (compiled, interpreted int) {
	n := prepare(root)
	s := &sweep{device: d, made: map[*plan.Node]*stage{}}
	_, sources := s.linkReads(n)
	m := newMachine(newRoutine(d.set, n, sources))
	for _, a := range slices.Concat(m.actions[:]...) {
		if a.compiled != nil {
			compiled++
		} else if a.kind == callStep {
			interpreted++
		}
	}
	return compiled, interpreted
}

// mustCompile says where the documentation promises machine code. It does not ask package jit, which is being checked.
func mustCompile(set *kernel.Set) bool {
	return runtime.GOARCH == "amd64" && (runtime.GOOS == "linux" || runtime.GOOS == "darwin") && set != kernel.Portable
}

func TestRandomExpressions(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	seen := map[plan.Op]bool{}
	chains := 0
	for range 400 {
		root, images := randomMap(random)
		for _, in := range root.Code().Instrs {
			seen[in.Op] = true
		}
		want := result(t, Reference(), root, images...)
		for _, jit := range []string{"", "off"} {
			t.Setenv("TWINPIX_JIT", jit)
			for _, d := range eachSet(t) {
				compiled, interpreted := chainsOf(d, root)
				chains += compiled + interpreted
				wrong := compiled
				if jit == "" && mustCompile(d.set) {
					wrong = interpreted
				}
				if wrong > 0 {
					t.Fatalf("%s with TWINPIX_JIT=%q compiles %d chains and interprets %d", d.set.Name, jit, compiled, interpreted)
				}
			}
			checkAgainst(t, want, root, images...)
		}
		if t.Failed() {
			t.Fatalf("the code was %v", root.Code())
		}
	}
	for op := range plan.OpCount {
		if !seen[op] {
			t.Errorf("no expression has the step %s", op)
		}
	}
	if chains == 0 {
		t.Error("no expression has a chain")
	}
}

// Reads that differ only in a border that they never reach share one load.
func TestOnePixelThroughTwoBorders(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	in := randomImage(random, plan.Shape{W: 70, H: 2, C: 3, Type: plan.U8}, 1)
	n := plan.NewInput(0, in.Shape)
	sum := func(c plan.Int) plan.Int { return n.Here(c).Int().Add(n.Offset(0, 0, c, plan.Zero).Int()) }
	checkAgainstReference(t, plan.NewMap(in.As(plan.U16), sum(plan.Channel())), in)
	checkAgainstReference(t, plan.NewMap(in.With(1, plan.U16), sum(plan.I(1))), in)
}
