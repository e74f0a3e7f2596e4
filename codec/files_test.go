package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/pix"
)

type storedFile struct {
	name, hash string
	data       []byte
}

func storedFiles(tb testing.TB) (files []storedFile) {
	list, err := os.ReadFile(optest.Path("tpx/hashes.txt"))
	optest.Check(tb, err)
	for pair := range slices.Chunk(strings.Fields(string(list)), 2) {
		data, err := os.ReadFile(optest.Path("tpx/" + pair[1]))
		optest.Check(tb, err)
		files = append(files, storedFile{pair[1], pair[0], data})
	}
	return files
}

// If this fails, people's files no longer open as they did: mend the decoder or the transform, never the
// hashes. The lossy files have 16 bits, so that even a change in the order of a sum shows.
func TestStoredFilesDecodeAsTheyAlwaysHave(t *testing.T) {
	missing := Methods()
	for _, engine := range []*dispatch.Engine{nil, enginetest.New(t, dispatch.Options{Device: dispatch.Reference})} {
		for _, file := range storedFiles(t) {
			if m, err := Decode(t.Context(), file.data, DecodeOptions{Engine: engine}); err != nil || m.Hash() != file.hash {
				t.Errorf("%s has changed; the error is %v", file.name, err)
			}
			info, _ := Inspect(file.data)
			missing = slices.DeleteFunc(missing, func(m Method) bool { return m == info.Method })
		}
	}
	if len(missing) > 0 {
		t.Errorf("no file is stored for %v", missing)
	}
}

func TestEveryCutAndEveryChangedByteIsRefused(t *testing.T) {
	m := optest.Crop(t, optest.Photo(t, "coffee"), 300, 100, 9, 7)
	for _, hamming := range []bool{false, true} {
		data := encode(t, m, Options{Hamming: hamming})
		for i := range data {
			if back, err := Decode(t.Context(), data[:i], DecodeOptions{}); back != nil || !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("cut to %d bytes: %v", i, err)
			}
			changed := slices.Clone(data)
			changed[i] ^= 0x81
			back, err := Decode(t.Context(), changed, DecodeOptions{})
			if info, _ := Inspect(changed); hamming && i >= 10 && (err != nil || !back.Equal(m) || info.Corrected != 2) {
				t.Errorf("byte %d is not repaired: %v", i, err)
			} else if (!hamming || i < 10) && err == nil {
				t.Errorf("a change to byte %d goes unnoticed", i)
			}
		}
		if _, err := Inspect(append(data, 0)); !errors.Is(err, ErrDamaged) {
			t.Errorf("with a byte more: %v", err)
		}
	}
}

func TestFilesFromTheFutureAndOverTheLimit(t *testing.T) {
	m := optest.FromRows(t, pix.U8, [][]float64{{1, 2}})
	for name, c := range map[string]struct {
		change func(*tpx.File)
		want   error
	}{
		"method": {func(f *tpx.File) { f.Method = 11 }, ErrNewer},
		"basis":  {func(f *tpx.File) { f.Segments[0][0] = 7 }, ErrNewer},
		"size":   {func(f *tpx.File) { f.Format.Width, f.Format.Height, f.StripRows = 1001, 1000, 1000 }, ErrTooLarge},
		"padding": {func(f *tpx.File) {
			f.Format.Width, f.Format.Height, f.StripRows, f.Segments[0][1] = 1, 1000000, 1000000, 64
		}, ErrTooLarge},
		"stream": {func(f *tpx.File) { f.Segments[2] = nil }, ErrDamaged},
	} {
		file, err := tpx.Parse(encode(t, m, Options{Method: Block}))
		optest.Check(t, err)
		c.change(file)
		if _, err := Decode(t.Context(), file.Bytes(), DecodeOptions{MaxPixels: 1000000}); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// decodeSealed gives a file the right size and checksum, so that damage reaches the decoders.
func decodeSealed(t *testing.T, data []byte) {
	const preamble, maxPixels = 10, 1 << 15
	if len(data) > preamble+12 && data[preamble-1] == 0 {
		data = slices.Clone(data)
		body := data[preamble:]
		binary.BigEndian.PutUint64(body, uint64(len(body)))
		binary.BigEndian.PutUint32(body[len(body)-4:], crc32.ChecksumIEEE(body[:len(body)-4]))
	}
	m, err := Decode(t.Context(), data, DecodeOptions{MaxPixels: maxPixels, Engine: optest.Engine()})
	switch info, _ := Inspect(data); {
	case err == nil && (m.Format() != info.Format || info.Format.Width*info.Format.Height > maxPixels):
		t.Fatalf("a %s file gives a %s image", info.Format, m.Format())
	case err != nil && bytes.HasPrefix(data, []byte(tpx.Magic)) && !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) && !errors.Is(err, ErrTooLarge):
		t.Fatalf("an error of no known kind: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, file := range storedFiles(f) {
		f.Add(file.data)
	}
	f.Fuzz(decodeSealed)
}

func TestDamageBehindAGoodChecksum(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, file := range storedFiles(t) {
		for i := range 60 {
			data := slices.Clone(file.data)
			// The header, the parameters and the tables come first, so most changes go there.
			data[18+random.IntN(min(len(data)-18, 30<<(i%6)))] ^= byte(1 + random.IntN(255)>>random.IntN(8))
			decodeSealed(t, data)
		}
	}
}

func TestPhotographsComeOutBetterThanPNGAndJPEG(t *testing.T) {
	for _, name := range []string{"astronaut", "camera", "coffee"} {
		photo := optest.Crop(t, optest.Photo(t, name), 100, 60, 320, 256)
		picture, err := photo.ToImage()
		optest.Check(t, err)
		var file bytes.Buffer
		optest.Check(t, (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, picture))
		if size := len(encode(t, photo, Options{})); size > file.Len()*88/100 {
			t.Errorf("%s: predictive takes %d bytes, and PNG %d", name, size, file.Len())
		}
		file.Reset()
		optest.Check(t, jpeg.Encode(&file, picture, &jpeg.Options{Quality: 75}))
		jpegSize := file.Len()
		picture, err = jpeg.Decode(&file)
		optest.Check(t, err)
		quality := 90
		for len(encode(t, photo, Options{Method: Wavelet, Quality: quality})) > jpegSize {
			quality -= 10
		}
		back, size := roundTrip(t, photo, Options{Method: Wavelet, Quality: quality})
		if ours, theirs := optest.PSNR(photo, back), optest.PSNR(photo, pix.FromImage(picture)); ours < theirs+2 {
			t.Errorf("%s: wavelet has %.2f dB in %d bytes, and JPEG %.2f in %d", name, ours, size, theirs, jpegSize)
		}
	}
}
