// Package scratch lends working memory to host steps, from the pool of the
// device that runs them, so that a warm run allocates nothing large.
package scratch

import (
	"context"
	"sync"
	"unsafe"

	"github.com/twinpix/twinpix/internal/host/memory"
)

type poolKey struct{}

// From returns a context under which spaces borrow from pool.
func From(ctx context.Context, pool *memory.Pool[[]byte]) context.Context {
	return context.WithValue(ctx, poolKey{}, pool)
}

// A Space is the memory that one step has borrowed. It is safe for concurrent use.
type Space struct {
	pool   *memory.Pool[[]byte]
	mu     sync.Mutex
	blocks []memory.Block[[]byte]
}

// Open returns an empty space. If ctx has no pool, it allocates.
func Open(ctx context.Context) *Space {
	pool, ok := ctx.Value(poolKey{}).(*memory.Pool[[]byte])
	if !ok {
		pool = memory.NewHostPool()
	}
	return &Space{pool: pool}
}

// Close gives back all that was taken.
func (s *Space) Close() {
	for _, block := range s.blocks {
		s.pool.Put(block)
	}
	s.blocks = nil
}

// Take lends n values, whose contents start undefined. T must hold no pointer.
func Take[T comparable](s *Space, n int) []T {
	var value T
	block := s.pool.Get(memory.Size(max(n, 1), int(unsafe.Sizeof(value))))
	s.mu.Lock()
	s.blocks = append(s.blocks, block)
	s.mu.Unlock()
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(block.Data))), n)
}

// Zeros is Take for values that start at zero.
func Zeros[T comparable](s *Space, n int) []T {
	values := Take[T](s, n)
	clear(values)
	return values
}
