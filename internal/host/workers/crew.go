package workers

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// patience is how long a goroutine looks for work, or for the others to finish, before it
// gives up its thread. Waking a thread takes about as long, which is all of a small image's time.
const patience = 60 * time.Microsecond

// A job is work that several goroutines may join until its owner closes it.
type job struct {
	work func()
	// members counts the helpers inside, plus closed once no more may enter.
	members atomic.Int64
	done    chan struct{}
	// shortage is a helper's panic for want of memory, which goes on in the owner.
	shortage atomic.Pointer[error]
}

const closed = 1 << 32

// offers reach the helpers that have just finished another job. idle counts those that nobody has claimed.
var (
	offers = make(chan *job, 1024)
	idle   atomic.Int64
)

// share runs work here and on up to so many more goroutines, and returns when all that began it are done.
func share(helpers int, work func()) {
	j := &job{work: work, done: make(chan struct{})}
	for range helpers {
		if claimIdle() {
			offers <- j
		} else {
			go help(j)
		}
	}
	j.lead()
	if err := j.shortage.Load(); err != nil {
		panic(*err)
	}
}

func (j *job) lead() {
	defer j.close() // after a panic too, no helper may go on using the caller's memory
	j.work()
}

func (j *job) assist() (err error) {
	defer memory.Recover(&err)
	j.work()
	return nil
}

func claimIdle() bool {
	for n := idle.Load(); n > 0; n = idle.Load() {
		if idle.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

func (j *job) close() {
	if j.members.Add(closed) != closed && !spin(func() bool { return j.members.Load() == closed }) {
		<-j.done
	}
}

func (j *job) join() {
	for n := j.members.Load(); n < closed; n = j.members.Load() {
		if j.members.CompareAndSwap(n, n+1) {
			if err := j.assist(); err != nil {
				j.shortage.Store(new(err))
			}
			if j.members.Add(-1) == closed {
				close(j.done)
			}
			return
		}
	}
}

func help(j *job) {
	offered := func() bool {
		select {
		case j = <-offers:
			return true
		default:
			return false
		}
	}
	for {
		j.join()
		idle.Add(1)
		if spin(offered) {
			continue
		}
		if claimIdle() {
			return
		}
		j = <-offers // someone has claimed this helper, and is about to send
	}
}

// spin reports whether ready came true within patience. Other goroutines run first.
func spin(ready func() bool) bool {
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 64 {
			if ready() {
				return true
			}
		}
	}
	return false
}
