package main

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/dispatch"
)

// repeats lets each warning of a batch be printed once, for the first input that has it. A report has them all.
type repeats struct {
	byKey   map[dispatch.Warning]*repeat
	inOrder []*repeat
}

// A repeat counts the later inputs that had a warning.
type repeat struct {
	// first tells a reader which warning it was.
	first string
	more  int
}

// figures are what differs from file to file in the warnings about samples: a share, a range or a shape.
var figures = regexp.MustCompile(`\S+% of|, from \S+ to \S+,|its shape .*? bands`)

// warningKey is the same for warnings about the same thing, which may differ in their figures.
func warningKey(r batch.Result, message string) dispatch.Warning {
	i := slices.IndexFunc(r.RunWarnings, func(w dispatch.Warning) bool { return w.Message == message })
	if i < 0 {
		return dispatch.Warning{Message: figures.ReplaceAllString(message, "")}
	}
	return dispatch.Warning{Cause: r.RunWarnings[i].Cause, Operation: r.RunWarnings[i].Operation}
}

// fresh returns the warnings of a result that no earlier one had, and counts the others.
func (all *repeats) fresh(r batch.Result) (messages []string) {
	if all.byKey == nil {
		all.byKey = map[dispatch.Warning]*repeat{}
	}
	var added []*repeat
	for i, message := range r.Warnings {
		key := warningKey(r, message)
		switch known := all.byKey[key]; {
		case slices.Contains(r.Warnings[:i], message):
		case known != nil:
			known.more++
		default:
			all.byKey[key] = &repeat{first: "the warning about " + r.Input}
			added = append(added, all.byKey[key])
			messages = append(messages, message)
		}
	}
	if len(added) > 1 {
		for i, one := range added {
			one.first = fmt.Sprintf("warning %d about %s", i+1, r.Input)
		}
	}
	all.inOrder = append(all.inOrder, added...)
	return messages
}

// summary returns a line for each warning that came again.
func (all *repeats) summary() (lines []string) {
	for _, one := range all.inOrder {
		if one.more > 0 {
			lines = append(lines, fmt.Sprintf("%s also holds for %s", one.first, counted(one.more, "more file", "more files")))
		}
	}
	return lines
}
