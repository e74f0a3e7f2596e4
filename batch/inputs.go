package batch

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
)

const standardStream = "-"

// An item is one input.
type item struct {
	path string
	// relative is its path from the folder that holds all inputs, with slashes.
	relative string
	// problem is why it cannot be read, if that is known already.
	problem        error
	output, format string
	inPlace        bool
}

type inputs struct {
	items   []item
	ignored int
	// named is set if each input was given by its own name.
	named bool
	// root is the absolute path of the deepest folder that holds them all, and outside the real one of the output.
	root, outside string
	// seen holds absolute paths, so that overlapping inputs count once.
	seen    map[pathKey]bool
	working string
}

// List returns the files that a job's inputs stand for, over all shards and in the order of Result.Index.
func List(ctx context.Context, job Job) ([]string, error) {
	found, err := findInputs(ctx, job.Inputs, job.Output)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(found.items))
	for i, in := range found.items {
		paths[i] = in.path
	}
	return paths, nil
}

func findInputs(ctx context.Context, names []string, output string) (*inputs, error) {
	working, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	f := &inputs{named: true, seen: map[pathKey]bool{}, working: working}
	if output != "" {
		f.outside = f.real(output)
	}
	if slices.Contains(names, standardStream) && len(names) > 1 {
		return nil, invalid("standard input cannot be one of several inputs")
	}
	for _, name := range names {
		if f.find(ctx, name); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	if len(names) == 0 {
		return nil, invalid("there is no input")
	} else if len(f.items) == 0 {
		return nil, invalid("there is no image in %s", strings.Join(names, " or "))
	}
	for i := range f.items {
		relative, err := filepath.Rel(f.root, f.absolute(f.items[i].path))
		if err != nil {
			return nil, invalid("the inputs lie in no common folder: %w", err)
		}
		f.items[i].relative = filepath.ToSlash(relative)
		if path := f.items[i].path; strings.HasSuffix(path, f.items[i].relative) { // as it mostly does, and then they share their memory
			f.items[i].relative = path[len(path)-len(relative):]
		}
	}
	slices.SortFunc(f.items, func(a, b item) int { return strings.Compare(a.relative, b.relative) })
	f.seen = nil
	return f, nil
}

func (f *inputs) absolute(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(f.working, path)
}

// real follows the links in as much of a path as exists. It cleans nothing first, since .. after a link leads elsewhere.
func (f *inputs) real(path string) string {
	const separator = string(filepath.Separator)
	if !filepath.IsAbs(path) {
		path = f.working + separator + path
	}
	real, err := filepath.EvalSymlinks(path)
	if err == nil {
		return real
	}
	folder, name := filepath.Split(strings.TrimRight(filepath.FromSlash(path), separator))
	if name == "" {
		return path
	}
	return filepath.Join(f.real(folder), name)
}

// cover widens the root to hold a folder.
func (f *inputs) cover(folder string) {
	if folder = f.absolute(folder); f.root == "" {
		f.root = folder
	}
	for filepath.Dir(f.root) != f.root {
		if relative, err := filepath.Rel(f.root, folder); err == nil && filepath.IsLocal(relative) {
			return
		}
		f.root = filepath.Dir(f.root)
	}
}

func (f *inputs) add(path string, problem error) {
	if failure, ok := errors.AsType[*fs.PathError](problem); ok {
		problem = failure.Err
	}
	if key := keyOf(f.absolute(path)); !f.seen[key] {
		f.seen[key], f.items = true, append(f.items, item{path: path, problem: problem})
	}
}

func (f *inputs) find(ctx context.Context, name string) {
	info, err := os.Stat(name)
	wildcard := firstWildcard(name)
	switch {
	case err == nil && info.IsDir():
		f.named = false
		f.cover(name)
		f.walk(ctx, name, []string{"**"}, nil)
	case err != nil && wildcard >= 0:
		fixed, _ := filepath.Split(name[:wildcard])
		before, folder := len(f.items), filepath.Clean(fixed)
		f.named = false
		f.cover(folder)
		if f.walk(ctx, folder, strings.Split(filepath.ToSlash(name[len(fixed):]), "/"), nil); len(f.items) == before {
			f.add(name, errors.New("it matches no image, or only some that are inputs already"))
		}
	default:
		f.cover(filepath.Dir(name))
		f.add(name, nil)
	}
}

// firstWildcard returns the index of the first *, ? or [ that is not in the name of an existing folder, or -1.
func firstWildcard(name string) int {
	for i, r := range name {
		if !strings.ContainsRune("*?[", r) {
			continue
		}
		rest := strings.Index(filepath.ToSlash(name[i:]), "/")
		if info, err := os.Stat(name[:i+max(rest, 0)]); rest < 0 || err != nil || !info.IsDir() {
			return i
		}
	}
	return -1
}

// walk adds the images in a folder that match the parts of a pattern. It leaves out hidden
// files, the output folder, and links back to one of the folders above, whose real paths it is given.
func (f *inputs) walk(ctx context.Context, folder string, pattern, above []string) {
	real := f.real(folder)
	if real == f.outside && len(above) > 0 || slices.Contains(above, real) {
		return
	}
	entries, err := os.ReadDir(folder)
	if err != nil && (len(above) > 0 || !errors.Is(err, fs.ErrNotExist)) {
		f.add(folder, err)
	}
	for _, entry := range entries {
		if ctx.Err() != nil {
			return
		}
		path, kind := filepath.Join(folder, entry.Name()), entry.Type()
		if kind&fs.ModeSymlink != 0 {
			if info, err := os.Stat(path); err == nil {
				kind = info.Mode()
			}
		}
		for _, rest := range remainders(pattern, entry.Name()) {
			switch {
			case kind.IsDir() && len(rest) > 0:
				f.walk(ctx, path, rest, append(above, real))
			case kind.IsDir() && pattern[len(pattern)-1] != "**":
				f.walk(ctx, path, []string{"**"}, append(above, real))
			case kind.IsDir() || len(rest) > 0:
			case kind&^fs.ModeSymlink&fs.ModeType == 0 && looksLikeImage(path):
				f.add(path, nil)
			default:
				f.ignored++
			}
		}
	}
}

// remainders returns what may be left of a pattern after one name.
func remainders(pattern []string, name string) [][]string {
	hidden := strings.HasPrefix(name, ".") && !strings.HasPrefix(pattern[0], ".")
	switch matches, _ := filepath.Match(pattern[0], name); { // a malformed pattern matches nothing
	case hidden:
	case pattern[0] == "**" && len(pattern) == 1:
		return [][]string{pattern, nil}
	case pattern[0] == "**":
		return append(remainders(pattern[1:], name), pattern)
	case matches:
		return [][]string{pattern[1:]}
	}
	return nil
}

// looksLikeImage goes by the name if that claims so, since a damaged image has to be reported, and otherwise by the content.
func looksLikeImage(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	if _, err := imageio.OutputFormat(extension); err == nil || slices.Contains([]string{".gif", ".webp", ".tpx", ".heic", ".avif", ".jxl", ".jp2"}, extension) {
		return true
	}
	return sniff(path) != ""
}

func sniff(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // what is read from a pipe is gone
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	head := make([]byte, format.HeadBytes)
	n, _ := io.ReadFull(file, head) // a short file gives a short head
	return imageio.Sniff(head[:n])
}
