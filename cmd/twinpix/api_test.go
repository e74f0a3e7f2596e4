package main

import (
	"testing"

	"github.com/twinpix/twinpix/internal/dev/apilist"
	"github.com/twinpix/twinpix/internal/text/option"
)

func TestListedFlags(t *testing.T) {
	lines := apilist.Commands(newRoot())
	add := func(command string, form *option.Form) {
		for _, f := range form.Parameters {
			lines = append(lines, "twinpix "+command+" "+f.Name+"=")
			for _, choice := range f.Choices {
				lines = append(lines, "twinpix "+command+" "+f.Name+"="+choice)
			}
		}
	}
	for _, m := range measurements() {
		add("measure "+m.name, m.parameters())
	}
	add("classify train", option.FormOf(new(trainParameters)))
	add("classify test", option.FormOf(new(classSource)))
	apilist.Check(t, "twinpix", lines)
}
