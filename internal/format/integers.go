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

// KindOfWords returns what the samples of a u32 image are if they cannot be labels, and otherwise "".
// Most pixels of an object equal a neighbour, while those of a detector or a photograph hardly ever do.
// It looks at a few rows only.
func KindOfWords(m *pix.Image) pix.Kind {
	const (
		rowsToLook  = 32
		leastLooked = 200
		mostClasses = 255     // noisy classes, as kmeans gives them, have small numbers
		mostCounts  = 1 << 24 // larger numbers are a picture that spans the type
	)
	f := m.Format()
	if f.Type != pix.U32 || f.FileType != "" {
		return ""
	}
	var looked, lone, beyondClasses, beyondCounts int
	for y := 1; y < f.Height; y += max(1, f.Height/rowsToLook) {
		row, above := pix.Row[uint32](m, y), pix.Row[uint32](m, y-1)
		for i := f.Channels; i < len(row); i += f.Channels {
			word := row[i]
			if f.NoData.Matches(float64(word)) {
				continue
			}
			looked++
			if word == row[i-f.Channels] || word == above[i] {
				continue
			}
			lone++
			if word > mostClasses {
				beyondClasses++
			}
			if word > mostCounts {
				beyondCounts++
			}
		}
	}
	switch {
	case looked < leastLooked || 3*lone < 2*looked || beyondClasses == 0:
		return ""
	case 2*beyondCounts > lone:
		return pix.Intensities
	}
	return pix.Counts
}
