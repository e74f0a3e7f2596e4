// Package table reads tables of numbers as people and spreadsheets save them: in UTF-8 or UTF-16,
// with any line ending, blank lines, comments, and commas, semicolons, tabs or spaces between the cells.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/twinpix/twinpix/internal/text/option"
)

// A Table is the cells of a file, trimmed, without its empty rows and trailing empty cells.
type Table struct {
	Rows [][]string
	// Lines holds the line number of each row.
	Lines []int
	// separator is 0 for spaces.
	separator    rune
	decimalComma bool
}

func decode(data []byte) (string, error) {
	fallback := unicode.UTF8
	if zero := bytes.IndexByte(data[:min(len(data), 64)], 0); zero >= 0 { // UTF-16 with no mark
		fallback = unicode.UTF16(unicode.Endianness(zero%2 == 1), unicode.IgnoreBOM)
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), data)
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("it is not text in UTF-8 or UTF-16")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u00a0", " ", "\u2212", "-", "\x1a", "").Replace(string(data)), nil
}

var (
	quotedOrComment = regexp.MustCompile(`"[^"]*"|(?m)^#+(?: .*)?$`)
	heading         = regexp.MustCompile(`^(?:#*\n|#+ .*\n)+`)
	comment         = regexp.MustCompile(`^#+(?: |$)`)
	declared        = regexp.MustCompile(`^"?sep=(.)"?\n`)
	spacedCommas    = regexp.MustCompile(`\d,\d+(?:[eE][-+]?\d+)? +[-+]?\d`)
	commaNumber     = regexp.MustCompile(`^[-+]?[\d.]*,\d+(?:[eE][-+]?\d+)?$`)
	grouped         = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

func separatorOf(text string) rune {
	bare := quotedOrComment.ReplaceAllString(text, "")
	for _, separator := range ";\t|" {
		if strings.ContainsRune(bare, separator) {
			return separator
		}
	}
	if strings.Contains(bare, ",") && !spacedCommas.MatchString(bare) {
		return ','
	}
	return 0
}

// Read splits a file into cells.
func Read(data []byte) (*Table, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	t := &Table{separator: separatorOf(text)}
	if match := declared.FindStringSubmatch(text); match != nil {
		t.separator, text = []rune(match[1])[0], text[len(match[0])-1:]
	}
	// Further down, a row that starts with # may be data, or a spreadsheet's #DIV/0!.
	text = heading.ReplaceAllStringFunc(text, func(lines string) string { return strings.Repeat("\n", strings.Count(lines, "\n")) })
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = max(t.separator, '\t'), -1, true
	if reader.TrimLeadingSpace = t.separator != '\t'; t.separator == 0 {
		reader.Comma = ' '
	}
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		if slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, "\ufffd") }) {
			return nil, fmt.Errorf("line %d is not text in UTF-8 or UTF-16: save the file as CSV UTF-8", line)
		}
		t.add(cells, line)
	}
	if len(t.Rows) == 0 {
		return nil, errors.New("it is empty")
	}
	return t, nil
}

func (t *Table) add(cells []string, line int) {
	used := 0
	for i := range cells {
		if cells[i] = strings.TrimSpace(cells[i]); cells[i] != "" {
			used = i + 1
		}
		t.decimalComma = t.decimalComma || strings.Contains(cells[i], ",") && commaNumber.MatchString(cells[i]) && !grouped.MatchString(cells[i])
	}
	if used > 0 {
		t.Rows, t.Lines = append(t.Rows, cells[:used]), append(t.Lines, line)
	}
}

// Number reads a cell. It refuses to guess whether a mark is the decimal one or separates thousands.
func (t *Table) Number(cell string) (float64, error) {
	switch {
	case t.decimalComma && strings.Contains(cell, "."):
		return 0, fmt.Errorf("%q has a point, but the file also has decimal commas: use one decimal mark, and no thousands separator", cell)
	case !t.decimalComma && t.separator != ';' && grouped.MatchString(cell):
		return 0, fmt.Errorf("the comma in %q may be a decimal mark or a thousands separator: write it with a decimal point, or with neither", cell)
	}
	v, err := option.ParseNumber(strings.Replace(cell, ",", ".", 1))
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", cell)
	}
	return v, nil
}

// mayBeOneColumn reports whether rows such as 0,25 look more like numbers with a decimal comma than like pairs.
func (t *Table) mayBeOneColumn() bool {
	allZero, telltale := true, false
	for _, row := range t.Rows {
		if t.separator != ',' || len(row) > 2 || strings.ContainsAny(row[0], "./") || len(row) == 2 && strings.Trim(row[1], "0123456789") != "" {
			return false
		}
		allZero = allZero && strings.TrimLeft(row[0], "-") == "0"
		telltale = telltale || len(row) == 1 || row[0] == "-0" || len(row[1]) > 1 && row[1][0] == '0'
	}
	return telltale || allZero && slices.ContainsFunc(t.Rows, func(row []string) bool { return row[1] != "0" && row[1] != "1" })
}

// Matrix returns all cells as numbers, after dropping the comments among the rows.
func (t *Table) Matrix() ([][]float64, error) {
	for y, row := range slices.Backward(t.Rows) {
		if comment.MatchString(row[0]) {
			t.Rows, t.Lines = slices.Delete(t.Rows, y, y+1), slices.Delete(t.Lines, y, y+1)
		}
	}
	if len(t.Rows) == 0 {
		return nil, errors.New("it holds only comments")
	}
	if t.mayBeOneColumn() {
		return nil, errors.New("it may be two columns, or one with decimal commas: write decimal points, or separate columns with semicolons")
	}
	matrix := make([][]float64, len(t.Rows))
	for y, row := range t.Rows {
		for x, cell := range row {
			v, err := t.Number(cell)
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %w; a matrix has no header or empty cell", t.Lines[y], x+1, err)
			}
			matrix[y] = append(matrix[y], v)
		}
		if len(row) != len(t.Rows[0]) {
			return nil, fmt.Errorf("line %d has %d numbers, but line %d has %d", t.Lines[y], len(row), t.Lines[0], len(t.Rows[0]))
		}
	}
	return matrix, nil
}

// Lines returns the lines of a text file that are not blank, as for a list of names.
func Lines(data []byte) ([]string, error) {
	text := string(data)
	if bytes.IndexByte(data, 0) >= 0 { // any other name is taken byte for byte
		var err error
		if text, err = decode(data); err != nil {
			return nil, err
		}
	}
	lines := strings.FieldsFunc(strings.TrimPrefix(text, "\ufeff"), func(r rune) bool { return r == '\n' || r == '\r' })
	return slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" }), nil
}
