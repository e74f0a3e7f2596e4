package batch

import (
	"context"
	"crypto/sha256"
	"path/filepath"
	"runtime"
	"strings"
)

// A pathKey stands for a path in less memory, of which a job of many files would otherwise hold much.
type pathKey [16]byte

func keyOf(path string) pathKey {
	sum := sha256.Sum256([]byte(path))
	return pathKey(sum[:])
}

// places give the index of the item that reads or writes each canonical path. The job's Keep follow the items.
type places struct{ read, written map[pathKey]int32 }

// canonical returns the same text for all paths to one file.
func (r *runner) canonical(path string) string {
	if path = r.real(path); runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return strings.ToLower(path)
	}
	return path
}

// occupied reports whether a path is that of an input or an output.
func (r *runner) occupied(path string) bool {
	key := keyOf(r.canonical(path))
	_, read := r.places.read[key]
	_, written := r.places.written[key]
	return read || written
}

func (r *runner) source(index int) string {
	if index < len(r.items) {
		return r.items[index].path
	}
	return r.Keep[index-len(r.items)]
}

// checkOverlaps refuses outputs that would replace an input or each other.
func (r *runner) checkOverlaps(ctx context.Context) error {
	r.places = places{make(map[pathKey]int32, len(r.items)), make(map[pathKey]int32, len(r.items))}
	for i := 0; i < len(r.items)+len(r.Keep) && ctx.Err() == nil; i++ {
		r.places.read[keyOf(r.canonical(r.source(i)))] = int32(i)
	}
	folders := map[string]string{}
	for i := 0; i < len(r.items) && ctx.Err() == nil; i++ {
		in := &r.items[i]
		output := r.canonical(in.output)
		key := keyOf(output)
		reader, read := r.places.read[key]
		writer, written := r.places.written[key]
		in.inPlace = read && output == r.canonical(in.path)
		switch {
		case written:
			return invalid("%s and %s would both become %s", r.items[writer].path, in.path, in.output)
		case in.inPlace && !r.Overwrite:
			return invalid("the output %s is its own input: write elsewhere, or allow it with --overwrite", in.output)
		case read && !in.inPlace:
			return invalid("the output of %s would replace the input %s", in.path, r.source(int(reader)))
		}
		r.places.written[key], folders[filepath.Dir(output)] = int32(i), in.path
	}
	for folder, input := range folders {
		for ; folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
			if writer, written := r.places.written[keyOf(folder)]; written {
				return invalid("%s would become a file where the output of %s needs a folder", r.items[writer].path, input)
			}
		}
	}
	return ctx.Err()
}
