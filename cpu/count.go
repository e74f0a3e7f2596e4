package cpu

import (
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// A countRunner is the tally in which each vote adds one: a histogram. Its counters are
// half the size of a sum's, and neighbouring samples go to different copies of them.
type countRunner struct {
	*machine
	channels int
	// byteLink is the link whose bytes are themselves the bins, or noLink.
	byteLink int
	// counters is the memory of the copies. If the bins are many, all four are the same slice.
	copies   [4][]uint32
	counters []uint32
	// room is how many more votes the counters can surely take. After that, totals takes over what they hold.
	room   int64
	totals []uint64
}

// maxCopiedCounters keeps the copies within the L2 cache.
const maxCopiedCounters = 1 << 15

// isCount reports whether every vote of a tally adds one.
func isCount(t *plan.Tally) bool {
	for vote := 1; vote < len(t.Out); vote += 2 {
		if value := t.Instrs[t.Out[vote]]; value.Op != plan.OpConst || value.Imm != 1 {
			return false
		}
	}
	return t.Combine == plan.Sum
}

// byteInput returns the link whose bytes are the bins of the tally n, one vote for each, or noLink.
func byteInput(n *plan.Node, sources map[int]source) int {
	code := n.Code()
	bin := code.Out[0]
	from := sources[bin]
	oneVote := len(code.Out) == 2
	if oneVote && n.W >= 256 && code.Instrs[bin].IsHere() && from.shape == n.Domain().As(plan.U8) {
		return from.link
	}
	return noLink
}

func newCountRunner(m *machine, n *plan.Node, byteLink int) *countRunner {
	t := &countRunner{machine: m, channels: n.Domain().C, byteLink: byteLink}
	stride := 0
	if n.W <= maxCopiedCounters {
		stride = ringStride(4*n.W) / 4
	}
	t.counters = make([]uint32, (len(t.copies)-1)*stride+n.W)
	for i := range t.copies {
		t.copies[i] = t.counters[i*stride:][:n.W]
	}
	return t
}

func (t *countRunner) reset() {
	clear(t.counters)
	t.totals = nil
	t.room = math.MaxUint32
}

func (t *countRunner) run(_ *rows, in []*rows, r image.Rectangle, _ bool) {
	if t.byteLink == noLink {
		t.eachStrip(in, r, t.channels, func(int, int) { t.countStrip() })
		return
	}
	const piece = 1 << 20 // far below what a counter holds
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := kernel.Slice[uint8](in[t.byteLink].at(r.Min.X, y), r.Dx()*t.channels)
		for bytes := range slices.Chunk(row, piece) {
			t.reserve(len(bytes))
			t.countBytes(bytes)
		}
	}
}

func (t *countRunner) countStrip() {
	for vote := 0; vote < len(t.out); vote += 2 {
		t.reserve(t.n)
		bin := t.out[vote]
		bins, _ := t.words(bin)
		switch {
		case !t.uniform[bin]:
			t.countWords(bins)
		case uint(bins[0]) < uint(len(t.copies[0])):
			t.copies[0][bins[0]] += uint32(t.n)
		}
	}
}

func (t *countRunner) countBytes(bytes []uint8) {
	// As arrays, the copies need no bounds check.
	a := (*[256]uint32)(t.copies[0])
	b := (*[256]uint32)(t.copies[1])
	c := (*[256]uint32)(t.copies[2])
	d := (*[256]uint32)(t.copies[3])
	for ; len(bytes) > 8; bytes = bytes[8:] {
		a[bytes[0]]++
		b[bytes[1]]++
		c[bytes[2]]++
		d[bytes[3]]++
		a[bytes[4]]++
		b[bytes[5]]++
		c[bytes[6]]++
		d[bytes[7]]++
	}
	for _, v := range bytes {
		a[v]++
	}
}

func (t *countRunner) countWords(bins []uint32) {
	a := t.copies[0]
	b := t.copies[1][:len(a)]
	c := t.copies[2][:len(a)]
	d := t.copies[3][:len(a)]
	count := func(counters []uint32, bin uint32) {
		if uint(bin) < uint(len(counters)) {
			counters[bin]++
		}
	}
	for ; len(bins) > 4; bins = bins[4:] {
		count(a, bins[0])
		count(b, bins[1])
		count(c, bins[2])
		count(d, bins[3])
	}
	for _, bin := range bins {
		count(a, bin)
	}
}

// reserve makes sure that the counters can take so many more votes.
func (t *countRunner) reserve(votes int) {
	if t.room < int64(votes) {
		totals := make([]uint64, len(t.copies[0]))
		for bin := range totals {
			totals[bin] = t.total(bin)
		}
		t.reset()
		t.totals = totals
	}
	t.room -= int64(votes)
}

func (t *countRunner) total(bin int) uint64 {
	total := uint64(t.copies[0][bin])
	if len(t.counters) > len(t.copies[0]) {
		total += uint64(t.copies[1][bin] + t.copies[2][bin] + t.copies[3][bin])
	}
	if t.totals != nil {
		total += t.totals[bin]
	}
	return total
}

// mergeInto is plan.Buffer.MergeBin for each bin, without finding the row anew each time.
func (t *countRunner) mergeInto(out plan.Buffer) {
	words := plan.RowOf[uint32](out, 0)
	for bin := range out.W {
		low, high := &words[2*bin], &words[2*bin+1]
		total := t.total(bin) + uint64(*low) + uint64(*high)<<32
		*low = uint32(total)
		*high = uint32(total >> 32)
	}
}
