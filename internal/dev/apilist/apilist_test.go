package apilist

import (
	"fmt"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/ops"
)

//go:generate go test . ../../../cmd/twinpix ../../../cmd/gpubench -run TestListed -update-api

func TestListedGoAPI(t *testing.T) {
	var lines []string
	for _, file := range sources(t, "*/*.go") {
		lines = append(lines, exported(file)...)
	}
	Check(t, "go", lines)
}

// The commands also print JSON from types of their own.
func TestListedJSON(t *testing.T) {
	var lines []string
	for _, command := range []string{"twinpix", "gpubench"} {
		for _, file := range sources(t, "cmd/"+command+"/*.go") {
			for _, field := range jsonFields(file) {
				lines = append(lines, command+field)
			}
		}
	}
	// twinpix compare prints the fields of the library's Comparison as its own.
	for _, field := range jsonFields(sources(t, "measure/compare.go")[0]) {
		lines = append(lines, "twinpix"+field)
	}
	Check(t, "json", lines)
}

func TestListedOperations(t *testing.T) {
	var lines []string
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	for _, info := range ops.List() {
		add("%s is ops.%s", info.Name, info.GoType)
		for _, sample := range info.Types {
			add("%s takes %s", info.Name, sample)
		}
		var required []string
		for i, p := range info.Parameters {
			if add("%s %s= %s%s, default %q", info.Name, p.Name, p.Kind, p.Range, p.Default); i == 0 {
				add("%s %s= may go unnamed", info.Name, p.Name)
			}
			for _, choice := range p.Choices {
				add("%s %s=%s", info.Name, p.Name, choice)
			}
			if p.Required {
				required = append(required, p.Name)
			}
		}
		add("%s requires %v", info.Name, required)
	}
	Check(t, "operations", lines)
}

func TestWithoutFindsEachDifferenceOnce(t *testing.T) {
	if got := without([]string{"a", "b", "c", "b"}, []string{"a", "d"}); !slices.Equal(got, []string{"b", "c"}) {
		t.Errorf("the difference is %q", got)
	}
}
