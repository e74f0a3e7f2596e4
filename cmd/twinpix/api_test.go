package main

import (
	"testing"

	"github.com/twinpix/twinpix/internal/dev/apilist"
	"github.com/twinpix/twinpix/internal/text/option"
)

func TestListedFlags(t *testing.T) {
	lines := apilist.Commands(newRoot())
	add := func(command string, fields []option.Field) {
		for _, f := range fields {
			lines = append(lines, "twinpix "+command+" "+f.Name+"=")
			for _, choice := range f.Choices() {
				lines = append(lines, "twinpix "+command+" "+f.Name+"="+choice)
			}
		}
	}
	for _, m := range measurements() {
		add("measure "+m.name, m.parameters())
	}
	add("classify train", option.Fields(new(trainParameters)))
	add("classify test", option.Fields(new(classSource)))
	apilist.Check(t, "twinpix", lines)
}
