package verify

import (
	"flag"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
)

var update = flag.Bool("update", false, "rewrite the lines of hashes.txt for the groups that -run chooses, from the reference")

// groups has the cases of each group. They are found on first use, since that takes lowering each of them.
var groups = func() map[string]func() []Case {
	names := []string{engineGroup}
	for _, info := range ops.List() {
		names = append(names, info.Name)
	}
	cases := map[string]func() []Case{}
	for _, name := range names {
		cases[name] = sync.OnceValue(func() []Case { return Cases(name) })
	}
	return cases
}()

func anyCase(Case) bool     { return true }
func sweptCase(c Case) bool { return !c.Basic() }

// eachGroup runs check on the chosen cases, in parallel subtests that are named for the operations.
func eachGroup(t *testing.T, chosen func(Case) bool, check func(*testing.T, Case)) {
	t.Helper()
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		t.Run(group, func(t *testing.T) {
			t.Parallel()
			cases := groups[group]()
			if !slices.ContainsFunc(cases, Case.Basic) {
				t.Fatal("its first example takes none of the made-up images")
			}
			for _, c := range cases {
				if chosen(c) && (c.Quick || !testing.Short()) {
					check(t, c)
				}
			}
		})
	}
}

// cpuEngines returns an engine for each instruction set.
func cpuEngines(t *testing.T) map[string]*dispatch.Engine {
	t.Helper()
	engines := map[string]*dispatch.Engine{}
	for _, set := range cpu.InstructionSets() {
		engines[set] = enginetest.New(t, dispatch.Options{Device: dispatch.CPU, CPU: cpu.Options{InstructionSet: set}})
	}
	return engines
}

// TestParity compares the bytes of each operation on the reference and on each instruction set.
func TestParity(t *testing.T) { checkParity(t, Case.Basic) }

// TestSweepParity does so for the other cases, which take the reference a minute.
func TestSweepParity(t *testing.T) {
	enginetest.Sweep(t)
	checkParity(t, sweptCase)
}

func checkParity(t *testing.T, chosen func(Case) bool) {
	t.Helper()
	engines := cpuEngines(t)
	reference := enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	eachGroup(t, chosen, func(t *testing.T, c Case) {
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

// TestGPU runs every operation once on OpenGL.
func TestGPU(t *testing.T) { checkOnGPU(t, Case.Basic) }

// TestSweepGPU runs the cases that TestGPU leaves out: NaN and denormals, and every sample type, border and choice.
func TestSweepGPU(t *testing.T) {
	enginetest.Sweep(t)
	checkOnGPU(t, sweptCase)
}

func checkOnGPU(t *testing.T, chosen func(Case) bool) {
	t.Helper()
	// An engine compiles one shader at a time, so each core gets its own. They share the driver's cache.
	idle := make(chan *dispatch.Engine, min(runtime.GOMAXPROCS(0), 4))
	for range cap(idle) {
		engine := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open})
		if engine == nil {
			t.SkipNow()
		}
		idle <- engine
	}
	eachGroup(t, chosen, func(t *testing.T, c Case) {
		engine := <-idle
		defer func() { idle <- engine }()
		if err := c.Check(t.Context(), engine); err != nil {
			t.Errorf("%s: %v", c.Name(), err)
		}
	})
}

// TestStoredHashes holds results still from one release, and one machine, to the next.
func TestStoredHashes(t *testing.T) {
	if *update {
		updateHashes(t)
		return
	}
	engines := cpuEngines(t)
	for name, threads := range map[string]int{"one thread": 1, "seven threads": 7} {
		engines[name] = enginetest.New(t, dispatch.Options{Device: dispatch.CPU, CPU: cpu.Options{Threads: threads}})
	}
	eachGroup(t, anyCase, func(t *testing.T, c Case) {
		for name, engine := range engines {
			if err := c.Check(t.Context(), engine); err != nil {
				t.Errorf("%s on %s: %v", c.Name(), name, err)
			}
		}
	})
}

func updateHashes(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Fatal("with -short, most hashes would be lost")
	}
	reference := enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	var mu sync.Mutex
	fresh := map[string][]string{}
	t.Cleanup(func() {
		if !t.Failed() {
			writeHashes(t, fresh)
		}
	})
	eachGroup(t, anyCase, func(t *testing.T, c Case) {
		result, err := c.Run(t.Context(), reference)
		if err != nil {
			t.Fatalf("%s: %v", c.Name(), err)
		}
		mu.Lock()
		defer mu.Unlock()
		fresh[c.Group] = append(fresh[c.Group], c.hashLine(result))
	})
}

// writeHashes replaces the lines of the groups in fresh, and keeps those of the other groups that still exist.
func writeHashes(t *testing.T, fresh map[string][]string) {
	t.Helper()
	lines := slices.Concat(slices.Collect(maps.Values(fresh))...)
	for line := range stored() {
		group, _, _ := strings.Cut(line, " ")
		if fresh[group] == nil && groups[group] != nil {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	optest.Check(t, os.WriteFile("hashes.txt", []byte(strings.Join(lines, "\n")+"\n"), 0o644))
}
