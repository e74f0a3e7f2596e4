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
		for _, size := range []int64{1000, 3000} {
			if _, err := l.bytes(size); err != nil {
				t.Fatal(err)
			}
		}
		l.end()
	}
	if made != 2 || g.room != 100 {
		t.Errorf("%d blocks were made, and there is room for %d bytes", made, g.room)
	}
}
