package main

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// succeed runs a command line without quotes, which has to work, and returns its output.
func succeed(t *testing.T, input, line string) string {
	t.Helper()
	status, output, messages := invoke(t, input, strings.Fields(line)...)
	if status != 0 {
		t.Fatalf("%s: status %d, %s%s", line, status, output, messages)
	}
	return output
}

// smallPhoto moves to a new folder that has a.png, and returns that image.
func smallPhoto(t *testing.T) *pix.Image {
	t.Helper()
	t.Chdir(t.TempDir())
	photo := optest.Crop(t, optest.Photo(t, "coffee"), 300, 100, 50, 40)
	_, err := imageio.Write(t.Context(), "a.png", &imageio.Document{Pages: []*pix.Image{photo}}, imageio.Options{})
	optest.Check(t, err)
	return photo
}

func TestCompressPrintsWhatDecompressGives(t *testing.T) {
	photo := smallPhoto(t)
	for _, method := range codec.Methods() {
		var printed trial
		optest.Check(t, json.Unmarshal([]byte(succeed(t, "", "compress a.png -o a.tpx --json --method "+string(method))), &printed))
		succeed(t, "", "decompress a.tpx -o b.png")
		back, err := imageio.Read(t.Context(), "b.png", imageio.Options{})
		optest.Check(t, err)
		file, err := os.ReadFile("a.tpx")
		optest.Check(t, err)
		size := float64(len(file))
		optest.Near(t, string(method), []float64{float64(printed.Bytes), printed.BitsPerPixel, printed.Ratio}, []float64{size, 8 * size / 2000, 6000 / size}, 1e-9)
		if exact := back.Pages[0].Equal(photo); exact == method.Lossy() || exact != printed.Lossless {
			t.Fatalf("%s: exact is %t, and it printed %+v", method, exact, printed)
		} else if !exact {
			optest.Near(t, "PSNR", []float64{*printed.PSNR}, []float64{optest.PSNR(photo, back.Pages[0])}, 1e-6)
		}
		if info := succeed(t, "", "info a.tpx"); !strings.Contains(info, back.Pages[0].Hash()) {
			t.Errorf("%s: info gives %s", method, info)
		}
	}
}

func TestCompressThroughStandardStreams(t *testing.T) {
	const image = "P5\n4 1\n255\naabc"
	status, file, figures := invoke(t, image, "compress", "-", "-o", "-")
	if status != 0 || !strings.Contains(figures, "entropy        1.5000") {
		t.Errorf("status %d: %s", status, figures)
	}
	for _, line := range []string{"decompress - -o - --format pgm", "run copy - -o - --format pgm"} {
		if back := succeed(t, file, line); back != image {
			t.Errorf("%s gives %q", line, back)
		}
	}
}

func TestRawSizesWorkedExample(t *testing.T) {
	var sizes []float64
	for _, image := range []string{"P4 512 512 ", "P5 512 512 255 ", "P6 512 512 255 "} {
		samples := map[byte]int{'4': 512 * 64, '5': 512 * 512, '6': 512 * 512 * 3}[image[1]]
		_, _, figures := invoke(t, image+strings.Repeat("a", samples), "compress", "-", "-o", "-", "--method", "rle", "--json")
		var printed trial
		optest.Check(t, json.Unmarshal([]byte(figures), &printed))
		sizes = append(sizes, float64(printed.RawBytes))
	}
	optest.Worked(t, "storage-bytes").Check("bytes", sizes)
}

func TestSweepHasEveryMethodBesidePNGAndJPEG(t *testing.T) {
	smallPhoto(t)
	rows, err := csv.NewReader(strings.NewReader(succeed(t, "", "compress a.png --quality 80,20 --csv --chart rates.svg"))).ReadAll()
	optest.Check(t, err)
	var got []string
	for _, row := range rows[1:] {
		got = append(got, row[0]+row[1])
	}
	want := "huffman golomb arithmetic lzw rle bit-plane symbol predictive dpcm20 dpcm80 block20 block80 wavelet20 wavelet80 png jpeg20 jpeg80"
	if !slices.Equal(got, strings.Fields(want)) {
		t.Errorf("the rows are %v", got)
	}
	picture, err := os.ReadFile("rates.svg")
	optest.Check(t, err)
	for _, label := range []string{"dpcm", "block", "wavelet", "jpeg", "png, lossless", "PSNR (dB)"} {
		if !strings.Contains(string(picture), fmt.Sprintf(">%s<", label)) {
			t.Errorf("the chart has no %s", label)
		}
	}
}

func TestCompressionRefusalsLeaveNoOutput(t *testing.T) {
	smallPhoto(t)
	file, protected := []byte(succeed(t, "", "compress a.png -o -")), []byte(succeed(t, "", "compress a.png -o - --hamming"))
	optest.Check(t, errors.Join(os.WriteFile("a.tpx", file, 0o644), os.WriteFile("cut.tpx", file[:100], 0o644)))
	file[100], protected[100] = file[100]^1, protected[100]^1
	optest.Check(t, errors.Join(os.WriteFile("changed.tpx", file, 0o644), os.WriteFile("protected.tpx", protected, 0o644)))
	succeed(t, "", "run gradient a.png -o float.npy")
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"compress a.png", 2, "no output"}, {"compress a.png -o no.png", 2, "writes .tpx"}, {"compress a.tpx -o a.tpx", 2, "--overwrite"},
		{"compress a.png -o no.tpx --method zip", 2, `not "zip"`}, {"compress a.png -o no.tpx --quality 50", 2, "takes no quality"},
		{"compress a.png -o no.tpx --method dpcm --quality 0", 2, "from 1 to 100"}, {"compress a.png -o no.tpx --sweep", 2, "writes no image"},
		{"compress a.png -o no.tpx --method block --matrix 1,2;2,4", 2, "inverse"}, {"compress float.npy -o no.tpx", 1, "convert u16"},
		{"decompress cut.tpx -o no.png", 1, "cut short"}, {"decompress changed.tpx -o no.png", 1, "checksum"}, {"decompress a.png -o no.png", 1, ".tpx"},
		{"decompress a.tpx -o no.png --max-pixels 9", 1, "--max-pixels"}, {"decompress a.tpx -o no.xyz", 2, "not a format"},
		{"decompress protected.tpx -o yes.png", 0, "repaired"}, {"compare a.png yes.png", 0, "equal"},
	} {
		if status, output, messages := invoke(t, "", strings.Fields(c.line)...); status != c.status || !strings.Contains(output+messages, c.says) {
			t.Errorf("%s: status %d, %s%s", c.line, status, output, messages)
		}
	}
	for _, name := range []string{"no.png", "no.tpx"} {
		if _, err := os.Stat(name); err == nil {
			t.Errorf("a refusal left %s", name)
		}
	}
}
