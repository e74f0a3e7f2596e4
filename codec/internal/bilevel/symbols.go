package bilevel

import (
	"bytes"
	"image"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

const (
	// maxSide is that of the largest symbol.
	maxSide = 255
	// maxCover is how many times over the symbols' boxes may cover the page. It bounds a decoder's work.
	maxCover = 2
)

// A mark is a symbol at a place on the page.
type mark struct {
	bitmap
	at image.Point
	// like is the entry of the dictionary that it resembles, or -1. same says that it does not differ from that.
	like int
	same bool
}

func (m mark) box() image.Rectangle { return image.Rect(0, 0, m.W, m.H).Add(m.at) }

// BySymbols codes each connected mark as an earlier one, as a variation on one, or
// afresh. What is too large or too small to be a symbol is coded by context.
func BySymbols(c *entropy.Coder, page, _ bitmap) {
	inkIsZero := c.Flag(2*bytes.Count(page.Data, []byte{1}) > len(page.Data))
	var marks []mark
	if !c.Decoding() {
		invertIf(inkIsZero, page)
		marks = liftMarks(page)
		match(marks)
	}
	if c.Flag(slices.Contains(page.Data, 1)) {
		new(plainModel).code(c, page)
	}
	coder := markCoder{page: page, room: maxCover * len(page.Data)}
	count := coder.count.Code(c, int32(len(marks)))
	if count < 0 {
		c.Fail()
	}
	for i := 0; i < int(count) && !c.Failed(); i++ {
		var m mark
		if !c.Decoding() {
			m = marks[i]
		}
		if !coder.code(c, m) {
			c.Fail()
		}
	}
	invertIf(inkIsZero, page)
}

func invertIf(invert bool, b bitmap) {
	if invert {
		for i := range b.Data {
			b.Data[i] ^= 1
		}
	}
}

type markCoder struct {
	page       bitmap
	room       int
	dictionary []bitmap
	// pen is the bottom right of the last mark.
	pen image.Point

	count, entry, across, down entropy.Numbers
	// The sizes of fresh symbols, and how those of variations differ.
	size, growth [2]entropy.Numbers
	known, same  entropy.Bit
	fresh        plainModel
	varied       guidedModel
}

// code codes a mark and paints it. It reports whether the mark is possible.
func (k *markCoder) code(c *entropy.Coder, m mark) bool {
	var ok bool
	if m.bitmap, ok = k.codeSymbol(c, m); !ok {
		return false
	}
	m.at.X = k.pen.X + int(k.across.Code(c, int32(m.at.X-k.pen.X)))
	m.at.Y = k.pen.Y + int(k.down.Code(c, int32(m.at.Y+m.H-k.pen.Y))) - m.H
	k.pen, k.room = m.box().Max, k.room-len(m.Data)
	if k.room < 0 || !m.box().In(image.Rect(0, 0, k.page.W, k.page.H)) {
		return false
	}
	for y := range m.H {
		row := k.page.Row(m.at.Y + y)[m.at.X:]
		for x, bit := range m.Row(y) {
			row[x] |= bit
		}
	}
	return true
}

func (k *markCoder) codeSymbol(c *entropy.Coder, m mark) (symbol bitmap, ok bool) {
	var guide bitmap
	size := &k.size
	if c.Bit(m.like >= 0, &k.known) {
		like := int(k.entry.Code(c, int32(m.like)))
		if like < 0 || like >= len(k.dictionary) {
			return symbol, false
		}
		if guide, size = k.dictionary[like], &k.growth; c.Bit(m.same, &k.same) {
			return guide, true
		}
	}
	w, h := guide.W+int(size[0].Code(c, int32(m.W-guide.W))), guide.H+int(size[1].Code(c, int32(m.H-guide.H)))
	if min(w, h) < 1 || max(w, h) > maxSide {
		return symbol, false
	}
	if symbol = m.bitmap; c.Decoding() {
		symbol = raster.New[uint8](w, h)
	}
	if guide.Data == nil {
		k.fresh.code(c, symbol)
	} else {
		k.varied.code(c, symbol, guide)
	}
	k.dictionary = append(k.dictionary, symbol)
	return symbol, true
}
