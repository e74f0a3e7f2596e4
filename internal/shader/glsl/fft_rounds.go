package glsl

import (
	"fmt"
	"slices"
	"strings"
)

// writeSchedule defines the workgroup, its shared memory and transform().
func (w *fftWriter) writeSchedule(s fftSchedule) {
	p := w.part
	w.line("layout(local_size_x = %d) in;", w.threads(s))
	w.line("shared uvec2 points[%d];", s.slots*w.batch)
	if w.interleaved {
		w.line("#define POINT(slot) points[(slot) * BATCH + member]")
	} else {
		w.line("#define POINT(slot) points[member * %d + (slot)]", s.slots)
	}
	w.line("\nvoid transform() {")
	if !s.inlinesLoad {
		w.beginItems(s, p.points, w.interleaved)
		w.line("        POINT(%s) = takePadded(m, item);", w.slotOf(s.first, bySample)("item"))
		w.endItems(true)
	}
	ends := roundEnds{loads: s.inlinesLoad, stores: s.inlinesStore}
	if s.second != nil {
		w.writeRounds(s, s.first, roundEnds{loads: s.inlinesLoad, filters: s.inlinesBetween})
		ends.loads = false
	}
	if s.second != nil && !s.inlinesBetween {
		w.beginItems(s, p.points, w.interleaved)
		w.line("        POINT(item) = between(POINT(item), item);")
		w.endItems(true)
	}
	w.writeRounds(s, s.last(), ends)
	if !s.inlinesStore {
		w.writeStoreLoop(s)
	}
	w.line("}")
}

// beginItems opens a loop in which the workgroup goes over count items of each of its members, the small transforms.
// If membersFirst is set, neighbouring invocations take the same item of neighbouring members.
func (w *fftWriter) beginItems(s fftSchedule, count int, membersFirst bool) {
	if total := count * w.batch; total <= w.threads(s) {
		w.line("    if (gl_LocalInvocationIndex < %du) {\n        uint i = gl_LocalInvocationIndex;", total)
	} else {
		w.line("    for (uint i = gl_LocalInvocationIndex; i < %du; i += gl_WorkGroupSize.x) {", total)
	}
	if membersFirst || w.batch == 1 {
		w.line("        int member = int(i %% %du), item = int(i / %[1]du);", w.batch)
	} else {
		w.line("        int member = int(i / %du), item = int(i %% %[1]du);", count)
	}
	w.line("        Member m = memberOf(member);")
}

func (w *fftWriter) endItems(synchronizes bool) {
	w.line("    }")
	if synchronizes {
		w.line("    memoryBarrierShared();\n    barrier();")
	}
}

// slotOf returns a function that writes the slot of the point with a given index.
func (w *fftWriter) slotOf(rounds []round, stride func(round) int) func(index string) string {
	if !slices.ContainsFunc(rounds, func(r round) bool { return stride(r) != r.slotStride }) {
		return func(index string) string { return index }
	}
	table := w.table(slotsBy(rounds, w.part.points, stride))
	return func(index string) string { return fmt.Sprintf("int(constants[%d + %s])", table, index) }
}

func (w *fftWriter) writeStoreLoop(s fftSchedule) {
	p, slot := w.part, w.slotOf(s.last(), byFrequency)
	if p.to.packing == halfSpectra {
		w.beginItems(s, p.to.pixels, w.interleaved)
		w.line("        int opposite = item == 0 ? 0 : TO_NUMBERS - item;")
		w.line("        separate(m, item, after(POINT(%s), item), after(POINT(%s), opposite));", slot("item"), slot("opposite"))
	} else {
		w.beginItems(s, p.points, w.storesInterleaved())
		w.line("        giveIfWanted(m, item, POINT(%s));", slot("item"))
	}
	w.endItems(false)
}

// roundEnds says what the first of some rounds does instead of reading shared memory, and the last instead of just writing it.
type roundEnds struct{ loads, filters, stores bool }

func (w *fftWriter) writeRounds(s fftSchedule, rounds []round, ends roundEnds) {
	for i, r := range rounds {
		loads := ends.loads && i == 0
		filters := ends.filters && i == len(rounds)-1
		stores := ends.stores && i == len(rounds)-1

		// Neighbouring invocations take neighbouring samples as they load, and otherwise neighbouring frequencies.
		others := slices.Delete(slices.Clone(rounds), i, i+1)
		if loads {
			slices.Reverse(others)
		}
		w.beginItems(s, w.part.points/r.size, w.interleaved && (!stores || w.storesInterleaved()))
		w.line("        int slot = %s;", weighDigits(others, bySlot))
		// The rounds before this one come first among the others, so their digits are the frequency so far.
		w.line("        int frequency = int(uint(item) %% %du);", r.frequencyStride)

		for digit := range r.size {
			value := fmt.Sprintf("POINT(slot + %d)", digit*r.slotStride)
			if loads {
				value = w.loaded(digit*r.sampleStride, r.sampleStride)
			}
			w.line("        uvec2 x%d = %s;", r.register(digit), value)
		}
		w.writeStages(r)
		for digit := range r.size {
			switch first := digit * r.frequencyStride; {
			case stores:
				w.writeGive(digit, first, r.frequencyStride)
			case filters:
				w.line("        POINT(slot + %d) = between(x%d, frequency + %d);", digit*r.slotStride, digit, first)
			default:
				w.line("        POINT(slot + %d) = x%d;", digit*r.slotStride, digit)
			}
		}
		w.endItems(!stores)
	}
}

// weighDigits splits item into a digit for each round, the lowest first, and returns the sum of each times its stride.
func weighDigits(rounds []round, stride func(round) int) string {
	terms, unit := []string{"0u"}, 1
	for i := 0; i < len(rounds); {
		// Digits that lie in the same order in the sum need no splitting.
		size, worth := 1, stride(rounds[i])
		for ; i < len(rounds) && stride(rounds[i]) == worth*size; i++ {
			size *= rounds[i].size
		}
		if i < len(rounds) {
			terms = append(terms, fmt.Sprintf("uint(item) / %du %% %du * %du", unit, size, worth))
		} else {
			terms = append(terms, fmt.Sprintf("uint(item) / %du * %du", unit, worth))
		}
		unit *= size
	}
	return "int(" + strings.Join(terms, " + ") + ")"
}

// loaded returns the value of point first + item, where item is below count. Bluestein's padding is known to be zero.
func (w *fftWriter) loaded(first, count int) string {
	p := w.part
	switch {
	case first*p.parts() >= p.from.numbers:
		return "uvec2(0u)"
	case (first+count)*p.parts() > p.from.numbers:
		return fmt.Sprintf("takePadded(m, item + %d)", first)
	}
	return fmt.Sprintf("take(m, item + %d)", first)
}

// writeGive stores a register as point first + frequency, where frequency is below count.
// Only the last part of Bluestein's method has points that are not wanted.
func (w *fftWriter) writeGive(register, first, count int) {
	p := w.part
	switch {
	case (first+count)*p.span <= p.to.numbers:
		w.line("        give(m, frequency + %d, x%d);", first, register)
	case first*p.span < p.to.numbers:
		w.line("        giveIfWanted(m, frequency + %d, x%d);", first, register)
	}
}

// writeStages runs the stages of a round on its registers.
func (w *fftWriter) writeStages(r round) {
	span := 1 // of the transforms in the registers
	for _, stage := range r.stages {
		for first := range r.size {
			if first/span%stage.Radix != 0 {
				continue
			}
			// These are the twiddles of the butterfly whose frequency and phase are 0.
			perButterfly := 2 * (stage.Radix - 1)
			twiddles := w.twiddles[stage.Span] + perButterfly*(first%span)*r.frequencyStride*w.part.span
			var wings []string
			for q := range stage.Radix {
				x := fmt.Sprintf("x%d", first+q*span)
				wings = append(wings, x)
				if q == 0 || stage.Span == 1 {
					w.line("        notTiny(%s);", x)
				} else {
					index := fmt.Sprintf("(frequency * SPAN + m.phase) * %d + %d", perButterfly, twiddles+2*(q-1))
					w.line("        %s = times(notTiny(%[1]s), factor(%s));", x, index)
				}
			}
			w.line("        radix%d(%s);", stage.Radix, strings.Join(wings, ", "))
		}
		span *= stage.Radix
	}
}
