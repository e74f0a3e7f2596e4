package jpeg

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

// An application's segment starts with a name that says what it holds.
const (
	jfifPrefix        = "JFIF\x00"
	xmpPrefix         = "http://ns.adobe.com/xap/1.0/\x00"
	extendedXMPPrefix = "http://ns.adobe.com/xmp/extension/\x00"
	iccPrefix         = "ICC_PROFILE\x00"
	picturesPrefix    = "MPF\x00"
	photoshopPrefix   = "Photoshop 3.0\x00"
	adobePrefix       = "Adobe"
)

// previewPrefixes start segments that hold only a thumbnail, or say how this very file was coded.
var previewPrefixes = []string{"JFXX", "FPXR", "AVI1", adobePrefix}

// The units of JFIF's density.
const (
	noUnit        = 0
	perInch       = 1
	perCentimeter = 2
)

func (h *header) readMetadata(file *format.File) (meta format.Metadata) {
	var profileParts [][]byte
	var resources []byte
	for _, s := range h.segments {
		var body []byte
		holds := func(marker byte, prefix string) (ok bool) {
			body, ok = bytes.CutPrefix(s.body, []byte(prefix))
			return ok && s.marker == marker
		}
		switch {
		case s.marker == comment:
			meta.AddText(format.KeyComment, s.body)
		case s.marker < appJFIF || s.marker > lastApp:
		case holds(appJFIF, jfifPrefix):
			readDensity(&meta, body)
		case holds(appEXIF, ifd.EXIFPrefix):
			if meta.EXIF == nil {
				meta.EXIF = body
			}
		case holds(appEXIF, xmpPrefix):
			meta.XMP = bytes.Clone(body)
		case holds(appEXIF, extendedXMPPrefix):
			meta.Leave("the extended XMP data, beyond the first 64 KB")
		case holds(appICC, iccPrefix):
			profileParts = append(profileParts, body)
		case holds(appICC, picturesPrefix):
			h.noteFurtherPictures(s.at+len(picturesPrefix), body, &meta, file)
		case holds(appPhotoshop, photoshopPrefix):
			resources = append(resources, body...)
		case !s.saysNothing():
			meta.Leave(fmt.Sprintf("the maker's own JPEG segment APP%d", s.marker-appJFIF))
		}
	}
	meta.ICC = joinProfile(profileParts)
	meta.ReadResources(resources)
	return meta
}

// saysNothing reports whether no one would miss an application's segment.
func (s segment) saysNothing() bool {
	const qualityOnly = 15 // the size of what Photoshop's "Save for Web" writes if there is no comment
	isPadding := len(bytes.Trim(s.body, "\x00")) == 0
	isPreview := slices.ContainsFunc(previewPrefixes, func(prefix string) bool { return bytes.HasPrefix(s.body, []byte(prefix)) })
	return isPadding || isPreview || s.marker == appDucky && len(s.body) <= qualityOnly
}

func readDensity(meta *format.Metadata, jfif []byte) {
	if len(jfif) < 7 {
		return
	}
	across, down := float64(uint16At(jfif[3:])), float64(uint16At(jfif[5:]))
	switch unit := jfif[2]; {
	case unit == perInch:
		meta.DPI = [2]float64{across, down}
	case unit == perCentimeter:
		meta.DPI = [2]float64{across * format.CentimetersPerInch, down * format.CentimetersPerInch}
	case unit == noUnit && across != down:
		meta.Density = [2]float64{across, down}
	}
}

// joinProfile puts together parts that each start with their number and the number of all.
func joinProfile(parts [][]byte) (profile []byte) {
	parts = slices.DeleteFunc(parts, func(part []byte) bool { return len(part) < 2 })
	slices.SortFunc(parts, func(a, b []byte) int { return int(a[0]) - int(b[0]) })
	for _, part := range parts {
		profile = append(profile, part[2:]...)
	}
	return profile
}

// noteFurtherPictures reads the index of the multi-picture format, which lies at an offset from which it counts its own.
// A picture of the same size is another view, which a reader has to hear of. A smaller one is a preview, or metadata of a kind.
func (h *header) noteFurtherPictures(at int, index []byte, meta *format.Metadata, file *format.File) {
	const tagEntries ifd.Tag = 0xb002
	const (
		entryBytes   = 16
		previewClass = 1
		viewClass    = 2
	)
	entries := ifd.Parse(index)[tagEntries]
	words := ifd.Field{Type: ifd.Long, Data: entries.Data, BigEndian: entries.BigEndian}
	views := 0
	for i := 1; i < len(entries.Data)/entryBytes; i++ {
		// An entry starts with a word of flags, class and type, and goes on with the picture's size and offset.
		classByte := 2
		if entries.BigEndian {
			classByte = 1
		}
		class := entries.Data[i*entryBytes+classByte]
		offset := words.Int(i*entryBytes/4 + 2)
		if class == previewClass || offset > len(h.data)-at || !bytes.HasPrefix(h.data[at+offset:], []byte{0xff, startOfImage}) {
			continue // an editor may have cut the picture off, and left the index
		}
		other, err := readHeader(h.data[at+offset:])
		if class == viewClass || err == nil && other.format == h.format {
			views++
		} else {
			meta.Leave("a further picture in the file (MPO), such as a gain map or a depth map")
		}
	}
	if views > 0 {
		file.Warn("it is an MPO file of %d pictures, and only the first was read", 1+views)
	}
}

// start returns the beginning of a file: its marker, and its metadata. What is too large gets a warning.
func start(meta format.Metadata, file *format.File) []byte {
	head := appendSegment([]byte{0xff, startOfImage}, appJFIF, jfifBody(meta, file))
	appendWhole := func(name, prefix string, data []byte) {
		if len(prefix)+len(data) > maxSegment {
			file.Warn("JPEG has no room for so much %s", name)
		} else if len(data) > 0 {
			head = appendSegment(head, appEXIF, []byte(prefix), data)
		}
	}
	appendWhole("EXIF data", ifd.EXIFPrefix, meta.EXIF)
	appendWhole("XMP data", xmpPrefix, meta.XMP)

	parts := slices.Collect(slices.Chunk(meta.ICC, maxSegment-len(iccPrefix)-2))
	if len(parts) > math.MaxUint8 {
		file.Warn("JPEG has no room for so large an ICC profile")
		parts = nil
	}
	for i, part := range parts {
		head = appendSegment(head, appICC, []byte(iccPrefix), []byte{byte(i + 1), byte(len(parts))}, part)
	}
	for part := range slices.Chunk(format.ResourceBlock(meta.IPTC, meta.Photoshop), maxSegment-len(photoshopPrefix)) {
		head = appendSegment(head, appPhotoshop, []byte(photoshopPrefix), part)
	}
	for _, text := range meta.Texts {
		if text.Key == format.KeySoftware {
			continue // it has written another file, and not this one
		}
		for part := range slices.Chunk([]byte(text.Line()), maxSegment) {
			head = appendSegment(head, comment, part)
		}
	}
	return head
}

func jfifBody(meta format.Metadata, file *format.File) []byte {
	unit := byte(noUnit)
	across, down, ok := meta.AspectRatio()
	if !ok {
		across, down = 1, 1
	}
	x, y := math.Round(meta.DPI[0]), math.Round(meta.DPI[1])
	if min(x, y) >= 1 && max(x, y) <= math.MaxUint16 {
		unit = perInch
		across, down = uint16(x), uint16(y)
	} else if inEXIF, _ := ifd.Parse(meta.EXIF).Resolution(); meta.DPI != [2]float64{} && !format.IsKnown(inEXIF) {
		file.Warn("JPEG has no room for such a resolution")
	}
	const version, noThumbnail = "\x01\x01", "\x00\x00"
	body := append([]byte(jfifPrefix+version), unit)
	body = binary.BigEndian.AppendUint16(body, across)
	body = binary.BigEndian.AppendUint16(body, down)
	return append(body, noThumbnail...)
}
