package batch

import "testing"

func TestBlocksAreRecycledOverTheBudget(t *testing.T) {
	g, made := newGovernor(100), 0
	g.pool.New = func(n int) []byte {
		made++
		return make([]byte, n)
	}
	for range 5 {
		l := g.lease()
		l.bytes(1000)
		l.bytes(3000)
		l.end()
	}
	if made != 2 || g.room != 100 {
		t.Errorf("%d blocks were made, and there is room for %d bytes", made, g.room)
	}
}
