package kernel

import (
	"math"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

const portableLanes = 16

type vector = [portableLanes]float32

func vectorAt(p *byte, offset int) *vector {
	return (*vector)(Slice[float32](Add(p, offset), portableLanes))
}

func (s *Set) installFFT() {
	for _, radix := range fourier.Radices {
		s.FirstStage[radix] = stage(radix, false)
		s.Stage[radix] = stage(radix, true)
	}
	s.LoadRows = LoadRows
	s.StoreRows = StoreRows
	s.LoadColumns = loadColumns
	s.StoreColumns = storeColumns
	s.Twiddle = twiddle
	s.Mingle = mingle
}

// A tape records a butterfly as steps on numbered vectors, each step writing the next.
type tape struct {
	inputs int
	steps  []tapeStep
}

type tapeStep struct {
	op       plan.Op
	a, b     int
	constant float32
}

// maxTapeVectors is enough for the butterfly of the largest radix.
const maxTapeVectors = 576

func (t *tape) record(step tapeStep) int {
	t.steps = append(t.steps, step)
	return t.inputs + len(t.steps) - 1
}

func (t *tape) Add(a, b int) int { return t.record(tapeStep{op: plan.OpAdd, a: a, b: b}) }

func (t *tape) Sub(a, b int) int { return t.record(tapeStep{op: plan.OpSub, a: a, b: b}) }

func (t *tape) Mul(a, b int) int { return t.record(tapeStep{op: plan.OpMul, a: a, b: b}) }

func (t *tape) Constant(k float32) int { return t.record(tapeStep{op: plan.OpConst, constant: k}) }

// play runs the steps. Its loops are unrolled by hand, which the compiler does not do.
func (t *tape) play(vectors *[maxTapeVectors]vector) {
	for i, step := range t.steps {
		dst := &vectors[t.inputs+i]
		a, b := &vectors[step.a], &vectors[step.b]
		switch step.op {
		case plan.OpAdd:
			for l := 0; l < portableLanes; l += 4 {
				dst[l] = a[l] + b[l]
				dst[l+1] = a[l+1] + b[l+1]
				dst[l+2] = a[l+2] + b[l+2]
				dst[l+3] = a[l+3] + b[l+3]
			}
		case plan.OpSub:
			for l := 0; l < portableLanes; l += 4 {
				dst[l] = a[l] - b[l]
				dst[l+1] = a[l+1] - b[l+1]
				dst[l+2] = a[l+2] - b[l+2]
				dst[l+3] = a[l+3] - b[l+3]
			}
		case plan.OpMul:
			for l := 0; l < portableLanes; l += 4 {
				dst[l] = a[l] * b[l]
				dst[l+1] = a[l+1] * b[l+1]
				dst[l+2] = a[l+2] * b[l+2]
				dst[l+3] = a[l+3] * b[l+3]
			}
		default:
			for l := range dst {
				dst[l] = step.constant
			}
		}
	}
}

// stage records the butterfly of a radix once, and returns the kernel that plays it.
// Wing q goes in as the vectors 2q and 2q+1.
func stage(radix int, twiddled bool) StageFunc {
	t := &tape{inputs: 2 * radix}
	wings := make([]fourier.Complex[int], radix)
	for q := range wings {
		wings[q] = fourier.Complex[int]{Re: 2 * q, Im: 2*q + 1}
	}
	fourier.Butterfly(t, wings)
	const part, sample = 4 * portableLanes, 8 * portableLanes // in bytes
	return func(block *byte, twiddles []complex64, span, groups int) {
		var vectors [maxTapeVectors]vector
		for i := range groups * span {
			j := i % span
			first := ((i-j)*radix + j) * sample
			for q := range radix {
				at := first + q*span*sample
				re, im := vectorAt(block, at), vectorAt(block, at+part)
				if twiddled && q > 0 {
					multiply(&vectors[2*q], &vectors[2*q+1], re, im, twiddles[j*(radix-1)+q-1])
				} else {
					vectors[2*q] = *re
					vectors[2*q+1] = *im
				}
			}
			t.play(&vectors)
			for q, wing := range wings {
				at := first + q*span*sample
				*vectorAt(block, at) = vectors[wing.Re]
				*vectorAt(block, at+part) = vectors[wing.Im]
			}
		}
	}
}

func multiply(dstRe, dstIm, re, im *vector, w complex64) {
	for l := range re {
		a, b := re[l], im[l]
		dstRe[l] = float32(a*real(w)) - float32(b*imag(w))
		dstIm[l] = float32(a*imag(w)) + float32(b*real(w))
	}
}

func scaled(v, scale float32) uint32 { return plan.Canonical(math.Float32bits(v * scale)) }

// LoadRows is Set.LoadRows for any number of rows and offsets.
func LoadRows(block *byte, rows []*byte, offsets []int32) {
	for lane, row := range rows {
		for i, v := range Slice[uint32](row, len(offsets)) {
			Slice[uint32](Add(block, int(offsets[i])), len(rows))[lane] = v
		}
	}
}

// StoreRows is Set.StoreRows for any number of rows and offsets.
func StoreRows(rows []*byte, block *byte, offsets []int32, scale float32) {
	for lane, row := range rows {
		out := Slice[uint32](row, len(offsets))
		for i, offset := range offsets {
			out[i] = scaled(Slice[float32](Add(block, int(offset)), len(rows))[lane], scale)
		}
	}
}

func loadColumns(re, im, src *byte, stride int, offsets []int32) {
	for i, offset := range offsets {
		row := Slice[float32](Add(src, i*stride), 2*portableLanes)
		outRe, outIm := vectorAt(re, int(offset)), vectorAt(im, int(offset))
		for l := range portableLanes {
			outRe[l] = row[2*l]
			outIm[l] = row[2*l+1]
		}
	}
}

func storeColumns(dst, re, im *byte, stride int, offsets []int32, scale float32) {
	for i, offset := range offsets {
		row := Slice[uint32](Add(dst, i*stride), 2*portableLanes)
		inRe, inIm := vectorAt(re, int(offset)), vectorAt(im, int(offset))
		for l := range portableLanes {
			row[2*l] = scaled(inRe[l], scale)
			row[2*l+1] = scaled(inIm[l], scale)
		}
	}
}

func twiddle(dstRe, dstIm, srcRe, srcIm *byte, factors []complex64, offsets []int32) {
	for i, w := range factors {
		from, to := i*8*portableLanes, int(offsets[i])
		multiply(vectorAt(dstRe, to), vectorAt(dstIm, to), vectorAt(srcRe, from), vectorAt(srcIm, from), w)
	}
}

func mingle(dst, src *byte, offsets []int32) {
	for ; len(offsets) > 0; offsets = offsets[4:] {
		a, b := vectorAt(src, int(offsets[0])), vectorAt(src, int(offsets[1]))
		sum, difference := vectorAt(dst, int(offsets[2])), vectorAt(dst, int(offsets[3]))
		for l := range a {
			sum[l], difference[l] = a[l]+b[l], a[l]-b[l]
		}
	}
}
