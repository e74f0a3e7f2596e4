package main

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/checkout"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

// TestThePodsOfTheKubernetesJob runs the arguments of the Job as each of its pods would.
func TestThePodsOfTheKubernetesJob(t *testing.T) {
	job := contentOf(t, checkout.Path("deploy", "kubernetes-job.yaml"))
	find := func(pattern string) string {
		match := regexp.MustCompile(pattern).FindStringSubmatch(job)
		if match == nil {
			t.Fatalf("the Job has nothing like %s", pattern)
		}
		return match[1]
	}
	if strings.Contains(job, "onExitCodes") {
		t.Error("the Job acts on an exit status, though a crash of Go has the same one as wrong usage")
	}
	var args []string
	for line := range strings.Lines(find(`args:\n((?: +- .*\n)+)`)) {
		args = append(args, strings.ReplaceAll(strings.TrimPrefix(strings.TrimSpace(line), "- "), "/data/", ""))
	}
	pods, err := strconv.Atoi(find(`completions: (\d+)`))
	optest.Check(t, err)

	t.Chdir(t.TempDir())
	for i := range 20 {
		saveFiles(t, map[string]string{"in/" + strconv.Itoa(i) + ".pgm": "P2 2 1 255 7 200"})
	}
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	t.Setenv("TWINPIX_SHARDS", find(`name: TWINPIX_SHARDS.*\n +value: "(.*)"`))
	report := []string{"report"}
	for pod := range pods {
		t.Setenv("JOB_COMPLETION_INDEX", strconv.Itoa(pod))
		expectRun(t, 0, "", args...)
		report = append(report, "out/reports/"+strconv.Itoa(pod)+".jsonl")
	}
	if merged := expectRun(t, 0, "", report...); !strings.Contains(merged, "20 inputs: 20 done") {
		t.Errorf("the reports merge to %s", merged)
	}
}
