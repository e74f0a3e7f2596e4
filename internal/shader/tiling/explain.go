package tiling

import (
	"fmt"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// String lists the passes for people, and says which results go to the host.
func (s *Schedule) String() string {
	var order []*glsl.Pass
	remarks := map[*glsl.Pass]string{}
	note := func(p *glsl.Pass, remark string) {
		if _, known := remarks[p]; !known {
			order = append(order, p)
			remarks[p] = remark
		}
	}
	downloads := map[*plan.Node][]Download{}
	for _, step := range s.Steps {
		switch step := step.(type) {
		case Compute:
			note(step.Pass, "")
		case Host:
			note(step.Pass, "")
		case Loop:
			note(step.Pass, "")
		case HostLoop:
			note(step.Pass, ", in tiles")
		case Download:
			downloads[step.From.Node] = append(downloads[step.From.Node], step)
		}
	}
	var text strings.Builder
	for i, p := range order {
		fmt.Fprintf(&text, "%3d  %-18s %s%s\n", i+1, p.Result.Shape, p, remarks[p])
		switch pieces := downloads[p.Result]; {
		case len(pieces) == 1:
			text.WriteString("     then to the host\n")
		case len(pieces) > 1 && pieces[1].Continues:
			fmt.Fprintf(&text, "     then to the host, in %d bands\n", len(pieces))
		case len(pieces) > 1:
			fmt.Fprintf(&text, "     then to the host, in %d tiles\n", len(pieces))
		}
	}
	return text.String()
}
