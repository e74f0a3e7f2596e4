//go:build cgo && (linux || windows)

package gpu

import (
	"crypto/sha256"
	"sync"
	"unsafe"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// maxKept is more than the images that one pipeline may have.
const maxKept = 2048

// A keeper leaves tables and second images on the GPU, so that a batch sends each of them once.
// It is safe for concurrent use.
type keeper struct {
	q *queue
	// filling is held during an upload, so that runs which start together do not each make one.
	filling sync.Mutex

	mu      sync.Mutex
	entries *simplelru.LRU[keptKey, *kept]
	bytes   int
}

// A keptKey finds a table by its contents, since the plans for other sizes have their own copies of it.
// It finds a second image by where it is in the caller's memory.
type keptKey struct {
	shape   plan.Shape
	digest  [sha256.Size]byte
	address uintptr
}

type kept struct {
	buffer *buffer
	// snapshot has the samples that a second image had when it went up, since the caller may have changed them since.
	// It is nil for a table.
	snapshot *plan.Buffer
}

func newKeeper(q *queue) *keeper {
	k := &keeper{q: q}
	k.entries, _ = simplelru.NewLRU(maxKept, func(_ keptKey, e *kept) { // fails only for a size of 0
		k.bytes -= e.buffer.size
		k.letGo(e)
	})
	return k
}

func (k *keeper) letGo(e *kept) { k.q.later(func() { k.q.drop(e.buffer) }) }

func (k *keeper) clear() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.entries.Purge()
}

// borrow returns a buffer with the samples of a source node, which the caller then holds.
func (k *keeper) borrow(r *run, step tiling.Borrow, samples plan.Buffer) (*buffer, error) {
	key := keptKey{shape: samples.Shape}
	if step.Digest != nil {
		key.digest = step.Digest()
	} else {
		key.address = uintptr(unsafe.Pointer(unsafe.SliceData(samples.Data)))
	}
	if b := k.find(key, samples); b != nil {
		return b, nil
	}
	k.filling.Lock()
	defer k.filling.Unlock()
	if b := k.find(key, samples); b != nil {
		return b, nil
	}

	entry := &kept{}
	if step.Digest == nil {
		snapshot := plan.NewBuffer(samples.Shape)
		snapshot.CopyFrom(samples)
		entry.snapshot = &snapshot
		r.stats.Uploads++
	}
	var err error
	if entry.buffer, err = k.send(r, step.Buffer, samples); err != nil {
		return nil, err
	}
	k.add(key, entry)
	return entry.buffer, nil
}

// find returns the buffer under a key, held for the caller, if it has the given samples.
func (k *keeper) find(key keptKey, samples plan.Buffer) *buffer {
	k.mu.Lock()
	entry, ok := k.entries.Get(key)
	if ok {
		entry.buffer.hold()
	}
	k.mu.Unlock()
	switch {
	case !ok:
		return nil
	case entry.snapshot == nil || entry.snapshot.Equal(samples):
		return entry.buffer
	}
	k.letGo(entry)
	return nil
}

// send uploads samples in a run of its own, which goes through even if the run that asked is abandoned afterwards.
// It is in the queue when send returns, and so ahead of any use.
func (k *keeper) send(asker *run, layout *tiling.Buffer, samples plan.Buffer) (*buffer, error) {
	r := &run{ctx: asker.ctx, q: k.q}
	b := r.allocate(layout.Size())
	if err := r.upload(b, layout, layout.Held, samples); err != nil {
		r.drop(b)
		r.end(&asker.stats)
		return nil, err
	}
	r.flush()
	asker.stats.Add(r.stats)
	return b, nil
}

func (k *keeper) add(key keptKey, entry *kept) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.entries.Remove(key)
	entry.buffer.hold()
	k.entries.Add(key, entry)
	k.bytes += entry.buffer.size
	for k.bytes > k.q.card.limits.Kept() {
		k.entries.RemoveOldest()
	}
}
