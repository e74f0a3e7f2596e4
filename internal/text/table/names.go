package table

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"
)

// Names reads a list of files: one to a line, or with a zero byte after each, as find -print0 writes them.
//
// Any bytes may be a name, so a line that exists is taken as it is. Otherwise the spaces and quotes
// around it are dropped, Windows-1252 is tried, and a comment that starts with "# " is left out.
func Names(data []byte, exists func(name string) bool) ([]string, error) {
	if isZeroTerminated(data) {
		return strings.FieldsFunc(string(data), func(r rune) bool { return r == 0 }), nil
	}
	text, err := fromUnicode(data)
	if err != nil {
		return nil, err
	}
	var names []string
	for line := range strings.SplitSeq(lineEndings.Replace(text), "\n") {
		if name := meantName(line, exists); name != "" {
			names = append(names, name)
		}
	}
	return names, nil
}

// isZeroTerminated tells such a list from UTF-16, in which every other byte of a name's extension is zero.
func isZeroTerminated(data []byte) bool {
	if bytes.IndexByte(data, 0) <= 0 || bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		return false
	}
	isShort := func(name []byte) bool { return len(name) == 1 }
	names := bytes.Split(data, []byte{0})
	return len(slices.DeleteFunc(slices.Clone(names), isShort)) > len(names)/2
}

// meantName returns the name on a line, or "" if there is none. It asks whether a file exists only where there is doubt.
func meantName(line string, exists func(name string) bool) string {
	name := strings.Trim(line, " \t\u00a0\ufeff\x1a")
	if len(name) > 2 && (name[0] == '"' || name[0] == '\'') && name[len(name)-1] == name[0] {
		name = name[1 : len(name)-1]
	}
	if comment.MatchString(name) {
		name = ""
	}
	switch {
	case strings.TrimSpace(line) == "":
		return ""
	case name != line && exists(line):
		return line
	case !utf8.ValidString(name) && !exists(name) && exists(fromWindows1252(name)):
		return fromWindows1252(name)
	}
	return name
}
