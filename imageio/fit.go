package imageio

import (
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// target returns the format in which w stores an image.
func (w writer) target(f pix.Format) (pix.Format, error) {
	to := pix.Format{Width: f.Width, Height: f.Height, Channels: f.ColorChannels(), Type: f.Type, Space: f.Space, White: f.White, Alpha: f.Alpha && w.alpha}
	switch {
	case w.maxSide > 0 && max(f.Width, f.Height) > w.maxSide:
		return to, fmt.Errorf("%s holds sides of up to %d, and the image is %s: write .png or .tif", w.name, w.maxSide, f)
	case w.types == nil || slices.Contains(w.types, f.Type):
	case f.Type == pix.C64:
		return to, fmt.Errorf("%s cannot hold complex samples: write .npy or .tif, or end the pipeline with spectrum, magnitude or real", w.name)
	case f.White == math.MaxUint8:
		to.Type, to.White = w.types[0], 0
	default:
		to.Type, to.White = w.types[len(w.types)-1], 0
	}
	switch {
	case w.colors == nil || slices.Contains(w.colors, to.Channels):
	case slices.Contains(w.colors, 3) && (f.Space == pix.CMYK || to.Channels == 1):
		to.Channels, to.Space = 3, pix.RGB
	default:
		return to, fmt.Errorf("%s cannot hold a %s image: write .tif or .npy, or reduce it with gray or channel", w.name, f)
	}
	if to.Alpha {
		to.Channels++
	}
	return to.Resolve()
}

// fit returns m as w can store it, and warns of what that loses.
func (w writer) fit(m *pix.Image, file *format.File) (*pix.Image, error) {
	from := m.Format()
	to, err := w.target(from)
	if err != nil {
		return nil, err
	}
	recorded := to.Space == pix.Gray || to.Space == pix.RGB || to.Space == pix.Bands || w.name == ".npy" ||
		w.name == "TIFF" && to.Space == pix.Lab || to.Space == pix.CMYK
	if !recorded {
		file.Warn("%s cannot say that the channels are %s: read them back with color from=%[2]s, or convert with color to=rgb first", w.name, to.Space)
	}
	if from == to {
		return m, nil
	}
	if from.Space != to.Space && len(file.ICC) > 0 {
		file.ICC = nil
		file.Warn("the ICC profile was dropped: it is for %s", from.Space)
	}
	if from.Space == pix.CMYK && to.Space != pix.CMYK {
		file.Warn("CMYK was converted to RGB by the plain formula; TIFF keeps it")
	}
	if from.Type == pix.U16 && to.Type == pix.U8 {
		file.Warn("%s has 8 bits, so the lower 8 were rounded away", w.name)
	}
	return w.convert(m, to, file)
}

func (w writer) convert(m *pix.Image, to pix.Format, file *format.File) (*pix.Image, error) {
	out, err := pix.New(to)
	if err != nil {
		return nil, err
	}
	from, scale := m.Format(), to.White/m.Format().White
	if from.Type == pix.U32 { // labels keep their numbers
		scale = 1
	}
	pixel := make([]float64, max(from.Channels, to.Channels))
	clipped, missing, flattened := 0, 0, false
	for y := range from.Height {
		src, dst := format.RowWords(m, y), format.RowWords(out, y)
		for x := range from.Width {
			for c := range from.Channels {
				pixel[c] = src.Value(x*from.Channels + c)
			}
			if from.Channels != to.Channels || from.Space != to.Space {
				flattened = rearrange(pixel, &from, &to) || flattened
			}
			for c, v := range pixel[:to.Channels] {
				if v = float64(v * scale); to.Type != pix.F32 && math.IsNaN(v) {
					missing++
				} else if to.Type != pix.F32 && (v < -0.5 || v > to.White+0.5) {
					clipped++
				}
				dst.Set(x*to.Channels+c, format.Word(v, to.Type))
			}
		}
	}
	percent := func(count int) float64 { return 100 * float64(count) / float64(to.Width*to.Height*to.Channels) }
	if missing > 0 {
		file.Warn("%.3g%% of the samples are NaN and became 0: .tif and .npy keep them", percent(missing))
	}
	if clipped > 0 && from.Type == pix.U32 {
		return nil, fmt.Errorf("%s holds numbers up to %g, and the image has larger ones: write .tif or .npy", w.name, to.White)
	} else if clipped > 0 {
		file.Warn("%.3g%% of the samples lie outside 0 to %g and were clipped: end the pipeline with normalize, or write .tif or .npy", percent(clipped), from.White)
	}
	if flattened {
		file.Warn("%s has no alpha, so the image was put on white", w.name)
	}
	return out, nil
}

// rearrange changes the channels of one pixel, and reports whether it lost any transparency.
func rearrange(pixel []float64, from, to *pix.Format) (flattened bool) {
	alpha := from.White
	if from.Alpha {
		alpha = pixel[from.Channels-1]
	}
	for c := 0; c < 3 && from.ColorChannels() != to.ColorChannels(); c++ {
		if from.Space == pix.CMYK {
			pixel[c] = (from.White - pixel[c]) * (from.White - pixel[3]) / from.White
		} else {
			pixel[c] = pixel[0]
		}
	}
	if to.Alpha {
		pixel[to.Channels-1] = alpha
		return false
	}
	for c := 0; c < to.Channels && alpha < from.White; c++ {
		pixel[c] = pixel[c]*alpha/from.White + from.White - alpha
	}
	return alpha < from.White
}
