package ops

import (
	"errors"
	"hash/crc32"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// Noise adds noise that depends only on the seed and the position, and so is the same on every device.
type Noise struct {
	Model     string   `default:"gaussian" choices:"gaussian,rayleigh,erlang,exponential,uniform,salt-pepper,periodic" help:"the kind of noise"`
	Seed      int64    `help:"each seed gives other noise"`
	Sigma     *float64 `range:"[0,]" help:"the standard deviation, in the image's units; by default 4% of white"`
	Mean      *float64 `help:"the mean; by default gaussian and uniform are centred on 0, and the lowest value of the other models is 0"`
	Order     int      `default:"2" range:"[1,100]" help:"for erlang, the number of exponential terms"`
	Amount    *float64 `default:"0.05" range:"[0,1]" help:"for salt-pepper, the share of samples that are replaced"`
	Salt      *float64 `default:"0.5" range:"[0,1]" help:"for salt-pepper, the share of the replaced samples that become white rather than 0"`
	At        Matrix   `default:"30,20" help:"for periodic, a row u,v or u,v,phase for each wave, in cycles per image and degrees"`
	Amplitude *float64 `help:"the amplitude of each wave; by default 10% of white"`
	Mono      bool     `help:"give all channels of a pixel the same noise"`
}

var _ = declare[Noise](about{
	name: "noise", family: familyRestoration, takes: realSamples,
	treats:   shifting.mixing().byWhite("Sigma", "Amplitude"),
	examples: []string{"noise model=gaussian seed=1", "noise salt-pepper amount=0.2 mono=true"},
	summary:  "Add random or periodic noise",
	details: `A random model is scaled to sigma and shifted to mean. A wave is amplitude sin(2π(ux/W + vy/H) + phase), which
		notch at=u,v removes. Integers saturate: convert to f32 first to keep the whole distribution. The generator is
		Threefry-2x32 on the sample's position, so a model repeats its noise unless the seed differs.`,
})

func (o Noise) check() error {
	if columns := len(o.At[0]); columns < 2 || columns > 3 || len(o.At) > 256 {
		return errors.New("at must have two or three columns and at most 256 rows, as in 30,12;0,45")
	}
	return nil
}

func (o Noise) lower(in frame) (frame, error) {
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		switch o.Model {
		case "periodic":
			return v.Add(o.waves(in.W, in.H).Times(in.levelOr(o.Amplitude, 0.1)))
		case "salt-pepper":
			hit, side := o.draw(in, plan.I(0))
			impulse := plan.Select(side.Uniform().LessEq(plan.F(*o.Salt)), plan.F(in.white), plan.F(0))
			return plan.Select(hit.Uniform().LessEq(plan.F(*o.Amount)), impulse, v)
		}
		z, mean, variance := o.variate(in)
		scale, shift := in.levelOr(o.Sigma, 0.04)/math.Sqrt(variance), 0.0
		if o.Mean != nil {
			shift = exact.MulAdd(-mean, scale, *o.Mean)
		}
		return v.Add(z.Times(scale).Plus(shift))
	}), nil
}

// levelOr returns a level that was given, or else a share of white.
func (in frame) levelOr(level *float64, share float64) float64 {
	if level != nil {
		return *level
	}
	return float64(share * in.white)
}

// draw returns two random words for the sample that a flat map is computing. No two models share theirs.
func (o Noise) draw(in frame, term plan.Int) (a, b plan.Int) {
	column := plan.X()
	if !o.Mono && in.colors() > 1 {
		column = column.Times(in.colors()).Add(plan.Channel())
	}
	return plan.Random(o.Seed, plan.Word(crc32.ChecksumIEEE([]byte(o.Model))).Add(term), column, plan.Y())
}

// variate returns a random number of the model's standard form, and the moments of that form.
func (o Noise) variate(in frame) (z plan.Float, mean, variance float64) {
	a, b := o.draw(in, plan.I(0))
	switch o.Model {
	case "rayleigh":
		return a.Exponential().Sqrt(), math.SqrtPi / 2, 1 - math.Pi/4
	case "exponential":
		return a.Exponential(), 1, 1
	case "uniform":
		return a.Uniform().Plus(-0.5), 0, 1.0 / 12
	case "erlang":
		return plan.Fold(o.Order, plan.F(0), func(term plan.Int, sum plan.Float) plan.Float {
			word, _ := o.draw(in, term)
			return sum.Add(word.Exponential())
		}), float64(o.Order), float64(o.Order)
	}
	return plan.Normal(a, b), 0, 1
}

// waves returns the sum of the sines. Phases count 2**-32 of a turn, so that whole turns overflow and cost no precision.
func (o Noise) waves(w, h int) plan.Float {
	steps := make([]uint32, 3*len(o.At))
	for i, wave := range o.At {
		for j, value := range wave {
			turns := float64(value / [...]float64{float64(w), float64(h), 360}[j])
			steps[3*i+j] = uint32(int64(math.Round((turns - math.Floor(turns)) * (1 << 32))))
		}
	}
	table := plan.NewTable(plan.Shape{W: len(o.At), H: 1, C: 3, Type: plan.U32}, steps)
	return plan.Fold(len(o.At), plan.F(0), func(i plan.Int, sum plan.Float) plan.Float {
		phase := plan.X().Mul(table.Entry(i, 0).Int()).Add(plan.Y().Mul(table.Entry(i, 1).Int()).Add(table.Entry(i, 2).Int()))
		sin, _ := phase.Float().Times(0x1p-32).SinCosTurns()
		return sum.Add(sin)
	})
}
