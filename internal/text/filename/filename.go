// Package filename carries names of files through JSON. A name may be any bytes, but JSON holds only Unicode.
package filename

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Exact returns the bytes of a name that JSON would change, and nil for any other.
func Exact(name string) []byte {
	if utf8.ValidString(name) {
		return nil
	}
	return []byte(name)
}

// Restore returns the name that was stored as text, with the result of Exact beside it.
func Restore(text string, exact []byte) string {
	if exact != nil {
		return string(exact)
	}
	return text
}

// Replaced returns a name as encoding/json stores it, with U+FFFD for each byte that is not UTF-8.
func Replaced(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	return string([]rune(name))
}

// Escaped returns text with each byte that is not UTF-8 written as \xe9, so that names stay apart.
func Escaped(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var escaped strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&escaped, `\x%02x`, text[0])
		} else {
			escaped.WriteString(text[:size])
		}
		text = text[size:]
	}
	return escaped.String()
}

// AllEscaped returns a new list with each text Escaped.
func AllEscaped(texts []string) []string {
	var all []string
	for _, text := range texts {
		all = append(all, Escaped(text))
	}
	return all
}
