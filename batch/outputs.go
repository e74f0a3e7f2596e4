package batch

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/twinpix/twinpix/imageio"
)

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
	named, namesNoFile := imageio.OutputFormat(filepath.Ext(r.Output))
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
	case r.oneFile && namesNoFile == nil && named != format:
		return invalid("the output %s is named as %s, and the format is %s", r.Output, named, format)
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
