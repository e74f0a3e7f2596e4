package measure

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/pix"
)

// MomentOptions configure [Moments].
type MomentOptions struct {
	Binary bool `help:"weigh every set pixel as 1, rather than by its sample"`
}

// MomentSet holds moments up to the third order. In Mpq, p is the power of x and q that of y.
type MomentSet struct {
	M00 float64 `json:"m00"`
	M10 float64 `json:"m10"`
	M01 float64 `json:"m01"`
	M20 float64 `json:"m20"`
	M11 float64 `json:"m11"`
	M02 float64 `json:"m02"`
	M30 float64 `json:"m30"`
	M21 float64 `json:"m21"`
	M12 float64 `json:"m12"`
	M03 float64 `json:"m03"`
}

// ImageMoments are the moments of a whole image, as OpenCV's moments and HuMoments give them.
type ImageMoments struct {
	Centroid [2]float64 `json:"centroid" csv:"x,y"`
	// Raw is about the top left pixel, and Central about the centroid.
	Raw     MomentSet `json:"raw"`
	Central MomentSet `json:"central"`
	// Normalized is Central divided by |m00|^(1 + (p+q)/2).
	Normalized MomentSet `json:"normalized"`
	// Hu holds the seven invariants to translation, scale and rotation. A reflection changes the sign of the last.
	Hu [7]float64 `json:"hu"`
}

// Moments returns the moments of the luma. Samples that are not finite weigh nothing.
// If all weights sum to 0, so that there is no centroid, only Raw is filled in.
func Moments(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o MomentOptions) (ImageMoments, error) {
	if err := begin(engine, m, &o); err != nil {
		return ImageMoments{}, err
	}
	m, err := gray(ctx, engine, m)
	if err != nil {
		return ImageMoments{}, err
	}
	var result ImageMoments
	if result.Raw, err = o.about(ctx, m, [2]float64{}); err != nil || result.Raw.M00 == 0 {
		return result, err
	}
	// A second pass keeps the digits that expanding the raw moments would cancel.
	result.Centroid = [2]float64{result.Raw.M10 / result.Raw.M00, result.Raw.M01 / result.Raw.M00}
	result.Central, err = o.about(ctx, m, result.Centroid)
	result.Central.M10, result.Central.M01 = 0, 0
	result.Normalized = result.Central.normalized()
	result.Hu = result.Normalized.hu()
	return result, err
}

func (o MomentOptions) about(ctx context.Context, m *pix.Image, origin [2]float64) (MomentSet, error) {
	var set MomentSet
	err := eachRow(ctx, m, func(y int, row []float64) {
		var s0, s1, s2, s3 float64
		for x, v := range row {
			if o.Binary && math.Abs(v) > 0 {
				v = 1
			}
			if dx := float64(x) - origin[0]; isFinite(v) {
				s0, s1, s2, s3 = s0+v, s1+v*dx, s2+v*dx*dx, s3+v*dx*dx*dx
			}
		}
		set.addRow(float64(y)-origin[1], s0, s1, s2, s3)
	})
	return set, err
}

// addRow adds the pixels at one y, given the sums of their weights times the powers of x.
func (m *MomentSet) addRow(y, s0, s1, s2, s3 float64) {
	m.M00, m.M10, m.M20, m.M30 = m.M00+s0, m.M10+s1, m.M20+s2, m.M30+s3
	m.M01, m.M11, m.M21 = m.M01+s0*y, m.M11+s1*y, m.M21+s2*y
	m.M02, m.M12, m.M03 = m.M02+s0*y*y, m.M12+s1*y*y, m.M03+s0*y*y*y
}

func (m MomentSet) normalized() MomentSet {
	second := 1 / (m.M00 * m.M00)
	third := second / math.Sqrt(math.Abs(m.M00))
	return MomentSet{
		M00: math.Copysign(1, m.M00), M20: m.M20 * second, M11: m.M11 * second, M02: m.M02 * second,
		M30: m.M30 * third, M21: m.M21 * third, M12: m.M12 * third, M03: m.M03 * third,
	}
}

// hu returns the invariants of normalised moments. As complex moments, they are moduli and products.
func (m MomentSet) hu() [7]float64 {
	c20 := complex(m.M20-m.M02, 2*m.M11)
	c30 := complex(m.M30-3*m.M12, 3*m.M21-m.M03)
	c12 := complex(m.M30+m.M12, -m.M21-m.M03)
	norm := func(c complex128) float64 { return real(c)*real(c) + imag(c)*imag(c) }
	skew := c30 * c12 * c12 * c12
	return [7]float64{m.M20 + m.M02, norm(c20), norm(c30), norm(c12), real(skew), real(c20 * c12 * c12), imag(skew)}
}
