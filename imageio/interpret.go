package imageio

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// interpret settles what the samples of each page mean. The decoders have set what the file's own tags say.
// On top of that comes twinpix's record, or where there is none, what the samples themselves show. The user has the last word.
func interpret(file *format.File, options Options) (err error) {
	formats := make([]pix.Format, len(file.Pages))
	var unrecorded []int
	for i, page := range file.Pages {
		formats[i] = page.Format()
		recorded := false
		if page.Record != nil {
			formats[i], recorded = page.Record.Apply(formats[i])
		}
		if page.Record != nil && !recorded {
			file.Warn("its record of what the samples mean is about another image, and was ignored")
		}
		if !recorded {
			unrecorded = append(unrecorded, i)
		}
	}
	infer(file, formats, unrecorded, options)
	for i, page := range file.Pages {
		f := options.applyTo(formats[i], file)
		if f.Alpha && f.Opaque() != formats[i].Opaque() && f.Type == pix.F32 {
			rescaleAlpha(page.Image, formats[i].Opaque(), f.Opaque())
		}
		if file.Pages[i].Image, err = page.As(f); err != nil {
			return err
		}
	}
	return nil
}

// infer changes the formats of the given pages. It judges them all together, so that the pages of a stack stay alike.
func infer(file *format.File, formats []pix.Format, which []int, options Options) {
	var floats, integers []format.Page
	var kindOfWords pix.Kind
	for _, i := range which {
		switch f := formats[i]; {
		case f.FileType != "":
			integers = append(integers, file.Pages[i])
		case f.Type == pix.F32 && f.NoData == pix.NoData{} && options.NoData == nil:
			floats = append(floats, file.Pages[i])
		case f.Type == pix.U32 && f.Kind == "" && kindOfWords == "" && options.White == 0:
			kindOfWords = format.KindOfWords(file.Pages[i].Image)
		}
	}
	hasNaN := slices.ContainsFunc(floats, func(page format.Page) bool { return format.HasNaN(page.Image) })
	kind := pix.Counts
	if options.Samples == "" && options.White == 0 && lookLikeLabels(integers) {
		kind = pix.Labels
	}
	for _, i := range which {
		switch f := &formats[i]; {
		case f.FileType != "":
			f.Kind = kind
		case f.Type == pix.F32 && f.NoData == pix.NoData{} && hasNaN:
			f.NoData = pix.Missing(math.NaN())
		case f.Type == pix.U32 && f.Kind == "":
			f.Kind = kindOfWords
		}
	}
}

// lookLikeLabels reports whether pages of signed integers are what SciPy and scikit-image save as labels. Those have
// 32 or 64 bits in one band and start at 0 or 1, and most pixels of an object equal the one to their left or above.
func lookLikeLabels(pages []format.Page) bool {
	var census labelCensus
	for _, page := range pages {
		if page.Stored.Size < 4 || page.Format().Channels > 1 || page.GeoTIFF != nil || !census.add(page.Image) {
			return false
		}
	}
	return census.startsLow && 3*census.repeats >= 2*census.objectPixels
}

// A labelCensus counts the valid pixels that are not 0, and those among them that equal a neighbour.
type labelCensus struct {
	objectPixels, repeats int64
	// startsLow says that some pixel is 0 or 1.
	startsLow bool
}

// add counts the pixels of an image of floats or words, by their bits. It reports false if one is negative.
func (c *labelCensus) add(m *pix.Image) bool {
	f := m.Format()
	bitsOf := func(v float64) uint32 {
		if f.Type == pix.F32 {
			return math.Float32bits(float32(v))
		}
		return uint32(int64(v))
	}
	value, hasMissing := f.NoData.Value()
	missing, one := bitsOf(value), bitsOf(1)
	var sign uint32
	if f.Type == pix.F32 || f.Signed() {
		sign = 1 << 31
	}
	above := make([]uint32, f.Width)
	for y := range f.Height {
		row := memory.View[uint32](format.Row(m, y))
		var left uint32
		for x, bits := range row {
			switch {
			case hasMissing && bits == missing:
			case bits&sign != 0:
				return false
			case bits == 0:
				c.startsLow = true
			default:
				c.startsLow = c.startsLow || bits == one
				c.objectPixels++
				if bits == left || bits == above[x] {
					c.repeats++
				}
			}
			left = bits
		}
		above = row
	}
	return true
}

// applyTo returns a format with what the user has said of the samples.
func (o Options) applyTo(f pix.Format, file *format.File) pix.Format {
	switch {
	case o.White == 0:
	case f.Type.IsInteger() && (o.White > f.Type.White() || o.White != math.Trunc(o.White)):
		file.Warn("its samples are %s and cannot be %g, so that white was ignored", f.Type, o.White)
	default:
		f.White, f.WhiteKnown = o.White, true
		if f.Kind == "" {
			f.Kind = pix.Intensities // labels, which U32 would otherwise be, have no white
		}
	}
	if o.NoData != nil {
		f.NoData = noDataOf(f, *o.NoData, file)
	}
	if o.Samples != "" {
		f.Kind = o.Samples
	}
	return f
}

// noDataOf returns the no-data value that the user has stated. One that no sample can have leaves the file's own in force.
func noDataOf(f pix.Format, stated pix.NoData, file *format.File) pix.NoData {
	own := f.NoData
	if own == (pix.NoData{}) || stated == (pix.NoData{}) {
		return stated
	}
	f.NoData = stated
	if resolved, err := f.Resolve(); err == nil && resolved.NoData == (pix.NoData{}) {
		file.Warn("its samples are %s and cannot be %s, so its own no-data value, %s, stays: --nodata none drops it", f.Type, stated, own)
		return own
	}
	return stated
}

// rescaleAlpha makes the alpha of floats reach a new white, unless it goes beyond the old one, and so is on the new scale already.
func rescaleAlpha(m *pix.Image, oldWhite, newWhite float64) {
	f := m.Format()
	eachAlpha := func(visit func(alpha *float32)) {
		for y := range f.Height {
			row := pix.Row[float32](m, y)
			for i := f.Channels - 1; i < len(row); i += f.Channels {
				visit(&row[i])
			}
		}
	}
	beyond := false
	eachAlpha(func(alpha *float32) { beyond = beyond || float64(*alpha) > oldWhite })
	if !beyond {
		eachAlpha(func(alpha *float32) { *alpha = float32(float64(*alpha) * newWhite / oldWhite) })
	}
}
