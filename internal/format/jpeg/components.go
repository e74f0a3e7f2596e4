package jpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	gojpeg "image/jpeg"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// Go's decoder takes only the usual chroma samplings. For any other, the blocks of each
// component are copied, still coded, into a grey file of their own, which it does take.

type component struct {
	across, down int // blocks in a unit
	dc, ac       *huffman
	stream       []byte
	pending      uint32 // bits not yet in stream, below a leading 1
}

func (c *component) put(bit uint32) {
	if c.pending = c.pending<<1 | bit; c.pending < 0x100 {
		return
	}
	if c.stream = append(c.stream, byte(c.pending)); c.pending == 0x1ff {
		c.stream = append(c.stream, 0)
	}
	c.pending = 1
}

func (c *component) mark(marker byte) {
	for c.pending != 1 {
		c.put(1)
	}
	c.stream = append(c.stream, 0xff, marker)
}

// A huffman table is the number of codes of each length, and their symbols in order.
type huffman struct{ counts, symbols []byte }

// A splitter copies the bits that it reads to the current component.
type splitter struct {
	scan    []byte
	at      int // in bits
	to      *component
	damaged bool
}

func (s *splitter) bit() int {
	i := s.at / 8
	if s.damaged = s.damaged || i+1 >= len(s.scan) || s.scan[i] == 0xff && s.scan[i+1] != 0; s.damaged {
		return 0
	}
	bit := s.scan[i] >> (7 - s.at%8) & 1
	if s.at++; s.at%8 == 0 && s.scan[i] == 0xff {
		s.at += 8
	}
	s.to.put(uint32(bit))
	return int(bit)
}

func (s *splitter) skipRestart() {
	for i := s.at / 8; i+1 < len(s.scan); i++ {
		if s.scan[i] == 0xff && s.scan[i+1]&^7 == firstRestart {
			s.at = 8 * (i + 2)
			return
		}
	}
	s.damaged = true
}

// coefficient copies a symbol and the bits that it announces.
func (s *splitter) coefficient(table *huffman) int {
	code, first := 0, 0
	for _, count := range table.counts {
		if code = code<<1 | s.bit(); code < int(count) {
			for range table.symbols[first+code] & 15 {
				s.bit()
			}
			return int(table.symbols[first+code])
		}
		code, first = code-int(count), first+int(count)
	}
	s.damaged = true
	return 0
}

func (s *splitter) block() {
	s.coefficient(s.to.dc)
	for k := 1; k < 64; k++ {
		symbol := s.coefficient(s.to.ac)
		if k += symbol >> 4; symbol&15 == 0 && symbol>>4 != 15 {
			return
		}
	}
}

var errSampling = errors.New("its unusual chroma sampling, with such scans or at such a size, takes libjpeg-turbo")

func (h *header) huffmanTables() map[byte]*huffman {
	tables := map[byte]*huffman{}
	for _, body := range h.find(huffmanTables, "") {
		for len(body) >= 17 {
			end := 17
			for _, count := range body[1:17] {
				end += int(count)
			}
			if end > len(body) {
				break
			}
			tables[body[0]], body = &huffman{body[1:17], body[17:end]}, body[end:]
		}
	}
	return tables
}

// components returns each with the start of its own file, and the pixels in a unit.
func (h *header) components() (all [3]component, unit image.Point, interval int, err error) {
	scan, tables := h.segments[len(h.segments)-1].body, h.huffmanTables()
	if h.frame.marker > extended || len(scan) != 10 {
		return all, unit, 0, errSampling
	}
	for _, body := range h.find(restartEvery, "") {
		interval = half(append(body[:len(body):len(body)], 0, 0))
	}
	for i := range all {
		sampling, selectors := h.frame.body[7+3*i], scan[2+2*i]
		all[i] = component{across: int(sampling >> 4), down: int(sampling & 15), dc: tables[selectors>>4], ac: tables[0x10|selectors&15], pending: 1}
		if unit = image.Pt(max(unit.X, 8*all[i].across), max(unit.Y, 8*all[i].down)); all[i].dc == nil || all[i].ac == nil || all[i].across*all[i].down == 0 {
			return all, unit, 0, errors.New("its scan header is damaged")
		}
	}
	for i := range all {
		c := &all[i]
		width := 8 * memory.CeilDiv(h.format.Width, unit.X) * c.across * c.down
		if max(width, interval*c.across*c.down) > math.MaxUint16 {
			return all, unit, 0, errSampling
		}
		c.stream = []byte{0xff, startOfImage}
		for _, s := range h.segments {
			if s.marker == huffmanTables || s.marker == quantizers {
				c.stream = s.appendTo(c.stream)
			}
		}
		size := binary.BigEndian.AppendUint32([]byte{8}, uint32(8*memory.CeilDiv(h.format.Height, unit.Y)<<16|width))
		c.stream = segment{extended, append(size, 1, 1, 0x11, h.frame.body[8+3*i])}.appendTo(c.stream)
		c.stream = segment{restartEvery, binary.BigEndian.AppendUint16(nil, uint16(interval*c.across*c.down))}.appendTo(c.stream)
		c.stream = segment{startOfScan, []byte{1, 1, scan[2+2*i], 0, 63, 0}}.appendTo(c.stream)
	}
	return all, unit, interval, nil
}

func decodeByComponent(h header) (image.Image, error) {
	all, unit, interval, err := h.components()
	if err != nil {
		return nil, err
	}
	s := splitter{scan: h.scan}
	for n := range memory.CeilDiv(h.format.Width, unit.X) * memory.CeilDiv(h.format.Height, unit.Y) {
		restarts := interval > 0 && n > 0 && n%interval == 0
		if restarts {
			s.skipRestart()
		}
		for i := range all {
			if s.to = &all[i]; restarts {
				s.to.mark(firstRestart + byte(n/interval-1)%8)
			}
			for range s.to.across * s.to.down {
				s.block()
			}
		}
		if s.damaged {
			return nil, errors.New("its coded data is damaged")
		}
	}
	picture := image.NewYCbCr(image.Rect(0, 0, h.format.Width, h.format.Height), image.YCbCrSubsampleRatio444)
	for i, plane := range [][]byte{picture.Y, picture.Cb, picture.Cr} {
		c := &all[i]
		c.mark(endOfImage)
		decoded, err := gojpeg.Decode(bytes.NewReader(c.stream))
		if err != nil {
			return nil, err
		}
		blocks, _ := decoded.(*image.Gray) // it has one component
		for at := range plane {
			x, y := at%h.format.Width*8*c.across/unit.X, at/h.format.Width*8*c.down/unit.Y
			block := (x/8/c.across*c.down+y/8%c.down)*c.across + x/8%c.across
			plane[at] = blocks.GrayAt(8*block+x%8, y/8/c.down*8+y%8).Y
		}
	}
	return picture, nil
}
