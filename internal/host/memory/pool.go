package memory

import (
	"slices"
	"sync"
)

// maxIdle keeps the search for a block short.
const maxIdle = 64

// A Pool recycles blocks of host or device memory. It never holds more than
// twice what was once in use at one time, so it stays flat as sizes change.
// It is safe for concurrent use if its functions are.
type Pool[T any] struct {
	New  func(size int) T
	Free func(T) // optional
	// Limit, if positive, caps the bytes in use plus the idle bytes.
	Limit int

	mu                     sync.Mutex
	idle                   []Block[T] // oldest first
	idleBytes, inUse, peak int
}

// A Block is memory on loan from a Pool. Its contents start undefined.
type Block[T any] struct {
	Data T
	Size int
}

// NewHostPool returns a pool of aligned host memory.
func NewHostPool() *Pool[[]byte] { return &Pool[[]byte]{New: Alloc} }

// Get lends a block of at least size bytes.
func (p *Pool[T]) Get(size int) Block[T] {
	p.mu.Lock()
	best := -1
	for i, block := range p.idle {
		fits := block.Size >= size && block.Size <= size+size/4+Line
		if fits && (best < 0 || block.Size <= p.idle[best].Size) {
			best = i
		}
	}
	if best >= 0 {
		block := p.take(best)
		p.lend(block.Size)
		p.mu.Unlock()
		return block
	}
	p.lend(size)
	p.mu.Unlock()
	return Block[T]{p.New(size), size}
}

// Put takes a block back.
func (p *Pool[T]) Put(block Block[T]) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.inUse -= block.Size
	p.idleBytes += block.Size
	p.idle = append(p.idle, block)
	for len(p.idle) > maxIdle || p.Limit > 0 && p.idleBytes > p.Limit {
		p.dropOldest()
	}
}

// Drain frees every idle block.
func (p *Pool[T]) Drain() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.idle) > 0 {
		p.dropOldest()
	}
	p.peak = p.inUse
}

func (p *Pool[T]) lend(size int) {
	p.inUse += size
	p.peak = max(p.peak, p.inUse)
	allowed := 2 * p.peak
	if p.Limit > 0 {
		allowed = min(allowed, p.Limit)
	}
	for len(p.idle) > 0 && p.inUse+p.idleBytes > allowed {
		p.dropOldest()
	}
}

func (p *Pool[T]) take(i int) Block[T] {
	block := p.idle[i]
	p.idle = slices.Delete(p.idle, i, i+1)
	p.idleBytes -= block.Size
	return block
}

func (p *Pool[T]) dropOldest() {
	if block := p.take(0); p.Free != nil {
		p.Free(block.Data)
	}
}
