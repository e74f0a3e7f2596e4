// Package binaries keeps compiled shader programs on disk, so that a later process need not compile them again.
//
// The cache only ever saves time. A file that is missing, damaged or unwritable is a miss, never an error.
// Any number of processes may share the folder: a file gets its name only once it is complete.
package binaries

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"time"
)

// A Binary is a linked program, in one of its driver's formats.
type Binary struct {
	Format uint32
	Data   []byte
}

// A Key names the program that one driver makes of one source.
type Key [sha256.Size]byte

// NewKey takes a text that changes with the driver and its version.
func NewKey(driver, source string) Key { return sha256.Sum256([]byte(driver + "\x00" + source)) }

// A Cache is a folder of programs. It is safe for concurrent use.
type Cache struct {
	folder string
	limit  int64

	mu sync.Mutex
	// room is the bytes that may still be stored before the folder is measured again.
	room int64
}

const defaultLimit = 128 << 20

// New returns a cache that keeps about limit bytes in a folder, which it makes when it first stores something.
func New(folder string, limit int64) *Cache { return &Cache{folder: folder, limit: limit} }

// FromEnvironment returns the cache under TWINPIX_CACHE, or else in the user's cache folder.
// It returns nil if that variable is "off", or if there is no such folder.
func FromEnvironment() *Cache {
	root := os.Getenv("TWINPIX_CACHE")
	switch root {
	case "off":
		return nil
	case "":
		caches, err := os.UserCacheDir()
		if err != nil {
			return nil
		}
		root = filepath.Join(caches, "twinpix")
	}
	return New(filepath.Join(root, "shaders"), defaultLimit)
}

// A file is a checksum, the format in four bytes, and the data. The checksum covers the key too,
// so a file under the wrong name is damaged. Drivers do not check what they load, and may crash on it.
const headerSize = sha256.Size + 4

func checksum(key Key, body []byte) []byte {
	hash := sha256.New()
	hash.Write(key[:])
	hash.Write(body)
	return hash.Sum(nil)
}

func (c *Cache) path(key Key) string { return filepath.Join(c.folder, hex.EncodeToString(key[:])) }

// ownName matches what a cache writes: a program, or one that a process was still writing. Nothing else is ever deleted.
var ownName = regexp.MustCompile(`^[0-9a-f]{64}(\.\d+\.part)?$`)

// Load returns the program under a key, if it is there and sound.
func (c *Cache) Load(key Key) (Binary, bool) {
	path := c.path(key)
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > c.limit {
		return Binary{}, false
	}
	file, err := os.ReadFile(path)
	if err != nil || len(file) <= headerSize || !bytes.Equal(file[:sha256.Size], checksum(key, file[sha256.Size:])) {
		return Binary{}, false
	}
	if now := time.Now(); now.Sub(info.ModTime()) > time.Hour {
		_ = os.Chtimes(path, now, now) // at worst it is evicted too early
	}
	return Binary{Format: binary.LittleEndian.Uint32(file[sha256.Size:]), Data: file[headerSize:]}, true
}

// Store puts a program under a key, if it can.
func (c *Cache) Store(key Key, program Binary) {
	body := append(binary.LittleEndian.AppendUint32(nil, program.Format), program.Data...)
	file := append(checksum(key, body), body...)
	if c.write(c.path(key), file) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.room -= int64(len(file))
	if c.room < 0 {
		c.room = c.limit / 8
		c.trim(c.limit - c.room)
	}
}

func (c *Cache) write(path string, data []byte) error {
	if err := os.MkdirAll(c.folder, 0o700); err != nil {
		return err
	}
	part, err := os.CreateTemp(c.folder, filepath.Base(path)+".*.part")
	if err != nil {
		return err
	}
	_, err = part.Write(data)
	if err = errors.Join(err, part.Close()); err == nil {
		err = os.Rename(part.Name(), path)
	}
	if err != nil {
		_ = os.Remove(part.Name()) // or else a later trim does
	}
	return err
}

// trim deletes the files that were used longest ago, until at most so many bytes are left.
func (c *Cache) trim(most int64) {
	entries, _ := os.ReadDir(c.folder) // what could be read is enough
	var files []os.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && ownName.MatchString(entry.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b os.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, file := range files {
		most -= file.Size()
		if most < 0 {
			_ = os.Remove(filepath.Join(c.folder, file.Name())) // another process may have been first
		}
	}
}
