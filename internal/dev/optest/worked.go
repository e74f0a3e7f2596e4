package optest

import (
	"encoding/json"
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/pix"
)

// An Example is an entry of testdata/worked-examples.json.
type Example struct {
	ID        string                     `json:"id"`
	Input     map[string]json.RawMessage `json:"input"`
	Expected  map[string]json.RawMessage `json:"expected"`
	Tolerance float64                    `json:"tolerance"`
	tb        testing.TB
}

// Worked returns the example with the given id.
func Worked(tb testing.TB, id string) Example {
	tb.Helper()
	data, err := os.ReadFile(Path("worked-examples.json"))
	Check(tb, err)
	var all []Example
	Check(tb, json.Unmarshal(data, &all))
	i := slices.IndexFunc(all, func(e Example) bool { return e.ID == id })
	if i < 0 {
		tb.Fatalf("there is no worked example %s", id)
	}
	all[i].tb = tb
	return all[i]
}

var brackets = regexp.MustCompile(`[][{}]|"\w+":`)

// numbers flattens a number, or nested lists of them. A complex list gives its real parts, and then its imaginary ones.
func (e Example) numbers(raw json.RawMessage) []float64 {
	e.tb.Helper()
	var values []float64
	Check(e.tb, json.Unmarshal([]byte("["+brackets.ReplaceAllString(string(raw), "")+"]"), &values))
	if len(values) == 0 {
		e.tb.Fatalf("%s has no such numbers", e.ID)
	}
	return values
}

// Given returns all the numbers of an input.
func (e Example) Given(key string) []float64 { return e.numbers(e.Input[key]) }

// Want returns all the numbers of a result.
func (e Example) Want(key string) []float64 { return e.numbers(e.Expected[key]) }

// Matrix returns an input as rows. A plain list is one row.
func (e Example) Matrix(key string) [][]float64 {
	var rows [][]float64
	if json.Unmarshal(e.Input[key], &rows) != nil || rows == nil {
		return [][]float64{e.Given(key)}
	}
	return rows
}

// Image returns an input as a grey image.
func (e Example) Image(key string, t pix.Type) *pix.Image { return FromRows(e.tb, t, e.Matrix(key)) }

// Check compares got with a result, to the example's tolerance and the precision of a float32.
func (e Example) Check(key string, got []float64) {
	e.tb.Helper()
	want := e.Want(key)
	Near(e.tb, e.ID+": "+key, got, want, e.Tolerance+1e-6*max(slices.Max(want), -slices.Min(want)))
}
