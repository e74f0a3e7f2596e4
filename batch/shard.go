package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// A Shard is one of Count parts of a job, counted from 0. The zero value is all of it.
//
// A file's shard follows from the SHA-256 of its path below the inputs' folder, so it
// stays the same on every machine, and as other files come and go.
type Shard struct{ Index, Count int }

// String returns the shard as I/N.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, max(s.Count, 1)) }

// MarshalText returns the shard as I/N.
func (s Shard) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads I/N.
func (s *Shard) UnmarshalText(text []byte) error {
	index, count, _ := strings.Cut(string(text), "/")
	var errIndex, errCount error
	s.Index, errIndex = strconv.Atoi(index)
	if s.Count, errCount = strconv.Atoi(count); errIndex != nil || errCount != nil || s.Count < 1 {
		return fmt.Errorf("a shard is I/N, such as 0/4, and not %q", text)
	}
	return s.check()
}

const maxShards = 1 << 22

func (s Shard) check() error {
	if s.Index < 0 || s.Count < 0 || s.Index >= max(s.Count, 1) || s.Count > maxShards {
		return fmt.Errorf("there is no shard %d of %d: they count from 0, and there may be %d", s.Index, s.Count, maxShards)
	}
	return nil
}

func (s Shard) holds(relative string) bool {
	if s.Count <= 1 {
		return true
	}
	hash := sha256.Sum256([]byte(relative))
	return binary.BigEndian.Uint64(hash[:])%uint64(s.Count) == uint64(s.Index)
}
