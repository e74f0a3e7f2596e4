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

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

type encoder struct {
	w   io.Writer
	err error
	// sequence numbers the chunks of an animation.
	sequence int
}

func words(values ...int) (b []byte) {
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, uint32(v))
	}
	return b
}

func (e *encoder) write(b []byte) {
	if e.err == nil {
		_, e.err = e.w.Write(b)
	}
}

func (e *encoder) chunk(name string, parts ...[]byte) {
	size, checksum := 0, crc32.ChecksumIEEE([]byte(name))
	for _, part := range parts {
		size, checksum = size+len(part), crc32.Update(checksum, crc32.IEEETable, part)
	}
	e.write(append(words(size), name...))
	for _, part := range parts {
		e.write(part)
	}
	e.write(words(int(checksum)))
}

func (e *encoder) numbered(name string, parts ...[]byte) {
	e.chunk(name, append([][]byte{words(e.sequence)}, parts...)...)
	e.sequence++
}

// Encode writes pages of one format: grey or RGB, perhaps with alpha, of 8 or 16 bits. Several make an animation, and need their delays.
func Encode(ctx context.Context, w io.Writer, file *format.File) error {
	e, f := &encoder{w: w}, file.Pages[0].Format()
	e.write([]byte(Magic))
	e.chunk("IHDR", words(f.Width, f.Height), []byte{byte(8 * f.Type.Size()), []byte{0, usesAlpha, usesColor, usesColor | usesAlpha}[f.Channels-1], 0, 0, 0})
	if len(file.ICC) > 0 {
		profile := bytes.NewBufferString("ICC profile\x00\x00" + format.ZlibHeader)
		format.Deflate(profile, file.ICC, true)
		e.chunk("iCCP", profile.Bytes(), words(int(format.Adler32(1, file.ICC))))
	}
	if len(file.EXIF) > 0 {
		e.chunk("eXIf", file.EXIF)
	}
	if file.DPI[0] > 0 && file.DPI[1] > 0 {
		e.chunk("pHYs", words(format.PerMeter(file.DPI[0]), format.PerMeter(file.DPI[1])), []byte{1})
	}
	if len(file.Pages) > 1 {
		e.chunk("acTL", words(len(file.Pages), 0))
	}
	for i, m := range file.Pages {
		emit := func(piece []byte) { e.numbered("fdAT", piece) }
		if i == 0 {
			emit = func(piece []byte) { e.chunk("IDAT", piece) }
		}
		if len(file.Pages) > 1 {
			e.numbered("fcTL", words(f.Width, f.Height, 0, 0, int(min(max(file.Delays[i].Milliseconds(), 0), math.MaxUint16))<<16|1000), []byte{0, 0})
		}
		if err := compress(ctx, m, emit); err != nil {
			return err
		}
	}
	e.chunk("IEND")
	return e.err
}

// A band is some rows, compressed on their own so that all cores can share the work.
type band struct {
	compressed bytes.Buffer
	checksum   uint32
	size       int
}

const bandBytes = 256 << 10

var bands = sync.Pool{New: func() any { return new(band) }}

func compress(ctx context.Context, m *pix.Image, emit func([]byte)) error {
	height, rows := m.Format().Height, max(bandBytes/len(format.Row(m, 0)), 1)
	round := make([]*band, 8*workers.Count(ctx))
	for i := range round {
		round[i], _ = bands.Get().(*band)
		defer bands.Put(round[i])
	}
	const modulus = 65521
	a, b := uint64(1), uint64(0) // the halves of the Adler-32 of all bands so far
	for top := 0; top < height; top += rows * len(round) {
		count := min(len(round), memory.CeilDiv(height-top, rows))
		if err := workers.Each(ctx, count, func(i int) { round[i].fill(m, top+i*rows, min(top+(i+1)*rows, height)) }); err != nil {
			return err
		}
		for i, done := range round[:count] {
			b = (b + uint64(done.checksum>>16) + uint64(done.size)*(a+modulus-1)) % modulus
			a = (a + uint64(done.checksum&0xffff) + modulus - 1) % modulus
			if top+(i+1)*rows >= height {
				done.compressed.Write(words(int(b<<16 | a)))
			}
			for piece := range slices.Chunk(done.compressed.Bytes(), 1<<30) {
				emit(piece)
			}
		}
	}
	return nil
}

func (b *band) fill(m *pix.Image, top, bottom int) {
	f, rowBytes := m.Format(), len(format.Row(m, 0))
	b.size = (bottom - top) * (1 + rowBytes)
	block := scratch.Get(b.size + 2*rowBytes)
	defer scratch.Put(block)
	filtered := block.Data[:b.size]
	stored := func(y int) []byte {
		spare := block.Data[b.size+y&1*rowBytes:][:rowBytes]
		switch {
		case y < 0:
			clear(spare)
		case f.Type == pix.U8:
			return format.Row(m, y)
		default:
			format.Swap(spare[:copy(spare, format.Row(m, y))], 2)
		}
		return spare
	}
	for y, above := top, stored(top-1); y < bottom; y++ {
		row := stored(y)
		applyFilter(filtered[(y-top)*(1+rowBytes):], row, above, f.Channels*f.Type.Size())
		above = row
	}
	if b.compressed.Reset(); top == 0 {
		b.compressed.WriteString(format.ZlibHeader)
	}
	format.Deflate(&b.compressed, filtered, bottom == f.Height)
	b.checksum = format.Adler32(1, filtered)
}
