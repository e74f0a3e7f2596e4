package tiling

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// A placement says where a schedule finds its inputs and leaves its result.
type placement struct {
	Limits
	// given is how many of the first inputs are on the device. The others are on the host.
	given int
	// resultStays is set if the result stays on the device.
	resultStays bool
	// inputsRecur is set if the inputs from 1 on are the caller's second images, which later runs may bring again.
	inputsRecur bool
}

func (p placement) isGiven(n *plan.Node) bool {
	input, ok := n.Primitive.(plan.Input)
	return ok && input.Index < p.given
}

// mayKeep reports whether a node is worth leaving on the device for later runs, if it takes no more than so many bytes.
func (p placement) mayKeep(n *plan.Node, most int) bool {
	_, isTable := n.Primitive.(plan.Table)
	input, isInput := n.Primitive.(plan.Input)
	recurs := isTable || isInput && input.Index > 0 && p.inputsRecur
	return recurs && WholeBuffer(n).Size() <= min(most, p.Buffer)
}

// New returns the schedule of a plan from host memory to host memory.
// If not even tiles fit the limits, the error is a device.ErrUnsuited.
func New(root *plan.Node, limits Limits) (*Schedule, error) {
	return onHost(root, placement{Limits: limits, inputsRecur: true})
}

// NewResident returns the schedule of a plan whose first input and result stay on the device.
// It returns nil if the plan does not fit there whole.
func NewResident(root *plan.Node, limits Limits) *Schedule {
	return whole(glsl.Compile(root), placement{Limits: limits, given: 1, resultStays: true, inputsRecur: true})
}

// onHost tries the ways to run a plan from the best to the worst.
func onHost(root *plan.Node, place placement) (*Schedule, error) {
	if s := whole(glsl.Compile(root), place); s != nil {
		return s, nil
	}
	s, err := tiled(glsl.CompileForTiles(root), place)
	if err == nil {
		return s, nil
	}
	if simpler, changed := shortcutsToHost(root, place); changed {
		return onHost(simpler, place)
	}
	return nil, err
}

// shortcutsToHost makes a host step of each shortcut whose graph does not fit the device even in tiles.
func shortcutsToHost(root *plan.Node, place placement) (result *plan.Node, changed bool) {
	result = plan.Rewrite(root, func(n, _ *plan.Node) *plan.Node {
		shortcut, ok := n.Primitive.(plan.Shortcut)
		if !ok {
			return n
		}
		alone := &plan.Node{Shape: n.Shape, Primitive: shortcut}
		for i, in := range n.In {
			alone.In = append(alone.In, plan.NewInput(i, in.Shape))
		}
		if _, err := tiled(glsl.CompileForTiles(alone), placement{Limits: place.Limits}); err == nil {
			return n
		}
		changed = true
		return &plan.Node{Shape: n.Shape, Primitive: shortcut.Host, In: n.In}
	})
	return result, changed
}

// A demand is the memory that some steps take: the bytes of their largest buffer, and of all that they hold at once.
type demand struct{ largest, total int }

// share returns the part of the tighter limit that the demand takes.
func (d demand) share(limits Limits) float64 {
	return max(float64(d.largest)/float64(limits.Buffer), float64(d.total)/float64(limits.Memory))
}

// refusal tells a user that the least piece of some work exceeds a limit, and what helps.
func (d demand) refusal(limits Limits) error {
	const problem = "%w: one of its steps needs %s of the GPU's memory for an image of this size, and cannot be cut into tiles; "
	if d.largest > limits.Buffer {
		return fmt.Errorf(problem+"the driver allows %s in one piece, so use the CPU or a smaller image",
			device.ErrUnsuited, amount(d.largest), amount(limits.Buffer))
	}
	return fmt.Errorf(problem+"the limit is %s, so raise it (--gpu-memory, or Options.GPUMemory in Go) or use the CPU",
		device.ErrUnsuited, amount(d.total), amount(limits.Memory))
}

func amount(bytes int) string {
	if bytes < 1<<20 {
		return fmt.Sprintf("%d KiB", memory.CeilDiv(bytes, 1<<10))
	}
	return fmt.Sprintf("%d MiB", memory.CeilDiv(bytes, 1<<20))
}
