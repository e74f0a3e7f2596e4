package format

import (
	"strings"
	"unicode/utf8"
)

// DecodeText returns text whose encoding a file does not state: as UTF-8 if it is valid as that, and otherwise as Latin-1.
func DecodeText(stored []byte) string {
	if utf8.Valid(stored) {
		return string(stored)
	}
	var text strings.Builder
	for _, b := range stored {
		text.WriteRune(rune(b))
	}
	return text.String()
}

// List joins names as a sentence does: "a, b and c".
func List(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
