package verify

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/ops"
)

var update = flag.Bool("update", false, "rewrite hashes.txt from the reference")

// eachGroup runs check on the cases of each operation, as a subtest of that name.
func eachGroup(t *testing.T, check func(*testing.T, Case)) {
	t.Helper()
	groups := []string{engineGroup}
	for _, info := range ops.List() {
		groups = append(groups, info.Name)
	}
	for _, group := range groups {
		t.Run(group, func(t *testing.T) {
			cases := Cases(group)
			if !slices.ContainsFunc(cases, func(c Case) bool { return c.Quick }) {
				t.Fatal("its first example takes none of the made-up images")
			}
			for _, c := range cases {
				if c.Quick || !testing.Short() {
					check(t, c)
				}
			}
		})
	}
}

// TestParity compares the bytes of every case on the reference, each instruction set and OpenGL.
func TestParity(t *testing.T) {
	engines := map[string]*dispatch.Engine{}
	for _, set := range cpu.InstructionSets() {
		engines[set] = enginetest.New(t, dispatch.Options{Device: dispatch.CPU, CPU: cpu.Options{InstructionSet: set}})
	}
	if gl := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open}); gl != nil {
		engines["gpu"] = gl
	}
	reference := enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	eachGroup(t, func(t *testing.T, c Case) {
		want, err := c.Run(t.Context(), reference)
		if err != nil {
			t.Fatalf("%s: %v", c.Name(), err)
		}
		for name, engine := range engines {
			got, err := c.Run(t.Context(), engine)
			if err == nil {
				err = Difference(got, want)
			}
			if err != nil {
				t.Errorf("%s on %s: %v", c.Name(), name, err)
			}
		}
	})
}

// TestStoredHashes holds results still from one release, and one machine, to the next.
func TestStoredHashes(t *testing.T) {
	if *update {
		writeHashes(t)
		return
	}
	for _, threads := range []int{1, 7} {
		engine := enginetest.New(t, dispatch.Options{Device: dispatch.CPU, CPU: cpu.Options{Threads: threads}})
		eachGroup(t, func(t *testing.T, c Case) {
			if err := c.Check(t.Context(), engine); err != nil {
				t.Errorf("%s: %v", c.Name(), err)
			}
		})
	}
}

func writeHashes(t *testing.T) {
	t.Helper()
	reference := enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	var lines []string
	for _, c := range Cases() {
		result, err := c.Run(t.Context(), reference)
		if err != nil {
			t.Fatalf("%s: %v", c.Name(), err)
		}
		lines = append(lines, c.hashLine(result)+"\n")
	}
	slices.Sort(lines)
	if err := os.WriteFile("hashes.txt", []byte(strings.Join(lines, "")), 0o644); err != nil {
		t.Fatal(err)
	}
}
