package verify

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"slices"

	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// Plan returns what an operation lowers to for an input.
func Plan(op ops.Op, in pix.Format) (*plan.Node, error) {
	pipeline, err := bind.Pipeline(op)
	if err != nil {
		return nil, err
	}
	root, _, err := pipeline.Lower(in)
	return root, err
}

// Shaders yields the whole text of each shader of a plan, fast and careful, under a name that follows from the text.
// Those for an image that has to be tiled come too, so most come twice.
func Shaders(root *plan.Node) iter.Seq2[string, string] {
	return func(yield func(name, text string) bool) {
		for _, pass := range glsl.Shaders(slices.Concat(glsl.Compile(root), glsl.CompileForTiles(root))) {
			fast := pass.Source(glsl.Mode{})
			name := fmt.Sprintf("%.4x", sha256.Sum256([]byte(fast)))
			if !yield(name, fast) || !yield(name+"-careful", pass.Source(glsl.Mode{Careful: true})) {
				return
			}
		}
	}
}
