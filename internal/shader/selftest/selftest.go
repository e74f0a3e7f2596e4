// Package selftest checks, before a GPU is trusted, what GLSL leaves open and what drivers get wrong:
// the rounding of floats, the careful form of the shaders, shared memory and atomics.
package selftest

import (
	"context"
	"math/rand/v2"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
)

// Memory is enough bytes for each check to run without tiles.
const Memory = 1 << 20

// A check is a plan of one input whose right result is known.
type check struct {
	plan *plan.Node
	// fill makes up the input.
	fill func(in plan.Buffer, random *rand.Rand)
	// judge returns the first wrong answer, as an error.
	judge func(in, out plan.Buffer) error
}

// checks are made anew for each device, since they are small and seldom needed.
func checks() []check {
	return []check{
		arithmetic(fillOrdinary),
		arithmetic(fillExtraordinary),
		window(),
		votes("atomics in shared memory", plan.Sum, fewBins),
		votes("atomics in a buffer", plan.Max, manyBins),
	}
}

// Plans returns the plans that Run runs.
func Plans() []*plan.Node {
	var plans []*plan.Node
	for _, c := range checks() {
		plans = append(plans, c.plan)
	}
	return plans
}

// Run returns the first wrong answer of a device, as an error.
func Run(ctx context.Context, d device.Device) error {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range checks() {
		in, out := plan.NewBuffer(c.plan.In[0].Shape), plan.NewBuffer(c.plan.Shape)
		c.fill(in, random)
		if _, err := d.Compile(c.plan).Run(ctx, []plan.Buffer{in}, out); err != nil {
			return err
		}
		if err := c.judge(in, out); err != nil {
			return err
		}
	}
	return nil
}
