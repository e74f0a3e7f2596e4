// Package tiff reads TIFF as scientists save it, and writes it.
package tiff

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

const (
	tagSubfileType     ifd.Tag = 254
	tagWidth           ifd.Tag = 256
	tagHeight          ifd.Tag = 257
	tagBits            ifd.Tag = 258
	tagCompression     ifd.Tag = 259
	tagPhotometric     ifd.Tag = 262
	tagFillOrder       ifd.Tag = 266
	tagDescription     ifd.Tag = 270
	tagStripOffsets    ifd.Tag = 273
	tagSamples         ifd.Tag = 277
	tagRowsPerStrip    ifd.Tag = 278
	tagStripBytes      ifd.Tag = 279
	tagResolutionX     ifd.Tag = 282
	tagResolutionY     ifd.Tag = 283
	tagPlanar          ifd.Tag = 284
	tagFaxOptions      ifd.Tag = 292
	tagResolutionUnit  ifd.Tag = 296
	tagPredictor       ifd.Tag = 317
	tagColorMap        ifd.Tag = 320
	tagTileWidth       ifd.Tag = 322
	tagTileHeight      ifd.Tag = 323
	tagTileOffsets     ifd.Tag = 324
	tagTileBytes       ifd.Tag = 325
	tagExtraSamples    ifd.Tag = 338
	tagSampleFormat    ifd.Tag = 339
	tagJPEGTables      ifd.Tag = 347
	tagChromaSampling  ifd.Tag = 530
	tagReferenceLevels ifd.Tag = 532
	tagICC             ifd.Tag = 34675
)

// The photometric interpretations.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	palette     = 3
	mask        = 4
	inks        = 5
	yCbCr       = 6
	cieLab      = 8
	iccLab      = 9
)

var (
	// exifTags are a camera's make and model, software, date, artist and copyright, and the directories of EXIF proper.
	exifTags = []ifd.Tag{271, 272, 305, 306, 315, 33432, ifd.ExifDirectory, ifd.GPSDirectory}
	// geoTags are GeoTIFF's scale, tie points, transformation and keys, GDAL's no-data value, and rational polynomial coefficients.
	geoTags = []ifd.Tag{33550, 33922, 34264, 34735, 34736, 34737, 42113, 50844}
)

// Decode reads every page that is not a smaller copy or the mask of another. decoder is for package jpeg.
func Decode(ctx context.Context, data []byte, budget *format.Budget, decoder string) (*format.File, error) {
	r, err := ifd.NewReader(data)
	if err != nil {
		return nil, err
	}
	var directories []ifd.Directory
	var lesser ifd.Directory
	file, seen := &format.File{}, map[int]bool{}
	for at := r.First; at != 0 && !seen[at]; {
		seen[at] = true
		var d ifd.Directory
		if d, at, err = r.Directory(at); err != nil {
			return nil, err
		}
		const smallerOrMask = 5
		if d.Int(tagSubfileType, 0)&smallerOrMask != 0 {
			lesser = d
			file.Warn("its thumbnails, overviews or masks were left out")
		} else if directories = append(directories, d); len(directories) > format.MaxPages {
			return nil, fmt.Errorf("%w: a file may have %d pages", format.ErrTooLarge, format.MaxPages)
		}
	}
	if len(directories) == 0 && lesser != nil {
		return nil, errors.New("it holds only a preview as TIFF, as a camera's raw file does")
	} else if len(directories) == 0 {
		return nil, errors.New("it has no page")
	}
	for i, d := range withImageJPages(directories, len(data)) {
		p := &page{Directory: d, file: file, data: data, bigEndian: r.BigEndian, decoder: decoder}
		m, err := p.decode(ctx, budget)
		if err != nil && len(directories) > 1 {
			err = fmt.Errorf("page %d: %w", i+1, err)
		}
		if err != nil {
			return nil, err
		}
		file.Pages = append(file.Pages, format.Orient(m, d.Int(ifd.Orientation, 1)))
	}
	readMetadata(file, r, directories[0])
	return file, nil
}

var imageJCount = regexp.MustCompile(`(?s)^ImageJ=.*\bimages=(\d{1,9})\n`)

// withImageJPages adds the pages of a large ImageJ stack, which follow the first with no directory of their own.
func withImageJPages(directories []ifd.Directory, fileBytes int) []ifd.Directory {
	first := directories[0]
	match := imageJCount.FindSubmatch(first[tagDescription].Data)
	if len(directories) > 1 || match == nil || first.Int(tagCompression, 1) != 1 || first[tagStripOffsets].Len() != 1 {
		return directories
	}
	count, _ := strconv.Atoi(string(match[1])) // it has nine digits at most
	for at, size := first.Int(tagStripOffsets, 0), min(first.Int(tagStripBytes, 0), fileBytes); len(directories) < min(count, format.MaxPages+1) && at <= fileBytes && at >= 0; {
		at += size
		next := first.Only([]ifd.Tag{tagWidth, tagHeight, tagBits, tagPhotometric, tagSamples, tagStripBytes, tagSampleFormat, tagColorMap})
		next[tagStripOffsets] = ifd.Ints(ifd.Long8, at)
		directories = append(directories, next)
	}
	return directories
}

func readMetadata(file *format.File, r *ifd.Reader, d ifd.Directory) {
	if r.ReadSubdirectories(d) {
		file.Warn("its EXIF data is damaged, and was dropped")
	}
	file.ICC, file.EXIF, file.GeoTIFF = bytes.Clone(d[tagICC].Data), d.Only(exifTags).Block(), d.Only(geoTags).Block()
	perInch := map[int]float64{2: 1, 3: 2.54}[d.Int(tagResolutionUnit, 2)]
	file.DPI = [2]float64{perInch * d[tagResolutionX].Ratio(0), perInch * d[tagResolutionY].Ratio(0)}
	if bytes.HasPrefix(d[tagDescription].Data, []byte("ImageJ=")) || bytes.Contains(d[tagDescription].Data, []byte("<OME")) {
		file.Warn("its ImageJ or OME description (the order of channels, slices and times, and their calibration) is not kept")
	}
	if orientation := d.Int(ifd.Orientation, 1); orientation >= 2 && orientation <= 8 && file.GeoTIFF != nil {
		file.GeoTIFF = nil
		file.Warn("its GeoTIFF tags were dropped, since the image had to be turned")
	} else if orientation >= 5 {
		file.DPI[0], file.DPI[1] = file.DPI[1], file.DPI[0]
	}
}
