package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

const asCommand = "TWINPIX_TEST_AS_COMMAND"

// TestMain lets the test binary stand in for the command, where a test needs a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

// invoke runs the command, and returns its status, its output and its messages.
func invoke(t *testing.T, input string, args ...string) (status int, output, messages string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	root := newRoot()
	root.SetIn(strings.NewReader(input))
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	root.SetArgs(args)
	return cli.Execute(t.Context(), root), stdout.String(), stderr.String()
}

const mainJob = "gray | gaussian sigma=2 | gradient | threshold level=40 | close element=disk:2"

func TestMainJobOnEveryDevice(t *testing.T) {
	t.Chdir(t.TempDir())
	devices, want := []string{"auto", "cpu", "reference"}, optest.Run(t, mainJob, optest.Photo(t, "coffee")).Hash()
	if enginetest.GPU(t, dispatch.Options{GPU: gpu.Open}) != nil {
		devices = append(devices, "gpu")
	}
	for _, device := range devices {
		status, line, messages := invoke(t, "", "run", mainJob, optest.Path("coffee.png"), "-o", device+".png", "--device", device, "--report", "-")
		var r batch.Result
		optest.Check(t, json.Unmarshal([]byte(line), &r))
		if _, info, _ := invoke(t, "", "info", device+".png"); status != 0 || r.Hash != want || !strings.Contains(info, want) || string(r.Device) != strings.Replace(device, "auto", "cpu", 1) {
			t.Errorf("on %s: status %d, %s%s%s", device, status, line, info, messages)
		}
	}
}

func TestStatusesAndMessages(t *testing.T) {
	t.Chdir(t.TempDir())
	photo := optest.Path("camera.png")
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"run|gausian 2|P|-o|a.png", 2, "column 1: unknown operation \"gausian\"; did you mean \"gaussian\"?\n  gausian 2\n  ^"},
		{"run|gaussian sgma=2|P|-o|a.png", 2, "column 10: gaussian: unknown parameter \"sgma\"; did you mean \"sigma\"?"},
		{"run|gaussian -1|P|-o|a.png", 2, "above 0 and at most 5000"}, {"run|copy|P", 2, "no output"}, {"run|P|copy|-o|a.png", 2, "the pipeline comes first"},
		{"run|copy|P|-o|a.png|--device|tpu", 2, "auto, gpu, cpu or reference"}, {"run|copy|P|-o|a.png|--shard|2/2", 2, "count from 0"}, {"run|--nope", 2, "unknown flag"}, {"rnu", 2, "run"},
		{"run|copy|absent.png|-o|a.png", 1, "absent.png: no such file"}, {"run|fft|P|-o|a.png", 1, "cannot hold complex"}, {"run|copy|P|-o|a.png|--max-pixels|9", 1, "--max-pixels raises it"},
		{"run|gaussian|sigma=5|P|-o|new/", 2, "in quotes"}, {"run|copy|P|-o|a.png|--format|jpg", 2, "is named as png"}, {"run|blur|P|-o|a.png", 2, `did you mean "gaussian"`},
		{"run|expr nan type=f32|P|-o|n.png", 0, "100% of the samples are NaN"}, {"run|resize 0.5|P|-o|a.png", 2, "size in pixels"},
		{"run|channel 2|P|-o|a.png", 1, "index must be 0 to 0"}, {"run|gradient|P|-o|b.png", 0, "normalize"}, {"run|copy|b.png|-o|b.png", 2, "--overwrite"},
		{"run|box 9|P|--explain", 0, "sliding sum 9x9"}, {"compare|P|P", 0, "equal"}, {"compare|P|b.png", 1, "largest difference 255"}, {"ops", 0, "morph-gradient"}, {"ops|box", 0, "size= size in [1,30001]; default 3"},
		{"ops|bx", 2, "\"box\""}, {"devices|--json", 0, `"device": "cpu"`}, {"--version", 0, "OpenGL:"}, {"__complete|run|gaus", 0, "gaussian\t"},
	} {
		status, output, messages := invoke(t, "", strings.Split(strings.ReplaceAll(c.args, "|P", "|"+photo), "|")...)
		if status != c.status || !strings.Contains(output+messages, c.says) {
			t.Errorf("%s: status %d, %s%s", c.args, status, output, messages)
		}
	}
	if _, err := os.Stat("a.png"); err == nil {
		t.Error("a run that failed left an output")
	}
}

func TestStandardStreamsAndLists(t *testing.T) {
	t.Chdir(t.TempDir())
	if _, output, messages := invoke(t, "P2 3 1 255 9 200 9", "run", "median", "-", "-o", "-"); output != "P5\n3 1\n255\n\x09\x09\x09" {
		t.Errorf("the output is %q: %s", output, messages)
	}
	list := "\ufeff" + optest.Path("camera.png") + "\r\n\r\n" + optest.Path("absent.png") + "\r\n"
	if status, _, messages := invoke(t, list, "run", "copy", "--list", "-", "-o", "out", "--report", "r{shard}.jsonl"); status != 1 || !strings.Contains(messages, "1 done, 0 skipped, 1 failed") {
		t.Errorf("status %d: %s", status, messages)
	}
	if status, output, _ := invoke(t, "", "report", "r0.jsonl"); status != 1 || !strings.Contains(output, "failed: "+optest.Path("absent.png")) {
		t.Errorf("status %d: %s", status, output)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		if !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s has no example", command.CommandPath())
		}
		for _, sub := range command.Commands() {
			check(sub)
		}
	}
	check(newRoot())
}

// TestDriversThatWillNotDo needs processes, since a driver reads its environment once.
func TestDriversThatWillNotDo(t *testing.T) {
	if enginetest.GPU(t, dispatch.Options{GPU: gpu.Open}) == nil {
		t.SkipNow()
	}
	t.Chdir(t.TempDir())
	onlyMesa := "__EGL_VENDOR_LIBRARY_FILENAMES=/usr/share/glvnd/egl_vendor.d/50_mesa.json"
	self, err := os.Executable()
	optest.Check(t, err)
	reasons := map[string]string{"__EGL_VENDOR_LIBRARY_FILENAMES=absent.json": "driver", "MESA_GL_VERSION_OVERRIDE=4.1": "OpenGL 4.3"}
	for variable, reason := range reasons {
		expect := func(works bool, text string, args ...string) {
			command := exec.CommandContext(t.Context(), self, args...)
			command.Env = append(os.Environ(), asCommand+"=1", "TWINPIX_GL=egl", onlyMesa, variable)
			if output, err := command.CombinedOutput(); (err == nil) != works || !strings.Contains(string(output), text) {
				t.Errorf("with %s, %q gives %v: %s", variable, args, err, output)
			}
		}
		run := []string{"run", "median 201", optest.Path("camera.png"), "-o", "out.png", "--report", "-", "--allow-software"}
		// Under auto the CPU does not wait for the driver's answer, so only the list of devices is sure to have it.
		expect(true, `"device":"cpu"`, append(run, "--device", "auto")...)
		expect(true, reason, "devices")
		expect(false, reason, append(run, "--device", "gpu")...)
	}
}
