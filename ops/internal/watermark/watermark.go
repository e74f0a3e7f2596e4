// Package watermark builds the plans of a spread-spectrum watermark in the cosine transform of 8x8 blocks.
//
// Twelve coefficients of each block are nudged up or down by a pattern of signs that comes from a key. Four of
// them are pilots, which show that the mark is there. The other eight carry the bits of a picture, each many times.
// Marked images outlive releases, so the pattern and the places must never change.
package watermark

import (
	"crypto/sha256"
	"encoding/binary"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// White is the white of the brightness that this package takes.
const White = 255

const (
	block = 8
	// Only the lowest kept by kept frequencies of a block are computed.
	kept     = 4
	carriers = 8
	pilot    = carriers
	unused   = carriers + 1
)

// roles says of each frequency which carrier it is. The lowest would show, and JPEG would remove the highest.
var roles = []uint8{
	unused, unused, 0, pilot,
	unused, 1, pilot, 2,
	3, pilot, 4, 5,
	pilot, 6, 7, unused,
}

// A Carrier is an image's coefficients, with a key's pattern over them.
type Carrier struct {
	coefficients *plan.Node
	seed         int64
	// These are expressions over the coefficients. activity is the mean magnitude of the block's twelve, and sign is 1 or -1.
	role           plan.Int
	activity, sign plan.Float
}

// New returns the carrier in a brightness from 0 to White.
func New(brightness *plan.Node, key string) Carrier {
	analysis := func(length int) *plan.Bands {
		return plan.NewBands((length+block-1)/block*kept, func(i int) (int, []float64) {
			return i / kept * block, weights(block, func(x int) float64 { return cosine(i%kept, x) })
		})
	}
	digest := sha256.Sum256([]byte(key))
	c := Carrier{
		coefficients: plan.NewResample(brightness, analysis(brightness.W), analysis(brightness.H), plan.Replicate, plan.F32),
		seed:         int64(binary.BigEndian.Uint64(digest[:])),
	}
	within := plan.I(kept - 1)
	c.role = plan.NewTable(plan.Shape{W: kept, H: kept, C: 1, Type: plan.U8}, roles).
		At(plan.X().And(within), plan.Y().And(within), plan.I(0), plan.Replicate).Int()

	sums := func(length int) *plan.Bands {
		return plan.NewBands(length, func(i int) (int, []float64) { return i - i%kept, []float64{1, 1, 1, 1} })
	}
	magnitudes := plan.NewMap(c.coefficients.Shape, plan.Select(c.role.Less(plan.I(unused)), c.coefficient().Abs(), plan.F(0)))
	c.activity = plan.NewResample(magnitudes, sums(magnitudes.W), sums(magnitudes.H), plan.Zero, plan.F32).Here(plan.I(0)).Float().Times(1.0 / 12)

	random, _ := plan.Random(c.seed, plan.I(0), plan.X(), plan.Y())
	c.sign = plan.Select(random.Less(plan.I(0)), plan.F(-1), plan.F(1))
	return c
}

func cosine(frequency, x int) float64 {
	if frequency == 0 {
		return math.Sqrt(1.0 / block)
	}
	_, cos := exact.SinCos(float64(frequency*(2*x+1)) / (4 * block))
	return cos / 2
}

func weights(n int, weight func(i int) float64) []float64 {
	row := make([]float64, n)
	for i := range row {
		row[i] = weight(i)
	}
	return row
}

func (c Carrier) coefficient() plan.Float { return c.coefficients.Here(plan.I(0)).Float() }

// bit returns which of so many bits a carrier holds. Each run of that many carriers holds them all, from a random one on.
func (c Carrier) bit(bits int) plan.Int {
	side, count := plan.I(kept), plan.I(bits)
	number := plan.Y().Div(side).Times(c.coefficients.W / kept).Add(plan.X().Div(side)).Times(carriers).Add(c.role)
	turn, _ := plan.Random(c.seed, plan.I(1), number.Div(count), plan.I(0))
	return number.Add(turn.ShiftRight(plan.I(8))).Mod(count)
}

// pattern returns the sign that each coefficient is nudged by, or 0. picture is a mask, or nil for the pilots alone.
func (c Carrier) pattern(picture *plan.Node) plan.Float {
	carried := plan.F(0)
	if picture != nil {
		bit, width := c.bit(picture.W*picture.H), plan.I(picture.W)
		set := plan.I(0).Less(picture.At(bit.Mod(width), bit.Div(width), plan.I(0), plan.Replicate).Int())
		carried = plan.Select(c.role.Less(plan.I(carriers)), plan.Select(set, c.sign, c.sign.Neg()), carried)
	}
	return plan.Select(c.role.Equal(plan.I(pilot)), c.sign, carried)
}

// Mark returns what to add to an image of the given size. Busy blocks hide more, so they get up to twice the strength.
func (c Carrier) Mark(picture *plan.Node, strength float64, size image.Point) *plan.Node {
	nudges := plan.NewMap(c.coefficients.Shape, c.pattern(picture).Mul(c.activity.Times(0.25).Clamp(1, 4).Sqrt()).Times(strength))
	synthesis := func(length int) *plan.Bands {
		return plan.NewBands(length, func(i int) (int, []float64) {
			return i / block * kept, weights(kept, func(frequency int) float64 { return cosine(frequency, i%block) })
		})
	}
	return plan.NewResample(nudges, synthesis(size.X), synthesis(size.Y), plan.Zero, plan.F32)
}

// evidence returns each coefficient times signs, as a whole number below 2^13. Calm blocks count most, since there the image drowns the mark least.
func (c Carrier) evidence(signs plan.Float) plan.Int {
	weighted := c.coefficient().Times(1 << 12).Div(c.activity.Square().Plus(16)).Mul(signs).Round().Int()
	return plan.NewMap(c.coefficients.As(plan.U32), weighted).Here(plan.I(0)).Int()
}

// signedVote puts the magnitude of v in bin 2i if it is positive, and otherwise in the next.
func signedVote(i, v plan.Int) plan.Vote {
	return plan.Vote{Bin: i.Times(2).Add(v.Less(plan.I(0)).Int()), Value: v.Max(plan.I(0).Sub(v))}
}

func signedTotal(bins *plan.Node, i plan.Int) plan.Float {
	return bins.Total(i.Times(2)).Sub(bins.Total(i.Times(2).Plus(1)))
}

// Score returns, as one pixel, how many standard deviations the correlation with the pattern lies above chance. For an image
// that owes nothing to the key it is a sum with random signs, so it exceeds t with a chance below exp(-t²/2), by Hoeffding's bound.
func (c Carrier) Score(picture *plan.Node) *plan.Node {
	v := c.evidence(c.pattern(picture))
	bins := plan.NewTally(c.coefficients.Shape, plan.Sum, 3, signedVote(plan.I(0), v), plan.Vote{Bin: plan.I(2), Value: v.Mul(v)})
	return plan.NewMap(c.coefficients.Sized(1, 1), signedTotal(bins, plan.I(0)).Div(bins.Total(plan.I(2)).Max(plan.F(1)).Sqrt()))
}

// Picture returns the mask that the carriers vote for.
func (c Carrier) Picture(size image.Point) *plan.Node {
	bits := size.X * size.Y
	v := c.evidence(plan.Select(c.role.Less(plan.I(carriers)), c.sign, plan.F(0)))
	bins := plan.NewTally(c.coefficients.Shape, plan.Sum, 2*bits, signedVote(c.bit(bits), v))
	set := signedTotal(bins, plan.Y().Times(size.X).Add(plan.X())).Greater(plan.F(0))
	return plan.NewMap(plan.Shape{W: size.X, H: size.Y, C: 1, Type: plan.U8}, plan.Select(set, plan.I(White), plan.I(0)))
}
