// Package gif reads every frame of a GIF as a whole picture.
package gif

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	gogif "image/gif"
	"slices"
	"time"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// Decode reads a file. What no frame covers is the background colour, or transparent if the first frame uses transparency.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	config, err := gogif.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, format.Truncated(err)
	}
	f := pix.Format{Width: config.Width, Height: config.Height, Channels: 4, Type: pix.U8, Alpha: true}
	frames, err := countFrames(data)
	if err == nil {
		err = budget.CheckPages(f, frames)
	}
	if err != nil {
		return nil, err
	}
	all, err := gogif.DecodeAll(bytes.NewReader(data))
	if err != nil {
		return nil, format.Truncated(err)
	}
	a := format.Animation{File: &format.File{}, Budget: budget}
	if a.Canvas, err = pix.New(f); err != nil {
		return nil, err
	}
	if global, _ := all.Config.ColorModel.(color.Palette); int(all.BackgroundIndex) < len(global) && !slices.ContainsFunc(all.Image[0].Palette, isClear) {
		background := image.NewPaletted(image.Rect(0, 0, f.Width, f.Height), global[all.BackgroundIndex:][:1])
		a.Canvas = pix.FromImage(withAlpha(background))
	}
	for i, frame := range all.Image {
		if frame.Rect.Empty() {
			continue
		}
		disposal := map[byte]format.Disposal{gogif.DisposalBackground: format.Clear, gogif.DisposalPrevious: format.Restore}[all.Disposal[i]]
		if err := a.Add(pix.FromImage(withAlpha(frame)), frame.Rect.Min, true, disposal); err != nil {
			return nil, err
		}
		if len(all.Image) > 1 {
			a.File.Delays = append(a.File.Delays, time.Duration(all.Delay[i])*10*time.Millisecond)
		}
	}
	a.File.DropOpaqueAlpha()
	return a.File, nil
}

func isClear(c color.Color) bool {
	_, _, _, alpha := c.RGBA()
	return alpha == 0
}

func withAlpha(frame *image.Paletted) *image.NRGBA {
	var palette [256][4]byte
	for i, c := range frame.Palette {
		straight, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
		palette[i] = [4]byte{straight.R, straight.G, straight.B, straight.A}
	}
	out := image.NewNRGBA(frame.Rect)
	for i, index := range frame.Pix {
		*(*[4]byte)(out.Pix[4*i:]) = palette[index]
	}
	return out
}

// countFrames walks the blocks of a file, since Go's decoder allocates all frames before it says how many there are.
func countFrames(data []byte) (frames int, err error) {
	const extension, picture, bestRatio = 0x21, 0x2c, 4096
	paletteBytes := func(flags byte) int { return int(flags>>7) * 6 << (flags & 7) }
	for at := 13 + paletteBytes(data[10]); at+10 < len(data) && (data[at] == extension || data[at] == picture); at++ {
		pixels := int64(0)
		if data[at] == picture {
			pixels = int64(binary.LittleEndian.Uint16(data[at+5:])) * int64(binary.LittleEndian.Uint16(data[at+7:]))
			at, frames = at+9+paletteBytes(data[at+9]), frames+1
		}
		start := at
		for at += 2; at < len(data) && data[at] != 0; {
			at += 1 + int(data[at])
		}
		if pixels > int64(min(at, len(data))-start)*bestRatio {
			return 0, format.ErrTruncated
		}
	}
	return frames, nil
}
