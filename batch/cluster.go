package batch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// wholeJob is the environment variable that describes all shards of a job.
const wholeJob = "TWINPIX_SHARDS"

// ShardFromEnv returns the shard of a task in a Slurm array, or of a pod in a Kubernetes Indexed Job.
//
// The environment variable TWINPIX_SHARDS describes the whole job. It is either a number of shards,
// whose ids count from 0, or a list of ids as sbatch --array takes it, such as 1-32 or 0-4:2,5,8.
// The shard is then the place of this task's id among those.
//
// Kubernetes needs that variable. Slurm needs it only if the array's ids
// are not evenly spaced, or if some of its tasks are submitted again.
func ShardFromEnv() (Shard, error) {
	s, err := findShard()
	if err == nil {
		err = s.check()
	}
	if err != nil {
		return Shard{}, err
	}
	return s, nil
}

func findShard() (Shard, error) {
	switch {
	case os.Getenv("SLURM_ARRAY_TASK_ID") != "":
		return slurmShard()
	case os.Getenv("JOB_COMPLETION_INDEX") != "":
		id, err := numberFromEnv("JOB_COMPLETION_INDEX")
		if err != nil {
			return Shard{}, err
		}
		return placeInJob(id, os.Getenv(wholeJob))
	}
	return Shard{}, errors.New("this is no task of a Slurm array or a Kubernetes Indexed Job: " +
		"neither SLURM_ARRAY_TASK_ID nor JOB_COMPLETION_INDEX is set")
}

func numberFromEnv(name string) (int, error) {
	n, err := strconv.Atoi(os.Getenv(name))
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%s has to be a number, and is %q", name, os.Getenv(name))
	}
	return n, nil
}

func slurmShard() (Shard, error) {
	id, err := numberFromEnv("SLURM_ARRAY_TASK_ID")
	if err != nil {
		return Shard{}, err
	}
	job := os.Getenv(wholeJob)
	array, err := arrayFromEnv()
	switch {
	case job == "" && err != nil:
		return Shard{}, err
	case job == "":
		return array.shardOf(id)
	case err == nil && job == strconv.Itoa(array.count):
		return array.shardOf(id) // It has as many tasks as the job has shards, so it is the whole job wherever it starts.
	}
	return placeInJob(id, job)
}

// A slurmArray is all that Slurm tells a task about its array. It does not list the ids.
type slurmArray struct {
	first, last, count int
	// step is only what follows the first colon of --array, so it need not hold for all ids.
	step int
}

func arrayFromEnv() (slurmArray, error) {
	count, err := numberFromEnv("SLURM_ARRAY_TASK_COUNT")
	optional := func(name string, otherwise int) int {
		if os.Getenv(name) == "" {
			return otherwise
		}
		n, problem := numberFromEnv(name)
		err = cmp.Or(err, problem)
		return n
	}
	a := slurmArray{count: count}
	a.first = optional("SLURM_ARRAY_TASK_MIN", 0)
	a.step = max(optional("SLURM_ARRAY_TASK_STEP", 1), 1)
	a.last = optional("SLURM_ARRAY_TASK_MAX", a.first+(count-1)*a.step)
	return a, err
}

// shardOf takes the ids for evenly spaced. If they are not, some id lies off that grid and its task is refused.
// No two tasks get the same shard, so a job in which none is refused has done each shard once.
func (a slurmArray) shardOf(id int) (Shard, error) {
	step := a.step
	if a.count > 2 { // Any two ids are evenly spaced, and are more likely a retry than a job.
		step = max((a.last-a.first)/(a.count-1), 1)
	}
	if a.first+(a.count-1)*step != a.last || id < a.first || id > a.last || (id-a.first)%step != 0 {
		return Shard{}, fmt.Errorf("the Slurm array has gaps, and a task cannot see where: submit it again, all of it, with %s "+
			"set to the --array of the whole job, as in %[1]s=0-4,7,9 sbatch --array=0-4,7,9", wholeJob)
	}
	return Shard{Index: (id - a.first) / step, Count: a.count}, nil
}

// placeInJob returns the shard of an id in a job that is given as a number of shards or as a list of ids.
func placeInJob(id int, job string) (Shard, error) {
	if count, err := strconv.Atoi(job); err == nil && count > 0 {
		if id >= count {
			return Shard{}, fmt.Errorf("%s=%d stands for the ids 0 to %d, and this task is %d: "+
				"set it to the --array of the whole job, such as 1-%[2]d, and submit all of that again", wholeJob, count, count-1, id)
		}
		return Shard{Index: id, Count: count}, nil
	}
	ids, ok := parseIDs(job)
	if !ok {
		return Shard{}, fmt.Errorf("%s has to be the N of the shards I/N, or a list of ids such as 1-32, and is %q", wholeJob, job)
	}
	index, found := slices.BinarySearch(ids, id)
	if !found {
		return Shard{}, fmt.Errorf("this task is %d, which is not among %s=%s", id, wholeJob, job)
	}
	return Shard{Index: index, Count: len(ids)}, nil
}

// parseIDs returns, in order, the ids of a list such as 0-4:2,5,8%2. What follows % only limits how many run at once.
func parseIDs(list string) (ids []int, ok bool) {
	if !strings.ContainsAny(list, "-,") {
		return nil, false // A lone number is a count.
	}
	list, _, _ = strings.Cut(list, "%")
	for part := range strings.SplitSeq(strings.Trim(list, "[]"), ",") {
		span, stepText, _ := strings.Cut(strings.TrimSpace(part), ":")
		firstText, lastText, isSpan := strings.Cut(span, "-")
		if !isSpan {
			lastText = firstText
		}
		first, errFirst := strconv.Atoi(firstText)
		last, errLast := strconv.Atoi(lastText)
		step, errStep := strconv.Atoi(cmp.Or(stepText, "1"))
		if cmp.Or(errFirst, errLast, errStep) != nil || step < 1 || last < first || (last-first)/step >= maxShards-len(ids) {
			return nil, false
		}
		for i := range (last-first)/step + 1 {
			ids = append(ids, first+i*step)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), true
}
