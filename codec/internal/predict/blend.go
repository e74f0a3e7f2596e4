package predict

import "github.com/twinpix/twinpix/codec/internal/raster"

// guesses is the number of predictions in a blend: the linear one, and four simple ones.
const guesses = 5

// A blend weights several guesses by how well each did at the neighbours. The linear one is the
// best in photographs, and the simple ones take over at sharp edges and in drawings.
type blend struct {
	guesses [guesses]int32
	errors  history[[guesses]int32]
}

func (b *blend) predict(p *predictor) int32 {
	var near [northEast + 1]int32
	for i := range near {
		near[i] = p.at(p.known, i)
	}
	if len(p.guides) > 0 {
		// A neighbour is expected to differ from this sample as it does in the last channel.
		guide := p.guides[0].Data
		for i := range near {
			near[i] += guide[p.index] - p.at(guide, i)
		}
	}
	b.guesses[0] = p.clamp(p.linear.predict(p))
	for i, guess := range [...]int32{near[west], near[north], near[west] + near[north] - near[northWest], near[northEast]} {
		b.guesses[i+1] = p.clamp(int64(guess) * one)
	}
	w, n, nw, ne := b.errors.at(&p.window, west), b.errors.at(&p.window, north), b.errors.at(&p.window, northWest), b.errors.at(&p.window, northEast)
	ww, nn := b.errors.at(&p.window, westWest), b.errors.at(&p.window, northNorth)
	var missed [guesses]int32
	least := int32(1 << 30)
	for i := range missed {
		missed[i] = 2*(w[i]+n[i]) + nw[i] + ne[i] + ww[i] + nn[i] + 32
		least = min(least, missed[i])
	}
	var sum, total int64
	for i, guess := range b.guesses {
		ratio := int64(uint32(least) << 8 / uint32(missed[i]))
		weight := ratio * ratio
		if i == 0 {
			weight *= 4
		}
		sum, total = sum+weight*int64(guess), total+weight
	}
	return int32((sum + total/2) / total)
}

func (b *blend) learn(p *predictor, sample int32) {
	errors := b.errors.here(&p.window)
	for i, guess := range b.guesses {
		errors[i] = raster.Abs(sample*one - guess)
	}
	// Adapting at every sample would gain little more, and is the dearest step.
	if p.index%3 == 0 {
		p.linear.adapt(tapsFor(len(p.guides)), sample*one-b.guesses[0])
	}
}
