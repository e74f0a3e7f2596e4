package predict

import (
	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// Symbols returns the weights, if the predictor has any, and the errors as symbols from 0 to Top, for
// any entropy coder. Top+1 is a power of two, and the errors wrap around it. With None the symbols are the samples.
func Symbols(kind Kind, s Source) (header []byte, symbols raster.Ints) {
	if kind == None {
		return nil, s.Ints
	}
	weights, symbols, half := fit(kind, s), raster.New[int32](s.W, s.H), s.Top/2+1
	p := newPredictor(kind, s, make([]int32, len(s.Data)), weights)
	for y := range s.H {
		row := symbols.Row(y)
		for x, sample := range s.Row(y) {
			row[x] = entropy.Fold((sample-rounded(p.predict(x, y))+half)&s.Top - half)
			p.learn(sample)
		}
	}
	return appendWeights(nil, weights), symbols
}

// Restore undoes Symbols, into a plane of zeros. data is the header, and then what decode takes.
func Restore(kind Kind, s Source, data []byte, decode func(data []byte, symbols raster.Ints, top int32) error) error {
	if kind == None {
		return decode(data, s.Ints, s.Top)
	}
	weights, data, err := cutWeights(data, kind, s)
	if err != nil {
		return err
	}
	symbols := raster.New[int32](s.W, s.H)
	if err := decode(data, symbols, s.Top); err != nil {
		return err
	}
	p := newPredictor(kind, s, s.Data, weights)
	for y := range s.H {
		for x, symbol := range symbols.Row(y) {
			p.learn((rounded(p.predict(x, y)) + entropy.Unfold(symbol)) & s.Top)
		}
	}
	return nil
}
