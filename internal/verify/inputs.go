package verify

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Content is what a made-up image shows.
type Content string

// The contents. Those from Wild on are for floats.
const (
	Photo Content = "photo" // slopes, edges and grain
	Blobs Content = "blobs" // a mask
	Wild  Content = "wild"  // a photo with NaNs, infinities, denormals, negative zeros and huge values
	Tiny  Content = "tiny"  // a photo so dark that it is mostly denormal
	Huge  Content = "huge"  // a photo so bright that sums overflow
	Bits  Content = "bits"  // any pattern of bits
)

// An Input describes a made-up image. Four channels are RGB and alpha.
type Input struct {
	Width, Height, Channels int
	Type                    pix.Type
	Content                 Content
}

func (in Input) String() string {
	return fmt.Sprintf("%dx%dx%d %s %s", in.Width, in.Height, in.Channels, in.Type, in.Content)
}

// Format returns the format of the image.
func (in Input) Format() pix.Format {
	return pix.Format{Width: in.Width, Height: in.Height, Channels: in.Channels, Type: in.Type, Alpha: in.Channels == 4}
}

var oddFloats = []uint32{
	0x7fc00000, 0xffc12345, 0x7f800001, 0x7f800000, 0xff800000, 0x80000000, 0, 1, 0x807fffff, 0x00800000, 0x7f7fffff, 0xfe000000, 0xbf000000,
}

// Image makes the image. It is the same on every machine.
func (in Input) Image(seed uint64) *pix.Image {
	m, err := pix.New(in.Format())
	if err != nil {
		panic(err)
	}
	b, random := lowering.Buffer(m), rand.NewPCG(seed, 0)
	shift := int(seed % 97)
	for y := range b.H {
		for x := range b.W {
			for c := range b.C {
				noise := random.Uint64()
				b.SetWord(x, y, c, in.word(level(x+shift, y+2*shift, c, int(noise&0xfff)), noise, b.Type))
			}
		}
	}
	return m
}

// level returns a sample of 16 bits: ridges, with bright and dark disks on them.
func level(x, y, c, grain int) int {
	ridge := (x*(700+90*c) + y*(1100-130*(c%8))) % 60000
	v := 8000 + min(ridge, 60000-ridge) + grain
	dx, dy, cell := x%23-11, y%17-8, x/23+y/17*3
	if dx*dx+dy*dy < 20+cell%4*14 {
		v = [...]int{65535, 58000 + grain, 0, 50000 - 9000*(c%4) + grain, grain}[cell%5]
	}
	return v
}

func (in Input) word(level int, noise uint64, t plan.Type) uint32 {
	v := float32(level) / 65535
	switch {
	case in.Content == Blobs:
		return uint32(min(level/34000, 1)) * t.Max()
	case in.Content == Bits:
		return uint32(noise >> 32)
	case in.Content == Wild && noise>>12%16 == 0:
		return oddFloats[noise>>32%uint64(len(oddFloats))]
	case in.Content == Tiny:
		v *= 0x1p-125
	case in.Content == Huge:
		v *= 0x1p127
	case t == plan.U8:
		return uint32(level >> 8)
	case t == plan.U16:
		return uint32(level)
	case t == plan.U32:
		return uint32(level >> 12)
	}
	return math.Float32bits(v)
}

func (in Input) named(name string) (*pix.Image, error) {
	return in.Image(uint64(crc32.ChecksumIEEE([]byte(name)))), nil
}

// RandomMatrix returns weights whose magnitudes sum to about 1, most of them positive.
func RandomMatrix(w, h int) [][]float64 {
	random, rows := rand.NewPCG(uint64(w), uint64(h)), make([][]float64, h)
	for y := range rows {
		for range w {
			rows[y] = append(rows[y], float64(int(random.Uint64()%2000)-200)/float64(820*w*h))
		}
	}
	return rows
}

// namedMatrix makes up the matrix in a file: randomWxH.csv has that size, and any other is 5x5.
func namedMatrix(name string) ([][]float64, error) {
	var w, h int
	if _, err := fmt.Sscanf(name, "random%dx%d.csv", &w, &h); err != nil {
		w, h = 5, 5
	}
	return RandomMatrix(w, h), nil
}
