package main

import (
	"slices"
	"testing"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/dispatch"
)

func TestAWarningIsPrintedOnceWhateverItsFigures(t *testing.T) {
	result := func(input, operation, message string, ofFile ...string) batch.Result {
		w := dispatch.Warning{Cause: "clipped", Operation: operation, Message: message}
		return batch.Result{Input: input, Warnings: append(ofFile, message), RunWarnings: []dispatch.Warning{w}}
	}
	var all repeats
	lines := slices.Concat(
		all.fresh(result("a", "convert", "convert clips 91%", "a tag was dropped")),
		all.fresh(result("b", "convert", "convert clips 95%")),
		all.fresh(result("c", "add", "add clips 99%", "a tag was dropped")),
		all.fresh(result("d", "convert", "convert clips 97%")),
		all.fresh(result("e", "add", "add clips 90%")),
		all.summary(),
	)
	want := []string{
		"a tag was dropped", "convert clips 91%", "add clips 99%",
		"warning 1 about a also holds for 1 more file",
		"warning 2 about a also holds for 2 more files",
		"the warning about c also holds for 1 more file",
	}
	if !slices.Equal(lines, want) {
		t.Errorf("the lines are %q", lines)
	}
}
