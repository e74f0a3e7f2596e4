package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

// saveFiles writes files, with their folders. It skips the test on a file system that refuses names that are not UTF-8.
func saveFiles(t *testing.T, files map[string]string) {
	t.Helper()
	for name, content := range files {
		optest.Check(t, os.MkdirAll(filepath.Dir(name), 0o777))
		err := os.WriteFile(name, []byte(content), 0o666)
		entries, _ := os.ReadDir(filepath.Dir(name))
		kept := false
		for _, entry := range entries {
			kept = kept || entry.Name() == filepath.Base(name)
		}
		if !kept && strings.ToValidUTF8(name, "") != name {
			t.Skipf("this file system cannot hold the name %q", name)
		}
		optest.Check(t, err)
	}
}

func contentOf(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	optest.Check(t, err)
	return string(data)
}

// expectRun runs the command, and checks its status and a part of its messages.
func expectRun(t *testing.T, wantStatus int, wantMessage string, args ...string) (output string) {
	t.Helper()
	status, output, messages := invoke(t, "", args...)
	if status != wantStatus || !strings.Contains(messages, wantMessage) {
		t.Errorf("%q gives status %d and not %d with %q: %s", args, status, wantStatus, wantMessage, messages)
	}
	return output
}

// The files in testdata/resume were written by the first release, with the command of this test. They must never be made anew.
func TestAJobOfTheFirstReleaseResumes(t *testing.T) {
	record, report := contentOf(t, "testdata/resume/record.jsonl"), contentOf(t, "testdata/resume/report.jsonl")
	t.Chdir(t.TempDir())
	saveFiles(t, map[string]string{
		"in/.twinpix/record.jsonl": record,
		"old.jsonl":                report,
		"dark.pgm":                 "P2 4 1 255 1 2 3 4\n",
		"in/caf\xe8.pgm":           "P5\n4 1\n255\n\x1b8d\x96",
		"in/caf\xe9.pgm":           "P5\n4 1\n255\n\x9eoD$",
		"in/plain.pgm":             "P5\n4 1\n255\n-<FL",
	})
	expectRun(t, 0, "0 done, 3 skipped",
		"run", "gaussian 2 | subtract with=dark.pgm", "in", "-o", "in", "--overwrite", "--resume", "--report", "new.jsonl")
	if merged := expectRun(t, 0, "", "report", "old.jsonl", "new.jsonl"); !strings.Contains(merged, "3 inputs: 3 done") {
		t.Errorf("the old report and the new one merge to %s", merged)
	}
}

func TestNamesThatAreNotUTF8ResumeAndStayApart(t *testing.T) {
	t.Chdir(t.TempDir())
	const acute, grave = "\xe9t\xe9/caf\xe9.pgm", "\xe9t\xe9/caf\xe8.pgm"
	inPlace := []string{"run", "gaussian 2", "\xe9t\xe9", "-o", "\xe9t\xe9", "--overwrite", "--resume", "--report", "-"}
	saveFiles(t, map[string]string{acute: "P2 4 1 255 250 0 70 3"})
	expectRun(t, 0, "", inPlace...)

	// The newcomer has the bytes of the finished file, and JSON would give it the same name.
	blurred := contentOf(t, acute)
	saveFiles(t, map[string]string{grave: blurred})
	report := expectRun(t, 0, "1 done, 1 skipped", inPlace...)
	if contentOf(t, acute) != blurred || contentOf(t, grave) == blurred {
		t.Error("the wrong file was blurred")
	}
	exact := map[string]string{}
	for line := range strings.Lines(report) {
		var r batch.Result
		optest.Check(t, json.Unmarshal([]byte(line), &r))
		exact[r.Input] = string(r.InputBytes)
	}
	if exact[`\xe9t\xe9/caf\xe9.pgm`] != acute || exact[`\xe9t\xe9/caf\xe8.pgm`] != grave {
		t.Errorf("the report is %s", report)
	}
	for _, command := range [][]string{{"measure", "stats", acute, grave}, {"info", "--json", acute, grave}} {
		if output := expectRun(t, 0, "", command...); !strings.Contains(output, `caf\\xe8`) || !strings.Contains(output, `caf\\xe9`) {
			t.Errorf("%s prints %s", command[0], output)
		}
	}
}

func TestPagesWithANameThatIsNotUTF8Resume(t *testing.T) {
	t.Chdir(t.TempDir())
	saveFiles(t, map[string]string{"in/caf\xe9.pgm": "P5 1 1 255 aP5 1 1 255 b", "in/other.pgm": "P5 1 1 255 c"})
	toPNG := []string{"run", "copy", "in", "-o", "out", "--format", "png", "--resume"}
	expectRun(t, 0, `caf\xe9-0001.png`, toPNG...)
	expectRun(t, 0, "0 done, 2 skipped", toPNG...)
	optest.Check(t, os.Remove("out/caf\xe9-0002.png"))
	expectRun(t, 0, "1 done, 1 skipped", toPNG...)
}
