// Package imageio reads and writes image files.
//
// It reads PNG, JPEG, TIFF, GIF, BMP, WebP, Netpbm, PFM, .npy and .tpx, by their content and not their
// names. Depth, bands and straight alpha survive, and pictures come out upright. What a file says of the
// meaning of its samples is in the [pix.Format] of its pages, and [Options] can say otherwise.
// Whatever has to be dropped, in reading or in writing, is named in a warning.
package imageio

import (
	"bytes"
	"reflect"
	"time"
	"weak"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// A Document is the contents of a file.
type Document struct {
	// Pages holds one image, or those of a stack or an animation.
	Pages    []*pix.Image
	Metadata Metadata
	// Format is the usual extension of the file that was read, without its dot.
	Format string
	// Decoder is "turbo" or "go" if the pixels came from JPEG, whose decoders differ a little.
	Decoder  string
	Warnings []string

	// inputTypes are those that the pages had in the file from which they were read or derived.
	inputTypes []format.Number
	stack      format.Stack
}

// Metadata is what a file says about its pixels. Any of it may be missing.
//
// The fields are those of the first page. Out of sight, it also carries texts, gamma, private tags and what
// further pages say for themselves. A field that a program changes holds for all pages, and the zero Metadata has nothing.
type Metadata struct {
	// ICC is a colour profile. It is carried along, and never applied.
	ICC []byte
	// EXIF and GeoTIFF are tags, laid out as a TIFF file without pixels.
	EXIF, GeoTIFF []byte
	// DPI is the pixels per inch, across and down.
	DPI [2]float64
	// Delays says how long each page of an animation is shown.
	Delays []time.Duration
	// XMP is a packet of XML, and IPTC a list of fields of its Information Interchange Model.
	XMP, IPTC []byte

	extras format.Extras
	plays  int
	// later is nil unless some page after the first says something of its own.
	later *laterPages
}

// laterPages knows pages by their images, so that each keeps its own metadata when a program picks or reorders them.
type laterPages struct {
	// first is the first page's metadata before any program has changed it.
	first format.Metadata
	own   map[weak.Pointer[pix.Image]]laterPage
}

type laterPage struct {
	format.Metadata
	// likeFirst says that the page has the size and the colour space of the first.
	likeFirst bool
}

// metadataOf returns the metadata of a file that has pages.
func metadataOf(file *format.File) Metadata {
	first := file.Pages[0]
	later := &laterPages{first: first.Metadata, own: map[weak.Pointer[pix.Image]]laterPage{}}
	saysMore := false
	for _, page := range file.Pages[1:] {
		a, b := first.Format(), page.Format()
		likeFirst := a.Width == b.Width && a.Height == b.Height && a.Space == b.Space
		later.own[weak.Make(page.Image)] = laterPage{Metadata: page.Metadata, likeFirst: likeFirst}
		saysMore = saysMore || !likeFirst || !reflect.DeepEqual(page.Metadata, first.Appearance())
	}
	if !saysMore {
		later = nil
	}
	return Metadata{
		ICC:     first.ICC,
		EXIF:    first.EXIF,
		GeoTIFF: first.GeoTIFF,
		DPI:     first.DPI,
		Delays:  file.Delays,
		XMP:     first.XMP,
		IPTC:    first.IPTC,
		extras:  first.Extras,
		plays:   file.Plays,
		later:   later,
	}
}

func (m Metadata) ofFirstPage() format.Metadata {
	return format.Metadata{ICC: m.ICC, EXIF: m.EXIF, GeoTIFF: m.GeoTIFF, XMP: m.XMP, IPTC: m.IPTC, DPI: m.DPI, Extras: m.extras}
}

// pageMetadata returns the metadata of page i.
func (d *Document) pageMetadata(i int) format.Metadata {
	m := &d.Metadata
	whole := m.ofFirstPage()
	if m.later != nil {
		if page, ok := m.later.own[weak.Make(d.Pages[i])]; ok {
			return page.within(whole, m.later.first, i == 0)
		}
	}
	if i == 0 {
		return whole
	}
	appearance := whole.Appearance()
	if d.Pages[i].Format().Space != d.Pages[0].Format().Space {
		appearance.ICC, appearance.ColorChunks = nil, nil
	}
	return appearance
}

// within returns the page's metadata in a document whose own was once that of the first page, and now is whole.
// A page that now leads a file takes over what only the first page said, such as the copyright.
func (p laterPage) within(whole, first format.Metadata, leads bool) format.Metadata {
	choose := func(own, now, before []byte, inherits bool) []byte {
		if !bytes.Equal(now, before) || len(own) == 0 && inherits {
			return now
		}
		return own
	}
	meta := p.Metadata
	meta.ICC = choose(p.ICC, whole.ICC, first.ICC, leads && p.likeFirst)
	meta.GeoTIFF = choose(p.GeoTIFF, whole.GeoTIFF, first.GeoTIFF, leads && p.likeFirst)
	meta.EXIF = choose(p.EXIF, whole.EXIF, first.EXIF, leads)
	meta.XMP = choose(p.XMP, whole.XMP, first.XMP, leads)
	meta.IPTC = choose(p.IPTC, whole.IPTC, first.IPTC, leads)
	if whole.DPI != first.DPI {
		meta.DPI = whole.DPI
	}
	if leads && reflect.DeepEqual(p.Extras, first.Appearance().Extras) {
		meta.Extras = whole.Extras
	}
	return meta
}

// inputType returns the type that page i had in the file that it comes from, or if that is not known, its own.
func (d *Document) inputType(i int) format.Number {
	switch {
	case len(d.inputTypes) == len(d.Pages):
		return d.inputTypes[i]
	case len(d.inputTypes) > 0:
		return d.inputTypes[0]
	}
	return fileTypeOf(format.Page{Image: d.Pages[i]})
}

func fileTypeOf(page format.Page) format.Number {
	f := page.Format()
	switch {
	case f.FileType != "":
		return format.NumberOfFileType(f.FileType)
	case f.Type == pix.F32 && page.Stored.Kind == format.Float:
		return format.Number{Kind: format.Float, Size: page.Stored.Size}
	}
	return format.NumberOf(f)
}
