package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// A Shard is one of Count parts of a job, counted from 0. The zero value is all of it.
//
// A file's shard follows from the SHA-256 of its path below the inputs' folder, so it
// stays the same on every machine, and as other files come and go.
type Shard struct{ Index, Count int }

// String returns the shard as I/N.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, max(s.Count, 1)) }

// MarshalText returns the shard as I/N.
func (s Shard) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads I/N.
func (s *Shard) UnmarshalText(text []byte) error {
	index, count, _ := strings.Cut(string(text), "/")
	var errIndex, errCount error
	s.Index, errIndex = strconv.Atoi(index)
	if s.Count, errCount = strconv.Atoi(count); errIndex != nil || errCount != nil || s.Count < 1 {
		return fmt.Errorf("a shard is I/N, such as 0/4, and not %q", text)
	}
	return s.check()
}

const maxShards = 1 << 22

func (s Shard) check() error {
	if s.Index < 0 || s.Count < 0 || s.Index >= max(s.Count, 1) || s.Count > maxShards {
		return fmt.Errorf("there is no shard %d of %d: they count from 0, and there may be %d", s.Index, s.Count, maxShards)
	}
	return nil
}

func (s Shard) holds(relative string) bool {
	if s.Count <= 1 {
		return true
	}
	hash := sha256.Sum256([]byte(relative))
	return binary.BigEndian.Uint64(hash[:])%uint64(s.Count) == uint64(s.Index)
}

// ShardFromEnv returns the shard of a task in a Slurm array, or of a pod in a Kubernetes Indexed Job.
// The number of shards is TWINPIX_SHARDS if that is set. Kubernetes needs it; with Slurm it makes
// the task's id the index, so that a few tasks can be submitted again.
func ShardFromEnv() (s Shard, err error) {
	number := func(name string, otherwise int) int {
		v, problem := strconv.Atoi(os.Getenv(name))
		if problem != nil && (os.Getenv(name) != "" || otherwise < 0) {
			err = errors.Join(err, fmt.Errorf("%s has to be a number, and is %q", name, os.Getenv(name)))
		} else if problem != nil {
			return otherwise
		}
		return v
	}
	const required = -1
	switch inSlurm := os.Getenv("SLURM_ARRAY_TASK_ID") != ""; {
	case inSlurm && os.Getenv("TWINPIX_SHARDS") != "":
		s = Shard{number("SLURM_ARRAY_TASK_ID", required), number("TWINPIX_SHARDS", required)}
	case inSlurm:
		first, step, count := number("SLURM_ARRAY_TASK_MIN", 0), max(number("SLURM_ARRAY_TASK_STEP", 1), 1), number("SLURM_ARRAY_TASK_COUNT", required)
		if last := first + (count-1)*step; err == nil && number("SLURM_ARRAY_TASK_MAX", max(last, 0)) != last {
			return s, errors.New("the Slurm array has gaps: set TWINPIX_SHARDS to the size of the whole job")
		}
		s = Shard{(number("SLURM_ARRAY_TASK_ID", required) - first) / step, count}
	case os.Getenv("JOB_COMPLETION_INDEX") != "":
		s = Shard{number("JOB_COMPLETION_INDEX", required), number("TWINPIX_SHARDS", required)}
	default:
		return s, errors.New("this is no task of a Slurm array or a Kubernetes Indexed Job: neither SLURM_ARRAY_TASK_ID nor JOB_COMPLETION_INDEX is set")
	}
	if err != nil {
		return s, err
	}
	return s, s.UnmarshalText(fmt.Appendf(nil, "%d/%d", s.Index, s.Count))
}
