package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

func invoke(t *testing.T, status int, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	root := newRoot()
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	root.SetArgs(args)
	if got := cli.Execute(t.Context(), root); got != status {
		t.Fatalf("%q: status %d, %s%s", args, got, &stdout, &stderr)
	}
	return stdout.String()
}

func TestFormats(t *testing.T) {
	t.Chdir(t.TempDir())
	const name = "<script>.csv"
	optest.Check(t, os.WriteFile(name, []byte("1,2,1"), 0o644))
	own := []string{
		"--pipeline", "correlate " + name, "--input", optest.Path("camera.png"),
		"--device", "cpu,reference", "--time", "0", "--sizes", "32,600x8",
	}
	var rows []row
	optest.Check(t, json.Unmarshal([]byte(invoke(t, 0, append(own, "--json", "--html", "page.html")...)), &rows))
	if len(rows) != 4 || rows[3].Device != "reference" || rows[3].Input.Width != 600 || !rows[3].SameBits || rows[3].MedianMS <= 0 {
		t.Errorf("the rows are %+v", rows)
	}
	page, err := os.ReadFile("page.html")
	optest.Check(t, err)
	isEscaped := !bytes.Contains(page, []byte("<script")) && bytes.Contains(page, []byte("&lt;script&gt;.csv"))
	if !isEscaped || !bytes.Contains(page, []byte("data:image/svg")) {
		t.Errorf("the page is %s", page)
	}
	goFormat := regexp.MustCompile(`^(BenchmarkRun/case=\S+/size=\S+/device=\w+ 1 \d+ ns/op\n){12}$`)
	if text := invoke(t, 0, append(own, "--go")...); !goFormat.MatchString(text) {
		t.Errorf("Go's format is %s", text)
	}
	if table := invoke(t, 0, "--case", "gray", "--sizes", "64", "--time", "0"); !strings.Contains(table, "64x64 rgb u8") {
		t.Errorf("the table is %s", table)
	}
	invoke(t, 2, "--case", "grey")
	invoke(t, 2, append(own, "--html", name)...)
	invoke(t, 2, "--sizes", "0x4")
	invoke(t, 1, "--case", "gray", "--gpus", "99")
}

func TestOnlyAResidentRunLeavesTheBusAlone(t *testing.T) {
	if enginetest.GPU(t, dispatch.Options{GPU: gpu.Open}) == nil {
		t.SkipNow()
	}
	const pixels = 128 * 128
	onGPU := func(flags ...string) row {
		var rows []row
		text := invoke(t, 0, append(flags, "--case", "gray", "--sizes", "128", "--time", "0", "--json")...)
		optest.Check(t, json.Unmarshal([]byte(text), &rows))
		return rows[1]
	}
	if r := onGPU(); r.UploadBytes < 3*pixels || r.DownloadBytes < pixels || r.Waits != 1 || r.KernelMS <= 0 || r.Resident {
		t.Errorf("from host to host, the row is %+v", r)
	}
	if r := onGPU("--resident"); r.UploadBytes+r.DownloadBytes > 64 || !r.Resident || !r.SameBits {
		t.Errorf("resident, the row is %+v", r)
	}
}

func TestVerifyAndShaders(t *testing.T) {
	report := invoke(t, 0, "verify", "--ops", "gaussian")
	if !strings.Contains(report, "portable") || !strings.Contains(report, "2 the same, 0 failed") {
		t.Errorf("the report is %s", report)
	}
	folder := t.TempDir()
	invoke(t, 0, "shaders", folder, "--ops", "gaussian")
	// The shader for bytes has no floats, and so no careful form.
	if files, _ := filepath.Glob(filepath.Join(folder, "gaussian-*.comp")); len(files) != 3 {
		t.Errorf("the shaders are %q", files)
	}
}
