package binaries

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
)

func program(size int, filler byte) Binary {
	return Binary{Format: 7, Data: bytes.Repeat([]byte{filler}, size)}
}

func has(c *Cache, key Key, want Binary) bool {
	got, ok := c.Load(key)
	return ok && got.Format == want.Format && bytes.Equal(got.Data, want.Data)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAProgramIsOnlyForItsDriverAndSource(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "not", "yet")
	New(folder, 1<<20).Store(NewKey("driver 1", "source"), program(100, 1))
	later := New(folder, 1<<20)
	if !has(later, NewKey("driver 1", "source"), program(100, 1)) {
		t.Error("another process does not find it")
	}
	for _, key := range []Key{NewKey("driver 2", "source"), NewKey("driver 1", "other"), NewKey("driver 1s", "ource")} {
		if _, ok := later.Load(key); ok {
			t.Errorf("it is found under %x", key)
		}
	}
}

func TestAnyDamageIsAMiss(t *testing.T) {
	c, key, other := New(t.TempDir(), 1<<20), NewKey("", "a"), NewKey("", "b")
	c.Store(key, program(20, 1))
	c.Store(other, program(20, 2))
	sound, err := os.ReadFile(c.path(key))
	check(t, err)
	misnamed, err := os.ReadFile(c.path(other))
	check(t, err)
	damaged := [][]byte{misnamed, append(slices.Clone(sound), 0)}
	for i := range sound {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1
		damaged = append(damaged, flipped, sound[:i])
	}
	for _, file := range damaged {
		check(t, os.WriteFile(c.path(key), file, 0o600))
		if _, ok := c.Load(key); ok {
			t.Fatalf("it takes %x", file)
		}
	}
	c.Store(key, program(20, 1))
	if !has(c, key, program(20, 1)) {
		t.Error("a damaged file is not replaced")
	}
}

func TestAFolderThatCannotBeMadeIsAMiss(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(file, nil, 0o600))
	c := New(filepath.Join(file, "below"), 1<<20)
	c.Store(Key{}, program(20, 1))
	if _, ok := c.Load(Key{}); ok {
		t.Error("it is found")
	}
}

func TestTheLeastRecentlyUsedGoFirst(t *testing.T) {
	const limit = 20 << 10
	folder := t.TempDir()
	foreign := filepath.Join(folder, "notes.txt")
	check(t, os.WriteFile(foreign, nil, 0o600))
	c := New(folder, limit)
	for i := range 100 {
		key := Key{byte(i)}
		c.Store(key, program(1000, 1))
		then := time.Unix(int64(1e9+i), 0)
		check(t, os.Chtimes(c.path(key), then, then))
		if !has(c, Key{0}, program(1000, 1)) {
			t.Fatalf("the one in use is gone after %d others", i)
		}
	}
	files, err := os.ReadDir(folder)
	check(t, err)
	if _, err := os.Stat(foreign); err != nil || len(files)*1000 > limit+1000 || !has(c, Key{98}, program(1000, 1)) {
		t.Errorf("%d files are left; the foreign one gives %v", len(files), err)
	}
}

func TestConcurrentWritersLeaveWholeFiles(t *testing.T) {
	folder := t.TempDir()
	New(folder, 1<<20).Store(Key{}, program(50000, 0))
	var all sync.WaitGroup
	for i := range 8 {
		all.Go(func() {
			c := New(folder, 1<<20) // as another process would have
			for range 20 {
				c.Store(Key{}, program(50000, byte(i)))
				if _, ok := c.Load(Key{}); !ok && runtime.GOOS != "windows" { // there an open file may refuse to be replaced
					t.Error("a reader met half a file")
				}
			}
		})
	}
	all.Wait()
}

func TestTheEnvironmentMovesItOrSwitchesItOff(t *testing.T) {
	t.Setenv("TWINPIX_CACHE", "off")
	if FromEnvironment() != nil {
		t.Error("it is on")
	}
	t.Setenv("TWINPIX_CACHE", "elsewhere")
	if got := FromEnvironment().folder; got != filepath.Join("elsewhere", "shaders") {
		t.Errorf("it is in %s", got)
	}
}
