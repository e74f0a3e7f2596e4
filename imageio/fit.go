package imageio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// fit changes a page to what w can store, in the wanted type unless that is zero. It warns of what that loses.
func (w writer) fit(ctx context.Context, page *format.Page, wanted format.Number, file *format.File) error {
	if f := page.Format(); w.maxSide > 0 && max(f.Width, f.Height) > w.maxSide {
		return fmt.Errorf("%s holds sides of up to %d, and the image is %s: write .png or .tif", w.name, w.maxSide, f)
	}
	if err := w.fitPalette(page, file); err != nil {
		return err
	}
	c, err := w.conversionOf(page.Image, wanted)
	if err != nil {
		return err
	}
	w.warnOfFormat(c, page, file)
	page.Stored = c.stored
	// Labels and missing samples are looked at even where they stay as they are, to know whether they deserve a warning.
	mayDeserveWarning := !w.holdsAnyType() && c.from.Holds() == pix.Labels || !w.has(forNoData) && c.from.NoData != pix.NoData{}
	if !c.changesSamples() && (!mayDeserveWarning || c.from.Type == pix.C64) {
		page.Image, err = page.As(c.to)
		return err
	}
	var found findings
	if page.Image, found, err = c.apply(ctx, page.Image); err != nil {
		return err
	}
	if found.clipped > 0 && c.from.Holds() == pix.Labels {
		return w.labelsDoNotFit(c)
	}
	w.warnOfSamples(c, found, file)
	return nil
}

// fitPalette gives indexes their colours if the format is one to look at and has no palette for them.
func (w writer) fitPalette(page *format.Page, file *format.File) error {
	from := page.Format()
	isForLooking := slices.Contains(w.colors, 3) && !slices.Contains(w.types, pix.F32) && !w.has(forMeaning)
	if from.Palette == (pix.Palette{}) || w.holdsPalette(from) || !isForLooking {
		return nil
	}
	colors := format.PaddedColors(from.Palette, 1<<(8*from.Type.Size()))
	to := pix.Format{Width: from.Width, Height: from.Height, Channels: 1, Type: pix.U8}
	if !format.AreGray(colors) {
		to.Channels = 3
	}
	if from.Alpha || !format.AreOpaque(colors) {
		to.Channels++
		to.Alpha = true
	}
	painted, err := pix.New(to)
	if err != nil {
		return err
	}
	format.Paint(painted, page.Image, colors)
	page.Image = painted
	if from.Holds() == pix.Labels {
		file.Warn("%s has no palette, so it has the colours of the labels and not their numbers: .png and .tif keep both", w.name)
	}
	return nil
}

func (w writer) holdsPalette(f pix.Format) bool {
	if w.name == "BMP" && !format.AreOpaque(f.Palette.Colors()) {
		return false // its palette has no alpha, but its pixels have
	}
	return w.has(forPalette) && (w.holdsAnyType() || f.Type == pix.U8 && !f.Alpha)
}

// conversionOf works out how w stores an image.
func (w writer) conversionOf(m *pix.Image, wanted format.Number) (c conversion, err error) {
	from := m.Format()
	c = conversion{from: from, to: from, scale: 1}
	switch {
	case from.Type == pix.C64 && !w.holdsAnyType():
		const remedy = "write .npy or .tif, or end the pipeline with spectrum, magnitude or real"
		return c, fmt.Errorf("%s cannot hold complex samples: %s", w.name, remedy)
	case from.Type == pix.C64 && wanted.Kind != 0 && wanted.Kind != format.Float:
		return c, fmt.Errorf("complex samples cannot be written as %s: end the pipeline with magnitude or real", wanted)
	case wanted.Kind != 0 && from.Type != pix.C64:
		isWanted := func(t pix.Type) bool { return format.NumberOf(pix.Format{Type: t}) == wanted }
		if !w.holdsAnyType() && !slices.ContainsFunc(w.types, isWanted) {
			return c, fmt.Errorf("%s cannot hold samples of type %s: write .tif or .npy", w.name, wanted)
		}
		c.storeAs(wanted, m)
	case w.holdsAnyType() || slices.Contains(w.types, from.Type):
		c.stored = format.NumberOf(from)
	case from.White == math.MaxUint8:
		c.scaleTo(w.types[0])
	default:
		c.scaleTo(w.types[len(w.types)-1])
	}
	if err := w.fitChannels(&c.to); err != nil {
		return c, fmt.Errorf("%s cannot hold a %s image: %w", w.name, from, err)
	}
	if !w.holdsPalette(c.to) {
		c.to.Palette = pix.Palette{}
	}
	switch {
	case from.NoData == pix.NoData{} || w.has(forNoData):
	case c.stored.Kind == format.Float:
		c.to.NoData = pix.Missing(math.NaN()) // every program takes that for missing
	case w.name == "PBM" || marksFindings(from):
		c.to.NoData = pix.NoData{}
	}
	c.to, err = c.to.Resolve()
	return c, err
}

// marksFindings reports whether the no-data value is the one that operations give to masks or to new labels.
// A program that is not told of it would take it for an object, so in such a file the background is better.
func marksFindings(f pix.Format) bool {
	isMask := f.Type == pix.U8 && (f.NoData == pix.Missing(1) || f.NoData == pix.Missing(2))
	areLabels := f.Type == pix.U32 && f.Holds() == pix.Labels && f.NoData == pix.Missing(math.MaxUint32)
	return isMask || areLabels
}

var errChannels = errors.New("write .tif or .npy, or reduce it with gray or channel")

func (w writer) fitChannels(f *pix.Format) error {
	colors := f.ColorChannels()
	switch {
	case w.colors == nil || slices.Contains(w.colors, colors):
	case slices.Contains(w.colors, 3) && (f.Space == pix.CMYK || colors == 1):
		colors, f.Space = 3, pix.RGB
	default:
		return errChannels
	}
	f.Channels = colors
	f.Alpha = f.Alpha && w.has(forAlpha)
	if f.Alpha {
		f.Channels++
	}
	return nil
}

func (w writer) labelsDoNotFit(c conversion) error {
	low, high := c.limits()
	if w.holdsAnyType() {
		return fmt.Errorf("%s holds numbers from %.0f to %.0f, and the labels go beyond: leave out --sample-type", c.stored, low, high)
	}
	return fmt.Errorf("%s holds numbers up to %g, and the image has larger ones: write .tif or .npy", w.name, high)
}

// warnOfFormat names what is lost whatever the samples are.
func (w writer) warnOfFormat(c conversion, page *format.Page, file *format.File) {
	from, to := c.from, c.to
	if !w.has(forAnySpace) && !slices.Contains([]pix.Space{pix.Gray, pix.RGB, pix.Bands, pix.CMYK}, to.Space) {
		file.Warn("%s cannot say that the channels are %s: read them back with color from=%[2]s, or convert with color to=rgb first",
			w.name, to.Space)
	}
	if from.Space != to.Space {
		dropColors(&page.Metadata, file, fmt.Sprintf("it is for %s", from.Space))
	}
	if from.Space == pix.CMYK && to.Space != pix.CMYK {
		file.Warn("CMYK was converted to RGB by the plain formula; TIFF keeps it")
	}
	if from.Type == pix.U16 && to.Type == pix.U8 && c.scale < 1 {
		file.Warn("%s has 8 bits, so the lower bits were rounded away", w.name)
	}
	if from.Palette != to.Palette {
		file.Warn("%s cannot hold the palette of this image, so it has only the indexes: --palette color reads the colours", w.name)
	}
	if to.WhiteKnown && to.White != to.Type.White() && !w.has(forMeaning) {
		file.Warn("%s cannot say that white is %g: read it back with --white %[2]g", w.name, to.White)
	}
}

// warnOfSamples names what the conversion has done to these samples, and what a viewer will make of them.
func (w writer) warnOfSamples(c conversion, found findings, file *format.File) {
	from, to := c.from, c.to
	percent := func(count int) float64 { return 100 * float64(count) / float64(to.Width*to.Height*to.Channels) }
	if found.missing > 0 && !w.has(forNoData) {
		w.warnOfMissing(c, percent(found.missing), file)
	}
	if found.flattenedAlpha {
		file.Warn("%s has no alpha, so the image was put on white", w.name)
	}
	low, high := c.limits()
	whiteIsAssumed := from.White == from.Type.White() && !from.WhiteKnown
	switch {
	case found.clipped > 0 && c.asked:
		file.Warn("%.3g%% of the samples lie outside the range of %s, %.0f to %.0f, and were clipped: leave out --sample-type",
			percent(found.clipped), c.stored, low, high)
	case found.clipped > 0:
		file.Warn("%.3g%% of the samples lie outside 0 to %g and were clipped: "+
			"end the pipeline with normalize, give --white, or write .tif or .npy",
			percent(found.clipped), high/c.scale)
	case c.stored.Kind == format.Float:
	case from.Holds() == pix.Labels:
		w.warnOfLabels(to, found.most, file)
	case c.asked && from.Type == pix.F32 && from.White == 1 && from.Holds() == pix.Intensities && found.areShares():
		file.Warn("the samples run from %.4g to %.4g, and as %s they are rounded to 0 or 1: multiply them first, or leave out --sample-type",
			found.least, found.most, c.stored)
	case found.becameFlat(c.scale):
		file.Warn("the samples, from %.4g to %.4g, all became one level of %s: "+
			"end the pipeline with normalize, give --white, or write floats",
			found.least, found.most, c.stored)
	case from.Holds() == pix.Counts && !from.WhiteKnown && !c.asked && from.Type != to.Type && found.most > 0 && found.most <= high/256:
		file.Warn("counts keep their numbers, so the picture will look black: give --white, or end the pipeline with normalize")
	case to.Type == pix.U8 && c.scale != 1 && whiteIsAssumed && found.most > 0 && found.most <= from.White/16:
		file.Warn("the samples reach only %.2g%% of white, so in 8 bits they are nearly black: "+
			"give --white, or end the pipeline with normalize",
			100*found.most/from.White)
	}
}

func (w writer) warnOfMissing(c conversion, percent float64, file *format.File) {
	before, _ := c.from.NoData.Value()
	after, declared := c.to.NoData.Value()
	switch {
	case !declared && (c.from.NoData == pix.NoData{} || math.IsNaN(before)):
		file.Warn("%.3g%% of the samples are NaN and became 0: .tif and .npy keep them", percent)
	case !declared:
		file.Warn("%.3g%% of the samples are missing and became 0: .tif keeps the no-data value", percent)
	case math.IsNaN(after) && !math.IsNaN(before):
		file.Warn("%s has no no-data value, so the missing samples became NaN", w.name)
	case !math.IsNaN(after):
		file.Warn("%s has no no-data value, so other programs will take the missing samples for %s: .tif keeps it", w.name, c.to.NoData)
	}
}

func (w writer) warnOfLabels(to pix.Format, most float64, file *format.File) {
	const darkShare = 1.0 / 8
	if w.name == "JPEG" {
		file.Warn("JPEG changes numbers, so it will invent labels: write .png or .tif")
	}
	if !w.holdsAnyType() && to.Palette == (pix.Palette{}) && most > 0 && most < darkShare*to.Type.White() {
		file.Warn("the labels keep their numbers, so the picture will look black: end the pipeline with show-labels to see them")
	}
}
