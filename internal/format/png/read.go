// Package png reads and writes PNG and APNG. Go's own package ignores
// animations and metadata, and takes seven times as long to write.
package png

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"slices"
	"time"

	"github.com/klauspost/compress/zlib"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

// Magic starts every file.
const Magic = "\x89PNG\r\n\x1a\n"

// The bits of a colour type.
const (
	usesPalette = 1
	usesColor   = 2
	usesAlpha   = 4
)

// A frame is one compressed image.
type frame struct {
	bounds   image.Rectangle
	pieces   [][]byte
	over     bool
	disposal format.Disposal
	delay    time.Duration
}

// A decoder is what the chunks of a file say.
type decoder struct {
	file                 *format.File
	width, height        int
	depth, colorType     int
	interlaced, animated bool
	palette, transparent []byte
	exif                 []byte
	still                frame
	frames               []frame
}

func word(b []byte) int { return format.Size(binary.BigEndian.Uint32(b)) }

// Decode reads the image, or all frames of an animation.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	d := &decoder{file: &format.File{}}
	if err := d.readChunks(data[len(Magic):]); err != nil {
		return nil, err
	}
	if d.animated && len(d.frames) > 0 {
		if err := d.animate(budget); err != nil {
			return nil, err
		}
	} else {
		m, err := d.pixels(d.still, budget.New)
		if err != nil {
			return nil, err
		}
		d.file.Pages = []*pix.Image{m}
	}
	ifd.ApplyEXIF(d.file, d.exif)
	return d.file, nil
}

func (d *decoder) readChunks(data []byte) error {
	for first := true; ; first = false {
		if len(data) < 12 || word(data) > len(data)-12 {
			return format.ErrTruncated
		}
		name, body := string(data[4:8]), data[8:][:word(data)]
		intact, essential := crc32.ChecksumIEEE(data[4:8+len(body)]) == binary.BigEndian.Uint32(data[8+len(body):]), name[0]&0x20 == 0
		switch data = data[12+len(body):]; {
		case name == "CgBI":
			return errors.New("it is Apple's CgBI variant, which is not supported")
		case first != (name == "IHDR"):
			return errors.New("it does not start with its one header")
		case !intact && (essential || slices.Contains([]string{"tRNS", "acTL", "fcTL", "fdAT"}, name)):
			return fmt.Errorf("its chunk %q fails its checksum", name)
		case !intact:
			d.file.Warn("its chunk %q fails its checksum, and was dropped", name)
		case name == "IEND":
			return nil
		case len(body) < map[string]int{"IHDR": 13, "pHYs": 9, "fcTL": 26, "fdAT": 4}[name]:
			return fmt.Errorf("its chunk %q is too short", name)
		default:
			if err := d.readChunk(name, body, essential); err != nil {
				return err
			}
		}
	}
}

func (d *decoder) readChunk(name string, body []byte, essential bool) error {
	switch name {
	case "IHDR":
		d.width, d.height, d.depth, d.colorType, d.interlaced = word(body), word(body[4:]), int(body[8]), int(body[9]), body[12] == 1
		d.still.bounds = image.Rect(0, 0, d.width, d.height)
		if depths := map[int][]int{0: {1, 2, 4, 8, 16}, 2: {8, 16}, 3: {1, 2, 4, 8}, 4: {8, 16}, 6: {8, 16}}; !slices.Contains(depths[d.colorType], d.depth) || body[10]|body[11]|body[12]>>1 != 0 {
			return fmt.Errorf("its header is not valid, with colour type %d and %d bits", d.colorType, d.depth)
		}
	case "PLTE":
		d.palette = body
	case "tRNS":
		if d.colorType == usesPalette|usesColor || d.colorType&usesAlpha == 0 && len(body) == 2*d.storedChannels() {
			d.transparent = body
		}
	case "IDAT":
		if d.still.pieces = append(d.still.pieces, body); len(d.frames) == 1 {
			d.frames[0].pieces = slices.Clip(d.still.pieces)
		}
	case "acTL":
		d.animated = true
	case "fcTL":
		d.frames = append(d.frames, frame{
			bounds: image.Rect(0, 0, word(body[4:]), word(body[8:])).Add(image.Pt(word(body[12:]), word(body[16:]))), over: body[25] == 1,
			disposal: format.Disposal(body[24]), delay: time.Duration(binary.BigEndian.Uint16(body[20:])) * time.Second / time.Duration(cmp.Or(binary.BigEndian.Uint16(body[22:]), 100)),
		})
	case "fdAT":
		if last := len(d.frames) - 1; last >= 0 {
			d.frames[last].pieces = append(d.frames[last].pieces, body[4:])
		}
	case "iCCP":
		d.readProfile(body)
	case "eXIf":
		d.exif = body
	case "pHYs":
		if body[8] == 1 {
			d.file.DPI = [2]float64{float64(word(body)) / format.InchesPerMeter, float64(word(body[4:])) / format.InchesPerMeter}
		}
	default:
		if essential {
			return fmt.Errorf("it needs a chunk %q, which is not part of PNG", name)
		}
	}
	return nil
}

func (d *decoder) readProfile(body []byte) {
	const maxProfile = 1 << 24
	_, stream, _ := bytes.Cut(body, []byte{0, 0})
	z, err := zlib.NewReader(bytes.NewReader(stream))
	if err == nil && d.file.ICC == nil {
		d.file.ICC, err = io.ReadAll(io.LimitReader(z, maxProfile))
	}
	if err != nil || len(d.file.ICC) == maxProfile {
		d.file.ICC = []byte{}
		d.file.Warn("its ICC profile is damaged, and was dropped")
	}
}

func (d *decoder) animate(budget *format.Budget) error {
	f := d.format(d.still.bounds)
	if err := budget.Check(f); err != nil {
		return err
	}
	if len(d.frames[0].pieces) == 0 || len(d.still.pieces) == 0 || d.frames[0].bounds != d.still.bounds && !d.isPlausible(d.still) {
		return format.ErrTruncated
	}
	if &d.frames[0].pieces[0] != &d.still.pieces[0] {
		d.file.Warn("the still image that stands in for its animation was left out")
	}
	a := format.Animation{File: d.file, Budget: budget}
	for i, frame := range d.frames {
		if frame.bounds.Empty() || !frame.bounds.In(d.still.bounds) {
			return fmt.Errorf("frame %d lies outside the image", i+1)
		}
		m, err := d.pixels(frame, pix.New)
		if err == nil && i == 0 {
			a.Canvas, err = pix.New(f)
		}
		if err == nil {
			err = a.Add(m, frame.bounds.Min, frame.over && i > 0, frame.disposal)
		}
		if err != nil {
			return err
		}
		d.file.Delays = append(d.file.Delays, frame.delay)
	}
	return nil
}

func (d *decoder) storedChannels() int {
	if d.colorType&usesPalette != 0 {
		return 1
	}
	return 1 + d.colorType&usesColor + d.colorType/usesAlpha
}

func (d *decoder) format(bounds image.Rectangle) pix.Format {
	f := pix.Format{Width: bounds.Dx(), Height: bounds.Dy(), Channels: 1 + d.colorType&usesColor, Type: pix.U8}
	if d.colorType&usesAlpha != 0 || d.transparent != nil {
		f.Channels, f.Alpha = f.Channels+1, true
	}
	if d.depth == 16 {
		f.Type = pix.U16
	}
	return f
}

func (d *decoder) rowBytes(width int) int {
	return format.PackedBytes(width*d.storedChannels(), d.depth)
}

func (f frame) bytes() (total int) {
	for _, piece := range f.pieces {
		total += len(piece)
	}
	return total
}

// isPlausible reports whether Deflate could hold so many pixels in so few bytes.
func (d *decoder) isPlausible(f frame) bool {
	const bestRatio = 1040
	return int64(d.rowBytes(f.bounds.Dx())) <= int64(f.bytes())*bestRatio/int64(max(f.bounds.Dy(), 1))
}
