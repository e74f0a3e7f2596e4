// Package apilist holds programs to the listings in the folder api: all that a user may rely on, one fact to a line.
package apilist

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/twinpix/twinpix/internal/dev/checkout"
)

var update = flag.Bool("update-api", false, "add what is new to the listings in api")

// Check fails the test if a line of api/name.txt is no longer true, or if something new is not listed.
// With -update-api it adds lines. Nothing removes one.
func Check(t *testing.T, name string, current []string) {
	t.Helper()
	path := checkout.Path("api", name+".txt")
	text, err := os.ReadFile(path)
	if err != nil && (!*update || !errors.Is(err, fs.ErrNotExist)) {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, line := range without(listed, current) {
		t.Errorf("api/%s.txt promises what is gone or has changed: %s", name, line)
	}
	added := without(current, listed)
	if len(added) > 0 && !*update {
		t.Errorf("api/%s.txt lacks these lines, which 'make generate' adds for good:\n%s", name, strings.Join(added, "\n"))
	} else if len(added) > 0 {
		all := slices.Sorted(slices.Values(append(listed, added...)))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func without(lines, others []string) []string {
	known := map[string]bool{}
	for _, line := range others {
		known[line] = true
	}
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		seen := known[line]
		known[line] = true
		return seen
	})
}

// Commands lists a command, its flags, and the same of all below it.
func Commands(command *cobra.Command) []string {
	lines := []string{command.CommandPath()}
	command.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("%s --%s %s = %q", command.CommandPath(), f.Name, f.Value.Type(), f.DefValue))
		if f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("%s -%s is --%s", command.CommandPath(), f.Shorthand, f.Name))
		}
	})
	for _, sub := range command.Commands() {
		lines = append(lines, Commands(sub)...)
	}
	return lines
}
