package format

import (
	"errors"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Signed integers of 32 bits and all of 64 are "wide": a float32 cannot hold every one of them. They are read as 32-bit
// words first. If floats can hold all that the file has, they then become floats, as narrower signed integers do.

// ErrBeyondWords is what a reader returns to ReadWide if Decode reports a loss in words.
var ErrBeyondWords = errors.New("its integers need more than 32 bits")

// TypeFor returns the sample type into which a reader is to decode real numbers.
func (r *Request) TypeFor(n Number) pix.Type {
	if n.FileType() != "" && n.Size >= 4 && (n.Size == 4 || !r.roundsIntegers) {
		return pix.U32
	}
	return n.Type()
}

// ReadWide runs a reader whose files may have wide integers, and gives all its pages the type that suits them.
func ReadWide(request *Request, read func(*Request) (*File, error)) (*File, error) {
	rounding := *request
	rounding.roundsIntegers = true
	file, err := read(request)
	if errors.Is(err, ErrBeyondWords) {
		file, err = read(&rounding)
	}
	if err != nil {
		return nil, err
	}
	for _, page := range file.Pages {
		if page.holdsWords() && page.Record == nil && !fitsFloats(page.Image) {
			return file, nil
		}
	}
	for i, page := range file.Pages {
		if !page.holdsWords() || page.Record != nil && (page.Record.Type != pix.F32 || !fitsFloats(page.Image)) {
			continue
		}
		if file.Pages[i].Image, err = asFloats(page.Image); err != nil {
			return nil, err
		}
	}
	return file, nil
}

func (p Page) holdsWords() bool { return p.Format().Type == pix.U32 && p.Format().FileType != "" }

func wordValue(word uint32, signed bool) float64 {
	if signed {
		return float64(int32(word))
	}
	return float64(word)
}

func fitsFloats(m *pix.Image) bool {
	f := m.Format()
	signed := f.Signed()
	for y := range f.Height {
		for _, word := range pix.Row[uint32](m, y) {
			v := wordValue(word, signed)
			if float64(float32(v)) != v {
				return false
			}
		}
	}
	return true
}

// asFloats converts words in their own memory.
func asFloats(m *pix.Image) (*pix.Image, error) {
	f := m.Format()
	signed := f.Signed()
	for y := range f.Height {
		words := pix.Row[uint32](m, y)
		floats := memory.View[float32](words)
		for i, word := range words {
			floats[i] = float32(wordValue(word, signed))
		}
	}
	f.Type, f.White = pix.F32, 0
	data, stride := m.Bytes()
	return pix.Wrap(f, memory.View[float32](data), stride/f.Type.Size())
}
