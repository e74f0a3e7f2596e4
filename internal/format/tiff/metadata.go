package tiff

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/geotiff"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

// exifTags are those that other formats hold as EXIF data.
var exifTags = []ifd.Tag{ifd.Make, ifd.Model, ifd.Software, ifd.Date, ifd.Artist, ifd.Copyright, ifd.ExifDirectory, ifd.GPSDirectory}

// ownPlaceTags have a field of their own in format.Metadata or pix.Format.
var ownPlaceTags = []ifd.Tag{
	ifd.Description, tagDocumentName, tagXMP, tagIPTC, tagPhotoshop, tagICC, tagGDAL, tagNoData, tagRecord, tagImageJSizes,
}

// immovableTags hold offsets into their own file, or copies of its pixels, so no other file can have them.
var immovableTags = map[ifd.Tag]string{
	tagSubdirectories:    "the further images in the TIFF's subdirectories",
	400:                  "the global parameters of TIFF-FX",
	33471:                "Olympus's metadata",
	33560:                "Olympus's metadata",
	33628:                "MetaMorph's metadata",
	33629:                "MetaMorph's metadata",
	33630:                "MetaMorph's metadata",
	33631:                "MetaMorph's metadata",
	34361:                "FluoView's metadata",
	34412:                "Zeiss's LSM metadata",
	37724:                "Photoshop's layers",
	ifd.InteropDirectory: "EXIF's interoperability directory",
	50740:                "DNG's private data",
	tagImageJ:            "ImageJ's slice labels, overlays and further metadata",
}

// spareMetadataBytes is how much more metadata a file's pages may have than the whole file has bytes.
const spareMetadataBytes = 256 << 20

func (s *source) readMetadata(d ifd.Directory) (meta format.Metadata) {
	if s.ReadSubdirectories(d) {
		s.file.Warn("its EXIF data is damaged, and was dropped")
	}
	meta.DPI, meta.Density = d.Resolution()
	if !d.Has(ifd.ResolutionX) {
		meta.DPI, meta.Density = s.first.Resolution()
	}
	s.metadataBytes += d.Bytes()
	if s.metadataBytes > int64(len(s.Data))+spareMetadataBytes {
		meta.Leave("the metadata that many pages share")
		return meta
	}

	meta.ICC = bytes.Clone(d[tagICC].Data)
	meta.XMP = bytes.Clone(d[tagXMP].Data)
	meta.GDAL = bytes.Clone(bytes.TrimRight(d[tagGDAL].Data, "\x00"))
	meta.GeoTIFF = d.Only(geotiff.Tags).Block()
	meta.ReadResources(d[tagPhotoshop].Data)
	if d.Has(tagIPTC) {
		meta.IPTC = bytes.Clone(d[tagIPTC].Data) // bytes, whatever type the field claims
	}
	s.readDescription(&meta, d)
	meta.AddText(format.KeyTitle, d[tagDocumentName].Data)

	// Nearly every file names its software, and that alone is no EXIF data.
	exif := d.Only(exifTags)
	if len(exif) == 1 && exif.Has(ifd.Software) {
		meta.AddText(format.KeySoftware, d[ifd.Software].Data)
	} else {
		meta.EXIF = exif.Block()
	}

	others := otherTags(d, &meta.Extras)
	meta.Tags = others.Block()
	if len(others) > 0 && meta.Tags == nil {
		meta.Leave("the TIFF's private tags, which are too large")
	}
	return meta
}

// otherTags returns the fields that have no place of their own and can be copied. It notes those that cannot.
func otherTags(d ifd.Directory, extras *format.Extras) ifd.Directory {
	others := ifd.Directory{}
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		name, immovable := immovableTags[tag]
		switch {
		case tag.DescribesStorage() || slices.Contains(ownPlaceTags, tag):
		case slices.Contains(exifTags, tag) || slices.Contains(geotiff.Tags, tag):
		case immovable:
			extras.Leave(name)
		case d[tag].Type == ifd.Pointer || d[tag].Type == ifd.Pointer8:
			extras.Leave(fmt.Sprintf("the directory that TIFF tag %d points to", tag))
		default:
			others[tag] = d[tag]
		}
	}
	if format.AreSRGB(slices.Concat(d[tagWhitePoint].Floats(), d[tagPrimaries].Floats())) {
		delete(others, tagWhitePoint)
		delete(others, tagPrimaries)
	}
	return others
}

// NameTags says in words which tags a block of format.Extras.Tags has.
func NameTags(block []byte) string {
	var numbers []string
	for _, tag := range slices.Sorted(maps.Keys(ifd.Parse(block))) {
		numbers = append(numbers, fmt.Sprint(tag))
	}
	if len(numbers) == 1 {
		return "TIFF tag " + numbers[0]
	}
	return "TIFF tags " + format.List(numbers)
}

// metadataFields returns the fields that hold a page's metadata. What cannot be copied gets a warning.
func metadataFields(meta format.Metadata, file *format.File) ifd.Directory {
	d := ifd.Directory{}
	exif := ifd.Parse(meta.EXIF)
	var extras format.Extras
	for _, block := range []ifd.Directory{ifd.Parse(meta.Tags), exif} {
		for tag, field := range otherTags(block, &extras) {
			field.Data = bytes.Clone(field.Data)
			format.ErasePictures(field.Data)
			d[tag] = field
		}
	}
	if len(extras.Unkept) > 0 {
		file.Warn("TIFF has no room for %s", format.List(extras.Unkept))
	}
	maps.Copy(d, exif.Only(exifTags))
	maps.Copy(d, exif.Only([]ifd.Tag{ifd.Description, tagDocumentName}))
	addTexts(d, meta.Texts)

	// No reader puts a no-data value among these, so one that is there is a program's own wish.
	maps.Copy(d, ifd.Parse(meta.GeoTIFF).Only(append([]ifd.Tag{tagNoData}, geotiff.Tags...)))
	addBytes := func(tag ifd.Tag, kind ifd.Type, data []byte) {
		if len(data) > 0 {
			d[tag] = ifd.Field{Type: kind, Data: data}
		}
	}
	addBytes(tagICC, ifd.Undefined, meta.ICC)
	addBytes(tagXMP, ifd.Byte, meta.XMP)
	addBytes(tagIPTC, ifd.Undefined, meta.IPTC)
	addBytes(tagPhotoshop, ifd.Byte, format.ResourceBlock(nil, meta.Photoshop))
	if len(meta.GDAL) > 0 {
		d[tagGDAL] = ifd.Text(string(meta.GDAL))
	}
	switch {
	case format.IsKnown(meta.DPI):
		maps.Copy(d, ifd.ResolutionFields(meta.DPI, ifd.Inch))
	case format.IsKnown(meta.Density):
		maps.Copy(d, ifd.ResolutionFields(meta.Density, ifd.NoUnit))
	}
	return d
}

var textTags = map[string]ifd.Tag{
	format.KeyTitle:     tagDocumentName,
	format.KeyAuthor:    ifd.Artist,
	format.KeyCopyright: ifd.Copyright,
	format.KeySoftware:  ifd.Software,
}

// addTexts puts each text in the tag that is meant for it. Where there is none, or that is taken, it becomes a line of the description.
func addTexts(d ifd.Directory, texts []format.Text) {
	var lines []string
	if description := d[ifd.Description].Text(); strings.TrimSpace(description) != "" {
		lines = append(lines, description)
	}
	for _, text := range texts {
		tag, hasTag := textTags[text.Key]
		switch {
		case hasTag && !d.Has(tag):
			d[tag] = ifd.Text(text.Value)
		case hasTag && d[tag].Text() == text.Value || slices.Contains(lines[:min(len(lines), 1)], text.Line()):
			// EXIF says the same.
		default:
			lines = append(lines, text.Line())
		}
	}
	if len(lines) > 0 {
		d[ifd.Description] = ifd.Text(strings.Join(lines, "\n"))
	}
}
