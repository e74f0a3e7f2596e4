//go:build cgo && (linux || windows)

package gpu

import (
	"cmp"
	"image"
	"time"
	"unsafe"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// mapped calls use with the buffer of n laid out as the region that it holds.
func (r *run) mapped(n *plan.Node, access uint32, use func(plan.Buffer)) error {
	held := r.held[n]
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, r.onCard[n].Data)
	data := gl.MapBufferRange(gl.COPY_WRITE_BUFFER, 0, r.bytes(n), access)
	if data == nil {
		return cmp.Or(r.check(), error(brokenError("a buffer could not be mapped")))
	}
	use(plan.Buffer{Shape: n.Sized(held.Dx(), held.Dy()), Data: unsafe.Slice((*byte)(data), r.bytes(n)), Stride: tiling.Stride(n, held)})
	if !gl.UnmapBuffer(gl.COPY_WRITE_BUFFER) {
		return brokenError("the contents of a buffer were lost")
	}
	return r.check()
}

func (r *run) upload(n *plan.Node) error {
	if err := r.allocate(n); err != nil {
		return err
	}
	start, from, held := time.Now(), r.hostBuffer(n), r.held[n]
	defer func() { r.stats.Upload += time.Since(start) }()
	r.stats.UploadBytes += int64(r.bytes(n))
	if _, isTable := n.Primitive.(plan.Table); !isTable {
		r.stats.Uploads++
	}
	return r.mapped(n, gl.MAP_WRITE_BIT|gl.MAP_INVALIDATE_BUFFER_BIT, func(to plan.Buffer) {
		for y := range to.H {
			src, dst := from.Row((held.Min.Y+y)%n.H), to.Row(y)
			copy(dst[copy(dst, src[held.Min.X*n.PixelBytes():]):], src) // the region may wrap around
		}
	})
}

func (r *run) download(n *plan.Node, tile image.Rectangle, out plan.Buffer) error {
	start := time.Now()
	defer func() { r.stats.Download += time.Since(start) }()
	r.stats.DownloadBytes += int64(r.bytes(n))
	return r.mapped(n, gl.MAP_READ_BIT, func(from plan.Buffer) {
		if _, isTally := n.Primitive.(*plan.Tally); !isTally {
			out.Sub(tile).CopyFrom(from.Sub(tile.Sub(r.held[n].Min)))
			return
		}
		for bin := range out.W {
			out.MergeBin(bin, from.Bin(bin))
		}
	})
}
