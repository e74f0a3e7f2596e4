package main

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
)

func TestABadReportStopsTheJobBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	const image = "P2 1 1 255 7"
	optest.Check(t, errors.Join(os.Mkdir("in", 0o755), os.WriteFile("in/slice.001", []byte(image), 0o644), os.WriteFile("list", []byte("in"), 0o644)))
	for report, says := range map[string]string{"in/slice.001": "names an image or an input", "./list": "names an image or an input", "list/r.jsonl": "the report: "} {
		if status, _, messages := invoke(t, "", "run", "copy", "--list", "list", "-o", "out", "--report", report); status == 0 || !strings.Contains(messages, says) {
			t.Errorf("%s: status %d, %s", report, status, messages)
		}
	}
	outputs, err := filepath.Glob("out/*.*.*")
	if left, _ := os.ReadFile("in/slice.001"); string(left) != image || len(outputs) > 0 || err != nil {
		t.Errorf("the input is %q, and the outputs are %v: %v", left, outputs, err)
	}
}

func TestAFailedInputDoesNotHideAFailedReport(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs /dev/full")
	}
	t.Chdir(t.TempDir())
	if status, _, messages := invoke(t, "", "run", "copy", "absent.png", "-o", "a.png", "--report", "/dev/full"); status != 1 || !strings.Contains(messages, "the report: ") {
		t.Errorf("status %d, %s", status, messages)
	}
}

func TestReportNamesTheInputsOfAShardThatNeverRan(t *testing.T) {
	t.Chdir(t.TempDir())
	names := []string{"a.pgm", "b.pgm", "c.pgm", "d.pgm", "e.pgm", "f.pgm"}
	for _, name := range names {
		optest.Check(t, os.WriteFile(name, []byte("P2 1 1 255 7"), 0o644))
	}
	list := strings.Join(names, "\n")
	succeed(t, list, "run copy --list - -o out --shard 0/2 --report 0.jsonl")
	status, output, _ := invoke(t, list, "report", "0.jsonl", "--list", "-")
	if status != 1 || !strings.Contains(output, "unfinished: shard 1/2") {
		t.Errorf("status %d, %s", status, output)
	}
	for _, name := range names {
		if _, err := os.Stat("out/" + name); (err != nil) != strings.Contains(output, "missing: "+name) {
			t.Errorf("%s: %v, and the summary is %s", name, err, output)
		}
	}
	succeed(t, list, "run copy --list - -o out --shard 1/2 --report 1.jsonl")
	succeed(t, list, "report 0.jsonl 1.jsonl --list -")
}
