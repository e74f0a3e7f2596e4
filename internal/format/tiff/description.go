package tiff

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

// ImageJ, OME and tifffile use the description to say how the pages of their own file are arranged.
// Copied to another file, that would mislead them, so it is not carried as other descriptions are.

func isImageJ(description string) bool { return strings.HasPrefix(description, "ImageJ=") }

// imageJFields returns the lines of an ImageJ description, which have the form key=value.
func imageJFields(description string) map[string]string {
	fields := map[string]string{}
	for line := range strings.Lines(description) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		fields[key] = value
	}
	return fields
}

// imageJPages returns the pages of a large ImageJ stack, which follow the first with no directory of their own.
func imageJPages(first ifd.Directory, fileBytes int) []ifd.Directory {
	pages := []ifd.Directory{first}
	count, err := strconv.Atoi(imageJFields(first[ifd.Description].Text())["images"])
	if err != nil || first.Int(tagCompression, uncompressed) != uncompressed || first[ifd.StripOffsets].Len() != 1 {
		return pages
	}
	shared := []ifd.Tag{
		ifd.Width, ifd.Height, ifd.StripBytes, ifd.ResolutionX, ifd.ResolutionY, ifd.ResolutionUnit,
		tagBits, tagPhotometric, tagSamples, tagSampleFormat, tagColorMap,
	}
	at := int64(min(first.Int(ifd.StripOffsets, 0), fileBytes))
	size := int64(min(first.Int(ifd.StripBytes, 0), fileBytes))
	// One page too many, or one beyond the end, is enough for the right error.
	for len(pages) < min(count, format.MaxPages+1) && at <= int64(fileBytes) {
		at += size
		next := first.Only(shared)
		next[ifd.StripOffsets] = ifd.Offsets([]int64{at}, true)
		pages = append(pages, next)
	}
	return pages
}

// readDescription keeps a page's description as text, but for what it says of the file's own arrangement.
func (s *source) readDescription(meta *format.Metadata, d ifd.Directory) {
	description := d[ifd.Description].Text()
	switch {
	case isImageJ(description):
		s.readImageJ(meta, imageJFields(description))
	case strings.Contains(description, "<OME"):
		s.file.Warn("its OME description (the order of channels, slices and times, and their calibration) is not kept")
	case strings.HasPrefix(description, "{"):
		meta.AddText(format.KeyDescription, s.withoutShape(meta, d))
	default:
		meta.AddText(format.KeyDescription, d[ifd.Description].Data)
	}
}

// imageJSettings are the keys that only count the pages, or say how a window shows them.
var imageJSettings = []string{"", "ImageJ", "images", "frames", "slices", "channels", "hyperstack", "mode", "loop", "min", "max"}

func (s *source) readImageJ(meta *format.Metadata, fields map[string]string) {
	var sizes []int
	for _, axis := range []string{"frames", "slices", "channels"} {
		if size, err := strconv.Atoi(fields[axis]); err == nil && size > 1 {
			sizes = append(sizes, size)
		}
	}
	s.file.Stack.Sizes = sizes
	s.warnOfCalibration(fields)
	// ImageJ takes plain pages for slices, so nothing is lost with those alone.
	isPlainStack := len(sizes) == 0 || len(sizes) == 1 && fields["slices"] == strconv.Itoa(sizes[0])
	if !isPlainStack && s.request.Axes == "" {
		s.file.Warn("its ImageJ description (the order of channels, slices and times, and their calibration) is not kept")
		return
	}
	if !isPlainStack {
		meta.Leave("the order of channels, slices and times in ImageJ's description")
	}
	for key := range fields {
		if !slices.Contains(imageJSettings, key) {
			meta.Leave("the calibration in ImageJ's description")
		}
	}
}

// warnOfCalibration says so if ImageJ shows other values than the file holds, as it does for all its signed 16-bit images.
func (s *source) warnOfCalibration(fields map[string]string) {
	const straightLine = "0"
	function, calibrated := fields["cf"]
	offset, offsetErr := strconv.ParseFloat(fields["c0"], 64)
	slope, slopeErr := strconv.ParseFloat(fields["c1"], 64)
	switch {
	case !calibrated:
	case function != straightLine || offsetErr != nil || slopeErr != nil:
		s.file.Warn("its samples are read without ImageJ's calibration of values: save it from ImageJ as 32-bit to apply that")
	case offset != 0 || slope != 1:
		s.file.Warn("its samples are read without ImageJ's calibration of values: to apply that, "+
			"start the pipeline with convert f32 scale=false | multiply %g | add %g", slope, offset)
	}
}

// withoutShape returns a description in JSON without the shape and the axes that tifffile puts there.
func (s *source) withoutShape(meta *format.Metadata, d ifd.Directory) []byte {
	description := []byte(d[ifd.Description].Text())
	var fields map[string]json.RawMessage
	var shape []int
	if json.Unmarshal(description, &fields) != nil || json.Unmarshal(fields["shape"], &shape) != nil {
		return description
	}
	pageShape := []int{d.Int(ifd.Height, 0), d.Int(ifd.Width, 0)}
	if samples := d.Int(tagSamples, 1); samples > 1 && d.Int(tagPlanar, 1) != separatePlanes {
		pageShape = append(pageShape, samples)
	}
	outer := len(shape) - len(pageShape)
	if outer > 0 && slices.Equal(shape[outer:], pageShape) && len(s.file.Pages) == 0 {
		s.file.Stack.Sizes = shape[:outer]
	}
	if outer > 1 || outer > 0 && fields["axes"] != nil {
		meta.Leave("the shape and the axes of the stack")
	}
	delete(fields, "shape")
	delete(fields, "axes")
	if len(fields) == 0 {
		return nil
	}
	rest, _ := json.Marshal(fields) // it has just been read as JSON
	return rest
}
