package batch

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/twinpix/twinpix/imageio"
)

// occupied maps the real path of each input and output to what a message calls it.
type occupied struct {
	names map[string]string
	real  func(path string) string
}

func (o occupied) has(path string) bool { return o.names[o.real(path)] != "" }

// writable returns the format of the output for an input in the given one.
func writable(format string) string {
	name, _ := imageio.OutputFormat(format)
	return cmp.Or(name, "png")
}

func (in *item) extension(inputFormat string) string { return cmp.Or(in.format, writable(inputFormat)) }

// planOutputs names every output, those of other shards too, and refuses any that would destroy something.
func (r *runner) planOutputs(ctx context.Context) (err error) {
	format := ""
	if r.Format != "" {
		if format, err = imageio.OutputFormat(r.Format); err != nil {
			return invalid("%w", err)
		}
	}
	info, err := os.Stat(r.Output)
	isFolder := err == nil && info.IsDir() || os.IsPathSeparator(r.Output[len(r.Output)-1])
	r.oneFile = r.named && len(r.items) == 1 && !isFolder
	_, namesNoFile := imageio.OutputFormat(filepath.Ext(r.Output))
	switch {
	case r.Output == standardStream && (len(r.items) > 1 || r.Stdout == nil):
		return invalid("standard output takes one image, and there are %d", len(r.items))
	case r.Output == standardStream:
		r.items[0].output, r.items[0].format = standardStream, format
		return nil
	case r.oneFile && format == "":
		if format, err = imageio.OutputFormat(filepath.Ext(r.Output)); err != nil {
			return invalid("%s: %w; for a folder, end its name with a slash", r.Output, err)
		}
	case r.oneFile:
	case r.items[0].path == standardStream:
		return invalid("standard input has no name, so its output has to be a file")
	case !isFolder && (err == nil || namesNoFile == nil):
		return invalid("%s looks like a file, and several inputs need a folder: end its name with a slash if it is one", r.Output)
	}
	for i := range r.items {
		if in := &r.items[i]; r.oneFile {
			in.output, in.format = r.Output, format
		} else {
			in.nameOutput(r.Output, r.Format)
		}
	}
	return r.checkOverlaps(ctx)
}

func (in *item) nameOutput(folder, extension string) {
	name, old := filepath.FromSlash(in.relative), filepath.Ext(in.relative)
	if _, err := imageio.OutputFormat(old); extension == "" && err == nil {
		extension = old
	} else if extension == "" {
		extension = writable(sniff(in.path))
	}
	if strings.Trim(old, ".0123456789") != "" { // slice.001 and slice.002 stay apart
		name = strings.TrimSuffix(name, old)
	}
	in.format, _ = imageio.OutputFormat(extension) // checked above
	in.output = filepath.Join(folder, name+"."+strings.TrimPrefix(extension, "."))
}

func (r *runner) checkOverlaps(ctx context.Context) error {
	r.occupied = occupied{map[string]string{}, func(path string) string {
		if path = realPath(r.absolute(path)); runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
			return strings.ToLower(path)
		}
		return path
	}}
	inputs := map[string]string{}
	for _, path := range r.Keep {
		inputs[r.occupied.real(path)] = path
	}
	for _, in := range r.items {
		if inputs[r.occupied.real(in.path)] = in.path; ctx.Err() != nil {
			return ctx.Err()
		}
	}
	for i := range r.items {
		in := &r.items[i]
		real := r.occupied.real(in.output)
		in.inPlace = inputs[real] != "" && real == r.occupied.real(in.path)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case r.occupied.names[real] != "":
			return invalid("%s and %s would both become %s", r.occupied.names[real], in.path, in.output)
		case in.inPlace && !r.Overwrite:
			return invalid("the output %s is its own input: write elsewhere, or allow it with --overwrite", in.output)
		case inputs[real] != "" && !in.inPlace:
			return invalid("the output of %s would replace the input %s", in.path, inputs[real])
		}
		r.occupied.names[real] = in.path
	}
	if err := r.checkFolders(); err != nil {
		return err
	}
	for real, path := range inputs {
		r.occupied.names[real] = path
	}
	return nil
}

// checkFolders refuses an output that has the name of another one's folder.
func (r *runner) checkFolders() error {
	for real, input := range r.occupied.names {
		for folder := filepath.Dir(real); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
			if other := r.occupied.names[folder]; other != "" {
				return invalid("%s would become a file where the output of %s needs a folder", other, input)
			}
		}
	}
	return nil
}
