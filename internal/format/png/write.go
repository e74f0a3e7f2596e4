package png

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// An encoder keeps its first error.
type encoder struct {
	w   io.Writer
	err error
	// sequence numbers the chunks of an animation.
	sequence uint32
}

func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, v)
	}
	return b
}

func (e *encoder) write(b []byte) {
	if e.err == nil {
		_, e.err = e.w.Write(b)
	}
}

// chunk writes a chunk whose body is the parts, joined.
func (e *encoder) chunk(name string, parts ...[]byte) {
	size := 0
	checksum := crc32.ChecksumIEEE([]byte(name))
	for _, part := range parts {
		size += len(part)
		checksum = crc32.Update(checksum, crc32.IEEETable, part)
	}
	e.write(append(words(uint32(size)), name...))
	for _, part := range parts {
		e.write(part)
	}
	e.write(words(checksum))
}

func (e *encoder) numberedChunk(name string, body []byte) {
	e.chunk(name, words(e.sequence), body)
	e.sequence++
}

// Encode writes pages of one format: grey or RGB, perhaps with alpha, of 8 or 16 bits, or indexes of 8 bits with their palette.
// Several make an animation, and need their delays.
func Encode(ctx context.Context, w io.Writer, file *format.File) error {
	e := &encoder{w: w}
	f := file.Pages[0].Format()
	e.write([]byte(Magic))
	e.writeHeader(f)
	e.writeMetadata(file.Pages[0].Metadata)
	e.writeRecord(f)
	if f.Palette != (pix.Palette{}) {
		e.writePalette(file)
	}
	animated := len(file.Pages) > 1
	if animated {
		e.chunk("acTL", words(uint32(len(file.Pages)), uint32(min(file.Plays, math.MaxInt32))))
	}
	for i, page := range file.Pages {
		if animated {
			e.writeFrameControl(f, file.Delays[i])
		}
		emit := func(piece []byte) { e.numberedChunk("fdAT", piece) }
		if i == 0 {
			emit = func(piece []byte) { e.chunk("IDAT", piece) }
		}
		if err := compress(ctx, page.Image, emit); err != nil {
			return err
		}
	}
	e.chunk("IEND")
	return e.err
}

func (e *encoder) writeHeader(f pix.Format) {
	var colorType byte
	if f.Palette != (pix.Palette{}) {
		colorType = usesColor | usesPalette
	}
	if f.ColorChannels() == 3 {
		colorType |= usesColor
	}
	if f.Alpha {
		colorType |= usesAlpha
	}
	const compression, filtering, interlacing = 0, 0, 0
	depth := byte(8 * f.Type.Size())
	e.chunk("IHDR", words(uint32(f.Width), uint32(f.Height)), []byte{depth, colorType, compression, filtering, interlacing})
}

// writeRecord says what the samples mean, unless they are those of an ordinary picture.
func (e *encoder) writeRecord(f pix.Format) {
	plain, _ := pix.Format{Width: f.Width, Height: f.Height, Channels: f.Channels, Type: f.Type, Alpha: f.Alpha}.Resolve()
	f.Space = plain.Space // other programs will show grey or RGB, and a warning has said so
	if f != plain {
		e.chunk(recordChunk, format.RecordOf(f).Marshal())
	}
}

// writePalette writes a colour for every index that the pages use.
func (e *encoder) writePalette(file *format.File) {
	palette := file.Pages[0].Format().Palette
	count := min(len(palette.Colors()), 256)
	for _, page := range file.Pages {
		for y := 0; y < page.Format().Height && count < 256; y++ {
			count = max(count, int(slices.Max(format.Row(page.Image, y)))+1)
		}
	}
	colors := format.PaddedColors(palette, count)
	var levels, alphas []byte
	for _, c := range colors {
		rgba := format.Narrow(c)
		levels = append(levels, rgba[:3]...)
		alphas = append(alphas, rgba[3])
	}
	e.chunk("PLTE", levels)
	if !format.AreOpaque(colors) {
		e.chunk("tRNS", alphas)
	}
}

// writeFrameControl announces a frame that replaces the whole canvas.
func (e *encoder) writeFrameControl(f pix.Format, delay time.Duration) {
	body := words(uint32(f.Width), uint32(f.Height), 0, 0)
	body = binary.BigEndian.AppendUint16(body, uint16(min(max(delay.Milliseconds(), 0), math.MaxUint16)))
	body = binary.BigEndian.AppendUint16(body, 1000)
	const replaces = 0
	e.numberedChunk("fcTL", append(body, byte(format.Keep), replaces))
}

// A band is some rows, compressed on their own so that all cores can share the work.
type band struct {
	compressed bytes.Buffer
	// checksum and size are those of the filtered rows.
	checksum uint32
	size     int
}

const (
	bandBytes     = 256 << 10
	bandsPerCore  = 8
	maxChunkBytes = 1 << 30
)

var bands = sync.Pool{New: func() any { return new(band) }}

// compress emits one zlib stream in pieces. It takes the image in rounds of a few bands for each core.
func compress(ctx context.Context, m *pix.Image, emit func([]byte)) error {
	height := m.Format().Height
	rows := max(bandBytes/format.RowBytes(m.Format()), 1)
	round := make([]*band, bandsPerCore*workers.Count(ctx))
	for i := range round {
		round[i], _ = bands.Get().(*band)
		defer bands.Put(round[i])
	}
	checksum := uint32(1)
	total := memory.CeilDiv(height, rows)
	for first := 0; first < total; first += len(round) {
		count := min(len(round), total-first)
		err := workers.Each(ctx, count, func(i int) {
			top := (first + i) * rows
			round[i].fill(m, top, min(top+rows, height))
		})
		if err != nil {
			return err
		}
		for i, done := range round[:count] {
			checksum = format.JoinAdler32(checksum, done.checksum, done.size)
			if first+i == total-1 {
				done.compressed.Write(words(checksum))
			}
			for piece := range slices.Chunk(done.compressed.Bytes(), maxChunkBytes) {
				emit(piece)
			}
		}
	}
	return nil
}

func (b *band) fill(m *pix.Image, top, bottom int) {
	f := m.Format()
	rowBytes := format.RowBytes(f)
	b.size = (bottom - top) * (1 + rowBytes)
	block := scratch.Get(b.size + 2*rowBytes)
	defer scratch.Put(block)
	filtered, spares := block.Data[:b.size], block.Data[b.size:]

	// stored returns a row as the file has it. Odd and even rows have a spare each, since a filter needs two at once.
	stored := func(y int) []byte {
		spare := spares[(y&1)*rowBytes:][:rowBytes]
		switch {
		case y < 0:
			clear(spare)
		case f.Type == pix.U8:
			return format.Row(m, y)
		default:
			copy(spare, format.Row(m, y))
			format.Swap(spare, 2)
		}
		return spare
	}
	above := stored(top - 1)
	for y := top; y < bottom; y++ {
		row := stored(y)
		applyFilter(filtered[(y-top)*(1+rowBytes):], row, above, format.PixelBytes(f))
		above = row
	}

	b.compressed.Reset()
	if top == 0 {
		b.compressed.WriteString(format.ZlibHeader)
	}
	format.Deflate(&b.compressed, filtered, bottom == f.Height)
	b.checksum = format.Adler32(1, filtered)
}
