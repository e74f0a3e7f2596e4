package imageio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

var otherExtensions = map[string]string{
	"jpeg": "jpg",
	"jpe":  "jpg",
	"jfif": "jpg",
	"tiff": "tif",
	"btf":  "tif",
	"apng": "png",
	"dib":  "bmp",
}

// OutputFormat returns the usual name of the format that an extension stands for, with or
// without its dot and in any case, or says which can be written.
func OutputFormat(extension string) (string, error) {
	name := strings.ToLower(strings.TrimPrefix(extension, "."))
	name = cmp.Or(otherExtensions[name], name)
	if _, ok := writers[name]; ok {
		return name, nil
	}
	problem := fmt.Sprintf("%q is not a format that can be written", extension)
	switch name {
	case "":
		problem = "the output's name has no extension to give its format"
	case "tpx":
		problem = ".tpx is written by compress, or package codec"
	}
	return "", fmt.Errorf("%s: use %s", problem, strings.Join(slices.Sorted(maps.Keys(writers)), ", "))
}

// FitsOneFile reports whether a format holds all pages of d. TIFF does, PNG does if
// they are an animation, and .npy does if they were read along the axes of [Options].
func (d *Document) FitsOneFile(extension string) bool {
	name, _ := OutputFormat(extension)
	if len(d.Pages) == 1 || name == "tif" {
		return true
	}
	if slices.ContainsFunc(d.Pages, func(m *pix.Image) bool { return m.Format() != d.Pages[0].Format() }) {
		return false
	}
	isAnimation := len(d.Metadata.Delays) == len(d.Pages)
	isArray := d.stack.Axes != "" && d.stack.Pages() == len(d.Pages)
	return name == "png" && isAnimation || name == "npy" && isArray
}

// Write is Encode to a file, in the format of its extension. The file appears whole or not at all.
func Write(ctx context.Context, path string, d *Document, options Options) (warnings []string, err error) {
	if _, err := OutputFormat(filepath.Ext(path)); err != nil {
		return nil, err
	}
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		warnings, err = Encode(ctx, w, filepath.Ext(path), d, options)
		return err
	})
	return warnings, err
}

// Encode writes d in the format that an extension stands for, and says what did not fit.
//
// Where the format lacks the image's type, white becomes full scale: floats get 8 bits if their white is 255,
// and otherwise as many as there is room for. Labels keep their numbers, and so do counts whose white is not known.
// Where the format has no alpha, the image is put on white. No preview in the metadata is written.
func Encode(ctx context.Context, w io.Writer, extension string, d *Document, options Options) (warnings []string, err error) {
	defer memory.Recover(&err)
	name, err := OutputFormat(extension)
	if err = errors.Join(err, options.Check(), ctx.Err()); err != nil {
		return nil, err
	}
	if d == nil || len(d.Pages) == 0 || slices.Contains(d.Pages, nil) {
		return nil, errors.New("there is no image to write")
	}
	to := writers[name]
	if !d.FitsOneFile(name) {
		return nil, fmt.Errorf("%s cannot hold these %d pages: write TIFF, or each page to a file of its own", to.name, len(d.Pages))
	}
	file := &format.File{Delays: d.Metadata.Delays, Plays: d.Metadata.plays, Stack: d.stack}
	for i, m := range d.Pages {
		page := format.Page{Image: m, Metadata: withoutPreviews(d.pageMetadata(i), m.Format(), file)}
		if err := to.fit(ctx, &page, d.wantedType(i, options), file); err != nil {
			return nil, err
		}
		to.warnOfLostMetadata(page.Metadata, file)
		file.Pages = append(file.Pages, page)
	}
	err = to.encode(ctx, w, file, options)
	return file.Warnings, err
}

// wantedType returns the type in which the user wants page i stored, or the zero Number.
func (d *Document) wantedType(i int, options Options) format.Number {
	if options.SampleType == "input" {
		return d.inputType(i)
	}
	return format.NumberOfFileType(pix.FileType(options.SampleType))
}
