package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/pix"
)

// NoiseOptions configure [Noise].
type NoiseOptions struct {
	Box     Box  `range:"[0,]" help:"a patch that would be flat without noise, as x,y,width,height; by default the whole image"`
	Channel *int `range:"[0,]" help:"the channel to measure; by default the first"`
}

// A NoiseFit is a model of the samples of a patch, with the names of [ops.Noise].
type NoiseFit struct {
	// Model is gaussian, rayleigh, erlang, exponential, uniform or salt-pepper, and none for a flat patch.
	Model string `json:"model"`
	// Distance is Kolmogorov's: the largest difference between the cumulative shares of the model
	// and of the samples. The right model is seldom above 1/√samples.
	Distance float64 `json:"distance"`
	// Mean includes the level of the patch. For salt-pepper, it and Sigma describe the samples that were not replaced.
	Mean  float64 `json:"mean"`
	Sigma float64 `json:"sigma"`
	// Order is the number of exponential terms, for erlang.
	Order int `json:"order"`
	// Amount is the share of samples at 0 or white, and Salt the share of those at white, for salt-pepper.
	Amount float64 `json:"amount"`
	Salt   float64 `json:"salt"`
}

// A NoiseEstimate is the best fit, and all that were tried.
type NoiseEstimate struct {
	NoiseFit
	Samples int `json:"samples"`
	// Fits begin with the best.
	Fits []NoiseFit `json:"fits"`
}

// Noise fits each model to a patch by its moments, and picks the nearest. Erlang noise can imitate
// the others, so it has to be nearer by 0.5/√samples. The patch should not be clipped at 0 or white.
func Noise(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o NoiseOptions) (NoiseEstimate, error) {
	if err := begin(engine, m, &o); err != nil {
		return NoiseEstimate{}, err
	}
	all, err := populations(ctx, m, o.Box, cmp.Or(o.Channel, new(0)))
	if err != nil {
		return NoiseEstimate{}, err
	}
	p := all[0]
	if p.variance == 0 {
		flat := NoiseFit{Model: "none", Mean: p.mean}
		return NoiseEstimate{flat, p.count, []NoiseFit{flat}}, nil
	}
	models := p.continuousModels()
	if impulses, ok := p.impulseModel(ctx); ok {
		models = append(models, impulses)
	}
	fits := p.score(ctx, models)
	handicap := map[string]float64{"erlang": 0.5 / math.Sqrt(float64(p.count))}
	slices.SortStableFunc(fits, func(a, b NoiseFit) int {
		return cmp.Compare(a.Distance+handicap[a.Model], b.Distance+handicap[b.Model])
	})
	return NoiseEstimate{fits[0], p.count, fits}, ctx.Err()
}

// A noiseModel gives the share of samples below a level.
type noiseModel struct {
	NoiseFit
	below func(level float64) float64
}

func gaussianBelow(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func (p *population) continuousModels() []noiseModel {
	sigma := math.Sqrt(p.variance)
	// Each shape is given for a mean of 0 and a deviation of 1.
	model := func(name string, order int, shape func(z float64) float64) noiseModel {
		return noiseModel{NoiseFit{Model: name, Mean: p.mean, Sigma: sigma, Order: order}, func(v float64) float64 { return shape((v - p.mean) / sigma) }}
	}
	const maxOrder = 100 // the skewness is 2/√order
	order := max(math.Round(4/math.Pow(max(p.skewness(), 2/math.Sqrt(maxOrder)), 2)), 2)
	return []noiseModel{
		model("gaussian", 0, gaussianBelow),
		model("uniform", 0, func(z float64) float64 { return min(max(0.5+z/math.Sqrt(12), 0), 1) }),
		model("exponential", 0, func(z float64) float64 { return 1 - math.Exp(-max(z+1, 0)) }),
		model("rayleigh", 0, func(z float64) float64 {
			r := max(z*math.Sqrt(4-math.Pi)+math.Sqrt(math.Pi), 0) / 2
			return 1 - math.Exp(-r*r)
		}),
		model("erlang", int(order), func(z float64) float64 { return mathext.GammaIncReg(order, max(order+z*math.Sqrt(order), 0)) }),
	}
}

// impulseModel is a Gaussian with spikes at 0 and white. It applies if they stand clear of it, unlike samples that were clipped.
func (p *population) impulseModel(ctx context.Context) (noiseModel, bool) {
	white, total := p.white(), float64(p.count)
	var pepper, salt, rest, sum, squares float64
	p.each(ctx, func(v float64, n int) {
		switch weight, d := float64(n), v-p.mean; v {
		case 0:
			pepper += weight
		case white:
			salt += weight
		default:
			rest, sum, squares = rest+weight, sum+weight*d, squares+weight*d*d
		}
	})
	shift := ratio(sum, rest)
	mean, sigma := p.mean+shift, math.Sqrt(max(ratio(squares, rest)-shift*shift, 0))
	const apart = 3
	if !(pepper > 0 && mean > apart*sigma || salt > 0 && white-mean > apart*sigma) {
		return noiseModel{}, false
	}
	fit := NoiseFit{Model: "salt-pepper", Mean: mean, Sigma: sigma, Amount: (salt + pepper) / total, Salt: salt / (salt + pepper)}
	return noiseModel{fit, func(v float64) float64 {
		count := rest * gaussianBelow((v-mean)/max(sigma, white*1e-12))
		if v > 0 {
			count += pepper
		}
		if v > white {
			count += salt
		}
		return count / total
	}}, true
}

// score compares the models with the samples at the edges between bins. The outermost are left out, where clipping gathers the tails.
func (p *population) score(ctx context.Context, models []noiseModel) []NoiseFit {
	b := bins{p.min, p.max, 4099} // a prime, so that no edge falls on a round value
	if p.image.Format().Type.IsInteger() && p.max-p.min < 1<<16 {
		b = bins{p.min - 0.5, p.max + 0.5, int(p.max-p.min) + 1}
	}
	counts, fits := p.counts(ctx, b), make([]NoiseFit, len(models))
	for i, model := range models {
		below := 0
		for bin, n := range counts[:len(counts)-1] {
			below += n
			model.Distance = max(model.Distance, math.Abs(model.below(b.edge(bin+1))-float64(below)/float64(p.count)))
		}
		fits[i] = model.NoiseFit
	}
	return fits
}
