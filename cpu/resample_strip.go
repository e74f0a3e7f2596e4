package cpu

import (
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A resampleStrip is some columns of the result.
type resampleStrip struct {
	first, end int // its columns
	lo, hi     int // those that it reads
	// The matrix along rows, as band takes it.
	band   kernel.BandFunc
	groups []kernel.Group
	table  []byte
	// runs lists where the border finds the columns from lo to hi.
	runs []columnRun
}

// A columnRun is count of the columns that a strip reads, from at on. They are the image's from source on,
// or a single column if source is plan.Outside.
type columnRun struct{ at, source, count int }

// stripSamples bounds the rows of a strip: long enough to stream from memory, short enough to stay in cache.
const stripSamples = 16384

// cutStrips divides the columns evenly, and also where the matrix jumps, as between the bands of a wavelet transform.
func (r *resampler) cutStrips(inWidth, outWidth int) {
	strips := memory.CeilDiv(max(inWidth, outWidth)*r.channels, stripSamples)
	// Widths are rounded to 16 columns or more, which aligns the stores, unless that would make the strips uneven.
	unit := max(1, min(memory.Line, outWidth/strips/4)&^15)
	width := memory.RoundUp(memory.CeilDiv(outWidth, strips), unit)
	for first := 0; first < outWidth; {
		s := resampleStrip{first: first, end: r.nextJump(first, min(first+width, outWidth))}
		s.lo, s.hi = r.across.Span(s.first, s.end)
		s.runs = columnRuns(s.lo, s.hi, inWidth, r.Border)
		r.tabulate(&s)
		r.strips = append(r.strips, s)
		first = s.end
	}
}

// nextJump returns the first column after first that starts to read far to the left of its neighbour, or else end.
func (r *resampler) nextJump(first, end int) int {
	for x := first + 1; x < end; x++ {
		back := int(r.across.Starts[x-1] - r.across.Starts[x])
		if back > r.across.Taps+kernel.MinCount {
			return x
		}
	}
	return end
}

func columnRuns(lo, hi, width int, border plan.Border) []columnRun {
	var runs []columnRun
	for x := lo; x < hi; x++ {
		source := border.Index(x, width)
		if len(runs) > 0 && runs[len(runs)-1].goesOnWith(source) {
			runs[len(runs)-1].count++
		} else {
			runs = append(runs, columnRun{at: x - lo, source: source, count: 1})
		}
	}
	return runs
}

func (r columnRun) goesOnWith(source int) bool {
	return r.source != plan.Outside && r.source+r.count == source
}

// firstTap returns where the taps of a sample of the strip begin, among the samples that the strip reads.
func (r *resampler) firstTap(s *resampleStrip, sample int) int {
	column, channel := s.first+sample/r.channels, sample%r.channels
	return (int(r.across.Starts[column])-s.lo)*r.channels + channel
}

// A sampleGroup is the samples of a strip from first to end. Their first taps lie between lo and hi.
type sampleGroup struct{ first, end, lo, hi int }

// groupSamples puts as many samples into each group as fit one vector, and start within two vectors of the input.
func (r *resampler) groupSamples(s *resampleStrip) []sampleGroup {
	var groups []sampleGroup
	lanes := r.set.Lanes
	for sample := range (s.end - s.first) * r.channels {
		tap := r.firstTap(s, sample)
		if len(groups) > 0 {
			last := &groups[len(groups)-1]
			grown := sampleGroup{first: last.first, end: sample + 1, lo: min(last.lo, tap), hi: max(last.hi, tap)}
			if grown.end-grown.first <= lanes && grown.hi-grown.lo < 2*lanes {
				*last = grown
				continue
			}
		}
		groups = append(groups, sampleGroup{first: sample, end: sample + 1, lo: tap, hi: tap})
	}
	return groups
}

// tabulate writes the strip's part of the matrix as a kernel.BandFunc takes it.
func (r *resampler) tabulate(s *resampleStrip) {
	groups := r.groupSamples(s)
	lanes := r.set.Lanes
	entryBytes := 4 * lanes * (1 + r.across.Taps)
	s.table = memory.Alloc(len(groups) * entryBytes)
	widest := 0
	for i, group := range groups {
		widest = max(widest, group.hi-group.lo)
		s.groups = append(s.groups, kernel.Group{Result: int32(4 * group.first), Source: int32(4 * group.lo)})
		entry := s.table[i*entryBytes:]
		starts := memory.View[int32](entry)
		weights := memory.View[float32](entry[4*lanes:])
		for lane := range group.end - group.first {
			sample := group.first + lane
			starts[lane] = int32(r.firstTap(s, sample) - group.lo)
			for t, weight := range r.across.Row(s.first + sample/r.channels) {
				weights[t*lanes+lane] = weight
			}
		}
	}
	s.band = r.set.Band[widest/lanes]
}
