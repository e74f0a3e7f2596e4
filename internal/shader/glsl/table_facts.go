package glsl

import (
	"github.com/twinpix/twinpix/internal/plan"
)

// extentOfTable returns what holds for every sample of a table of floats, and for the zero of a border.
// It vouches only for the watched range, so that the shader's text does not follow the numbers in the table.
func extentOfTable(n *plan.Node) extent {
	table, ok := n.Primitive.(plan.Table)
	if !ok || n.Type != plan.F32 {
		return extent{}
	}
	ordinary := extent{}.watched()
	for y := range n.H {
		for _, word := range plan.RowOf[uint32](table.Data, y) {
			if e := extentOfConstant(word); !e.known || e.least < ordinary.least || e.largest > ordinary.largest {
				return extent{}
			}
		}
	}
	return ordinary
}
