package main

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/classify"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/cmd/internal/record"
	"github.com/twinpix/twinpix/internal/text/filename"
	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/internal/text/table"
)

// A sheet is a table whose first row names the columns. Its other rows each have a cell for every column.
type sheet struct {
	*table.Table
	name    string
	columns []string
}

func readSheet(command *cobra.Command, name string) (*sheet, error) {
	data, err := cli.ReadAll(command, name)
	if err != nil {
		return nil, err
	}
	if name == "-" {
		name = "standard input"
	}
	t, err := table.Read(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if t.GuessedLine > 0 {
		cli.Warn(command, name, []string{fmt.Sprintf(
			"line %d is not UTF-8, and was read as Windows-1252: if its letters come out wrong, save the file as CSV UTF-8", t.GuessedLine)})
	}
	for _, row := range t.Rows {
		for i, cell := range row {
			row[i] = record.FromText(cell)
		}
	}
	s := &sheet{Table: t, name: name, columns: t.Rows[0]}
	t.Rows, t.Lines = t.Rows[1:], t.Lines[1:]
	if !slices.ContainsFunc(s.columns, func(cell string) bool { return !s.isNumber(cell) }) {
		return nil, fmt.Errorf("%s: the first row holds only numbers, and has to name the columns", name)
	}
	for i, row := range t.Rows {
		if len(row) > len(s.columns) {
			return nil, fmt.Errorf("%s: line %d has %d cells, but only %d columns have names", name, t.Lines[i], len(row), len(s.columns))
		}
		t.Rows[i] = append(row, make([]string, len(s.columns)-len(row))...)
	}
	return s, nil
}

func (s *sheet) isNumber(cell string) bool {
	_, err := s.Number(cell)
	return err == nil
}

// column finds a name, whatever its case.
func (s *sheet) column(name string) (int, error) {
	if !slices.Contains(s.columns, name) {
		name = record.FromText(name) // A model may know it with its escape.
	}
	var places []int
	for i, column := range s.columns {
		if column == name || strings.EqualFold(column, name) && !slices.Contains(s.columns, name) {
			places = append(places, i)
		}
	}
	switch len(places) {
	case 0:
		return 0, fmt.Errorf("%s: %w", s.name, suggest.Unknown("column", name, s.columns))
	case 1:
		return places[0], nil
	}
	return 0, fmt.Errorf("%s: %d columns are named %q", s.name, len(places), name)
}

func (s *sheet) numbers(features []string) ([][]float64, error) {
	rows := make([][]float64, len(s.Rows))
	for _, feature := range features {
		column, err := s.column(feature)
		if err != nil {
			return nil, err
		}
		for i, cells := range s.Rows {
			v, err := s.Number(cells[column])
			if err == nil && (math.IsNaN(v) || math.IsInf(v, 0)) {
				err = fmt.Errorf("%q is not a finite number", cells[column])
			}
			if err != nil {
				return nil, fmt.Errorf("%s: line %d, column %s: %w", s.name, s.Lines[i], feature, err)
			}
			rows[i] = append(rows[i], v)
		}
	}
	return rows, nil
}

// copied returns the cells of a row as they are safe to print, without the given columns. Decimal commas become points.
func (s *sheet) copied(row, without []string) (cells []string) {
	for i, cell := range row {
		switch {
		case slices.Contains(without, s.columns[i]):
		case s.columns[i] == "file" && cell != "file" && cell != "":
			cells = append(cells, record.FileName(cell))
		case s.isNumber(cell):
			cells = append(cells, record.Text(strings.Replace(cell, ",", ".", 1)))
		default:
			cells = append(cells, record.Text(cell))
		}
	}
	return cells
}

// A classSource says where the known class of a row comes from.
type classSource struct {
	Class     string `default:"class" help:"the column that holds each row's class"`
	ClassFrom string `default:"column" choices:"column,folder,table" help:"whether a row's class is in that column, is its file's folder, or is the table's name"`
}

func (c classSource) classes(s *sheet) ([]string, error) {
	if c.ClassFrom == "table" {
		class := filename.Escaped(strings.TrimSuffix(filepath.Base(s.name), filepath.Ext(s.name)))
		return slices.Repeat([]string{class}, len(s.Rows)), nil
	}
	source := c.Class
	if c.ClassFrom == "folder" {
		source = "file"
	}
	column, err := s.column(source)
	if err != nil {
		return nil, fmt.Errorf("%w\nSay where the classes are, with class=COLUMN, class-from=folder or class-from=table", err)
	}
	classes := make([]string, len(s.Rows))
	for i, row := range s.Rows {
		classes[i] = row[column]
		if c.ClassFrom == "folder" {
			_, classes[i] = path.Split(path.Dir(strings.ReplaceAll(row[column], `\`, "/")))
		}
		if classes[i] == "" || classes[i] == "." {
			return nil, fmt.Errorf("%s: line %d has no class in the column %s", s.name, s.Lines[i], s.columns[column])
		}
	}
	return classes, nil
}

// withDecimalPoint returns a class that is a number with a decimal comma as a labelled table prints it.
func withDecimalPoint(class string) string {
	pointed := strings.Replace(class, ",", ".", 1)
	if _, err := strconv.ParseFloat(pointed, 64); err == nil {
		return pointed
	}
	return class
}

// respell gives each class the model's spelling, where the two differ only in a decimal mark or in an escape.
func respell(classes, ofModel []string) {
	spellings := map[string]string{}
	for _, class := range ofModel {
		spellings[withDecimalPoint(record.FromText(class))] = class
	}
	for _, class := range ofModel {
		spellings[class] = class
	}
	for i, class := range classes {
		classes[i] = cmp.Or(spellings[class], spellings[withDecimalPoint(class)], class)
	}
}

// read joins tables by the names of their columns. If no features are given, they are those of the first.
func (c classSource) read(command *cobra.Command, names, features []string) (classify.Table, error) {
	known := classify.Table{Features: features}
	if len(names) == 0 {
		return known, cli.Usage("there is no table: %s", command.UseLine())
	}
	for _, name := range names {
		s, err := readSheet(command, name)
		if err != nil {
			return known, err
		}
		if known.Features == nil {
			var warnings []string
			known.Features, warnings = s.features(c.Class)
			cli.Warn(command, s.name, warnings)
		}
		if len(s.Rows) == 0 || known.Features == nil {
			return known, fmt.Errorf("%s has no rows, or no column of numbers to learn from", s.name)
		}
		classes, err := c.classes(s)
		if err != nil {
			return known, err
		}
		rows, err := s.numbers(known.Features)
		if err != nil {
			return known, err
		}
		known.Rows, known.Classes = append(known.Rows, rows...), append(known.Classes, classes...)
	}
	return known, nil
}

func splitNames(list string) (names []string) {
	for name := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		names = append(names, strings.TrimSpace(name))
	}
	return names
}
