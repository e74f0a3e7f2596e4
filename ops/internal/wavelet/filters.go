package wavelet

import (
	"math"
	"slices"
)

// A Bank is the two lowpass filters of a wavelet, of one even length and laid out as in PyWavelets.
type Bank struct {
	analysis, synthesis []float64
	// Symmetric is set if the filters have odd lengths and are symmetric, which mirroring at the edges needs.
	Symmetric bool
}

// Banks holds the wavelets by name.
var Banks = map[string]Bank{
	"haar": orthogonal(math.Sqrt2/2, math.Sqrt2/2),
	"db2":  orthogonal(0.48296291314453416, 0.8365163037378079, 0.2241438680420134, -0.12940952255126037),
	"db4": orthogonal(0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854,
		-0.18703481171909309, 0.030841381835560764, 0.0328830116668852, -0.010597401785069032),
	"sym4": orthogonal(0.0322231006040427, -0.012603967262037833, -0.09921954357684722, 0.29785779560527736,
		0.8037387518059161, 0.49761866763201545, -0.02963552764599851, -0.07576571478927333),
	"bior6.8": biorthogonal(
		[]float64{
			0.8259229974584023, 0.4207962846098268, -0.09405920349573646, -0.07726317316720414, 0.04973290349094079,
			0.01193456527972926, -0.016990639867602342, -0.0019142861290887667, 0.0019088317364812906,
		},
		[]float64{0.7589077294536541, 0.41784910915027457, -0.04036797903033992, -0.07872200106262882, 0.014467504896790148, 0.014426282505624435}),
	"cdf97": biorthogonal(
		[]float64{0.8526986790088938, 0.37740285561283066, -0.11062440441843718, -0.023849465019556843, 0.03782845550726404},
		[]float64{0.7884856164055829, 0.41809227322161724, -0.04068941760916406, -0.06453888262869706}),
	"cdf53": biorthogonal([]float64{math.Sqrt2 * 3 / 4, math.Sqrt2 / 4, -math.Sqrt2 / 8}, []float64{math.Sqrt2 / 2, math.Sqrt2 / 4}),
}

func orthogonal(synthesis ...float64) Bank {
	analysis := slices.Clone(synthesis)
	slices.Reverse(analysis)
	return Bank{analysis, synthesis, false}
}

// biorthogonal takes each filter from its centre outwards.
func biorthogonal(analysis, synthesis []float64) Bank {
	half := len(analysis)
	around := func(centre int, side []float64) []float64 {
		filter := make([]float64, 2*half)
		for i, w := range side {
			filter[centre-i], filter[centre+i] = w, w
		}
		return filter
	}
	return Bank{around(half, analysis), around(half-1, synthesis), true}
}

// Length returns the taps of the filters.
func (b Bank) Length() int { return len(b.analysis) }

// analyzing returns the weight of sample 2k+offset in coefficient k of a band: 0 for the approximation, 1 for the detail.
func (b Bank) analyzing(band, offset int) float64 {
	return tap(b.Length()/2-offset, band, b.analysis, b.synthesis, 0)
}

// synthesizing returns the weight of coefficient k of a band in sample 2k+offset.
func (b Bank) synthesizing(band, offset int) float64 {
	return tap(b.Length()/2-1+offset, band, b.synthesis, b.analysis, 1)
}

// tap returns weight i of a lowpass filter, or of its highpass: the other lowpass with every second weight negated.
func tap(i, band int, low, other []float64, negated int) float64 {
	switch {
	case i < 0 || i >= len(low):
		return 0
	case band == 0:
		return low[i]
	case i%2 == negated:
		return -other[i]
	}
	return other[i]
}
