package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/text/table"
)

// notFeatures say where an object lies or what was made of it, rather than what it is like.
var notFeatures = []string{
	"file", "page", "label", "id", "predicted", "confidence",
	"centroid_x", "centroid_y", "box_x", "box_y", "position_x", "position_y", "orientation",
}

// indexNames are what people and programs call a column that numbers the rows.
var indexNames = []string{"index", "idx", "level_0", "row", "rowid", "row_id", "#", "no", "no.", "nr", "nr."}

// rowsToTellAnIndex is how many rows must count up by one before that is taken for more than chance.
const rowsToTellAnIndex = 10

// features returns the columns to learn from, and warnings about those that it takes for row numbers on their values alone.
// A column with any number in it counts, so that a faulty cell is reported and does not drop its column unseen.
func (s *sheet) features(class string) (names, warnings []string) {
	var counting []string
	for i, name := range s.columns {
		lower := strings.ToLower(name)
		switch {
		case !slices.ContainsFunc(s.Rows, func(row []string) bool { return s.isNumber(row[i]) }):
		case strings.EqualFold(name, class) || slices.Contains(notFeatures, lower) || table.IsUnnamed(name):
		case slices.Contains(indexNames, lower) && s.holdsWholeNumbers(i):
		case len(s.Rows) >= rowsToTellAnIndex && s.countsRows(i):
			counting = append(counting, name)
		default:
			names = append(names, name)
		}
	}
	if names == nil {
		return counting, nil
	}
	for _, name := range counting {
		warnings = append(warnings, fmt.Sprintf("the column %s only counts the rows, and is not learned from: features= can name it", name))
	}
	return names, warnings
}

func (s *sheet) holdsWholeNumbers(column int) bool {
	return !slices.ContainsFunc(s.Rows, func(row []string) bool {
		v, err := s.Number(row[column])
		return err != nil || v != math.Trunc(v)
	})
}

// countsRows reports whether a column goes up by one from 0 or from 1.
func (s *sheet) countsRows(column int) bool {
	first, _ := s.Number(s.Rows[0][column]) // The loop meets any error again.
	for i, row := range s.Rows {
		if v, err := s.Number(row[column]); err != nil || v != first+float64(i) {
			return false
		}
	}
	return first == 0 || first == 1
}
