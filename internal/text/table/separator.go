package table

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/twinpix/twinpix/internal/text/option"
)

// separators are in the order of preference: a comma or a space is more often a part of a cell than the others are.
const separators = ";\t|, "

var (
	quotedOrComment = regexp.MustCompile(`"[^"]*"|(?m)^#+(?: .*)?$`)
	spacedCommas    = regexp.MustCompile(`\d,\d+(?:[eE][-+]?\d+)? +[-+]?\d`)
)

// A row is the trimmed cells of a line.
type row struct {
	cells []string
	line  int
}

// filled returns the cells without the empty ones at the end.
func (r row) filled() []string {
	cells := r.cells
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// split returns the rows that are not empty, up to so many.
func split(text string, separator rune, most int) ([]row, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = separator != '\t'
	var rows []row
	for len(rows) < most {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		r := row{cells: cells}
		r.line, _ = reader.FieldPos(0)
		if separator == ' ' {
			r.cells = r.filled() // Spaces at the end of a line make no cell.
		}
		if len(r.filled()) > 0 {
			rows = append(rows, r)
		}
	}
	return rows, nil
}

// withoutTitle drops the lines of one cell above a row of names.
func withoutTitle(rows []row) []row {
	first := slices.IndexFunc(rows, func(r row) bool { return len(r.filled()) > 1 })
	if first > 0 && areNames(rows[first].cells) {
		return rows[first:]
	}
	return rows
}

// isWord reports whether a cell has a letter, and is no number such as 1e5 or NaN.
func isWord(cell string) bool {
	_, err := option.ParseNumber(strings.Replace(cell, ",", ".", 1))
	return err != nil && strings.ContainsFunc(cell, unicode.IsLetter)
}

// areNames reports whether cells may be a header. That of an index may be empty.
func areNames(cells []string) bool {
	return slices.ContainsFunc(cells, isWord) && !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !isWord(cell) })
}

func separatorOf(text string) rune {
	firstLine, _, _ := strings.Cut(strings.TrimLeft(text, separators+"\n"), "\n")
	pieces := strings.FieldsFunc(firstLine, func(r rune) bool { return strings.ContainsRune(separators+`"`, r) })
	if slices.ContainsFunc(pieces, isWord) {
		if separator, found := separatorOfHeader(text); found {
			return separator
		}
	}
	return separatorOfNumbers(text)
}

// separatorOfHeader returns the separator that parts the header. If several do, it is the one that parts most rows into as many cells.
func separatorOfHeader(text string) (best rune, found bool) {
	const rowsToTry = 200
	most := 0
	for _, separator := range separators {
		rows, _ := split(text, separator, rowsToTry) // If they cannot be read, this is not the separator.
		rows = withoutTitle(rows)
		if len(rows) == 0 || len(rows[0].cells) < 2 {
			continue
		}
		agreeing := 0
		for _, r := range rows {
			if len(r.cells) == len(rows[0].cells) {
				agreeing++
			}
		}
		// Spaces within a title, or within the name of a single column, part nothing else.
		if agreeing > most && (separator != ' ' || agreeing > 1) {
			best, most = separator, agreeing
		}
	}
	return best, most > 0
}

// separatorOfNumbers takes a comma for the separator only if it cannot be a decimal mark between other separators.
func separatorOfNumbers(text string) rune {
	bare := quotedOrComment.ReplaceAllString(text, "")
	for _, separator := range ";\t|" {
		if strings.ContainsRune(bare, separator) {
			return separator
		}
	}
	if strings.Contains(bare, ",") && !spacedCommas.MatchString(bare) {
		return ','
	}
	return ' '
}
