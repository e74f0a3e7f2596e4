package main

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// files returns the text of the project's files with an extension, by their paths.
func files(t *testing.T, extension string) map[string]string {
	texts := map[string]string{}
	optest.Check(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		} else if path != root && entry.IsDir() && (entry.Name()[0] == '.' || slices.Contains([]string{"out", "dist"}, entry.Name())) {
			return fs.SkipDir
		} else if filepath.Ext(path) != extension {
			return nil
		}
		text, err := os.ReadFile(path)
		texts[path] = string(text)
		return err
	}))
	return texts
}

var fenced = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

func blocks(page, language string) (texts []string) {
	for _, match := range fenced.FindAllStringSubmatch(page, -1) {
		if match[1] == language {
			texts = append(texts, match[2])
		}
	}
	return texts
}

func run(t *testing.T, folder, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), name, args...)
	command.Dir = folder
	out, err := command.CombinedOutput()
	if err != nil {
		t.Errorf("%s: %v\n%s", name, err, out)
	}
	return string(out)
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(filepath.Join(root, path))
	optest.Check(t, err)
	return path
}

// TestCommandsRun runs the sh blocks of each page, in a folder that holds only testdata.
func TestCommandsRun(t *testing.T) {
	programs, hasGL := t.TempDir(), enginetest.GPU(t, dispatch.Options{GPU: gpu.Open}) != nil
	run(t, root, "go", "build", "-o", programs, "./cmd/...")
	t.Setenv("PATH", programs+string(os.PathListSeparator)+os.Getenv("PATH"))
	for path, page := range files(t, ".md") {
		script := blocks(page, "sh")
		if !hasGL {
			script = slices.DeleteFunc(script, func(block string) bool { return strings.Contains(block, "--device gpu") })
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			folder := t.TempDir()
			optest.Check(t, os.Symlink(absolute(t, "testdata"), filepath.Join(folder, "testdata")))
			run(t, folder, "bash", "-exo", "pipefail", "-c", strings.Join(script, ""))
		})
		if hidden := regexp.MustCompile(`(?m)^    (twinpix|gpubench) .*`).FindString(fenced.ReplaceAllString(page, "")); hidden != "" {
			t.Errorf("%s shows a command outside an sh block, where nothing runs it: %s", path, hidden)
		}
	}
}

func TestSnippetsAreCompiled(t *testing.T) {
	squeezed := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var sources []string
	for _, text := range files(t, ".go") {
		sources = append(sources, squeezed(text))
	}
	for path, page := range files(t, ".md") {
		for _, block := range blocks(page, "go") {
			if snippet := squeezed(block); !slices.ContainsFunc(sources, func(source string) bool { return strings.Contains(source, snippet) }) {
				t.Errorf("%s shows code that is in no Go file:\n%s", path, block)
			}
		}
	}
}

// TestOneFileAddsAnOperation builds the command with the operation of docs/architecture.md.
func TestOneFileAddsAnOperation(t *testing.T) {
	folder := t.TempDir()
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {absolute(t, "ops/solarize.go"): absolute(t, "internal/dev/manual/testdata/solarize.go")}})
	optest.Check(t, err)
	optest.Check(t, os.WriteFile(filepath.Join(folder, "overlay.json"), overlay, 0o666))
	run(t, root, "go", "build", "-overlay", filepath.Join(folder, "overlay.json"), "-o", folder, "./cmd/twinpix")
	program, photo := filepath.Join(folder, "twinpix"), absolute(t, "testdata/camera.png")
	run(t, folder, program, "run", "solarize 128", photo, "-o", "new.png")
	run(t, folder, program, "run", `expr "v > 128 ? 255 - v : v"`, photo, "-o", "formula.png")
	run(t, folder, program, "compare", "new.png", "formula.png")
	if help := run(t, folder, program, "ops", "solarize"); !strings.Contains(help, "level= number; required") {
		t.Errorf("the help is:\n%s", help)
	}
}

func TestLinksAndTargetsExist(t *testing.T) {
	makefile, err := os.ReadFile(filepath.Join(root, "Makefile"))
	optest.Check(t, err)
	for path, page := range files(t, ".md") {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)(#[\w-]+)?\)`).FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
		for _, target := range regexp.MustCompile("(?m)(?:^|`)make ([a-z-]+)").FindAllStringSubmatch(page, -1) {
			if !strings.Contains(string(makefile), "\n"+target[1]+":") {
				t.Errorf("%s: the Makefile has no target %s", path, target[1])
			}
		}
	}
}

func TestTableOfNamesParses(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs", "names.md"))
	optest.Check(t, err)
	_, table, _ := strings.Cut(string(page), "| twinpix |")
	table, _, _ = strings.Cut(table, "\n\n")
	anyImage := ops.Files{Image: func(string) (*pix.Image, error) { return pix.New(pix.Format{Width: 1, Height: 1, Type: pix.U8}) }}
	cells := regexp.MustCompile("(?m)`([^|]+)` \\|$").FindAllStringSubmatch(table, -1)
	if len(cells) == 0 {
		t.Error("there is no table")
	}
	for _, cell := range cells {
		for pipeline := range strings.SplitSeq(cell[1], "`, `") {
			if _, err := anyImage.Parse(pipeline); err != nil {
				t.Errorf("%s: %v", pipeline, err)
			}
		}
	}
}
