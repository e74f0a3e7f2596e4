package batch_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/batch"
)

// An array is what a user gives to sbatch --array, with its ids and the step that Slurm reports.
type array struct {
	text string
	ids  []int
	step int
}

// submit runs each task of an array. It returns their shards, with "refused" for an error, and the last error.
func submit(t *testing.T, a array, wholeJob string) (shards []string, refusal error) {
	t.Helper()
	t.Setenv("TWINPIX_SHARDS", wholeJob)
	t.Setenv("SLURM_ARRAY_TASK_MIN", strconv.Itoa(slices.Min(a.ids)))
	t.Setenv("SLURM_ARRAY_TASK_MAX", strconv.Itoa(slices.Max(a.ids)))
	t.Setenv("SLURM_ARRAY_TASK_COUNT", strconv.Itoa(len(a.ids)))
	t.Setenv("SLURM_ARRAY_TASK_STEP", strconv.Itoa(a.step))
	for _, id := range a.ids {
		t.Setenv("SLURM_ARRAY_TASK_ID", strconv.Itoa(id))
		if shard, err := batch.ShardFromEnv(); err != nil {
			shards = append(shards, "refused")
			refusal = err
		} else {
			shards = append(shards, shard.String())
		}
	}
	return shards, refusal
}

func eachOnce(count int) (shards []string) {
	for i := range count {
		shards = append(shards, fmt.Sprintf("%d/%d", i, count))
	}
	return shards
}

func TestEvenArraysNeedNoHelp(t *testing.T) {
	for _, a := range []array{
		{"0-2", []int{0, 1, 2}, 1},
		{"1-4%2", []int{1, 2, 3, 4}, 1},
		{"7", []int{7}, 1},
		{"2-5:3", []int{2, 5}, 3},
		{"1-8:3", []int{1, 4, 7}, 3},
		{"1,3,5,7", []int{1, 3, 5, 7}, 1},
		{"0-4:2,1,3", []int{0, 1, 2, 3, 4}, 2},
	} {
		for _, wholeJob := range []string{"", strconv.Itoa(len(a.ids))} {
			if shards, err := submit(t, a, wholeJob); !slices.Equal(shards, eachOnce(len(a.ids))) {
				t.Errorf("%s with TWINPIX_SHARDS=%s runs %v: %v", a.text, wholeJob, shards, err)
			}
		}
	}
}

// TestAnyArrayRunsEachShardOnceOrIsRefused tries every set of the ids 0 to 8, and follows the advice of the error.
func TestAnyArrayRunsEachShardOnceOrIsRefused(t *testing.T) {
	arrays := []array{{"0-4:2,5,8", []int{0, 2, 4, 5, 8}, 2}, {"9,1-3,2-6:4%3", []int{1, 2, 3, 6, 9}, 4}}
	for set := 1; set < 1<<9; set++ {
		a := array{step: 1 + set%3}
		var parts []string
		for id := range 9 {
			if set>>id&1 == 1 {
				a.ids = append(a.ids, id)
				parts = append(parts, fmt.Sprintf("%d-%[1]d", id))
			}
		}
		a.text = strings.Join(parts, ",")
		arrays = append(arrays, a)
	}
	for _, a := range arrays {
		want := eachOnce(len(a.ids))
		shards, err := submit(t, a, "")
		ran := slices.DeleteFunc(shards, func(shard string) bool { return shard == "refused" })
		if len(slices.Compact(slices.Clone(ran))) < len(ran) || err == nil && !slices.Equal(ran, want) {
			t.Errorf("%s runs %v", a.text, ran)
		}
		if err != nil && !strings.Contains(err.Error(), "TWINPIX_SHARDS set to the --array") {
			t.Errorf("%s is refused with %v", a.text, err)
		}
		if shards, err := submit(t, a, a.text); !slices.Equal(shards, want) {
			t.Errorf("%s, as advised, runs %v: %v", a.text, shards, err)
		}
	}
}

func TestARetryRunsTheShardThatItsTaskHad(t *testing.T) {
	for _, c := range []struct {
		wholeJob string
		ids      []int
		want     string
	}{
		{"1-32", []int{3}, "2/32"},
		{"32", []int{3, 17}, "3/32 17/32"},
		{"0-4:2,5,8", []int{5, 8}, "3/5 4/5"},
		{"1,3,5,7", []int{4, 5}, "refused 2/4"},
		{"32", []int{32}, "refused"},
		{"4-1", []int{2}, "refused"},
		{"0-999999999", []int{2}, "refused"},
	} {
		shards, _ := submit(t, array{ids: c.ids, step: 1}, c.wholeJob)
		expect(t, fmt.Sprint(c.ids, " of ", c.wholeJob), strings.Join(shards, " "), c.want)
	}
}
