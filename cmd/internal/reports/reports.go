// Package reports writes and reads the reports of a job's shards, and merges them.
package reports

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/internal/text/filename"
	"github.com/twinpix/twinpix/internal/text/table"
)

// Write adds a line of JSON. Bytes that are not UTF-8 are escaped, so that two such names stay apart for every reader.
func Write(w io.Writer, r batch.Result) error {
	r.Input = filename.Escaped(r.Input)
	r.Output = filename.Escaped(r.Output)
	r.Error = filename.Escaped(r.Error)
	r.PageFiles = filename.AllEscaped(r.PageFiles)
	r.Warnings = filename.AllEscaped(r.Warnings)
	return json.NewEncoder(w).Encode(r)
}

// haveSameName reports whether two results that were read may be of one input.
// Machines may mount the inputs in different places, so only the last parts of their paths have to agree.
func haveSameName(a, b batch.Result) bool {
	nameA := filepath.Base(filename.Restore(a.Input, a.InputBytes))
	nameB := filepath.Base(filename.Restore(b.Input, b.InputBytes))
	if a.InputBytes == nil || b.InputBytes == nil { // Not every release wrote the exact bytes.
		return filename.Replaced(nameA) == filename.Replaced(nameB)
	}
	return nameA == nameB
}

// Read reads results from JSON Lines, and leaves their names as Write escaped them. It ignores a last line that was cut off.
func Read(r io.Reader) (results []batch.Result, err error) {
	lines := bufio.NewReader(table.Unmarked(r))
	for number := 1; ; number++ {
		line, err := lines.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		var result batch.Result
		if json.Unmarshal(line, &result) == nil && result.Index >= 0 && result.Index < result.Total && result.Shard.Count > 0 {
			results = append(results, result)
		} else if err == nil && len(bytes.TrimSpace(line)) > 0 {
			return nil, fmt.Errorf("line %d is not a line of a report", number)
		}
		if err != nil {
			return results, nil
		}
	}
}

// Merged is the summary of all shards of a job.
type Merged struct {
	batch.Summary
	Total int `json:"total"`
	// Unfinished lists the shards that may hold a missing input.
	Unfinished []batch.Shard `json:"unfinished"`
	has        map[int]batch.Result
}

// Has reports whether there is a result for the input with this index.
func (m *Merged) Has(index int) bool {
	_, ok := m.has[index]
	return ok
}

// Merge sums up the results of a job's shards. If an input has several, a success counts.
func Merge(results []batch.Result) (*Merged, error) {
	if len(results) == 0 {
		return nil, errors.New("the reports are empty")
	}
	first := results[0]
	m := &Merged{Summary: batch.Summary{Failures: []batch.Result{}}, Total: first.Total, Unfinished: []batch.Shard{}, has: map[int]batch.Result{}}
	for _, r := range results {
		known, repeated := m.has[r.Index]
		if r.Total != first.Total || r.Shard.Count != first.Shard.Count {
			return nil, fmt.Errorf("the reports are of different jobs: one has %d inputs in %d shards, and another %d in %d",
				first.Total, first.Shard.Count, r.Total, r.Shard.Count)
		}
		if repeated && !haveSameName(known, r) {
			return nil, fmt.Errorf("the reports are of different jobs: input %d is %s in one, and %s in another", r.Index, known.Input, r.Input)
		}
		if !repeated || known.Status == batch.Failed {
			m.has[r.Index] = r
		}
	}
	reported, sizes := map[batch.Shard]int{}, map[batch.Shard]int{}
	for _, r := range m.has {
		switch r.Status {
		case batch.Done:
			m.Done++
		case batch.Skipped:
			m.Skipped++
		default:
			m.Failures = append(m.Failures, r)
		}
		reported[r.Shard], sizes[r.Shard] = reported[r.Shard]+1, r.ShardFiles
	}
	m.Missing = m.Total - len(m.has)
	slices.SortFunc(m.Failures, func(a, b batch.Result) int { return a.Index - b.Index })
	for s := (batch.Shard{Count: first.Shard.Count}); s.Index < s.Count && m.Missing > 0; s.Index++ {
		if reported[s] < max(sizes[s], 1) {
			m.Unfinished = append(m.Unfinished, s)
		}
	}
	return m, nil
}
