package predict

import (
	"encoding/binary"
	"math"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/internal/numeric/exact"
)

const (
	// A guide gives its sample at the pixel, and at the nearest neighbours.
	guideTaps = 6
	maxTaps   = neighbors + MaxGuides*guideTaps
	// A weight has storedBits after the point in a file, and adaptedBits in use.
	storedBits, adaptedBits = 12, 20
)

func tapsFor(guides int) int { return neighbors + guides*guideTaps }

// linear is a weighted sum of differences, so that it predicts a flat area exactly whatever its weights.
type linear struct {
	weights, inputs [maxTaps]int32
}

// gather sets the inputs, and returns them and the level from which they are measured, both doubled.
func (l *linear) gather(p *predictor) (inputs []int32, base int32) {
	base = p.at(p.known, west) + p.at(p.known, north)
	for i := range neighbors {
		l.inputs[i] = 2*p.at(p.known, i) - base
	}
	for g, guide := range p.guides {
		here, inputs := guide.Data[p.index], l.inputs[tapsFor(g):][:guideTaps]
		for i := range guideTaps {
			inputs[i] = 2 * (here - p.at(guide.Data, i))
		}
	}
	return l.inputs[:tapsFor(len(p.guides))], base
}

func (l *linear) predict(p *predictor) int64 {
	inputs, base := l.gather(p)
	var sum int64
	for i, v := range inputs {
		sum += int64(v) * int64(l.weights[i])
	}
	return int64(base)*one/2 + (sum+1<<(adaptedBits-4))>>(adaptedBits-3)
}

// adapt takes one step of normalised least mean squares against the last error, which is in sixteenths.
func (l *linear) adapt(taps int, miss int32) {
	inputs, energy := l.inputs[:taps], int64(64)
	for _, v := range inputs {
		energy += int64(v) * int64(v)
	}
	gain := int64(miss) << 29 / energy
	for i, v := range inputs {
		l.weights[i] += int32((gain*int64(v) + 1<<15) >> 16)
	}
}

// fittedSamples is about how many samples the weights are fitted to.
const fittedSamples = 1 << 14

// fit returns the weights of least squared error, by the normal equations. Each sample counts inversely
// to the activity around it, since the cost in bits of an error depends on its size relative to that.
func fit(kind Kind, s Source) []int16 {
	if kind < Optimal {
		return nil
	}
	n := tapsFor(len(s.Guides))
	covariance, correlation := make([][]float64, n), make([]float64, n)
	for i := range covariance {
		covariance[i] = make([]float64, n)
	}
	p := newPredictor(Optimal, s, s.Data, nil)
	stride := len(s.Data)/fittedSamples | 1
	for s.W%stride == 0 && stride > 1 {
		stride += 2 // or the same few columns would be all that is seen
	}
	for index := 1; index < len(s.Data); index += stride {
		p.moveTo(index%s.W, index/s.W)
		inputs, base := p.linear.gather(p)
		activity := int32(16)
		for _, v := range inputs[:neighbors] {
			activity += raster.Abs(v)
		}
		for i, v := range inputs {
			weighted := float64(v) / float64(activity)
			correlation[i] = exact.MulAdd(weighted, float64(2*s.Data[index]-base), correlation[i])
			for j, other := range inputs[:i+1] {
				covariance[i][j] = exact.MulAdd(weighted, float64(other), covariance[i][j])
			}
		}
	}
	return solve(covariance, correlation)
}

// solve takes the lower half of a covariance matrix. A little is added to its diagonal, since the inputs depend on each other.
func solve(covariance [][]float64, correlation []float64) []int16 {
	for i, row := range covariance {
		row[i] = exact.MulAdd(row[i], 1+1e-6, 1)
		for j := range i {
			covariance[j][i] = row[j]
		}
	}
	weights := make([]int16, len(correlation))
	inverse, _ := exact.Inverse(covariance) // if there is none, the weights stay zero
	for i, row := range inverse {
		weights[i] = int16(min(max(math.Round(exact.Dot(row, correlation)*(1<<storedBits)), math.MinInt16), math.MaxInt16))
	}
	return weights
}

func appendWeights(data []byte, weights []int16) []byte {
	for _, w := range weights {
		data = binary.BigEndian.AppendUint16(data, uint16(w))
	}
	return data
}

// cutWeights returns the weights with which data starts, if the predictor has any, and the rest of data.
func cutWeights(data []byte, kind Kind, s Source) (weights []int16, rest []byte, err error) {
	if kind < Optimal {
		return nil, data, nil
	}
	weights = make([]int16, tapsFor(len(s.Guides)))
	n, err := binary.Decode(data, binary.BigEndian, weights)
	if err != nil {
		return nil, nil, bitio.ErrDamaged
	}
	return weights, data[n:], nil
}
