package codec

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/bilevel"
	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/predict"
	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/pix"
)

// sampled is the scheme of the methods that code samples, with no transform.
type sampled struct {
	method    Method
	predictor predict.Kind
	// step is 1 except in DPCM.
	step uint16
}

func parseSampled(method Method, parameters []byte) (scheme, error) {
	if len(parameters) != 3 {
		return nil, errParameters
	}
	if _, err := numbered("predictor", predictors, parameters[0]); err != nil {
		return nil, err
	}
	s := sampled{method, predict.Kind(parameters[0]), binary.BigEndian.Uint16(parameters[1:])}
	if s.step == 0 || s.step > 1 && method != DPCM || s.predictor != predict.None && !method.predicts() {
		return nil, errParameters
	}
	return s, nil
}

func (s sampled) lossless() bool { return s.step == 1 }

// A planeCoder codes the channels of one strip in turn.
type planeCoder interface {
	Encode(predict.Source) []byte
	Decode(data []byte, into predict.Source) error
}

// symbolCoder gives the errors of a predictor to a coder that knows nothing of it.
type symbolCoder struct {
	predictor predict.Kind
	encode    func(symbols raster.Ints, top int32) []byte
	decode    func(data []byte, symbols raster.Ints, top int32) error
}

func (c symbolCoder) Encode(s predict.Source) []byte {
	header, symbols := predict.Symbols(c.predictor, s)
	return append(header, c.encode(symbols, s.Top)...)
}

func (c symbolCoder) Decode(data []byte, into predict.Source) error {
	return predict.Restore(c.predictor, into, data, c.decode)
}

func (s sampled) newCoder() planeCoder {
	switch s.method {
	case Huffman:
		return symbolCoder{s.predictor, entropy.EncodeHuffman, entropy.DecodeHuffman}
	case Golomb:
		return symbolCoder{s.predictor, entropy.EncodeGolomb, entropy.DecodeGolomb}
	case Arithmetic:
		return symbolCoder{s.predictor, entropy.EncodeArithmetic, entropy.DecodeArithmetic}
	case LZW:
		return symbolCoder{s.predictor, entropy.EncodeLZW, entropy.DecodeLZW}
	case RLE:
		return symbolCoder{s.predictor, entropy.EncodeRuns, entropy.DecodeRuns}
	case BitPlane:
		return symbolCoder{s.predictor, bilevel.Method(bilevel.ByContext).Encode, bilevel.Method(bilevel.ByContext).Decode}
	case Symbol:
		return symbolCoder{s.predictor, bilevel.Method(bilevel.BySymbols).Encode, bilevel.Method(bilevel.BySymbols).Decode}
	}
	return &predict.Coder{Kind: s.predictor, Step: int32(s.step)}
}

// ranks reports whether the method may code the ranks of the levels that occur, in place of the samples.
func (s sampled) ranks() bool { return s.method == Predictive || s.method == Symbol }

// eachChannel calls do for each plane, with its coder and the planes that guide it. Alpha stands alone, and is exact.
func (s sampled) eachChannel(ctx context.Context, f pix.Format, planes []raster.Ints, top int32, do func(int, planeCoder, predict.Source) error) error {
	coder, source := s.newCoder(), predict.Source{Top: top}
	for c, plane := range planes {
		if c == f.ColorChannels() {
			coder, source.Guides = sampled{s.method, s.predictor, 1}.newCoder(), nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		source.Ints = plane
		if err := do(c, coder, source); err != nil {
			return err
		}
		source.Guides = slices.Insert(source.Guides, 0, plane)[:min(len(source.Guides)+1, predict.MaxGuides)]
	}
	return nil
}

func encodeSamples(ctx context.Context, file *tpx.File, m *pix.Image, o Options) error {
	s, pixels := sampled{o.Method, predict.Kind(slices.Index(predictors, o.Predictor)), 1}, stripPixels
	if o.Method == DPCM && o.Quality < 100 {
		s.step = uint16(max(math.Round(stepFor(o.Quality, m)/2), 2))
	}
	if o.Method == Symbol {
		pixels = tpx.MaxStripPixels // so that a page has one dictionary
	}
	layOut(file, pixels, binary.BigEndian.AppendUint16([]byte{byte(s.predictor)}, s.step))
	return eachStrip(ctx, file, func(part strip) error {
		planes, top := make([]raster.Ints, file.Format.Channels), topOf(file.Format)
		for c := range planes {
			planes[c] = part.load(m, c)
		}
		if s.ranks() {
			*part.levels, top = rankIfSparse(planes, top)
		}
		return s.eachChannel(ctx, file.Format, planes, top, func(c int, coder planeCoder, source predict.Source) error {
			part.streams[c] = coder.Encode(source)
			return nil
		})
	})
}

// rankIfSparse replaces samples by their ranks if many levels are unused, as after a stretch of contrast.
// It returns the table of levels, if there is one, and the largest value that is now possible.
func rankIfSparse(planes []raster.Ints, top int32) (table []byte, newTop int32) {
	const samplesPerLevel = 8 // with fewer, the table costs more than it saves
	levels := entropy.LevelsOf(top, planes...)
	span := int(levels[len(levels)-1]-levels[0]) + 1
	if len(levels) > 2 && 4*len(levels) > 3*span || len(levels) > len(planes)*len(planes[0].Data)/samplesPerLevel {
		return nil, top
	}
	ranks, c := levels.Ranks(), entropy.NewEncoder()
	for _, plane := range planes {
		lookUp(plane, ranks)
	}
	levels.Code(c, top)
	return c.Bytes(), int32(len(levels) - 1)
}

func lookUp(plane raster.Ints, table []int32) {
	for i, v := range plane.Data {
		plane.Data[i] = table[v]
	}
}

func (s sampled) decode(ctx context.Context, file *tpx.File, m *pix.Image, _ DecodeOptions) error {
	return eachStrip(ctx, file, func(part strip) error {
		planes, top := make([]raster.Ints, file.Format.Channels), topOf(file.Format)
		var levels entropy.Levels
		if len(*part.levels) > 0 {
			c := entropy.NewDecoder(*part.levels)
			if levels = levels.Code(c, top); c.Finish() != nil || !s.ranks() {
				return bitio.ErrDamaged
			}
			top = int32(len(levels) - 1)
		}
		for c := range planes {
			planes[c] = part.blank(m)
		}
		err := s.eachChannel(ctx, file.Format, planes, top, func(c int, coder planeCoder, into predict.Source) error {
			return coder.Decode(part.streams[c], into)
		})
		if err != nil {
			return err
		}
		for c, plane := range planes {
			if levels != nil {
				lookUp(plane, levels)
			}
			part.store(m, c, plane)
		}
		return nil
	})
}
