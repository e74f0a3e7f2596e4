package memory

import (
	"errors"
	"math"
	"runtime"
	"testing"
	"weak"
)

const mib = 1 << 20

func TestUntouchedBlocksCountAndFreePagesDoNot(t *testing.T) {
	left := []limit{{name: "memory", left: 1000 * mib}}
	empty := roomIn(survey{limits: left}, heap{}, 0).bytes
	if r := roomIn(survey{limits: left}, heap{inUse: 640 * mib}, 0); r.bytes != empty-630*mib {
		t.Errorf("an untouched block of 640 MiB leaves %d of %d bytes", r.bytes, empty)
	}
	if r := roomIn(survey{limits: left, touched: 640 * mib}, heap{free: 640 * mib}, 0); r.bytes != empty+630*mib {
		t.Errorf("640 MiB of free pages make %d of %d bytes", r.bytes, empty)
	}
}

func TestWithoutAddressesOnlyAHoleHelps(t *testing.T) {
	full := survey{limits: []limit{{name: "addresses", left: 50 * mib, onMappings: true}}}
	idle := heap{released: 1000 * mib}
	if r := roomIn(full, idle, 0); r.bytes > largeBlock {
		t.Errorf("scattered pages are taken for a block of %d bytes", r.bytes)
	}
	if r := roomIn(full, idle, 800*mib); r.bytes < 600*mib || r.bytes >= 800*mib {
		t.Errorf("a hole of 800 MiB is taken for %d bytes", r.bytes)
	}
}

func TestHolesJoinAndFill(t *testing.T) {
	var m heapMap
	all := func(start, end uintptr) uintptr { return end - start }
	alive := new([64]byte)
	m.insert(stretch{start: 100 * mib, end: 200 * mib})
	m.insert(stretch{start: 200 * mib, end: 300 * mib})
	m.insert(stretch{start: 400 * mib, end: 450 * mib})
	if hole := m.largestHole(all); hole != 200*mib {
		t.Errorf("two neighbours leave %d bytes", hole)
	}
	m.insert(stretch{start: 120 * mib, end: 210 * mib, block: weak.Make(&alive[0])})
	if hole := m.largestHole(all); hole != 90*mib {
		t.Errorf("a block in their midst leaves %d bytes", hole)
	}
	runtime.KeepAlive(alive)
}

func TestIdleBlocksAreDroppedBeforeARefusal(t *testing.T) {
	pool := NewHostPool()
	pool.Put(pool.Get(largeBlock))
	g := &gate{ask: func() room {
		return room{bytes: int64(100*mib - pool.idleBytes), limit: "the test", inUse: 100 * mib, held: 100 * mib}
	}}
	if err := g.check(1000 * mib); !errors.Is(err, ErrTooLarge) || pool.idleBytes == 0 {
		t.Errorf("a hopeless block gives the error %v, and leaves %d bytes in the pool", err, pool.idleBytes)
	}
	if err := g.check(99 * mib); err != nil {
		t.Error(err)
	}
}

func TestOneAnswerServesManySmallBlocks(t *testing.T) {
	left, asked := int64(1000*mib), 0
	g := &gate{ask: func() room {
		asked++
		return room{bytes: left, inUse: leastRefused}
	}}
	for g.check(mib) == nil {
		left -= mib
	}
	if left != 0 || asked > 100 {
		t.Errorf("%d bytes are left after %d questions", left, asked)
	}
}

func TestAPoolForgetsABlockThatWasRefused(t *testing.T) {
	pool := NewHostPool()
	get := func() (err error) {
		defer Recover(&err)
		pool.Get(math.MaxInt)
		return nil
	}
	if err := get(); !IsShortage(err) || pool.inUse != 0 || pool.peak != 0 {
		t.Errorf("the error is %v, with %d bytes in use and a peak of %d", err, pool.inUse, pool.peak)
	}
}
