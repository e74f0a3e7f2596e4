package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// A round is some stages that an invocation runs in its registers, on size points.
//
// The rounds of a small transform work in place. A point's slot in shared memory has a digit for each round, and a
// round takes the points that differ in its own digit alone. Until then the digit is one of the index of a sample,
// from the highest down. Afterwards it is one of the index of a frequency, from the lowest up.
type round struct {
	stages []fourier.Stage
	size   int
	// The digit's worth in the index of a sample, in that of a frequency, and in a slot.
	sampleStride, frequencyStride, slotStride int
}

// An fftSchedule is one way to run the stages of an fftPart.
type fftSchedule struct {
	// first is the transform, and second its repeat in Bluestein's method.
	first, second []round
	// slots is the shared memory that a small transform takes.
	slots int
	// If one of these is set, the step is written for each point of a round. Otherwise it is a loop over shared memory.
	inlinesLoad, inlinesBetween, inlinesStore bool
}

const (
	// maxRoundSize is the points that fit in the registers of every vendor, beside their twiddles.
	maxRoundSize = 16
	// maxInlinedSteps bounds the copies of a fused map in the first round.
	maxInlinedSteps = 640
)

// shortSchedule gives the least code: a stage to a round, and all else in loops.
func (w *fftWriter) shortSchedule() fftSchedule { return w.scheduleOf(1) }

// quickSchedule gives the fewest instructions.
func (w *fftWriter) quickSchedule() fftSchedule {
	s := w.scheduleOf(maxRoundSize)
	s.inlinesLoad = w.load == nil || len(w.load.Code().Instrs)*w.part.from.rows()*s.first[0].size <= maxInlinedSteps
	s.inlinesBetween = true
	s.inlinesStore = w.part.to.packing != halfSpectra
	return s
}

func (w *fftWriter) scheduleOf(roundSize int) fftSchedule {
	p := w.part
	s := fftSchedule{first: roundsOf(p, roundSize), slots: p.points}
	if p.between != nil {
		// The frequencies of the first transform are the samples of the second, so both keep them in their order.
		s.second = slices.Clone(s.first)
		for i := range s.second {
			s.second[i].slotStride = s.second[i].sampleStride
		}
	} else if padded, slots := withOddStrides(s.first); slots*w.batch <= maxPoints {
		s.first, s.slots = padded, slots
	}
	return s
}

func roundsOf(p *fftPart, roundSize int) []round {
	rounds := []round{{size: 1}}
	for _, stage := range p.stages {
		if last := rounds[len(rounds)-1]; last.size > 1 && last.size*stage.Radix > roundSize {
			rounds = append(rounds, round{size: 1})
		}
		last := &rounds[len(rounds)-1]
		last.stages = append(last.stages, stage)
		last.size *= stage.Radix
	}
	merged := 1
	for i := range rounds {
		r := &rounds[i]
		r.frequencyStride, r.slotStride = merged, merged
		merged *= r.size
		r.sampleStride = p.points / merged
	}
	return rounds
}

// withOddStrides pads the long strides, so that points which differ in a high digit fall into different banks.
func withOddStrides(rounds []round) (padded []round, slots int) {
	const pointsAcrossBanks = 16
	slots = 1
	for _, r := range rounds {
		if slots >= pointsAcrossBanks {
			slots |= 1
		}
		r.slotStride = slots
		padded = append(padded, r)
		slots *= r.size
	}
	return padded, slots
}

// last returns the rounds that give the result.
func (s fftSchedule) last() []round {
	if s.second != nil {
		return s.second
	}
	return s.first
}

// threads returns the size of a workgroup: enough for the round with the most work, as far as that goes.
func (w *fftWriter) threads(s fftSchedule) int {
	const widestWave = 64
	smallest := slices.MinFunc(s.first, func(a, b round) int { return a.size - b.size })
	return min(memory.RoundUp(w.batch*w.part.points/smallest.size, widestWave), groupThreads)
}

// storesInterleaved reports whether the results of neighbouring small transforms lie side by side in memory.
func (w *fftWriter) storesInterleaved() bool {
	p := w.part
	isFirstOfLongRow := p.Axis == plan.AlongRows && p.span == 1 && p.parts() > 1
	return w.interleaved && !isFirstOfLongRow
}

// register returns where a round keeps the point whose digit is m, so that its stages can work in place.
func (r round) register(m int) (index int) {
	span := r.size
	for _, stage := range slices.Backward(r.stages) {
		span /= stage.Radix
		index += m % stage.Radix * span
		m /= stage.Radix
	}
	return index
}

// slotsBy lists the slots of the points, in the order of the index whose strides are given.
func slotsBy(rounds []round, points int, stride func(round) int) []uint32 {
	slots := make([]uint32, points)
	for index := range slots {
		for _, r := range rounds {
			slots[index] += uint32(index / stride(r) % r.size * r.slotStride)
		}
	}
	return slots
}

func bySample(r round) int    { return r.sampleStride }
func byFrequency(r round) int { return r.frequencyStride }
func bySlot(r round) int      { return r.slotStride }
