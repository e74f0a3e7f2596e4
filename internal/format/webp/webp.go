// Package webp reads WebP, still or animated.
package webp

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	xwebp "golang.org/x/image/webp"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

// chunkHeaderBytes is the size of a chunk's name and length.
const chunkHeaderBytes = 8

func appendChunk(data []byte, c format.Chunk) []byte {
	data = binary.LittleEndian.AppendUint32(append(data, c.Name...), uint32(len(c.Body)))
	data = append(data, c.Body...)
	return append(data, make([]byte, len(c.Body)%2)...)
}

func readChunks(data []byte) (chunks []format.Chunk, err error) {
	for len(data) >= chunkHeaderBytes {
		name, size := string(data[:4]), format.Size(binary.LittleEndian.Uint32(data[4:]))
		data = data[chunkHeaderBytes:]
		if size > len(data) {
			return nil, format.ErrTruncated
		}
		chunks = append(chunks, format.Chunk{Name: name, Body: data[:size]})
		data = data[min(size+size%2, len(data)):]
	}
	return chunks, nil
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }

func appendUint24(b []byte, v int) []byte { return append(b, byte(v), byte(v>>8), byte(v>>16)) }

func rgba(width, height int) pix.Format {
	return pix.Format{Width: width, Height: height, Channels: 4, Type: pix.U8, Alpha: true}
}

// Decode reads a file, which is one chunk named RIFF that holds the word WEBP and then all other chunks.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	body := data[chunkHeaderBytes:]
	size := min(format.Size(binary.LittleEndian.Uint32(data[4:])), len(body))
	chunks, err := readChunks(body[len("WEBP"):max(size, len("WEBP"))])
	if err != nil {
		return nil, err
	}
	file := &format.File{}
	animation := &format.Animation{File: file, Budget: &request.Budget}
	var canvas pix.Format
	var meta format.Metadata
	for _, c := range chunks {
		switch {
		case c.Name == "VP8X" && len(c.Body) >= 10:
			canvas = rgba(1+uint24(c.Body[4:]), 1+uint24(c.Body[7:]))
		case c.Name == "ANIM" && len(c.Body) >= 6:
			file.Plays = int(binary.LittleEndian.Uint16(c.Body[4:]))
		case c.Name == "ANMF" && len(c.Body) >= frameHeaderBytes:
			if err := addFrame(ctx, animation, canvas, c.Body); err != nil {
				return nil, err
			}
		case c.Name == "ICCP":
			meta.ICC = bytes.Clone(c.Body)
		case c.Name == "EXIF":
			meta.EXIF = c.Body
		case c.Name == "XMP ":
			meta.XMP = bytes.Clone(c.Body)
		case !isPicture(c) && c.Name != "ALPH":
			meta.Leave(fmt.Sprintf("the WebP chunk %q", c.Name))
		}
	}
	if animation.Canvas == nil {
		m, err := decodePicture(ctx, chunks, &request.Budget)
		if err != nil {
			return nil, err
		}
		file.Add(m)
	}
	if err := file.DropOpaqueAlpha(ctx); err != nil {
		return nil, err
	}
	return file, ifd.Describe(file, meta)
}

// frameHeaderBytes is the size of a frame's place, size, duration and flags.
const frameHeaderBytes = 16

func addFrame(ctx context.Context, animation *format.Animation, canvas pix.Format, body []byte) error {
	chunks, err := readChunks(body[frameHeaderBytes:])
	if err != nil {
		return err
	}
	m, err := decodePicture(ctx, chunks, animation.Budget)
	if err != nil {
		return err
	}
	if err := animation.Budget.CheckPixels(canvas, 1); err != nil {
		return err
	}
	if animation.Canvas == nil {
		if animation.Canvas, err = pix.New(canvas); err != nil {
			return err
		}
	}
	const clearsAfterwards, replaces = 1, 2
	flags := body[15]
	frame := format.Frame{Image: m, At: image.Pt(2*uint24(body), 2*uint24(body[3:])), Over: flags&replaces == 0}
	if flags&clearsAfterwards != 0 {
		frame.Disposal = format.Clear
	}
	animation.File.Delays = append(animation.File.Delays, time.Duration(uint24(body[12:]))*time.Millisecond)
	return animation.Add(ctx, frame)
}

func isPicture(c format.Chunk) bool { return c.Name == "VP8 " || c.Name == "VP8L" }

func fileOf(chunks ...format.Chunk) []byte {
	body := []byte("WEBP")
	for _, c := range chunks {
		body = appendChunk(body, c)
	}
	return appendChunk(nil, format.Chunk{Name: "RIFF", Body: body})
}

// decodePicture hands the picture among some chunks to package webp, as a file of its own.
func decodePicture(ctx context.Context, chunks []format.Chunk, budget *format.Budget) (*pix.Image, error) {
	i := slices.IndexFunc(chunks, isPicture)
	if i < 0 {
		return nil, errors.New("it holds no picture")
	}
	file := fileOf(chunks[i])
	config, err := xwebp.DecodeConfig(bytes.NewReader(file))
	if err != nil {
		return nil, format.Truncated(err)
	}
	f := rgba(config.Width, config.Height)
	if err := budget.CheckPixels(f, 1); err != nil {
		return nil, err
	}
	if err := format.CheckRoom(f, 2); err != nil { // the library works in a second image
		return nil, err
	}
	if i > 0 && chunks[i-1].Name == "ALPH" && chunks[i].Name == "VP8 " {
		const hasAlpha = 0x10
		header := appendUint24(appendUint24([]byte{hasAlpha, 0, 0, 0}, f.Width-1), f.Height-1)
		file = fileOf(format.Chunk{Name: "VP8X", Body: header}, chunks[i-1], chunks[i])
	}
	picture, err := xwebp.Decode(format.NewReader(ctx, file))
	if err != nil {
		return nil, format.Truncated(err)
	}
	switch lossy := picture.(type) {
	case *image.YCbCr:
		return toRGB(ctx, &image.NYCbCrA{YCbCr: *lossy})
	case *image.NYCbCrA:
		return toRGB(ctx, lossy)
	}
	return format.FromImage(picture)
}
