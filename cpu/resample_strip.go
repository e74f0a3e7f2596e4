package cpu

import (
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A resampleStrip is the output columns from first to end, which read the input's from lo to hi.
type resampleStrip struct {
	first, end, lo, hi int
	// The matrix along rows, as band takes it.
	band   kernel.BandFunc
	groups []kernel.Group
	table  []byte
	// runs lists where the border finds the columns from lo to hi.
	runs []columnRun
}

// A columnRun is count columns of a strip, from at on, that are the image's from source on, or plan.Outside.
type columnRun struct{ at, source, count int }

// stripSamples bounds the rows of a strip: long enough to stream from memory, short enough to stay in cache.
const stripSamples = 16384

// cutStrips divides the columns evenly, and also where the matrix jumps, as between the bands of a wavelet transform.
func (r *resampler) cutStrips(inWidth, outWidth int) {
	bands := r.Along[plan.AlongRows]
	strips := memory.CeilDiv(max(inWidth, outWidth)*r.channels, stripSamples)
	width := memory.RoundUp(memory.CeilDiv(outWidth, strips), max(1, min(memory.Line, outWidth/strips/4)&^15))
	for first, end := 0, 0; first < outWidth; first = end {
		for end = first + 1; end < min(first+width, outWidth); end++ {
			if int(bands.Starts[end-1]-bands.Starts[end]) > bands.Taps+kernel.MinCount {
				break
			}
		}
		s := resampleStrip{first: first, end: end}
		s.lo, s.hi = bands.Span(first, end)
		s.runs = columnRuns(s.lo, s.hi, inWidth, r.Border)
		r.tabulate(&s)
		r.strips = append(r.strips, s)
	}
}

func columnRuns(lo, hi, width int, border plan.Border) []columnRun {
	var runs []columnRun
	for x := lo; x < hi; x++ {
		source := border.Index(x, width)
		if last := len(runs) - 1; last >= 0 && runs[last].source != plan.Outside && runs[last].source+runs[last].count == source {
			runs[last].count++
		} else {
			runs = append(runs, columnRun{x - lo, source, 1})
		}
	}
	return runs
}

// tabulate puts as many output samples into each group as start within two vectors of the input.
func (r *resampler) tabulate(s *resampleStrip) {
	bands, lanes, samples := r.Along[plan.AlongRows], r.set.Lanes, (s.end-s.first)*r.channels
	start := func(sample int) int {
		return (int(bands.Starts[s.first+sample/r.channels])-s.lo)*r.channels + sample%r.channels
	}
	widest := 0
	for first, end := 0, 0; first < samples; first = end {
		lo, hi := start(first), start(first)
		for end = first + 1; end < min(first+lanes, samples) && max(hi, start(end))-min(lo, start(end)) < 2*lanes; end++ {
			lo, hi = min(lo, start(end)), max(hi, start(end))
		}
		s.groups, widest = append(s.groups, kernel.Group{Result: int32(4 * first), Source: int32(4 * lo)}), max(widest, hi-lo)
	}
	entry := 4 * lanes * (1 + bands.Taps)
	s.band, s.table = r.set.Band[widest/lanes], memory.Alloc(len(s.groups)*entry)
	for i, group := range s.groups {
		first, end := int(group.Result/4), samples
		if i+1 < len(s.groups) {
			end = int(s.groups[i+1].Result / 4)
		}
		starts, weights := memory.View[int32](s.table[i*entry:]), memory.View[float32](s.table[i*entry+4*lanes:])
		for lane := range end - first {
			starts[lane] = int32(start(first+lane)) - group.Source/4
			for t, weight := range bands.Row(s.first + (first+lane)/r.channels) {
				weights[t*lanes+lane] = weight
			}
		}
	}
}
