package main

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

func TestGPUsAreChosenByTheirNumbers(t *testing.T) {
	t.Chdir(t.TempDir())
	run := func(args ...string) (int, string) {
		status, _, messages := invoke(t, "", append([]string{"run", "negate", optest.Path("camera.png"), "-o", "a.png"}, args...)...)
		return status, messages
	}
	if status, messages := run("--gpus", "-1"); status != 2 || !strings.Contains(messages, "numbers from 0") {
		t.Errorf("GPU -1 gives status %d: %s", status, messages)
	}
	engine := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open})
	if engine == nil {
		return
	}
	devices := engine.Devices()[1:]
	number := strconv.Itoa(devices[slices.IndexFunc(devices, func(d dispatch.DeviceInfo) bool { return d.Problem == "" })].Number)
	if _, listing, _ := invoke(t, "", "devices"); !strings.Contains(listing, "gpu "+number) {
		t.Errorf("the devices are:\n%s", listing)
	}
	if status, messages := run("--device", "gpu", "--gpus", number); status != 0 {
		t.Errorf("GPU %s gives status %d: %s", number, status, messages)
	}
	if status, messages := run("--device", "gpu", "--gpus", "99"); status == 0 || !strings.Contains(messages, "no such GPU") {
		t.Errorf("GPU 99 gives status %d: %s", status, messages)
	}
}
