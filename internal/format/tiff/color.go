package tiff

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// The kinds of extra sample.
const (
	premultipliedAlpha = 1
	straightAlpha      = 2
)

func (p *page) alphaKind() int {
	return p.Directory[tagExtraSamples].Int(max(p.Directory[tagExtraSamples].Len()-1, 0))
}

// readColors says what the channels of the stored format mean.
func (p *page) readColors() error {
	f := &p.stored
	kind, extras := p.alphaKind(), p.Directory[tagExtraSamples].Len()
	f.Alpha = f.Channels > 1 && (kind == premultipliedAlpha || kind == straightAlpha) || extras == 0 && p.photometric == rgb && f.Channels == 4
	space, known := map[int]pix.Space{
		whiteIsZero: pix.Gray, blackIsZero: pix.Gray, mask: pix.Gray, palette: pix.Gray, rgb: pix.RGB, yCbCr: pix.RGB, inks: pix.CMYK, cieLab: pix.Lab, iccLab: pix.Lab,
	}[p.photometric]
	if !known {
		name := map[int]string{10: "ITU Lab", 32803: "a camera's raw mosaic", 34892: "a camera's linear raw", 32844: "LogLuv", 32845: "LogLuv"}[p.photometric]
		return fmt.Errorf("its photometric interpretation %d (%s) is not supported", p.photometric, name)
	}
	if f.Space = space; errorOf(f.Resolve()) != nil {
		f.Space = pix.Bands
	}
	switch whole := p.number.Kind == format.Unsigned; {
	case p.photometric == palette && (f.Space != pix.Gray || !whole || p.bits > 16 || p.Directory[tagColorMap].Len() < 3<<p.bits):
		return errors.New("its palette is missing, or does not fit its samples")
	case p.photometric == yCbCr && (f.Channels != 3 || f.Alpha || !whole || p.bits != 8):
		return errors.New("YCbCr is supported only as three bands of 8 bits")
	}
	return nil
}

func errorOf(_ pix.Format, err error) error { return err }

func (p *page) readChroma() error {
	if p.photometric != yCbCr || p.compression == newJPEG && p.planes == 1 {
		return nil
	}
	if p.chroma = image.Pt(2, 2); p.Directory[tagChromaSampling].Len() == 2 {
		p.chroma = image.Pt(p.Directory[tagChromaSampling].Int(0), p.Directory[tagChromaSampling].Int(1))
	}
	factors := []int{1, 2, 4}
	if p.chroma != image.Pt(1, 1) && (p.planes > 1 || p.Int(tagPredictor, 1) != 1 || !slices.Contains(factors, p.chroma.X) || !slices.Contains(factors, p.chroma.Y)) {
		return fmt.Errorf("its chroma subsampling of %dx%d is not supported with separate planes, a predictor or such factors", p.chroma.X, p.chroma.Y)
	}
	return nil
}

// spreadChroma turns units of lumas that share their chroma into plain pixels.
func (b *blockReader) spreadChroma(raw []byte, rows int) []byte {
	pixels, area, across := grown(&b.whole, rows*b.rowBytes()), b.chroma.X*b.chroma.Y, memory.CeilDiv(b.block.X, b.chroma.X)
	for y := range rows {
		for x := range b.block.X {
			unit := raw[(y/b.chroma.Y*across+x/b.chroma.X)*(area+2):]
			copy(pixels[3*(y*b.block.X+x):], []byte{unit[y%b.chroma.Y*b.chroma.X+x%b.chroma.X], unit[area], unit[area+1]})
		}
	}
	return pixels
}

// interpret turns stored samples into those of the image, in place unless they index a palette.
func (p *page) interpret(m *pix.Image, budget *format.Budget) (*pix.Image, error) {
	f := m.Format()
	if p.photometric == palette {
		return p.lookUp(m, budget)
	}
	top := uint64(1)<<p.bits - 1
	eachColor := func(change func(v uint32, x, y, c int) uint32) {
		for y := range f.Height {
			row := format.RowWords(m, y)
			for x := range f.Width {
				for c := range f.ColorChannels() {
					row.Set(x*f.Channels+c, change(row.At(x*f.Channels+c), x, y, c))
				}
			}
		}
	}
	switch {
	case p.photometric == whiteIsZero && f.Type.IsInteger():
		eachColor(func(v uint32, _, _, _ int) uint32 { return uint32(top) - v })
	case p.photometric == whiteIsZero:
		p.file.Warn("it says that zero is white, but its numbers are kept as they are")
	case p.photometric == cieLab && f.Space == pix.Lab && f.Type.IsInteger():
		eachColor(func(v uint32, _, _, c int) uint32 { return fromSignedLab(v, c, f.Type) })
	case p.photometric == yCbCr && (p.compression != newJPEG || p.planes > 1):
		p.toRGB(m)
	}
	// Samples of 9 bits or more are measurements, and keep their values. Alpha has to reach white.
	for y := 0; p.bits < 8 && f.Type == pix.U8 && y < f.Height; y++ {
		format.Stretch(format.Row(m, y), int(top))
	}
	if f.Alpha && f.Type.IsInteger() && p.bits > 8 && float64(top) != f.White {
		for i := range f.Width * f.Height {
			row, alpha := format.RowWords(m, i/f.Width), (i%f.Width+1)*f.Channels-1
			row.Set(alpha, uint32(uint64(row.At(alpha))*uint64(f.White)/top))
		}
	}
	if f.Alpha && p.alphaKind() == premultipliedAlpha && f.Type != pix.C64 {
		eachColor(func(v uint32, x, y, c int) uint32 {
			if alpha := m.At(x, y, f.Channels-1); alpha > 0 {
				return format.Word(m.At(x, y, c)*f.White/alpha, f.Type)
			}
			return v
		})
	}
	return m, nil
}

// fromSignedLab takes TIFF's signed a and b to ICC's, which has zero at 128/255 of white.
func fromSignedLab(v uint32, channel int, t pix.Type) uint32 {
	switch {
	case channel == 0:
		return v
	case t == pix.U16:
		return format.Word(float64(v^0x8000)*257/256, t)
	}
	return v ^ 1<<(8*t.Size()-1)
}

func (p *page) toRGB(m *pix.Image) {
	levels := [6]float64{0, 255, 128, 255, 128, 255}
	for i := 0; p.Directory[tagReferenceLevels].Len() == len(levels) && i < len(levels); i++ {
		levels[i] = p.Directory[tagReferenceLevels].Ratio(i)
	}
	var fullRange [3][256]uint8
	for i := range 3 * 256 {
		c, chroma := i/256, float64(min(i/256, 1))
		share := (float64(i%256) - levels[2*c]) / (levels[2*c+1] - levels[2*c])
		fullRange[c][i%256] = uint8(format.Word(float64(share*(255-float64(128*chroma)))+float64(128*chroma), pix.U8))
	}
	for y := range m.Format().Height {
		for row := format.Row(m, y); len(row) > 0; row = row[3:] {
			row[0], row[1], row[2] = color.YCbCrToRGB(fullRange[0][row[0]], fullRange[1][row[1]], fullRange[2][row[2]])
		}
	}
}

func (p *page) lookUp(indexes *pix.Image, budget *format.Budget) (*pix.Image, error) {
	f, colors, shift := indexes.Format(), p.Directory[tagColorMap], 0
	for i := range 3 << p.bits {
		if colors.Int(i) > 255 { // some writers store bytes
			shift = 8
		}
	}
	m, err := budget.New(pix.Format{Width: f.Width, Height: f.Height, Channels: f.Channels + 2, Type: pix.U8, Alpha: f.Alpha})
	if err != nil {
		return nil, err
	}
	table := make([][3]byte, 1<<p.bits)
	for i := range 3 * len(table) {
		table[i%len(table)][i/len(table)] = byte(colors.Int(i) >> shift)
	}
	for y := range f.Height {
		from := format.RowWords(indexes, y)
		for x, row := 0, format.Row(m, y); x < f.Width; x, row = x+1, row[f.Channels+2:] {
			if copy(row, table[from.At(x*f.Channels)][:]); f.Alpha {
				row[3] = byte(int(from.At(x*f.Channels+1)) * 255 / (len(table) - 1))
			}
		}
	}
	return m, nil
}
