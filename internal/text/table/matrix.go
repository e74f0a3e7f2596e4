package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Matrix returns the cells as numbers. It drops the comments among the rows, a header of names, and an unnamed column of row numbers.
func (t *Table) Matrix() ([][]float64, error) {
	for y, row := range slices.Backward(t.Rows) {
		if comment.MatchString(row[0]) {
			t.dropRow(y)
		}
	}
	if len(t.Rows) == 0 {
		return nil, errors.New("it holds only comments")
	}
	header, err := t.takeHeader()
	if err != nil {
		return nil, err
	}
	if len(header) < 2 && t.mayBeOneColumn() {
		return nil, errors.New("it may be two columns, or one with decimal commas: write decimal points, or separate columns with semicolons")
	}
	first := 0
	if len(header) > 1 && IsUnnamed(header[0]) {
		first = 1
	}
	matrix := make([][]float64, len(t.Rows))
	for y, row := range t.Rows {
		for x := first; x < len(row); x++ {
			v, err := t.Number(row[x])
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %w; a matrix has no empty cell, and no text but a header", t.Lines[y], x+1, err)
			}
			matrix[y] = append(matrix[y], v)
		}
		if len(row) != len(t.Rows[0]) {
			return nil, fmt.Errorf("line %d has %d numbers, but line %d has %d", t.Lines[y], len(row), t.Lines[0], len(t.Rows[0]))
		}
	}
	return matrix, nil
}

func (t *Table) dropRow(y int) {
	t.Rows = slices.Delete(t.Rows, y, y+1)
	t.Lines = slices.Delete(t.Lines, y, y+1)
}

var (
	// failedNumber matches what stands where a number was meant: a slip, a number with a unit, or a program's mark for none.
	failedNumber = regexp.MustCompile(`(?i)^(?:[-+.#\d].*|[ol][.,]?\d+|n/?a|null|none)$`)
	vertical     = regexp.MustCompile(`(?i)^(?:ym?|rows?|axis-0)(?:[^a-z]|$)`)
	horizontal   = regexp.MustCompile(`(?i)^(?:xm?|col(?:umn)?s?|axis-1)(?:[^a-z]|$)`)
)

// takeHeader removes and returns a first row of names, if there is one. A single name may be a title over any number of columns.
func (t *Table) takeHeader() ([]string, error) {
	header, line := t.Rows[0], t.Lines[0]
	if len(t.Rows) < 2 || !areNames(header) || slices.ContainsFunc(header, failedNumber.MatchString) {
		return nil, nil
	}
	t.dropRow(0)
	if len(header) > 1 && len(header) != len(t.Rows[0]) {
		return nil, fmt.Errorf("line %d names %d columns, but line %d has %d: start it with \"# \" if it is a title",
			line, len(header), t.Lines[0], len(t.Rows[0]))
	}
	y, x := slices.IndexFunc(header, vertical.MatchString), slices.IndexFunc(header, horizontal.MatchString)
	if y >= 0 && y < x {
		return nil, fmt.Errorf("line %d puts %s before %s, and a point is x and then y: swap the columns", line, header[y], header[x])
	}
	return header, nil
}

// mayBeOneColumn reports whether rows such as 0,25 look more like numbers with a decimal comma than like pairs.
func (t *Table) mayBeOneColumn() bool {
	if t.separator != ',' {
		return false
	}
	allZero, telltale := true, false
	for _, row := range t.Rows {
		if len(row) > 2 || strings.ContainsAny(row[0], "./") || len(row) == 2 && strings.Trim(row[1], "0123456789") != "" {
			return false
		}
		allZero = allZero && strings.TrimLeft(row[0], "-") == "0"
		telltale = telltale || len(row) == 1 || row[0] == "-0" || len(row[1]) > 1 && row[1][0] == '0'
	}
	return telltale || allZero && slices.ContainsFunc(t.Rows, func(row []string) bool { return row[1] != "0" && row[1] != "1" })
}
