package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
)

// process returns the command as a process of its own, which a line of shell prepares.
func process(t *testing.T, prepare string, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	optest.Check(t, err)
	command := exec.CommandContext(t.Context(), "sh", append([]string{"-c", prepare + ` && exec "$0" "$@"`, self}, args...)...)
	command.Env = append(os.Environ(), asCommand+"=1")
	return command
}

func finish(t *testing.T, command *exec.Cmd) (status int, messages string) {
	t.Helper()
	output, err := command.CombinedOutput()
	if err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return command.ProcessState.ExitCode(), string(output)
}

// saveSparse writes a black PGM file that takes no room on the disk.
func saveSparse(t *testing.T, name string, width, height int64) {
	t.Helper()
	header := fmt.Sprintf("P5 %d %d 255\n", width, height)
	saveFiles(t, map[string]string{name: header})
	optest.Check(t, os.Truncate(name, int64(len(header))+width*height))
}

func TestWhatDoesNotFitInMemoryFailsByName(t *testing.T) {
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector cannot start under a limit on address space")
	}
	header := contentOf(t, "testdata/sparse_16gb.tif")
	t.Chdir(t.TempDir())
	saveFiles(t, map[string]string{"in/a.pgm": "P2 1 1 255 7", "in/header.tif": header, "in/z.pgm": "P2 1 1 255 7"})
	saveSparse(t, "in/long.pgm", 1<<17, 1<<16)
	const limit = "ulimit -v 4000000 && export GOMAXPROCS=2" // The stack of each thread takes addresses too.
	for line, want := range map[string][]string{
		"run;copy;in;-o;out":            {"header.tif: ", "long.pgm: ", "2 done, 0 skipped, 2 failed"},
		"measure;stats;in":              {"header.tif: ", "long.pgm: ", "2 done, 0 skipped, 2 failed"},
		"info;in/header.tif;in/z.pgm":   {"header.tif: ", "z.pgm: p"},
		"info;in/long.pgm;in/z.pgm":     {"long.pgm: ", "z.pgm: p"},
		"compare;in/a.pgm;in/long.pgm":  {"long.pgm: "},
		"compress;in/long.pgm;-o;a.tpx": {"long.pgm: "},
		// The input and the result are tiny, and the working memory is not.
		"run;convert c64 | pad 12000 | fft | magnitude | crop 1;in/a.pgm;-o;b.npy;--device;cpu": {"a.pgm: "},
	} {
		status, messages := finish(t, process(t, limit, strings.Split(line, ";")...))
		for _, part := range append(want, "too large") {
			if status != 1 || !strings.Contains(messages, part) {
				t.Errorf("%s gives status %d, and not 1 with %q: %.600s", line, status, part, messages)
			}
		}
	}
}

// A limit on the size of files cuts a write short, as a full disk does. The images fit under it, and the record does not.
func TestAFullDiskLosesNoImageAndBlursNoneTwice(t *testing.T) {
	t.Chdir(t.TempDir())
	const count = 12
	original := func(i int) string { return fmt.Sprintf("P2 4 1 255 250 0 %d 3", 9*i) }
	for i := range count {
		saveFiles(t, map[string]string{fmt.Sprintf("in/%d.pgm", i): original(i)})
	}
	expectRun(t, 0, "12 done", "run", "gaussian 2", "in", "-o", "right")
	inPlace := []string{"run", "gaussian 2", "in", "-o", "in", "--overwrite", "--resume"}
	status, messages := finish(t, process(t, "ulimit -f 1", inPlace...))
	untouched := 0
	for i := range count {
		if name := fmt.Sprintf("in/%d.pgm", i); contentOf(t, name) == original(i) {
			untouched++
			if !strings.Contains(messages, "failed: "+name+": the record for resuming") {
				t.Errorf("%s is not reported: %s", name, messages)
			}
		}
	}
	records, _ := filepath.Glob("in/.twinpix/*")
	isCut := func(name string) bool { return !strings.HasSuffix(contentOf(t, name), "\n") }
	if status != 1 || untouched == 0 || untouched == count || !slices.ContainsFunc(records, isCut) {
		t.Fatalf("the disk did not fill up: status %d, %s", status, messages)
	}

	expectRun(t, 0, fmt.Sprintf("%d done, %d skipped", untouched, count-untouched), inPlace...)
	for i := range count {
		if contentOf(t, fmt.Sprintf("in/%d.pgm", i)) != contentOf(t, fmt.Sprintf("right/%d.pgm", i)) {
			t.Errorf("image %d is not blurred exactly once", i)
		}
	}
}

// Nothing can cancel the read of a pipe, so it stands for any library that never looks at its context.
func TestASignalEndsWorkThatIgnoresIt(t *testing.T) {
	t.Chdir(t.TempDir())
	optest.Check(t, syscall.Mkfifo("silent.png", 0o666))
	command := process(t, "true", "run", "copy", "silent.png", "-o", "out.png")
	optest.Check(t, command.Start())
	go func() {
		pipe, err := os.OpenFile("silent.png", os.O_WRONLY, 0) // It returns once the command is reading.
		if err == nil {
			defer pipe.Close()
		}
		_ = command.Process.Signal(syscall.SIGTERM) // The exit status tells whether it arrived.
		<-t.Context().Done()
	}()
	if err := command.Wait(); command.ProcessState.ExitCode() != 130 {
		t.Errorf("it ends with %v", err)
	}
}
