package glsl

import (
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
)

var photo = plan.Shape{W: 640, H: 480, C: 1, Type: plan.F32}

func TestUniformsStayWithinWhatOpenGLPromises(t *testing.T) {
	for _, count := range []int{1, 40, 200} {
		sum := plan.NewInput(0, photo)
		for i := range count {
			weights := []float64{0.1, 0.2, 0.3, 0.4, 0.5}
			for w := range weights {
				weights[w] += float64(i)
			}
			term := plan.NewInput(1+i, photo).Here(plan.I(0)).Float().Polynomial(weights...)
			sum = plan.NewMap(photo, sum.Here(plan.I(0)).Float().Add(term))
		}
		for _, p := range Compile(sum) {
			if words := regionUniforms + uniformsEachInput*len(p.Inputs) + len(p.Values); words > 512 {
				t.Errorf("a shader for a sum of %d images has %d words of uniforms", count, words)
			}
		}
	}
}

func TestNewWeightsNeedNoNewShader(t *testing.T) {
	source := func(in plan.Type, side float64) string {
		blurred := plan.NewBlur(plan.NewInput(0, photo.As(in)), []float64{side, 1 - 2*side, side}, plan.Mirror)
		return Compile(plan.Finish(blurred))[0].Source(Mode{})
	}
	for _, in := range []plan.Type{plan.U8, plan.U16, plan.F32} {
		if source(in, 0.25) != source(in, 0.07) {
			t.Errorf("the shader that blurs %s depends on the weights", in)
		}
	}
}

func TestOnlyFloatStepsHaveACarefulForm(t *testing.T) {
	in := plan.NewInput(0, photo.As(plan.U8))
	isTheSame := func(n *plan.Node) bool {
		p := Compile(n)[0]
		return p.Source(Mode{}) == p.Source(Mode{Careful: true})
	}
	if !isTheSame(plan.NewRank(in, plan.Centered(3, 3), 4, plan.Zero)) {
		t.Error("a median of bytes has a careful shader")
	}
	if isTheSame(plan.NewMap(photo, in.Here(plan.I(0)).Float().Times(0.3))) {
		t.Error("a product has no careful shader")
	}
}
