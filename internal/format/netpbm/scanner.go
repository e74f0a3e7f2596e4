package netpbm

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/twinpix/twinpix/internal/format"
)

const (
	blanks      = " \t\r\n\v\f"
	longestWord = 64
)

// A scanner reads the words of a file. It keeps its first error, after which it finds nothing.
type scanner struct {
	data []byte
	err  error
	// comments are the lines that start with #, since they were last taken.
	comments []byte
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
	s.data = nil
}

// before returns the start of data up to any of some characters, or all of it.
func before(data []byte, characters string) []byte {
	if end := bytes.IndexAny(data, characters); end >= 0 {
		return data[:end]
	}
	return data
}

// skipBlanks passes over comments too.
func (s *scanner) skipBlanks() {
	for {
		s.data = bytes.TrimLeft(s.data, blanks)
		if len(s.data) == 0 || s.data[0] != '#' {
			return
		}
		line := before(s.data, "\r\n")
		s.comments = append(s.comments, bytes.TrimSpace(line[1:])...)
		s.comments = append(s.comments, '\n')
		s.data = s.data[len(line):]
	}
}

// word returns the next word, or only so many letters of it.
func (s *scanner) word(letters int) string {
	s.skipBlanks()
	word := before(s.data[:min(letters, len(s.data))], blanks+"#")
	s.data = s.data[len(word):]
	if len(word) == 0 {
		s.fail(format.ErrTruncated)
	}
	return string(word)
}

// number returns the next number, of at most so many digits. If that fails, it returns the least.
func (s *scanner) number(digits, least, most int) int {
	word := s.word(digits)
	v, err := strconv.Atoi(word)
	if err != nil || v < least || v > most {
		s.fail(fmt.Errorf("it has %q where a number from %d to %d belongs", word, least, most))
		return least
	}
	return v
}
