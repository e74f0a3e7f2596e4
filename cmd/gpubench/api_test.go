package main

import (
	"testing"

	"github.com/twinpix/twinpix/internal/dev/apilist"
)

func TestListedFlags(t *testing.T) {
	lines := apilist.Commands(newRoot())
	for _, name := range caseNames() {
		lines = append(lines, "gpubench --case "+name)
	}
	apilist.Check(t, "gpubench", lines)
}
