// Package gif reads every frame of a GIF as a whole picture.
package gif

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/color"
	gogif "image/gif"
	"slices"
	"time"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// Decode reads a file. What no frame covers is the background colour, or transparent if the first frame uses transparency.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	config, err := gogif.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, format.Truncated(err)
	}
	found, err := surveyBlocks(data)
	if err != nil {
		return nil, err
	}
	canvas := pix.Format{Width: config.Width, Height: config.Height, Channels: 4, Type: pix.U8, Alpha: true}
	if err := request.CheckPixels(canvas, found.frames); err != nil {
		return nil, err
	}
	if err := format.CheckRoom(canvas, found.frames+1); err != nil {
		return nil, err
	}
	all, err := gogif.DecodeAll(format.NewReader(ctx, data))
	if err != nil {
		return nil, format.Truncated(err)
	}

	file := &format.File{Plays: playsOf(all)}
	if indexed, ok := indexedFormat(all, request.Palette); ok {
		err = composeIndexes(ctx, file, all, indexed, &request.Budget)
	} else if request.Palette == format.PaletteIndex {
		err = errors.New("its frames have palettes of their own, so its pages have no common indexes: read it with --palette color")
	} else {
		err = composeColors(ctx, file, all, canvas, &request.Budget)
	}
	if err != nil {
		return nil, err
	}
	for i, frame := range all.Image {
		if len(all.Image) > 1 && !frame.Rect.Empty() {
			file.Delays = append(file.Delays, time.Duration(all.Delay[i])*10*time.Millisecond)
		}
	}
	file.Describe(found.meta)
	return file, nil
}

// playsOf turns the count of repeats, where -1 is none and 0 is no end, into one of plays.
func playsOf(all *gogif.GIF) int {
	if all.LoopCount == 0 || len(all.Image) == 1 {
		return 0
	}
	return max(all.LoopCount, 0) + 1
}

func disposalOf(method byte) format.Disposal {
	switch method {
	case gogif.DisposalBackground:
		return format.Clear
	case gogif.DisposalPrevious:
		return format.Restore
	}
	return format.Keep
}

func isClear(c color.Color) bool {
	_, _, _, alpha := c.RGBA()
	return alpha == 0
}

func composeColors(ctx context.Context, file *format.File, all *gogif.GIF, canvas pix.Format, budget *format.Budget) (err error) {
	animation := format.Animation{File: file, Budget: budget}
	if animation.Canvas, err = pix.New(canvas); err != nil {
		return err
	}
	global, _ := all.Config.ColorModel.(color.Palette)
	if int(all.BackgroundIndex) < len(global) && !slices.ContainsFunc(all.Image[0].Palette, isClear) {
		background := format.Narrow(format.ColorsOf(global)[all.BackgroundIndex])
		fill(animation.Canvas, background[:])
	}
	for i, frame := range all.Image {
		if frame.Rect.Empty() {
			continue
		}
		colors, err := withAlpha(frame)
		if err != nil {
			return err
		}
		err = animation.Add(ctx, format.Frame{Image: colors, At: frame.Rect.Min, Over: true, Disposal: disposalOf(all.Disposal[i])})
		if err != nil {
			return err
		}
	}
	return file.DropOpaqueAlpha(ctx)
}

func fill(m *pix.Image, pixel []byte) {
	row := bytes.Repeat(pixel, m.Format().Width)
	for y := range m.Format().Height {
		copy(format.Row(m, y), row)
	}
}

func withAlpha(frame *image.Paletted) (*pix.Image, error) {
	var palette [256][4]byte
	for i, c := range format.ColorsOf(frame.Palette) {
		palette[i] = format.Narrow(c)
	}
	m, err := pix.New(pix.Format{Width: frame.Rect.Dx(), Height: frame.Rect.Dy(), Channels: 4, Type: pix.U8, Alpha: true})
	if err != nil {
		return nil, err
	}
	pixels, _ := m.Bytes()
	for i, index := range frame.Pix {
		*(*[4]byte)(pixels[4*i:]) = palette[index]
	}
	return m, nil
}

// indexedFormat returns the format of the pages as indexes, if those are wanted and each has one colour in all frames.
func indexedFormat(all *gogif.GIF, use format.PaletteUse) (pix.Format, bool) {
	f := pix.Format{Width: all.Config.Width, Height: all.Config.Height, Type: pix.U8}
	if use != format.PaletteIndex && use != format.PaletteLabels {
		return f, false
	}
	var common color.Palette
	for _, frame := range all.Image {
		for i, c := range frame.Palette {
			switch {
			case i == len(common):
				common = append(common, c)
			case isClear(common[i]):
				common[i] = c
			case !isClear(c) && c != common[i]:
				return f, false
			}
		}
	}
	return use.Indexes(f, format.ColorsOf(common), format.PacksColors)
}

// composeIndexes is composeColors for indexes. In a later frame, a transparent index leaves the one that is there.
func composeIndexes(ctx context.Context, file *format.File, all *gogif.GIF, f pix.Format, budget *format.Budget) (err error) {
	animation := format.Animation{File: file, Budget: budget}
	if animation.Canvas, err = pix.New(f); err != nil {
		return err
	}
	fill(animation.Canvas, []byte{all.BackgroundIndex})
	for i, frame := range all.Image {
		if frame.Rect.Empty() {
			continue
		}
		f.Width, f.Height = frame.Rect.Dx(), frame.Rect.Dy()
		indexes, err := pix.Wrap(f, frame.Pix, frame.Stride)
		if err != nil {
			return err
		}
		transparent := slices.IndexFunc(frame.Palette, isClear)
		for y := 0; y < f.Height && i > 0; y++ {
			below := format.Row(animation.Canvas, frame.Rect.Min.Y+y)[frame.Rect.Min.X:]
			row := format.Row(indexes, y)
			for x, index := range row {
				if int(index) == transparent {
					row[x] = below[x]
				}
			}
		}
		if err := animation.Add(ctx, format.Frame{Image: indexes, At: frame.Rect.Min, Disposal: disposalOf(all.Disposal[i])}); err != nil {
			return err
		}
	}
	return nil
}
