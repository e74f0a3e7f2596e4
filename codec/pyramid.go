package codec

import (
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/codec/internal/subband"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// pyramid is the wavelet transform. Its bands are the approximation and then, from the
// coarsest level to the finest, the details to the right of that, below it, and across from it.
type pyramid struct {
	wavelet string
	levels  int
	// steps has one for each band, or none if the transform is the reversible one.
	steps []float32
}

func newPyramid(run runner, o Options, step float64, f pix.Format) (*pyramid, error) {
	const smallest = 8 // an approximation of this size is not worth splitting
	p := &pyramid{wavelet: o.Wavelet, levels: 1}
	for p.levels < o.Levels && max(f.Width, f.Height)>>p.levels > smallest {
		p.levels++
	}
	if o.Wavelet == "cdf53" && o.Quality == 100 {
		return p, nil
	}
	p.steps = []float32{}
	for level := p.levels; level > 0; level-- {
		low, high, err := p.gains(run, level)
		if err != nil {
			return nil, err
		}
		if level == p.levels {
			p.steps = append(p.steps, float32(step/(low*low)))
		}
		p.steps = append(p.steps, float32(step/(low*high)), float32(step/(low*high)), float32(step/(high*high)))
	}
	return p, nil
}

// gains returns the lengths of what one coefficient of a level rebuilds along a row. Steps in
// inverse proportion to them make all bands add alike to the error, though the wavelet is not orthonormal.
func (p *pyramid) gains(run runner, level int) (low, high float64, err error) {
	if p.mode() == "periodic" {
		return 1, 1, nil
	}
	const bandSize = 32
	var lengths [2]float64
	for band := range lengths {
		row := raster.New[float32](bandSize<<level, 1)
		row.Data[band*bandSize+bandSize/2] = 1
		if row, err = run(ops.IDWT{Wavelet: ops.Wavelet(p.wavelet), Levels: level, Mode: "mirror"}, row); err != nil {
			return 0, 0, err
		}
		for _, v := range row.Data {
			lengths[band] = exact.MulAdd(float64(v), float64(v), lengths[band])
		}
	}
	return math.Sqrt(lengths[0]), math.Sqrt(lengths[1]), nil
}

func parsePyramid(number uint8, levels int, steps []float32) (*pyramid, error) {
	wavelet, err := numbered("wavelet", wavelets, number)
	if err != nil {
		return nil, err
	}
	if levels < 1 || levels > maxLevels || len(steps) != 1+3*levels && (len(steps) > 0 || wavelet != "cdf53") {
		return nil, errParameters
	}
	if len(steps) == 0 {
		steps = nil
	}
	return &pyramid{wavelet, levels, steps}, nil
}

func (p *pyramid) lossless() bool { return p.steps == nil }
func (p *pyramid) margin() int    { return 1 }

func (p *pyramid) parameters() []byte {
	return packParameters(slices.Index(wavelets, p.wavelet), p.levels, p.steps)
}

// mode is that of dwt. Mirroring makes no false edges, but only symmetric filters allow it.
func (p *pyramid) mode() string {
	switch {
	case p.lossless():
		return "reversible"
	case slices.Contains([]string{"cdf97", "cdf53", "bior6.8"}, p.wavelet):
		return "mirror"
	}
	return "periodic"
}

// reduced returns the size of the approximation after so many levels.
func reduced(w, h, levels int) image.Point { return image.Pt((w-1)>>levels+1, (h-1)>>levels+1) }

// quarters returns where the approximation and the three details lie in the coefficients of a level, counted from 1.
func (p *pyramid) quarters(w, h, level int) [4]image.Rectangle {
	half, whole := reduced(w, h, level), reduced(w, h, level-1)
	if p.mode() == "periodic" {
		whole = half.Mul(2)
	}
	return [...]image.Rectangle{
		{Max: half}, image.Rect(half.X, 0, whole.X, half.Y), image.Rect(0, half.Y, half.X, whole.Y), {Min: half, Max: whole},
	}
}

// details returns the three bands of a level.
func (p *pyramid) details(bands []subband.Band, level int) []subband.Band {
	return bands[1+3*(p.levels-level):][:3]
}

func (p *pyramid) bands(w, h int) []subband.Band {
	bands := make([]subband.Band, 1+3*p.levels)
	for i := range bands {
		level, quarter := p.levels-(i-1)/3, (i-1)%3+1
		size := p.quarters(w, h, level)[quarter].Size()
		band := subband.Band{Floats: raster.New[float32](size.X, size.Y), Step: 1, Scale: 1 << level}
		band.Grain = [...]subband.Grain{subband.Even, subband.AlongColumns, subband.AlongRows, subband.Even}[quarter]
		if !p.lossless() {
			band.Step = p.steps[i]
		}
		if i > 3 {
			band.Kin = append(band.Kin, subband.Kin{Band: i - 3, Weight: 8, Shift: 1})
		}
		for back := 1; back < quarter; back++ {
			band.Kin = append(band.Kin, subband.Kin{Band: i - back, Weight: 5})
		}
		bands[i] = band
	}
	return bands
}

func (p *pyramid) analyse(run runner, plane raster.Floats) ([]subband.Band, error) {
	w, h := plane.W, plane.H
	bands := p.bands(w, h)
	for level := 1; level <= p.levels; level++ {
		coefficients, err := run(ops.DWT{Wavelet: ops.Wavelet(p.wavelet), Mode: p.mode()}, plane)
		if err != nil {
			return nil, err
		}
		quarters := p.quarters(w, h, level)
		plane = raster.New[float32](quarters[0].Dx(), quarters[0].Dy())
		plane.Take(coefficients, image.Point{})
		for i, band := range p.details(bands, level) {
			band.Take(coefficients, quarters[i+1].Min)
		}
	}
	bands[0].Floats = plane
	return bands, nil
}

func (p *pyramid) synthesise(run runner, bands []subband.Band, w, h int) (plane raster.Floats, err error) {
	plane = bands[0].Floats
	for level := p.levels; level > 0 && err == nil; level-- {
		quarters, size := p.quarters(w, h, level), reduced(w, h, level-1)
		coefficients := raster.New[float32](quarters[3].Max.X, quarters[3].Max.Y)
		coefficients.Put(plane, image.Point{})
		for i, band := range p.details(bands, level) {
			coefficients.Put(band.Floats, quarters[i+1].Min)
		}
		plane, err = run(ops.IDWT{Wavelet: ops.Wavelet(p.wavelet), Mode: p.mode(), Size: ops.Size{W: size.X, H: size.Y}}, coefficients)
	}
	return plane, err
}
