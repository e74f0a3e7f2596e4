package memory

import (
	"runtime"
	"slices"
	"sync"
	"weak"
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
	enlisted               bool // among the hostPools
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
		fits := block.Size >= size && block.Size-size <= size/4+Line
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
	p.makeRoomFor(size)
	p.mu.Unlock()

	block := Block[T]{p.New(size), size} // It is counted only now, since New may panic.
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lend(size)
	return block
}

// Put takes a block back.
func (p *Pool[T]) Put(block Block[T]) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if host, isHost := any(p).(*Pool[[]byte]); isHost && !p.enlisted && block.Size >= leastChecked {
		enlist(host)
	}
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
	p.makeRoomFor(size)
	p.inUse += size
	p.peak = max(p.peak, p.inUse)
}

// makeRoomFor drops the idle blocks that the pool may not keep once it has lent so many more bytes.
func (p *Pool[T]) makeRoomFor(size int) {
	inUse := int64(p.inUse) + int64(size)
	allowed := 2 * max(int64(p.peak), inUse)
	if p.Limit > 0 {
		allowed = min(allowed, int64(p.Limit))
	}
	for len(p.idle) > 0 && inUse+int64(p.idleBytes) > allowed {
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

// hostPools has a key for each pool that may hold host memory worth taking back.
var hostPools sync.Map

func enlist(p *Pool[[]byte]) {
	p.enlisted = true
	key := weak.Make(p)
	hostPools.Store(key, nil)
	runtime.AddCleanup(p, func(key weak.Pointer[Pool[[]byte]]) { hostPools.Delete(key) }, key)
}

func drainPools() {
	for key := range hostPools.Range {
		pointer, _ := key.(weak.Pointer[Pool[[]byte]])
		if p := pointer.Value(); p != nil {
			p.Drain()
		}
	}
}
