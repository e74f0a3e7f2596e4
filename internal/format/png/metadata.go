package png

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/klauspost/compress/zlib"

	"github.com/twinpix/twinpix/internal/format"
)

const (
	// recordChunk holds a format.Record. Its name says that it is private, and that an editor must not copy it.
	recordChunk = "twPX"
	xmpKey      = "XML:com.adobe.xmp"
	// rawProfileKey starts the keys under which ImageMagick and ExifTool store blocks of metadata in hexadecimal.
	rawProfileKey = "Raw profile type "
	// maxInflatedBytes bounds the profile and all texts of a file together.
	maxInflatedBytes = 1 << 24
)

// A metadataReader collects what the optional chunks say.
type metadataReader struct {
	meta          format.Metadata
	inflatedBytes int
	// hasRawEXIF says that a text holds EXIF data. Files that also have the proper chunk lose nothing with it.
	hasRawEXIF bool
}

func (r *metadataReader) metadata() format.Metadata {
	if r.hasRawEXIF && r.meta.EXIF == nil {
		r.meta.Leave("the EXIF data in a text chunk")
	}
	return r.meta
}

func (r *metadataReader) readMetadata(name string, body []byte, file *format.File) {
	switch name {
	case "iCCP":
		_, stream, _ := bytes.Cut(body, []byte{0, 0})
		profile, ok := r.inflate(stream)
		if !ok {
			file.Warn("its ICC profile is damaged, and was dropped")
		} else if r.meta.ICC == nil {
			r.meta.ICC = profile
		}
	case "eXIf":
		r.meta.EXIF = body
	case "pHYs":
		across, down := float64(word(body)), float64(word(body[4:]))
		if isPerMeter := body[8] == 1; isPerMeter {
			r.meta.DPI = [2]float64{across / format.InchesPerMeter, down / format.InchesPerMeter}
		} else if across != down {
			r.meta.Density = [2]float64{across, down}
		}
	case "gAMA", "cHRM", "sRGB", "cICP", "mDCV", "cLLI":
		if !hasChunk(r.meta.ColorChunks, name) {
			r.meta.ColorChunks = append(r.meta.ColorChunks, format.Chunk{Name: name, Body: bytes.Clone(body)})
		}
	case "tEXt", "zTXt", "iTXt":
		text, ok := r.parseText(name, body)
		if !ok {
			r.meta.Leave("a text that is damaged or too large")
			return
		}
		r.addText(text)
	case "bKGD", "hIST", "sBIT", "sPLT", "tIME", "iDOT":
		// These are hints on how to show or decode this very file, and the time when it was saved.
	default:
		r.meta.Leave(fmt.Sprintf("the PNG chunk %q", name))
	}
}

func hasChunk(chunks []format.Chunk, name string) bool {
	return slices.ContainsFunc(chunks, func(c format.Chunk) bool { return c.Name == name })
}

func (r *metadataReader) inflate(stream []byte) (data []byte, ok bool) {
	z, err := zlib.NewReader(bytes.NewReader(stream))
	if err != nil {
		return nil, false
	}
	data, err = io.ReadAll(io.LimitReader(z, int64(maxInflatedBytes-r.inflatedBytes)))
	r.inflatedBytes += len(data)
	return data, err == nil && r.inflatedBytes < maxInflatedBytes
}

func (r *metadataReader) parseText(name string, body []byte) (text format.Text, ok bool) {
	key, value, ok := bytes.Cut(body, []byte{0})
	compressed := false
	switch {
	case !ok || name == "zTXt" && len(value) < 1 || name == "iTXt" && len(value) < 2:
		return text, false
	case name == "zTXt":
		compressed, value = true, value[1:]
	case name == "iTXt":
		compressed = value[0] == 1
		fields := bytes.SplitN(value[2:], []byte{0}, 3)
		if len(fields) < 3 {
			return text, false
		}
		text.Language = format.DecodeText(fields[0])
		text.TranslatedKey = format.DecodeText(fields[1])
		value = fields[2]
	}
	if compressed {
		value, ok = r.inflate(value)
	}
	text.Key = format.DecodeText(key)
	text.Value = format.DecodeText(value)
	return text, ok
}

func (r *metadataReader) addText(text format.Text) {
	kind, isProfile := strings.CutPrefix(text.Key, rawProfileKey)
	switch {
	case text.Key == xmpKey:
		r.meta.XMP = []byte(text.Value)
	case isProfile:
		r.readRawProfile(strings.ToLower(kind), text.Value)
	default:
		r.meta.Texts = append(r.meta.Texts, text)
	}
}

// readRawProfile takes a text that is a name, a length, and then lines of hexadecimal.
// None is carried as it is, since it might hide a preview.
func (r *metadataReader) readRawProfile(kind, text string) {
	words := strings.Fields(text)
	data, err := hex.DecodeString(strings.Join(words[min(2, len(words)):], ""))
	holdsIPTC := kind == "iptc" || kind == "8bim"
	switch {
	case kind == "exif" || kind == "app1":
		r.hasRawEXIF = true
	case err == nil && kind == "xmp":
		r.meta.XMP = data
	case err == nil && holdsIPTC && bytes.HasPrefix(data, []byte("8BIM")):
		r.meta.Photoshop = nil // a file may have the same block under both names
		r.meta.ReadResources(data)
	case err == nil && holdsIPTC:
		r.meta.IPTC = data
	default:
		r.meta.Leave(fmt.Sprintf("the profile %q in a text chunk", kind))
	}
}

// NameColorChunks names what such chunks say that a reader would not assume anyway.
func NameColorChunks(chunks []format.Chunk) (names []string) {
	const unit, srgbGamma = 100000, 1 / 2.2
	saysSRGB := hasChunk(chunks, "sRGB") // that overrides gamma and chromaticities
	for _, chunk := range chunks {
		var numbers []float64
		for i := 0; i+4 <= len(chunk.Body); i += 4 {
			numbers = append(numbers, float64(word(chunk.Body[i:]))/unit)
		}
		switch chunk.Name {
		case "sRGB":
		case "gAMA":
			if !saysSRGB && len(numbers) == 1 && math.Abs(numbers[0]-srgbGamma) > 0.01 {
				names = append(names, "the gamma (gAMA)")
			}
		case "cHRM":
			if !saysSRGB && !format.AreSRGB(numbers) {
				names = append(names, "the chromaticities (cHRM)")
			}
		default:
			names = append(names, fmt.Sprintf("the description of its colours (%s)", chunk.Name))
		}
	}
	return names
}

// writeMetadata writes the chunks that have to stand before the palette and the pixels.
func (e *encoder) writeMetadata(meta format.Metadata) {
	if len(meta.ICC) > 0 {
		e.chunk("iCCP", []byte("ICC profile\x00\x00"), format.Zlib(meta.ICC))
	}
	for _, chunk := range meta.ColorChunks {
		if chunk.Name != "sRGB" || len(meta.ICC) == 0 { // a file may not have both
			e.chunk(chunk.Name, chunk.Body)
		}
	}
	if len(meta.EXIF) > 0 {
		e.chunk("eXIf", meta.EXIF)
	}
	if format.IsKnown(meta.DPI) {
		e.chunk("pHYs", words(format.PerMeter(meta.DPI[0]), format.PerMeter(meta.DPI[1])), []byte{1})
	} else if across, down, ok := meta.AspectRatio(); ok {
		e.chunk("pHYs", words(uint32(across), uint32(down)), []byte{0})
	}
	if len(meta.XMP) > 0 {
		e.internationalText(format.Text{Key: xmpKey, Value: string(meta.XMP)})
	}
	if block := format.ResourceBlock(meta.IPTC, meta.Photoshop); len(block) > 0 {
		e.chunk("zTXt", []byte(rawProfileKey+"iptc\x00\x00"), format.Zlib(rawProfile("iptc", block)))
	}
	for _, text := range meta.Texts {
		value, isLatin1 := latin1(text.Value)
		if isLatin1 && text.Language == "" && text.TranslatedKey == "" {
			e.chunk("tEXt", keyField(text.Key), value)
		} else {
			e.internationalText(text)
		}
	}
}

func (e *encoder) internationalText(text format.Text) {
	const notCompressed = "\x00\x00"
	e.chunk("iTXt", keyField(text.Key), []byte(notCompressed+text.Language+"\x00"+text.TranslatedKey+"\x00"), []byte(text.Value))
}

func keyField(key string) []byte {
	stored, isLatin1 := latin1(key)
	if !isLatin1 {
		stored = []byte(key) // it came from a file that broke this rule
	}
	return append(stored, 0)
}

func latin1(text string) (stored []byte, ok bool) {
	for _, r := range text {
		if r == 0 || r > math.MaxUint8 {
			return nil, false
		}
		stored = append(stored, byte(r))
	}
	return stored, true
}

func rawProfile(kind string, data []byte) []byte {
	const bytesPerLine = 36
	text := fmt.Appendf(nil, "\n%s\n%8d\n", kind, len(data))
	for line := range slices.Chunk(data, bytesPerLine) {
		text = append(hex.AppendEncode(text, line), '\n')
	}
	return text
}
