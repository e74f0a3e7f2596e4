package reports

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

// reportOf runs one of three shards over the folder "in", and returns its report.
func reportOf(t *testing.T, shard int) *bytes.Buffer {
	var report bytes.Buffer
	write := func(r batch.Result) {
		if err := json.NewEncoder(&report).Encode(r); err != nil {
			t.Error(err)
		}
	}
	job := batch.Job{Inputs: []string{"in"}, Output: "out", Shard: batch.Shard{Index: shard, Count: 3}, OnResult: write}
	_, err := batch.Run(t.Context(), optest.Engine(), job)
	optest.Check(t, err)
	return &report
}

func TestMergeNamesTheUnfinishedShard(t *testing.T) {
	t.Chdir(t.TempDir())
	optest.Check(t, os.Mkdir("in", 0o777))
	for i := range 30 {
		optest.Check(t, os.WriteFile(fmt.Sprintf("in/%02d.pgm", i), fmt.Appendf(nil, "P2 1 1 255 %d\n", i), 0o666))
	}
	var all []batch.Result
	for shard := range 3 {
		report := reportOf(t, shard)
		if shard == 1 {
			report.Truncate(report.Len() - 5) // as if it had been killed
		}
		results, err := Read(report)
		optest.Check(t, err)
		all = append(all, results...)
	}

	merged, err := Merge(append(all, all[0]))
	optest.Check(t, err)
	const want = "29 29 1 [1/3]"
	if got := fmt.Sprint(len(all), merged.Done, merged.Missing, merged.Unfinished); got != want {
		t.Errorf("the results, the done, the missing and the unfinished are %s, not %s", got, want)
	}

	stranger := all[0]
	stranger.Input = "elsewhere/other.png"
	if _, err := Merge(append(all, stranger)); !strings.Contains(fmt.Sprint(err), "different jobs") {
		t.Errorf("with a result of another job, the error is %v", err)
	}
}
