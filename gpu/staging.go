//go:build cgo && (linux || windows)

package gpu

import (
	"math/bits"
	"unsafe"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// A direction is the way that a transfer goes.
type direction int

const (
	toDevice direction = iota
	toHost
)

// A staging buffer is host memory that the GPU copies from or to.
//
// With ARB_buffer_storage it is mapped for good, and coherently: the GPU sees what the host wrote before a
// command, and the host sees what the GPU wrote before a fence. Otherwise it is mapped for each use.
// Either way it goes back to its pool only when the GPU is done with it.
type staging struct {
	direction direction
	size      int
	name      uint32 // 0 until the thread has created it
	data      []byte // nil unless it is mapped
}

const (
	// stagingChunk is the most bytes in one transfer, unless a single row has more.
	stagingChunk = 4 << 20
	// leastStaging and the powers of two above it are the only sizes, so that few buffers serve all transfers.
	leastStaging = 16 << 10
)

func (q *queue) newStagingPool(way direction) *memory.Pool[*staging] {
	return &memory.Pool[*staging]{
		New: func(size int) *staging { return &staging{direction: way, size: size} },
		Free: func(s *staging) {
			q.later(func() {
				if s.name != 0 {
					q.deleteBuffer(s.name) // which unmaps it
				}
			})
		},
	}
}

func (q *queue) stagingPool(way direction) *memory.Pool[*staging] {
	if way == toDevice {
		return q.uploads
	}
	return q.downloads
}

// takeStaging returns a buffer that may still have to be created or mapped. Any goroutine may call it.
func (q *queue) takeStaging(way direction, size int) *staging {
	if size <= stagingChunk {
		size = 1 << bits.Len(uint(max(size, leastStaging)-1))
	}
	return q.stagingPool(way).Get(size).Data
}

// putStaging takes back a buffer that is ready for its next use. Any goroutine may call it.
func (q *queue) putStaging(s *staging) {
	q.stagingPool(s.direction).Put(memory.Block[*staging]{Data: s, Size: s.size})
}

// recycle is putStaging for a buffer in any state.
func (q *queue) recycle(s *staging) {
	q.noteIfBroken(q.unmap(s))
	q.putStaging(s)
}

func (s *staging) access() uint32 {
	if s.direction == toDevice {
		return gl.MAP_WRITE_BIT
	}
	return gl.MAP_READ_BIT
}

// create gives a staging buffer its memory, unless it has that already.
func (q *queue) create(s *staging) error {
	if s.name != 0 {
		return nil
	}
	s.name = q.generateBuffer()
	if q.driver.hasBufferStorage {
		access := s.access() | gl.MAP_PERSISTENT_BIT | gl.MAP_COHERENT_BIT
		gl.BufferStorage(gl.COPY_WRITE_BUFFER, s.size, nil, access|gl.CLIENT_STORAGE_BIT)
		return q.mapWith(s, access)
	}
	usage := uint32(gl.STREAM_DRAW)
	if s.direction == toHost {
		usage = gl.STREAM_READ
	}
	gl.BufferData(gl.COPY_WRITE_BUFFER, s.size, nil, usage)
	return q.check()
}

// open makes the memory of a staging buffer available to the host.
func (q *queue) open(s *staging) error {
	if err := q.create(s); err != nil || s.data != nil {
		return err
	}
	return q.mapWith(s, s.access())
}

func (q *queue) mapWith(s *staging, access uint32) error {
	if err := q.check(); err != nil {
		return err
	}
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, s.name)
	data := gl.MapBufferRange(gl.COPY_WRITE_BUFFER, 0, s.size, access)
	if data == nil {
		return q.explain("a buffer could not be mapped")
	}
	s.data = unsafe.Slice((*byte)(data), s.size)
	return nil
}

// unmap makes the memory of a staging buffer available to the GPU.
func (q *queue) unmap(s *staging) error {
	if q.driver.hasBufferStorage || s.data == nil {
		return nil
	}
	s.data = nil
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, s.name)
	if !gl.UnmapBuffer(gl.COPY_WRITE_BUFFER) {
		return q.explain("the contents of a buffer were lost")
	}
	return nil
}
