package ops

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// PCA turns the channels into their principal components, or back.
type PCA struct {
	Components int     `range:"[1,256]" help:"how many components are kept; by default all"`
	Output     string  `default:"components" choices:"components,reconstruction" help:"give the components, or the image that is rebuilt from them"`
	With       Operand `help:"the image, of any size, whose mean and covariance are used; by default the input"`
	Inverse    bool    `help:"take components back to the channels of with"`
}

var _ = declare[PCA](about{
	name: "pca", motion: inPlace, family: familyTransform, takes: realSamples, onHost: "the eigenvectors of the covariance matrix",
	treats:   differencing.acrossChannels(),
	examples: []string{"pca components=1 output=reconstruction", "pca", "pca inverse=true with=original.png"},
	summary:  "Turn the channels into their principal components, or back",
	details: `This is the Hotelling transform. A component is a pixel's distance from the mean along an eigenvector of the
		channels' covariance, as f32. The one with most variance comes first, and each eigenvector's largest entry is positive.
		Pixels with NaN or an infinity are left out of the statistics. A reconstruction has the input's type. With inverse=true, the
		result has the type of the image in with=. There may be 256 channels.`,
})

func (o PCA) check() error {
	if o.Inverse && !o.With.given() || o.With.source == fromNumber {
		return errors.New("inverse needs the original image as with=, which cannot be a number")
	}
	return nil
}

func (o PCA) treatment(_ frame, declared treatment) treatment {
	if o.Inverse || o.Output == "reconstruction" {
		return declared.giving(sameUnits)
	}
	return declared
}

func (o PCA) lower(in frame) (_ frame, err error) {
	model := in
	if o.With.given() {
		if model, err = in.open(o.With); err != nil {
			return in, err
		}
	}
	color, bands := in.withoutAlpha(), model.colors()
	kept := cmp.Or(o.Components, bands)
	if o.Inverse {
		kept = min(kept, color.C)
	}
	switch {
	case model.complex || bands > maxSeparateChannels:
		return in, unsuitable("it takes up to %d real channels, not %s", maxSeparateChannels, model.format())
	case color.C > bands || color.C < bands && !o.Inverse:
		return in, unsuitable("the image has %d colour channels, but %s has %d", color.C, o.With, bands)
	case kept > bands:
		return in, unsuitable("components may be at most %d for a %s image, not %d", bands, model.format(), kept)
	}
	model = model.withoutAlpha()
	if !o.Inverse {
		model = in.alike(model)
	}
	axes := model.principalAxes()
	if o.Inverse {
		return axes.rebuild(color, kept, model).withAlphaOf(in), nil
	}
	components := axes.project(color, kept)
	if o.Output == "reconstruction" {
		return axes.rebuild(components, kept, color).withAlphaOf(in), nil
	}
	return components.withAlphaOf(in), nil
}

// principalAxes are the statistics of an image, in units in which it has this white.
type principalAxes struct {
	// table has an eigenvector in each row, and then a row of means.
	table *plan.Node
	white float64
}

func (a principalAxes) entry(component, band plan.Int) plan.Float {
	return a.table.At(band, component, plan.I(0), plan.Replicate).Float()
}

func (a principalAxes) mean(band plan.Int, white float64) plan.Float {
	return rescaled(a.entry(plan.I(a.table.W), band), a.white, white)
}

func (a principalAxes) project(in frame, kept int) frame {
	sum := foldChannels(in.C, []plan.Float{plan.F(0)}, func(band plan.Int, sum []plan.Float) []plan.Float {
		return []plan.Float{in.sample(band).Sub(a.mean(band, in.white)).Mul(a.entry(plan.Channel(), band)).Add(sum[0])}
	})[0]
	return in.bands(plan.NewMap(in.With(kept, plan.F32), sum))
}

// rebuild takes components back to an image with the type and the meaning of like.
func (a principalAxes) rebuild(components frame, kept int, like frame) frame {
	sum := foldChannels(kept, []plan.Float{plan.F(0)}, func(component plan.Int, sum []plan.Float) []plan.Float {
		return []plan.Float{components.sample(component).Mul(a.entry(component, plan.Channel())).Add(sum[0])}
	})[0]
	return like.holding(plan.NewMap(like.Sized(components.W, components.H), sum.Add(a.mean(plan.Channel(), like.white))))
}

// limbBits is the size of the parts in which floats are multiplied, so that products fit a vote. Two hold a float's mantissa.
const limbBits = 12

// principalAxes sums the products of the bands as integers, so no order of summing changes the result.
// Floats and u32 become integers of two limbs, over the image's range.
func (in frame) principalAxes() principalAxes {
	b, c, n := in.binning(1<<(2*limbBits)), plan.Channel(), in.C
	counted := plan.I(-1)
	if in.Type == plan.F32 {
		counted = plan.NewMap(in.With(1, plan.U32), foldChannels(n, []plan.Int{counted}, func(c plan.Int, all []plan.Int) []plan.Int {
			return []plan.Int{all[0].And(plan.Int(in.sample(c).IsFinite()))}
		})[0]).Here(plan.I(0)).Int()
	}
	if in.hasMissing() && in.Type != plan.F32 {
		counted = plan.Int(in.whereValid(everywhere))
	}
	whole := func(c plan.Int) plan.Int { return b.bin(in.Here(c)).And(counted) }
	tallies := []*plan.Node{plan.NewTally(in.Shape, plan.Sum, n+1,
		plan.Vote{Bin: c, Value: whole(c)}, plan.Vote{Bin: plan.Select(c.Equal(plan.I(0)), plan.I(n), plan.I(-1)), Value: counted.And(plan.I(1))})}
	// Pairing each band with the one lag further on, round a circle, meets every pair by half way.
	for lag := range n/2 + 1 {
		x, y := whole(c), whole(c.Plus(lag).Mod(plan.I(n)))
		products := []plan.Int{x.Mul(y)}
		if b.ranged {
			mask, shift := plan.I(1<<limbBits-1), plan.I(limbBits)
			x0, x1, y0, y1 := x.And(mask), x.ShiftRight(shift), y.And(mask), y.ShiftRight(shift)
			products = []plan.Int{x0.Mul(y0), x0.Mul(y1).Add(x1.Mul(y0)), x1.Mul(y1)}
		}
		votes := make([]plan.Vote, len(products))
		for limb, product := range products {
			votes[limb] = plan.Vote{Bin: c.Plus(limb * n), Value: product}
		}
		tallies = append(tallies, plan.NewTally(in.Shape, plan.Sum, len(votes)*n, votes...))
	}
	solved := plan.NewHost("principal axes", plan.Shape{W: n, H: n + 1, C: 1, Type: plan.F32}, solveAxes, tallies...)
	v := solved.Here(plan.I(0)).Float()
	return principalAxes{plan.NewMap(solved.Shape, plan.Select(plan.Y().Equal(plan.I(n)), b.level(v), v)), in.white}
}

// solveAxes takes the tallies of principalAxes to eigenvectors, and to means that are still in bins.
func solveAxes(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
	n := out.W
	bin := func(tally plan.Buffer, i int) *big.Int { return new(big.Int).SetUint64(tally.Bin(i)) }
	scatter := make([][]float64, n)
	for i := range scatter {
		scatter[i] = make([]float64, n)
		plan.RowOf[float32](out, n)[i] = float32(float64(in[0].Bin(i)) / float64(max(in[0].Bin(n), 1)))
	}
	for lag, tally := range in[1:] {
		for i := range n {
			j, sum := (i+lag)%n, new(big.Int)
			for limb := tally.W/n - 1; limb >= 0; limb-- {
				sum.Lsh(sum, limbBits).Add(sum, bin(tally, limb*n+i))
			}
			// This is the covariance times the square of the count, which has the same eigenvectors.
			sum.Mul(sum, bin(in[0], n)).Sub(sum, new(big.Int).Mul(bin(in[0], i), bin(in[0], j)))
			scatter[i][j], _ = sum.Float64()
			scatter[j][i] = scatter[i][j]
		}
	}
	_, vectors := exact.SymmetricEigen(scatter)
	for i, vector := range vectors {
		for j, v := range vector {
			plan.RowOf[float32](out, i)[j] = float32(v)
		}
	}
	return nil
}
