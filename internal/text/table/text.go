package table

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Unmarked returns a file as UTF-8 without a byte-order mark. A file that has no such mark passes unchanged.
func Unmarked(file io.Reader) io.Reader {
	return transform.NewReader(file, unicode.BOMOverride(transform.Nop))
}

var errNotText = errors.New("it is not text in UTF-8 or UTF-16")

// fromUnicode drops a byte-order mark, and turns UTF-16 into UTF-8. Other bytes stay as they are.
func fromUnicode(data []byte) (string, error) {
	var unmarked transform.Transformer = transform.Nop
	if zero := bytes.IndexByte(data[:min(len(data), 64)], 0); zero >= 0 {
		unmarked = unicode.UTF16(unicode.Endianness(zero%2 == 1), unicode.IgnoreBOM).NewDecoder()
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", errNotText
	}
	return string(data), nil
}

// fromWindows1252 takes each byte that is not UTF-8 for a character of that code page. One that it lacks becomes U+FFFD.
func fromWindows1252(line string) string {
	var text strings.Builder
	for len(line) > 0 {
		r, size := utf8.DecodeRuneInString(line)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		text.WriteRune(r)
		line = line[size:]
	}
	return text.String()
}

var (
	lineEndings = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// typography undoes what word processors and old programs do to numbers.
	typography = strings.NewReplacer("\ufeff", "", "\u00a0", " ", "\u2212", "-", "\x1a", "")
)

// decode returns the text of a table. It reads what is not UTF-8 as Windows-1252, and gives the first line with any.
func decode(data []byte) (text string, guessedLine int, err error) {
	text, err = fromUnicode(data)
	if err != nil {
		return "", 0, err
	}
	lines := strings.Split(lineEndings.Replace(text), "\n")
	for i, line := range lines {
		if !utf8.ValidString(line) {
			lines[i] = fromWindows1252(line)
			if guessedLine == 0 {
				guessedLine = i + 1
			}
		}
	}
	return typography.Replace(strings.Join(lines, "\n")), guessedLine, nil
}
