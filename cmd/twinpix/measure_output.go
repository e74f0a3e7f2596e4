package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"sync"

	"github.com/twinpix/twinpix/cmd/internal/record"
	"github.com/twinpix/twinpix/internal/text/filename"
)

// A reading is what was measured on one page.
type reading struct {
	json    func() ([]byte, error)
	columns []string
	rows    iter.Seq[[]string]
}

// newReading returns a result that is the given rows of a table.
func newReading[Result, Row any](result Result, rows ...Row) reading {
	var first Row
	if len(rows) > 0 {
		first = rows[0]
	}
	return reading{json: func() ([]byte, error) { return record.JSON(result, 1) }, columns: record.Columns(first), rows: func(yield func([]string) bool) {
		for _, row := range rows {
			if !yield(record.Cells(row)) {
				return
			}
		}
	}}
}

// A ledger prints readings in the order of the inputs, as soon as it can.
type ledger struct {
	to           io.Writer
	csv, oneFile bool

	mu      sync.Mutex
	waiting map[int]*entry
	next    int
	begun   bool
	ending  string
	err     error
}

// An entry is the text for one input. opening and ending go round all entries, and between parts them.
type entry struct {
	opening, between, ending string
	text                     []byte
	released                 bool
}

func (l *ledger) add(index int, input string, pages []reading) (err error) {
	var e *entry
	if l.csv {
		e = csvEntry(input, pages)
	} else if e, err = jsonEntry(input, pages, l.oneFile && len(pages) == 1); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting[index] = e
	return nil
}

func csvEntry(input string, pages []reading) *entry {
	e := &entry{opening: string(record.AppendRow(nil, slices.Concat([]string{"file", "page"}, pages[0].columns)...))}
	for i, page := range pages {
		place := []string{record.FileName(input), strconv.Itoa(i + 1)}
		for cells := range page.rows {
			e.text = record.AppendRow(e.text, slices.Concat(place, cells)...)
		}
	}
	return e
}

func jsonEntry(input string, pages []reading, bare bool) (*entry, error) {
	if bare {
		text, err := pages[0].json()
		return &entry{text: text, ending: "\n"}, err
	}
	e := &entry{opening: "[\n", between: ",\n", ending: "\n]\n"}
	name, _ := record.JSON(filename.Escaped(input), 0) // any string will do
	for i, page := range pages {
		result, err := page.json()
		if err != nil {
			return nil, err
		}
		if i > 0 {
			e.text = append(e.text, e.between...)
		}
		e.text = fmt.Appendf(e.text, `  {"file": %s, "page": %d, "result": %s}`, name, i+1, bytes.ReplaceAll(result, []byte("\n"), []byte("\n  ")))
	}
	return e, nil
}

// release notes that an input has ended, perhaps in failure, and prints all that no longer waits for an earlier one.
func (l *ledger) release(index int) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting[index] = cmp.Or(l.waiting[index], &entry{})
	l.waiting[index].released = true
	for e := l.waiting[l.next]; e != nil && e.released; e = l.waiting[l.next] {
		delete(l.waiting, l.next)
		if l.next++; e.opening == "" && e.text == nil {
			continue
		}
		if l.begun {
			e.opening = e.between
		}
		l.write([]byte(e.opening))
		l.write(e.text)
		l.begun, l.ending = true, e.ending
	}
	return l.err
}

func (l *ledger) write(text []byte) {
	if l.err == nil && len(text) > 0 {
		_, l.err = l.to.Write(text)
	}
}

func (l *ledger) close() error {
	l.write([]byte(l.ending))
	return l.err
}
