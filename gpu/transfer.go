//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"errors"
	"fmt"
	"image"
	"iter"
	"time"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// statusRoom is the end of a download's staging buffer, where a copy of the status buffer travels with the samples.
const statusRoom = 4 * glsl.StatusWords

// chunks yields the parts of a region of a buffer that each fit a staging buffer.
func chunks(layout *tiling.Buffer, region image.Rectangle) iter.Seq[image.Rectangle] {
	most := max((stagingChunk-statusRoom)/layout.Stride(), 1)
	height := memory.CeilDiv(region.Dy(), memory.CeilDiv(region.Dy(), most))
	return func(yield func(image.Rectangle) bool) {
		for top := region.Min.Y; top < region.Max.Y; top += height {
			if !yield(image.Rect(region.Min.X, top, region.Max.X, min(top+height, region.Max.Y))) {
				return
			}
		}
	}
}

// bytesPerCopier is the least that is worth a thread of its own. One thread alone cannot fill a bus.
const bytesPerCopier = 512 << 10

// eachRow calls copyRow for the rows of a chunk of so many bytes, on several threads if that pays.
func eachRow(ctx context.Context, rows, bytes int, copyRow func(y int)) error {
	parts := max(bytes/bytesPerCopier, 1)
	return workers.Each(ctx, parts, func(part int) {
		for y := part * rows / parts; y < (part+1)*rows/parts; y++ {
			copyRow(y)
		}
	})
}

// upload copies whole rows of a buffer from the host. It returns once it has read them.
func (r *run) upload(to *buffer, layout *tiling.Buffer, region image.Rectangle, from plan.Buffer) error {
	for chunk := range chunks(layout, region) {
		if err := r.pace(); err != nil {
			return err
		}
		if err := r.uploadChunk(to, layout, chunk, from); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) uploadChunk(to *buffer, layout *tiling.Buffer, chunk image.Rectangle, from plan.Buffer) error {
	stride := layout.Stride()
	size := stride * chunk.Dy()
	s := r.q.takeStaging(toDevice, size)
	r.afterwards(func() { r.q.recycle(s) })
	if err := r.open(s); err != nil {
		return err
	}

	start := time.Now()
	left, width := chunk.Min.X*from.PixelBytes(), chunk.Dx()*from.PixelBytes()
	err := eachRow(r.ctx, chunk.Dy(), size, func(y int) {
		source, row := from.Row((chunk.Min.Y+y)%from.H), s.data[y*stride:][:stride]
		copied := copy(row[:width], source[left:])
		copy(row[copied:width], source) // the region may wrap around the edge
		clear(row[width:])              // stale floats there might look extraordinary to a shader that loads whole vectors
	})
	r.stats.Upload += time.Since(start)
	r.stats.UploadBytes += int64(size)

	r.next.uploaded += size
	r.record(func() error {
		if err := r.q.unmap(s); err != nil {
			return err
		}
		copyBytes(to.name(), layout.Offset(chunk.Min.Y), s.name, 0, size)
		return nil
	})
	return err
}

// open makes sure that a staging buffer is mapped.
func (r *run) open(s *staging) error {
	if s.data != nil {
		return nil
	}
	return r.q.call(r.ctx, func() error { return r.q.open(s) })
}

// A download is bytes on their way to the host.
type download struct {
	staging *staging
	size    int
	// hasStatus is set if a copy of the status buffer follows the bytes.
	hasStatus bool
	// use takes the bytes once they are there.
	use func(data []byte) error
	job *job // nil until the run has flushed
}

// fetch starts a download of some bytes of a buffer. A later collect ends it.
func (r *run) fetch(from *buffer, offset, size int, use func(data []byte) error) {
	s, status := r.q.takeStaging(toHost, size+statusRoom), r.status
	r.record(func() error {
		if err := r.q.create(s); err != nil {
			return err
		}
		if size > 0 {
			copyBytes(s.name, 0, from.name(), offset, size)
		}
		if status != nil {
			copyBytes(s.name, size, status.name(), 0, statusRoom)
		}
		return nil
	})
	r.downloads = append(r.downloads, &download{staging: s, size: size, hasStatus: status != nil, use: use})
	r.next.downloaded += size
	r.stats.DownloadBytes += int64(size)
	if status != nil {
		r.stats.DownloadBytes += statusRoom
	}
}

// fetchStatus starts a download of the shaders' flags alone.
func (r *run) fetchStatus() { r.fetch(nil, 0, 0, func([]byte) error { return nil }) }

// download starts to copy a region of a buffer to the same place in out. With merge, it adds a tally's votes instead.
func (r *run) download(from *buffer, layout *tiling.Buffer, region image.Rectangle, out plan.Buffer, merge bool) error {
	stride, left := layout.Stride(), (region.Min.X-layout.Held.Min.X)*out.PixelBytes()
	for chunk := range chunks(layout, region) {
		to := out.Sub(chunk)
		r.fetch(from, layout.Offset(chunk.Min.Y), stride*chunk.Dy(), func(data []byte) error {
			arrived := plan.Buffer{Shape: to.Shape, Data: data[left:], Stride: stride}
			if !merge {
				return eachRow(r.ctx, to.H, len(data), func(y int) { copy(to.Row(y), arrived.Row(y)) })
			}
			for bin := range to.W {
				to.MergeBin(bin, arrived.Bin(bin))
			}
			return nil
		})
		if err := r.collectOld(); err != nil {
			return err
		}
	}
	return nil
}

const (
	// downloadsAhead lets the GPU work on the next bands while the host copies one out.
	downloadsAhead = 2
	// maxDownloads bounds the small downloads that share a wait.
	maxDownloads = 32
)

// collectOld ends the oldest downloads if many or large ones are under way.
func (r *run) collectOld() error {
	if len(r.downloads) >= maxDownloads {
		return r.collectAll()
	}
	bytes := 0
	for _, d := range r.downloads {
		bytes += d.size
	}
	if len(r.downloads) > downloadsAhead && bytes >= flushBytes {
		return r.collect()
	}
	return nil
}

func (r *run) collectAll() error {
	for len(r.downloads) > 0 {
		if err := r.collect(); err != nil {
			return err
		}
	}
	return nil
}

// errExtraordinary ends a run whose fast shaders have met a float that only the careful ones get right.
var errExtraordinary = errors.New("a float is not ordinary")

// collect waits for the oldest download and uses it, unless a shader has flagged what came before it.
func (r *run) collect() error {
	r.flush()
	d := r.downloads[0]
	if err := r.await(d.job); err != nil {
		return err
	}
	if err := r.open(d.staging); err != nil {
		return err
	}
	if d.hasStatus {
		if err := r.readStatus(d.staging.data[d.size:][:statusRoom]); err != nil {
			return err
		}
	}
	start := time.Now()
	err := d.use(d.staging.data[:d.size])
	r.stats.Download += time.Since(start)
	if err == nil && !r.q.driver.hasBufferStorage {
		// Only unmapping tells whether the bytes were sound.
		err = r.q.call(r.ctx, func() error { return r.q.unmap(d.staging) })
	}
	if err != nil {
		return err
	}
	r.downloads = r.downloads[1:]
	r.q.putStaging(d.staging)
	return nil
}

func (r *run) readStatus(data []byte) error {
	status := memory.View[uint32](data)
	switch {
	case status[glsl.ExtraordinaryWord] != 0 && !r.mode.Careful:
		return errExtraordinary
	case status[glsl.CutShortWord] != 0:
		return fmt.Errorf("%w: a shader had to leave a loop early", device.ErrUnsuited)
	}
	r.changed = status[glsl.ChangedWord] != 0
	return nil
}
