//go:build cgo && (linux || windows)

package gpu

import (
	"math"
	"sync/atomic"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/host/memory"
)

const (
	// largestBuffer lets a sample's index fit an int in a shader.
	largestBuffer = 1 << 30
	// maxPoolShare keeps the limit of a pool within an int.
	maxPoolShare = math.MaxInt / largeRuns
)

// A buffer is memory of the GPU that shaders work on. The host never maps it, since a driver
// would then move it to host memory.
//
// A run makes a buffer while it records commands. The memory comes later, when the thread reaches the
// command that allocates it, and goes back to the pool when the last holder has dropped it.
// The next command may reuse it at once, as a context keeps its commands in order.
type buffer struct {
	size    int
	holders atomic.Int32
	block   memory.Block[uint32] // for the thread alone
}

// newBuffer returns a buffer that the caller holds.
func newBuffer(size int) *buffer { return (&buffer{size: size}).hold() }

func (b *buffer) hold() *buffer {
	b.holders.Add(1)
	return b
}

func (b *buffer) name() uint32 { return b.block.Data }

// allocate checks that the memory is really there: a shader that reaches beyond a buffer may end the program.
func (q *queue) allocate(b *buffer) error {
	b.block = q.buffers.Get(b.size)
	return q.broken()
}

func (q *queue) drop(b *buffer) {
	if b.holders.Add(-1) == 0 && b.block.Size > 0 {
		q.buffers.Put(b.block)
	}
}

// generateBuffer returns a buffer object without memory, bound to COPY_WRITE_BUFFER.
func (q *queue) generateBuffer() uint32 {
	var name uint32
	gl.GenBuffers(1, &name)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, name)
	q.objects.Add(1)
	return name
}

// newStorage breaks the queue if memory has run out.
func (q *queue) newStorage(size int) uint32 {
	name := q.generateBuffer()
	if q.driver.hasBufferStorage {
		gl.BufferStorage(gl.COPY_WRITE_BUFFER, size, nil, 0)
	} else {
		gl.BufferData(gl.COPY_WRITE_BUFFER, size, nil, gl.STATIC_COPY)
	}
	q.noteIfBroken(q.check())
	return name
}

func (q *queue) deleteBuffer(name uint32) {
	gl.DeleteBuffers(1, &name)
	q.objects.Add(-1)
}

func copyBytes(to uint32, toOffset int, from uint32, fromOffset, size int) {
	gl.BindBuffer(gl.COPY_READ_BUFFER, from)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, to)
	gl.CopyBufferSubData(gl.COPY_READ_BUFFER, gl.COPY_WRITE_BUFFER, fromOffset, toOffset, size)
}

func clearBytes(name uint32, offset, size int) {
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, name)
	gl.ClearBufferSubData(gl.COPY_WRITE_BUFFER, gl.R32UI, offset, size, gl.RED_INTEGER, gl.UNSIGNED_INT, nil)
}
