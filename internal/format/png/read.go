// Package png reads and writes PNG and APNG. Go's own package ignores
// animations and metadata, and takes seven times as long to write.
package png

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"slices"
	"time"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

// Magic starts every file.
const Magic = "\x89PNG\r\n\x1a\n"

// A colour type is the sum of some of these.
const (
	usesPalette = 1
	usesColor   = 2
	usesAlpha   = 4
)

// validDepths lists the bits that a sample may have, for each colour type.
var validDepths = map[int][]int{
	0:                       {1, 2, 4, 8, 16},
	usesColor:               {8, 16},
	usesColor | usesPalette: {1, 2, 4, 8},
	usesAlpha:               {8, 16},
	usesColor | usesAlpha:   {8, 16},
}

// leastBytes are the sizes of the chunks that have fixed fields.
var leastBytes = map[string]int{"IHDR": 13, "pHYs": 9, "fcTL": 26, "fdAT": 4}

// A frame is one compressed image.
type frame struct {
	bounds   image.Rectangle
	pieces   [][]byte
	over     bool
	disposal format.Disposal
	delay    time.Duration
}

func (f frame) compressedBytes() (total int) {
	for _, piece := range f.pieces {
		total += len(piece)
	}
	return total
}

// A decoder is what the chunks of a file say.
type decoder struct {
	file       *format.File
	depth      int
	colorType  int
	interlaced bool
	animated   bool
	// palette and transparent are the bodies of their chunks.
	palette     []byte
	transparent []byte
	// still is the image that a reader without animations shows. It may be the first of the frames too.
	still  frame
	frames []frame

	metadataReader
	record *format.Record

	// What follows from all chunks together: the palette with its transparency, and the format of the pixels but for their size.
	colors       []color.NRGBA64
	keepsIndexes bool
	layout       pix.Format
}

func word(b []byte) int { return format.Size(binary.BigEndian.Uint32(b)) }

// Decode reads the image, or all frames of an animation.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	d := &decoder{file: &format.File{}}
	if err := d.readChunks(ctx, data[len(Magic):]); err != nil {
		return nil, err
	}
	d.animated = d.animated && len(d.frames) > 0
	if err := d.chooseLayout(request.Palette); err != nil {
		return nil, err
	}
	if d.animated {
		if err := d.animate(ctx, &request.Budget); err != nil {
			return nil, err
		}
	} else {
		m, err := d.pixels(ctx, d.still, request.New)
		if err != nil {
			return nil, err
		}
		d.file.Add(m)
	}
	for i := range d.file.Pages {
		d.file.Pages[i].Record = d.record
	}
	return d.file, ifd.Describe(d.file, d.metadata())
}

// isEssential reports whether a reader has to know a chunk, which its name shows by starting with a capital.
func isEssential(name string) bool { return name[0]&0x20 == 0 }

func (d *decoder) readChunks(ctx context.Context, data []byte) error {
	const frameBytes = 12 // the length and the name before a chunk's body, and the checksum after it
	for first := true; ctx.Err() == nil; first = false {
		if len(data) < frameBytes || word(data) > len(data)-frameBytes {
			return format.ErrTruncated
		}
		end := 8 + word(data)
		name, body := string(data[4:8]), data[8:end]
		intact := crc32.ChecksumIEEE(data[4:end]) == binary.BigEndian.Uint32(data[end:])
		data = data[end+4:]
		switch {
		case name == "CgBI":
			return errors.New("it is Apple's CgBI variant, which is not supported")
		case first != (name == "IHDR"):
			return errors.New("it does not start with its one header")
		case !intact && (isEssential(name) || slices.Contains([]string{"tRNS", "acTL", "fcTL", "fdAT"}, name)):
			return fmt.Errorf("its chunk %q fails its checksum", name)
		case !intact:
			d.file.Warn("its chunk %q fails its checksum, and was dropped", name)
		case name == "IEND":
			return nil
		case len(body) < leastBytes[name]:
			return fmt.Errorf("its chunk %q is too short", name)
		default:
			if err := d.readChunk(name, body); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func (d *decoder) readChunk(name string, body []byte) error {
	switch name {
	case "IHDR":
		return d.readHeader(body)
	case "PLTE":
		d.palette = body
	case "tRNS":
		if d.hasPalette() || d.colorType&usesAlpha == 0 && len(body) == 2*d.storedChannels() {
			d.transparent = body
		}
	case "IDAT":
		d.still.pieces = append(d.still.pieces, body)
		if len(d.frames) == 1 {
			d.frames[0].pieces = slices.Clip(d.still.pieces)
		}
	case "acTL":
		d.animated = true
		if len(body) >= 8 {
			d.file.Plays = word(body[4:])
		}
	case "fcTL":
		d.frames = append(d.frames, readFrameControl(body))
	case "fdAT":
		if last := len(d.frames) - 1; last >= 0 {
			d.frames[last].pieces = append(d.frames[last].pieces, body[4:])
		}
	case recordChunk:
		d.record = d.file.ReadRecord(body)
	default:
		if isEssential(name) {
			return fmt.Errorf("it needs a chunk %q, which is not part of PNG", name)
		}
		d.readMetadata(name, body, d.file)
	}
	return nil
}

func (d *decoder) readHeader(body []byte) error {
	d.still.bounds = image.Rect(0, 0, word(body), word(body[4:]))
	d.depth = int(body[8])
	d.colorType = int(body[9])
	compression, filtering := body[10], body[11]
	interlacing := body[12]
	d.interlaced = interlacing == 1
	if !slices.Contains(validDepths[d.colorType], d.depth) || compression != 0 || filtering != 0 || interlacing > 1 {
		return fmt.Errorf("its header is not valid, with colour type %d and %d bits", d.colorType, d.depth)
	}
	return nil
}

func readFrameControl(body []byte) frame {
	const farthest = 1 << 29 // beyond any image, and safe to add on every machine
	coordinate := func(at int) int { return min(word(body[at:]), farthest) }
	numerator := binary.BigEndian.Uint16(body[20:])
	denominator := cmp.Or(binary.BigEndian.Uint16(body[22:]), 100)
	return frame{
		bounds:   image.Rect(0, 0, coordinate(4), coordinate(8)).Add(image.Pt(coordinate(12), coordinate(16))),
		delay:    time.Duration(numerator) * time.Second / time.Duration(denominator),
		disposal: format.Disposal(body[24]),
		over:     body[25] == 1,
	}
}

func (d *decoder) hasPalette() bool { return d.colorType&usesPalette != 0 }

func (d *decoder) storedChannels() int {
	channels := 1
	if d.colorType&usesColor != 0 && !d.hasPalette() {
		channels = 3
	}
	if d.colorType&usesAlpha != 0 {
		channels++
	}
	return channels
}

func (d *decoder) chooseLayout(use format.PaletteUse) error {
	d.layout = pix.Format{Channels: 1, Type: pix.U8}
	if d.hasPalette() {
		d.readColors()
		role := format.PacksColors
		if d.record != nil { // twinpix writes a palette only for indexes, and the record gives their kind
			role = format.ShowsLevels
		}
		if d.layout, d.keepsIndexes = use.Indexes(d.layout, d.colors, role); d.keepsIndexes {
			return d.checkIndexedFrames()
		}
		d.record = nil
	}
	if d.colorType&usesColor != 0 {
		d.layout.Channels = 3
	}
	if d.colorType&usesAlpha != 0 || d.transparent != nil {
		d.layout.Channels++
		d.layout.Alpha = true
	}
	if d.depth == 16 {
		d.layout.Type = pix.U16
	}
	return nil
}

func (d *decoder) readColors() {
	for i := range min(len(d.palette)/3, 256) {
		c := color.NRGBA{R: d.palette[3*i], G: d.palette[3*i+1], B: d.palette[3*i+2], A: 255}
		if i < len(d.transparent) {
			c.A = d.transparent[i]
		}
		d.colors = append(d.colors, format.Widen(c))
	}
}

// checkIndexedFrames refuses frames that show through each other, since a blend of two colours has no index.
func (d *decoder) checkIndexedFrames() error {
	if d.animated && !format.AreOpaque(d.colors) && slices.ContainsFunc(d.frames[1:], func(f frame) bool { return f.over }) {
		return errors.New("its frames are blended with each other, so its pages have no indexes: read it with --palette color")
	}
	return nil
}

func (d *decoder) formatOf(f frame) pix.Format {
	sized := d.layout
	sized.Width, sized.Height = f.bounds.Dx(), f.bounds.Dy()
	return sized
}

func (d *decoder) animate(ctx context.Context, budget *format.Budget) error {
	canvas, first := d.formatOf(d.still), d.frames[0]
	if err := budget.CheckPixels(canvas, 1); err != nil {
		return err
	}
	// A first frame that fills the canvas vouches for its size when it is decoded. Otherwise the still image has to.
	if len(first.pieces) == 0 || len(d.still.pieces) == 0 || first.bounds != d.still.bounds && !d.isPlausible(d.still) {
		return format.ErrTruncated
	}
	if &first.pieces[0] != &d.still.pieces[0] {
		d.file.Warn("the still image that stands in for its animation was left out")
	}
	animation := format.Animation{File: d.file, Budget: budget}
	for i, f := range d.frames {
		if f.bounds.Empty() || !f.bounds.In(d.still.bounds) {
			return fmt.Errorf("frame %d lies outside the image", i+1)
		}
		m, err := d.pixels(ctx, f, pix.New)
		if err == nil && i == 0 {
			animation.Canvas, err = pix.New(canvas)
		}
		if err != nil {
			return err
		}
		if err := animation.Add(ctx, format.Frame{Image: m, At: f.bounds.Min, Over: f.over && i > 0, Disposal: f.disposal}); err != nil {
			return err
		}
		d.file.Delays = append(d.file.Delays, f.delay)
	}
	return nil
}

func (d *decoder) rowBytes(width int) int {
	return format.PackedBytes(width*d.storedChannels(), d.depth)
}

// isPlausible reports whether Deflate could hold so many pixels in so few bytes.
func (d *decoder) isPlausible(f frame) bool {
	rowBits := int64(f.bounds.Dx()) * int64(d.storedChannels()*d.depth)
	return rowBits/8 <= int64(f.compressedBytes())*format.BestDeflateRatio/int64(max(f.bounds.Dy(), 1))
}
