package batch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/text/filename"
)

// journalFolder, in the output folder, has a file of JSON Lines from each run, so that machines never share one.
const journalFolder = ".twinpix"

// An entry says that an output was made. One that a release does not understand only costs it that work again.
type entry struct {
	// Output and the names of the Files have U+FFFD for each byte that is not UTF-8. OutputBytes is
	// then the exact name, but not every release wrote it: without it, the checksums alone tell such names apart.
	Output      string `json:"output"`
	OutputBytes []byte `json:"output_bytes,omitempty"`
	// Recipe and Input are checksums of the pipeline with its options, and of the input's bytes.
	Recipe string        `json:"recipe"`
	Input  string        `json:"input"`
	Files  []writtenFile `json:"files"`
	Hash   string        `json:"hash,omitempty"`
	Pages  int           `json:"pages"`
}

type writtenFile struct {
	Name     string `json:"name"`
	Checksum string `json:"checksum"`
}

// A checksum is two CRCs, which processors compute at the speed of memory, and the size.
type checksum struct {
	ieee, castagnoli uint32
	size             int64
}

func (c *checksum) Write(data []byte) (int, error) {
	c.ieee = crc32.Update(c.ieee, crc32.IEEETable, data)
	c.castagnoli = crc32.Update(c.castagnoli, crc32.MakeTable(crc32.Castagnoli), data)
	c.size += int64(len(data))
	return len(data), nil
}

func (c *checksum) String() string { return fmt.Sprintf("%08x%08x-%d", c.ieee, c.castagnoli, c.size) }

func checksumOf(path string) string {
	var sum checksum
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	if _, err := io.Copy(&sum, file); err != nil {
		return ""
	}
	return sum.String()
}

func recipeOf(pipeline lowering.Pipeline, options imageio.Options) string {
	recipe := fmt.Appendf(nil, "%q %s %d %s", pipeline.Key, options.JPEG, options.Quality, options.Compression)
	// An option that is not given adds nothing, so that the records of earlier releases still match.
	add := func(name string, given bool, value string) {
		if given {
			recipe = fmt.Appendf(recipe, " %s=%s", name, value)
		}
	}
	add("white", options.White != 0, fmt.Sprint(options.White))
	add("nodata", options.NoData != nil, fmt.Sprint(options.NoData))
	add("samples", options.Samples != "", string(options.Samples))
	add("palette", options.Palette != "", options.Palette)
	add("axes", options.Axes != "", strings.ToUpper(options.Axes))
	add("sample-type", options.SampleType != "", options.SampleType)
	for _, m := range pipeline.Images {
		recipe = append(recipe, m.Hash()...)
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(recipe))
}

// A journal remembers which outputs are finished. A nil one remembers nothing.
type journal struct {
	root string
	// earlier has the lines about each output, which are smaller than their entries.
	earlier map[pathKey][]byte
	mu      sync.Mutex
	file    *os.File
}

// openJournal keeps none beside a single output, unless it is to be resumed.
func (r *runner) openJournal(ctx context.Context) (*journal, error) {
	if r.Output == standardStream || r.oneFile && !r.Resume {
		return nil, nil
	}
	j := &journal{root: r.Output, earlier: map[pathKey][]byte{}}
	if r.oneFile {
		j.root = filepath.Dir(r.Output)
	}
	if err := os.MkdirAll(filepath.Join(j.root, journalFolder), 0o777); err != nil {
		return nil, err
	}
	if !r.Resume {
		return j, nil
	}
	for _, in := range r.items {
		if r.Shard.holds(in.relative) {
			j.earlier[keyOf(filename.Replaced(j.name(in.output)))] = nil
		}
	}
	names, err := os.ReadDir(filepath.Join(j.root, journalFolder))
	for i := 0; i < len(names) && err == nil; i++ {
		err = j.read(ctx, filepath.Join(j.root, journalFolder, names[i].Name()), r.recipe)
	}
	return j, err
}

// read keeps of a file only what this shard can use: the others' entries may be a thousand times as many.
func (j *journal) read(ctx context.Context, path, recipe string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	for lines := bufio.NewReader(file); ctx.Err() == nil; {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) { // a run that was killed may have left half a line
			return nil
		} else if err != nil {
			return err
		}
		var e entry
		if json.Unmarshal(line, &e) != nil || !strings.HasPrefix(e.Recipe, recipe) {
			continue
		}
		key := keyOf(e.Output)
		if known, wanted := j.earlier[key]; wanted {
			j.earlier[key] = append(known, line...)
		}
	}
	return ctx.Err()
}

// name returns what entries call an output.
func (j *journal) name(output string) string {
	relative, _ := filepath.Rel(j.root, output)
	return filepath.ToSlash(cmp.Or(relative, output))
}

// start returns the entry for a task, but for what it will write.
func (j *journal) start(t *task) entry {
	if j == nil {
		return entry{}
	}
	var input checksum
	_, _ = input.Write(t.data) // it cannot fail
	name := j.name(t.Output)
	return entry{
		Output: filename.Replaced(name), OutputBytes: filename.Exact(name),
		Recipe: t.runner.recipe + t.item.format, Input: input.String(),
	}
}

// recall reports whether what a task would write is there already, and fills in its result if so.
func (j *journal) recall(wanted entry, t *task) bool {
	if j == nil {
		return false
	}
	for line := range bytes.Lines(j.earlier[keyOf(wanted.Output)]) {
		var e entry
		_ = json.Unmarshal(line, &e) // it has been read once
		if !e.isOfSameWork(wanted, t.item.inPlace) {
			continue
		}
		if paths := e.intactFiles(t.Output); paths != nil {
			t.Hash, t.Pages = e.Hash, e.Pages
			if len(paths) > 1 {
				t.PageFiles = paths
			}
			return true
		}
	}
	return false
}

// isOfSameWork reports whether e was made from the input and by the recipe that are wanted now.
// An input that was processed in place has become e's output.
func (e entry) isOfSameWork(wanted entry, inPlace bool) bool {
	if e.Recipe != wanted.Recipe || len(e.Files) == 0 || e.OutputBytes != nil && !bytes.Equal(e.OutputBytes, wanted.OutputBytes) {
		return false
	}
	return e.Input == wanted.Input || inPlace && e.Files[0].Checksum == wanted.Input
}

// intactFiles returns the paths of e's files, or nil if any has changed since it was written.
func (e entry) intactFiles(output string) (paths []string) {
	// Each name starts with the stem of the output, whose exact bytes the entry lacks.
	stem := strings.TrimSuffix(filepath.Base(output), filepath.Ext(output))
	for _, file := range e.Files {
		name := filepath.Base(file.Name)
		if name == filename.Replaced(filepath.Base(output)) {
			name = filepath.Base(output)
		} else if rest, ok := strings.CutPrefix(name, filename.Replaced(stem)); ok {
			name = stem + rest
		}
		path := filepath.Join(filepath.Dir(output), name)
		if checksumOf(path) != file.Checksum {
			return nil
		}
		paths = append(paths, path)
	}
	return paths
}

// add notes an entry. That of an input that is replaced goes to the disk at once, or a power cut could have it processed twice.
func (j *journal) add(e entry, inPlace bool) error {
	if j == nil {
		return nil
	}
	if err := j.write(e, inPlace); err != nil {
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			err = failure.Err // With its path, it would be taken for an error about the output.
		}
		return fmt.Errorf("the record for resuming, in %s, cannot be written: %w", filepath.Join(j.root, journalFolder), err)
	}
	return nil
}

func (j *journal) write(e entry, sync bool) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.file == nil {
		file, err := os.OpenFile(filepath.Join(j.root, journalFolder, rand.Text()+".jsonl"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		j.file = file
	}
	err := json.NewEncoder(j.file).Encode(e)
	if err == nil && sync {
		err = j.file.Sync()
	}
	if err != nil { // a full disk may have left half a line, which would spoil the next
		j.close()
		j.file = nil
	}
	return err
}

func (j *journal) close() {
	if j != nil && j.file != nil {
		j.file.Close()
	}
}
