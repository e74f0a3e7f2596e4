package memory

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"time"
)

// Go ends a program whose allocation fails, and the kernel kills one that touches more than it may.
// So this package asks the system first, and refuses a block that would not fit.

// ErrTooLarge marks, for errors.Is, what is refused for its size. A Shortage is one.
var ErrTooLarge = errors.New("too large")

// A Shortage is the error for a block that the memory at hand cannot hold.
type Shortage struct {
	Wanted, Room int64
	// Limit names what leaves no more room.
	Limit string
}

func (s *Shortage) Error() string {
	return fmt.Sprintf("too large for the memory at hand: another %s is needed, and %s leaves %s", inUnits(s.Wanted), s.Limit, inUnits(s.Room))
}

// Unwrap returns ErrTooLarge.
func (s *Shortage) Unwrap() error { return ErrTooLarge }

func inUnits(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20))
	}
	return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
}

// IsShortage reports whether err is due to a lack of memory.
func IsShortage(err error) bool { return errors.As(err, new(*Shortage)) }

// Recover turns the panic of Alloc or Make into an error, when it is deferred. Any other panic goes on.
func Recover(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *Shortage:
		*err = cause
	default:
		panic(cause)
	}
}

// Check returns a *Shortage if a further block of so many bytes would not fit.
// Before it refuses, it empties the pools and collects the garbage.
func Check(bytes int64) error {
	if bytes < leastChecked {
		return nil
	}
	return process.check(bytes)
}

const (
	// leastChecked is the size below which a block is not worth a lock.
	leastChecked = 64 << 10
	// leastRefused is the heap that any process is taken to have room for. A small run never asks the system.
	leastRefused = 32 << 20
	// creditLife is how long an answer of the system is trusted.
	creditLife = time.Second
)

// A gate admits blocks. Asking the system takes some 100 µs, so each answer gives credit for a part of the room that it found.
type gate struct {
	ask func() room

	mu      sync.Mutex
	credit  int64
	expires time.Time // zero for the first credit, which lasts
}

var process = &gate{ask: currentRoom, credit: leastRefused}

func (g *gate) check(bytes int64) error {
	if bytes > math.MaxInt-Line {
		return &Shortage{Wanted: bytes, Room: math.MaxInt, Limit: "the size of this processor's addresses"}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if bytes <= g.credit && (g.expires.IsZero() || time.Now().Before(g.expires)) {
		g.credit -= bytes
		return nil
	}
	r := g.ask()
	if bytes > r.bytes && bytes-r.bytes <= r.held {
		drainPools()
		debug.FreeOSMemory()
		r = g.ask()
	}
	if bytes > r.bytes && r.inUse+bytes > leastRefused {
		g.credit = 0
		return &Shortage{Wanted: bytes, Room: max(r.bytes, 0), Limit: r.limit}
	}
	g.credit = (r.bytes - bytes) / 4
	g.expires = time.Now().Add(creditLife)
	return nil
}
