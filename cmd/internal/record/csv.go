// Package record writes results as CSV that is safe to open in a spreadsheet, and as JSON that is easy to read.
package record

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Columns returns the names of the cells that Cells gives.
func Columns[T any](row T) []string {
	var names []string
	walk(reflect.ValueOf(row), "", "", true, func(name string, _ reflect.Value) { names = append(names, name) })
	return names
}

// Cells flattens a struct. A column has its field's JSON name, joined by an underscore to that of a field or element inside it.
// The elements of an array are numbered from 1, unless the tag csv names them. Slices, nil pointers and fields with the tag csv:"-" are left out.
func Cells[T any](row T) []string {
	var cells []string
	walk(reflect.ValueOf(row), "", "", false, func(_ string, v reflect.Value) {
		if v.CanFloat() {
			cells = append(cells, Number(v.Float()))
		} else {
			cells = append(cells, fmt.Sprint(v))
		}
	})
	return cells
}

// Number returns the shortest text that reads back as v, with an exponent only if it is very large or small.
func Number(v float64) string {
	if size := max(v, -v); size == 0 || size >= 1e-6 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'e', -1, 64)
}

func walk(v reflect.Value, name, parts string, named bool, visit func(name string, v reflect.Value)) {
	join := func(part string) string { return strings.Trim(name+"_"+part, "_") }
	switch v = reflect.Indirect(v); v.Kind() {
	case reflect.Invalid, reflect.Slice:
	case reflect.Struct:
		for i := range v.NumField() {
			tag, inner := v.Type().Field(i).Tag, ""
			if named {
				own, _, _ := strings.Cut(tag.Get("json"), ",")
				inner = join(own)
			}
			if parts := tag.Get("csv"); parts != "-" {
				walk(v.Field(i), inner, parts, named, visit)
			}
		}
	case reflect.Array:
		for i := range v.Len() {
			inner := ""
			if named && parts != "" {
				inner = join(strings.Split(parts, ",")[i])
			} else if named {
				inner = join(strconv.Itoa(i + 1))
			}
			walk(v.Index(i), inner, "", named, visit)
		}
	default:
		visit(name, v)
	}
}

// AppendRow adds a line of CSV. It quotes a cell with anything that some reader takes for a separator, which encoding/csv does not.
func AppendRow(csv []byte, cells ...string) []byte {
	for i, cell := range cells {
		if i > 0 {
			csv = append(csv, ',')
		}
		if strings.ContainsAny(cell, ",;|\t\r\n\" #") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		csv = append(csv, cell...)
	}
	return append(csv, '\n')
}

// FileName returns a path to the same file that a spreadsheet shows as it is. Where it might
// take the name for a formula, a number, a date or a truth value, that is the name after "./".
func FileName(path string) string {
	first, _ := utf8.DecodeRuneInString(path)
	plain := (unicode.IsLetter(first) || unicode.IsDigit(first)) && slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
	if plain || filepath.IsAbs(path) || strings.HasPrefix(path, "./") || strings.HasPrefix(path, "../") {
		return path
	}
	return "./" + path
}

// extensions end no number or date.
var extensions = strings.Fields(".png .jpg .jpeg .tif .tiff .bmp .gif .webp .npy .pbm .pgm .ppm .pnm .pam .pfm")

// Text returns a cell that a spreadsheet does not run as a formula: it puts an apostrophe before one that looks like it.
// Numbers stay as they are.
func Text(cell string) string {
	if needsEscape(cell) {
		return "'" + cell
	}
	return cell
}

// FromText undoes Text.
func FromText(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && needsEscape(rest) {
		return rest
	}
	return cell
}

// needsEscape also holds for a cell that would be taken for an escaped one.
func needsEscape(cell string) bool {
	cell = strings.TrimLeft(cell, "'")
	_, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return err != nil && strings.IndexAny(cell, "=+-@") == 0
}
