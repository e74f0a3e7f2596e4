package jpeg

import (
	"context"
	"encoding/binary"
	"errors"
	"image"
	gojpeg "image/jpeg"
	"math"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
)

// Go's decoder takes only the usual chroma samplings. For any other, the blocks of each
// component are copied, still coded, into a grey file of their own, which it does take.
//
// A scan is a sequence of units, each with a few blocks of 8x8 samples of every component.
// In a grey file, all blocks of a unit lie side by side, and each row of units becomes one row of blocks.

const blockSide = 8

var errSampling = errors.New("its unusual chroma sampling, with such scans or at such a size, takes libjpeg-turbo")

// A component is Y, Cb or Cr, and the grey file that is being made of it.
type component struct {
	// across and down count its blocks in a unit.
	across, down int
	// quantizer and selectors name its tables, as the frame and the scan do.
	quantizer, selectors byte
	dc, ac               *huffman

	file []byte
	// pending is the bits that are not yet in file, below a leading 1.
	pending uint32
}

func (c *component) blocks() int { return c.across * c.down }

func (c *component) putBit(bit byte) {
	c.pending = c.pending<<1 | uint32(bit)
	if c.pending < 0x100 {
		return
	}
	c.file = append(c.file, byte(c.pending))
	if byte(c.pending) == 0xff {
		c.file = append(c.file, 0) // so that it is no marker
	}
	c.pending = 1
}

func (c *component) putMarker(marker byte) {
	for c.pending != 1 {
		c.putBit(1)
	}
	c.file = append(c.file, 0xff, marker)
}

// A huffman table is the number of codes of each length, and their symbols in order.
type huffman struct{ counts, symbols []byte }

// huffmanTables returns the tables by their names: 0 to 3 for the first coefficient of a block, and 0x10 to 0x13 for the others.
func (h *header) huffmanTables() map[byte]*huffman {
	const symbolsStart = 1 + 16
	tables := map[byte]*huffman{}
	for _, body := range h.bodies(huffmanTables) {
		for len(body) >= symbolsStart {
			counts := body[1:symbolsStart]
			end := symbolsStart
			for _, count := range counts {
				end += int(count)
			}
			if end > len(body) {
				break
			}
			tables[body[0]] = &huffman{counts: counts, symbols: body[symbolsStart:end]}
			body = body[end:]
		}
	}
	return tables
}

// A splitter deals the blocks of a scan out to their components.
type splitter struct {
	*header
	components [3]component
	// unit is the pixels in a unit, and units is how many there are each way.
	unit, units image.Point
	// restartInterval is the units from one restart marker to the next, or 0.
	restartInterval int

	// The next bit is bit number bitsRead, from the top, of byte number bytesRead.
	bytesRead, bitsRead int
	damaged             bool
}

func newSplitter(h *header) (*splitter, error) {
	// The header of a scan is a count, a name and the selectors of each component, and then the range of coefficients.
	scanHeader := h.segments[len(h.segments)-1].body
	if h.frame.marker > extended || len(scanHeader) != 1+3*2+len(allCoefficients) {
		return nil, errSampling
	}
	s := &splitter{header: h}
	for _, body := range h.bodies(restartEvery) {
		if len(body) >= 2 {
			s.restartInterval = uint16At(body)
		}
	}
	tables := h.huffmanTables()
	for i := range s.components {
		inFrame := h.frame.body[frameFixedBytes+3*i:]
		selectors := scanHeader[2+2*i]
		c := component{
			across:    int(inFrame[1] >> 4),
			down:      int(inFrame[1] & 15),
			quantizer: inFrame[2],
			selectors: selectors,
			dc:        tables[selectors>>4],
			ac:        tables[0x10|selectors&15],
			pending:   1,
		}
		if c.dc == nil || c.ac == nil || c.blocks() == 0 {
			return nil, errors.New("its scan header is damaged")
		}
		s.components[i] = c
		s.unit = image.Pt(max(s.unit.X, blockSide*c.across), max(s.unit.Y, blockSide*c.down))
	}
	s.units = image.Pt(memory.CeilDiv(h.format.Width, s.unit.X), memory.CeilDiv(h.format.Height, s.unit.Y))
	for i := range s.components {
		if err := s.startFile(&s.components[i]); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// startFile gives a component the header of its grey file.
func (s *splitter) startFile(c *component) error {
	width, height := blockSide*s.units.X*c.blocks(), blockSide*s.units.Y
	interval := s.restartInterval * c.blocks()
	if max(width, height, interval) > math.MaxUint16 {
		return errSampling
	}
	c.file = []byte{0xff, startOfImage}
	for _, table := range s.segments {
		if table.marker == huffmanTables || table.marker == quantizers {
			c.file = appendSegment(c.file, table.marker, table.body)
		}
	}
	const bits, oneComponent, name, notSubsampled = 8, 1, 1, 0x11
	bigEndian := func(v int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(v)) }
	components := []byte{oneComponent, name, notSubsampled, c.quantizer}
	c.file = appendSegment(c.file, extended, []byte{bits}, bigEndian(height), bigEndian(width), components)
	c.file = appendSegment(c.file, restartEvery, bigEndian(interval))
	c.file = appendSegment(c.file, startOfScan, []byte{oneComponent, name, c.selectors}, allCoefficients)
	return nil
}

// copyBit hands the next bit to a component, and returns it.
func (s *splitter) copyBit(to *component) int {
	rest := s.scan[s.bytesRead:]
	if len(rest) < 2 || rest[0] == 0xff && rest[1] != 0 { // the end, or a marker
		s.damaged = true
	}
	if s.damaged {
		return 0
	}
	bit := (rest[0] >> (7 - s.bitsRead)) & 1
	s.bitsRead++
	if s.bitsRead == 8 {
		s.bitsRead = 0
		s.bytesRead++
		if rest[0] == 0xff {
			s.bytesRead++ // the zero that shows it to be no marker
		}
	}
	to.putBit(bit)
	return int(bit)
}

// copyCoefficient copies a symbol and the bits that it announces. It returns the two halves of the symbol.
func (s *splitter) copyCoefficient(to *component, table *huffman) (zerosBefore, bits int) {
	// code counts from the first code of the current length, whose symbol is number first.
	code, first := 0, 0
	for _, count := range table.counts {
		code = code<<1 | s.copyBit(to)
		if code < int(count) {
			symbol := int(table.symbols[first+code])
			for range symbol & 15 {
				s.copyBit(to)
			}
			return symbol >> 4, symbol & 15
		}
		code -= int(count)
		first += int(count)
	}
	s.damaged = true
	return 0, 0
}

func (s *splitter) copyBlock(to *component) {
	const longRun = 15 // with no bits, it stands for 16 zeros, and any other run for the end of the block
	s.copyCoefficient(to, to.dc)
	for k := 1; k < blockSide*blockSide; k++ {
		zeros, bits := s.copyCoefficient(to, to.ac)
		if bits == 0 && zeros != longRun {
			return
		}
		k += zeros
	}
}

// copyRestart passes over restart marker n, and gives one to each component.
func (s *splitter) copyRestart(n int) {
	for i := range s.components {
		s.components[i].putMarker(firstRestart + byte(n%8))
	}
	for i := s.bytesRead; i+1 < len(s.scan); i++ {
		if s.scan[i] == 0xff && s.scan[i+1]&^7 == firstRestart {
			s.bytesRead, s.bitsRead = i+markerBytes, 0
			return
		}
	}
	s.damaged = true
}

func (s *splitter) split(ctx context.Context) error {
	for n := range s.units.X * s.units.Y {
		if s.restartInterval > 0 && n > 0 && n%s.restartInterval == 0 {
			s.copyRestart(n/s.restartInterval - 1)
		}
		for i := range s.components {
			for range s.components[i].blocks() {
				s.copyBlock(&s.components[i])
			}
		}
		if s.damaged {
			return errors.New("its coded data is damaged")
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// fillPlane decodes a component's grey file, and spreads its samples over a plane of the picture's size.
func (s *splitter) fillPlane(ctx context.Context, plane []byte, c *component) error {
	c.putMarker(endOfImage)
	decoded, err := gojpeg.Decode(format.NewReader(ctx, c.file))
	if err != nil {
		return err
	}
	gray, _ := decoded.(*image.Gray) // it has one component
	for row := range s.format.Height {
		y := row * blockSide * c.down / s.unit.Y
		unitRow, blockRow := y/blockSide/c.down, y/blockSide%c.down
		for column := range s.format.Width {
			x := column * blockSide * c.across / s.unit.X
			unitColumn, blockColumn := x/blockSide/c.across, x/blockSide%c.across
			block := unitColumn*c.blocks() + blockRow*c.across + blockColumn
			plane[row*s.format.Width+column] = gray.GrayAt(block*blockSide+x%blockSide, unitRow*blockSide+y%blockSide).Y
		}
	}
	return nil
}

func decodeByComponent(ctx context.Context, h *header) (image.Image, error) {
	s, err := newSplitter(h)
	if err != nil {
		return nil, err
	}
	if err := s.split(ctx); err != nil {
		return nil, err
	}
	picture := image.NewYCbCr(image.Rect(0, 0, h.format.Width, h.format.Height), image.YCbCrSubsampleRatio444)
	for i, plane := range [][]byte{picture.Y, picture.Cb, picture.Cr} {
		if err := s.fillPlane(ctx, plane, &s.components[i]); err != nil {
			return nil, err
		}
	}
	return picture, nil
}
