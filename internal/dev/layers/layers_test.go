// Package layers holds the rules of the layout, which docs/architecture.md describes, as tests.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/checkout"
)

const module = "github.com/twinpix/twinpix/"

// folders stands for those folders and all below them. An empty list stands for the whole project.
type folders []string

func (f folders) holds(pkg string) bool {
	return len(f) == 0 || slices.ContainsFunc(f, func(folder string) bool {
		return pkg == folder || strings.HasPrefix(pkg, folder+"/")
	})
}

// A selection is the packages in some folders, without those in others.
type selection struct{ in, except folders }

func (s selection) holds(pkg string) bool {
	return s.in.holds(pkg) && (len(s.except) == 0 || !s.except.holds(pkg))
}

func within(names ...string) selection { return selection{in: names} }
func allBut(names ...string) selection { return selection{except: names} }

// A rule says that some packages must not import some others, directly or through any chain of imports.
type rule struct {
	says      string
	importers selection
	forbidden selection
}

var rules = []rule{
	{
		says:      "the numerics stand alone",
		importers: within("internal/numeric"),
		forbidden: allBut("internal/numeric"),
	},
	{
		says:      "the plan and the host's runtime know nothing above them",
		importers: within("internal/plan", "internal/host"),
		forbidden: allBut("internal/plan", "internal/host", "internal/numeric"),
	},
	{
		says:      "images and file formats know nothing of the plan or of operations",
		importers: within("pix", "internal/format"),
		forbidden: within("internal/plan", "internal/lowering", "ops"),
	},
	{
		says:      "a device knows primitives, not operations, images or files",
		importers: within("cpu", "gpu", "shaders", "internal/shader", "internal/device"),
		forbidden: within("ops", "dispatch", "pix", "internal/format"),
	},
	{
		says:      "an operation knows no device and no file",
		importers: within("ops"),
		forbidden: within("cpu", "gpu", "shaders", "internal/shader", "internal/device", "dispatch", "internal/format"),
	},
	{
		says:      "the library builds without OpenGL",
		importers: allBut("gpu", "cmd", "examples", "bench/peers", "internal/dev", "scripts"),
		forbidden: within("gpu"),
	},
	{
		says:      "only tests and tools use internal/dev",
		importers: allBut("internal/dev", "bench/peers", "scripts"),
		forbidden: within("internal/dev"),
	},
}

// projectFiles lists the files with an extension, whatever their build tags, by their path in the project.
func projectFiles(t *testing.T, extension string) []string {
	t.Helper()
	var files []string
	err := fs.WalkDir(os.DirFS(checkout.Path()), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		isHidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		isOutput := name == "out" || name == "dist"
		if entry.IsDir() && (isHidden || isOutput || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		if path.Ext(name) == extension {
			files = append(files, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// A graph has, for each package, the project's own packages that it imports outside its tests.
type graph map[string][]string

func readImports(t *testing.T) graph {
	t.Helper()
	imports := graph{}
	for _, name := range projectFiles(t, ".go") {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), checkout.Path(name), nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		own := imports[path.Dir(name)]
		for _, spec := range file.Imports {
			imported, err := strconv.Unquote(spec.Path.Value)
			if err != nil {
				t.Fatal(err)
			}
			if pkg, ok := strings.CutPrefix(imported, module); ok {
				own = append(own, pkg)
			}
		}
		imports[path.Dir(name)] = own
	}
	return imports
}

// chain returns the shortest chain of imports from a package to one of the targets, or nil if there is none.
func (g graph) chain(from string, targets selection) []string {
	seen := map[string]bool{from: true}
	for queue := [][]string{{from}}; len(queue) > 0; queue = queue[1:] {
		chain := queue[0]
		for _, next := range g[chain[len(chain)-1]] {
			longer := append(slices.Clone(chain), next)
			if targets.holds(next) {
				return longer
			}
			if !seen[next] {
				seen[next] = true
				queue = append(queue, longer)
			}
		}
	}
	return nil
}

func TestImportsRunOneWay(t *testing.T) {
	imports := readImports(t)
	packages := slices.Sorted(maps.Keys(imports))
	for _, r := range rules {
		// A rule about a folder that has been renamed would hold for nothing.
		for _, folder := range slices.Concat(r.importers.in, r.forbidden.in) {
			if !slices.ContainsFunc(packages, folders{folder}.holds) {
				t.Errorf("%s: there is no package in %s", r.says, folder)
			}
		}
		for _, pkg := range packages {
			if !r.importers.holds(pkg) {
				continue
			}
			if chain := imports.chain(pkg, r.forbidden); chain != nil {
				t.Errorf("%s, but %s", r.says, strings.Join(chain, " imports "))
			}
		}
	}
}

func TestAnIndirectImportIsFound(t *testing.T) {
	want := []string{"dispatch", "ops", "internal/plan"}
	imports := graph{"dispatch": {"pix", "ops"}, "ops": {"internal/planner", "internal/plan"}}
	if got := imports.chain("dispatch", within("internal/plan")); !slices.Equal(got, want) {
		t.Errorf("got the chain %v, want %v", got, want)
	}
	if got := readImports(t).chain("cmd/twinpix", within("internal/plan")); got == nil {
		t.Error("the command seems not to use the plan")
	}
}

func TestAssemblyIsOnlyInTheCPUDevice(t *testing.T) {
	files := projectFiles(t, ".s")
	if len(files) == 0 {
		t.Error("no assembly was found")
	}
	for _, name := range files {
		if !strings.HasPrefix(name, "cpu/internal/") {
			t.Errorf("%s: vector code belongs to a primitive, as a field of kernel.Set", name)
		}
	}
}
