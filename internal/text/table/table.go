// Package table reads tables and lists as people and spreadsheets save them: in UTF-8, UTF-16 or Windows-1252,
// with any line ending, blank lines, comments, and commas, semicolons, tabs or spaces between the cells.
package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/text/option"
)

// A Table is the cells of a file, trimmed, without its title, its empty rows and its trailing empty cells.
type Table struct {
	Rows [][]string
	// Lines holds the line number of each row.
	Lines []int
	// GuessedLine is the number of the first line that was taken for Windows-1252, or 0.
	GuessedLine int

	separator    rune
	decimalComma bool
}

var (
	heading     = regexp.MustCompile(`^(?:#*\n|#+ .*\n)+`)
	comment     = regexp.MustCompile(`^#+(?: |$)`)
	declared    = regexp.MustCompile(`^"?sep=(.)"?\n`)
	commaNumber = regexp.MustCompile(`^[-+]?[\d.]*,\d+(?:[eE][-+]?\d+)?$`)
	grouped     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	// unnamed matches what pandas and R call the column of row numbers when they read a table back.
	unnamed = regexp.MustCompile(`^(?:|Unnamed: \d+(?:\.\d+)*|\.\.\.\d+)$`)
)

// Read splits a file into cells. If it has a header, that decides the separator.
func Read(data []byte) (*Table, error) {
	text, guessedLine, err := decode(data)
	if err != nil {
		return nil, err
	}
	t := &Table{GuessedLine: guessedLine}
	if match := declared.FindStringSubmatch(text); match != nil {
		t.separator = []rune(match[1])[0]
		text = text[len(match[0])-1:]
	}
	// Further down, a row that starts with # may be data, or a spreadsheet's #DIV/0!.
	text = heading.ReplaceAllStringFunc(text, func(lines string) string { return strings.Repeat("\n", strings.Count(lines, "\n")) })
	if t.separator == 0 {
		t.separator = separatorOf(text)
	}
	rows, err := split(text, t.separator, math.MaxInt)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, errors.New("it is empty")
	}
	for _, r := range withoutTitle(rows) {
		if slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Contains(cell, "\ufffd") }) {
			return nil, fmt.Errorf("line %d is not text in UTF-8, UTF-16 or Windows-1252: save the file as CSV UTF-8", r.line)
		}
		t.Rows = append(t.Rows, r.filled())
		t.Lines = append(t.Lines, r.line)
		t.decimalComma = t.decimalComma || slices.ContainsFunc(r.cells, hasDecimalComma)
	}
	return t, nil
}

// hasDecimalComma reports whether a cell is a number with a comma that cannot separate thousands.
func hasDecimalComma(cell string) bool {
	return strings.Contains(cell, ",") && commaNumber.MatchString(cell) && !grouped.MatchString(cell)
}

// IsUnnamed reports whether a column's name is that of a program's row numbers.
func IsUnnamed(column string) bool { return unnamed.MatchString(column) }

// Number reads a cell. It refuses to guess whether a mark is the decimal one or separates thousands.
func (t *Table) Number(cell string) (float64, error) {
	v, err := option.ParseNumber(strings.Replace(cell, ",", ".", 1))
	switch {
	case t.decimalComma && strings.Contains(cell, "."):
		return 0, fmt.Errorf("%q has a point, but the file also has decimal commas: use one decimal mark, and no thousands separator", cell)
	case !t.decimalComma && t.separator != ';' && grouped.MatchString(cell):
		return 0, fmt.Errorf("the comma in %q may be a decimal mark or a thousands separator: "+
			"write it with a decimal point, or with neither", cell)
	case err != nil:
		return 0, fmt.Errorf("%q is not a number", cell)
	}
	return v, nil
}
