package measure

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/pix"
)

// TextureOptions configure [Texture].
type TextureOptions struct {
	Offset    *[2]int     `default:"1,0" range:"[-16777216,16777216]" help:"the step from the first pixel of a pair to the second, as x,y"`
	Levels    int         `default:"8" range:"[2,1024]" help:"the number of grey levels, and so the side of the matrix"`
	Range     *[2]float64 `help:"the samples that the levels span, as low,high; by default 0 to white, and for integers to white + 1"`
	Symmetric bool        `help:"count each pair in both orders"`
	Box       Box         `range:"[0,]" help:"the patch to measure, as x,y,width,height; by default the whole image"`
}

// Cooccurrence is a grey-level co-occurrence matrix and its features. In these, p is the matrix divided by Pairs.
type Cooccurrence struct {
	Pairs          int     `json:"pairs"`
	MaxProbability float64 `json:"max_probability"`
	// Correlation is Pearson's, between i and j. It is 1 if either is constant.
	Correlation float64 `json:"correlation"`
	// Contrast is the sum of p (i-j)², and Dissimilarity that of p |i-j|.
	Contrast      float64 `json:"contrast"`
	Dissimilarity float64 `json:"dissimilarity"`
	// Energy is the sum of p², also called uniformity.
	Energy float64 `json:"energy"`
	// Homogeneity is the sum of p / (1 + |i-j|).
	Homogeneity float64 `json:"homogeneity"`
	// Entropy is in bits.
	Entropy float64 `json:"entropy"`
	// Matrix[i][j] counts the pixels of level i that have level j at the offset.
	Matrix [][]int `json:"matrix"`
}

// Texture counts the pairs of pixels that lie wholly inside the luma. A sample beyond
// the range takes the nearest level, and a pair with one that is missing or not finite is left out.
func Texture(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o TextureOptions) (Cooccurrence, error) {
	if err := begin(engine, m, &o); err != nil {
		return Cooccurrence{}, err
	}
	levels := bins{0, m.Format().White, o.Levels}
	if m.Format().Type.IsInteger() {
		levels.high++
	}
	levels, err := levels.within(o.Range)
	if err != nil {
		return Cooccurrence{}, err
	}
	if m, err = o.Box.of(m); err != nil {
		return Cooccurrence{}, err
	}
	if m, err = gray(ctx, engine, m); err != nil {
		return Cooccurrence{}, err
	}
	if o.Range == nil {
		checkWhite(ctx, "texture", m, "give range")
	}
	counts, err := o.countPairs(ctx, m, levels)
	if err != nil {
		return Cooccurrence{}, err
	}
	if slices.Max(counts) == 0 {
		return Cooccurrence{}, unsuitable("no two samples of the %dx%d image lie at an offset of %d,%d", m.Format().Width, m.Format().Height, o.Offset[0], o.Offset[1])
	}
	return cooccurrence(counts, o.Levels), nil
}

func (o TextureOptions) countPairs(ctx context.Context, m *pix.Image, levels bins) ([]int, error) {
	f, dx, dy := m.Format(), o.Offset[0], o.Offset[1]
	counts, partners := make([]int, o.Levels*o.Levels), make([]float64, f.Width)
	return counts, eachRow(ctx, m, func(y int, row []float64) {
		if y+dy < 0 || y+dy >= f.Height {
			return
		}
		readRow(partners, m, 0, y+dy)
		for x := max(0, -dx); x < min(f.Width, f.Width-dx); x++ {
			if !isFinite(row[x] + partners[x+dx]) {
				continue
			}
			i, j := levels.index(row[x]), levels.index(partners[x+dx])
			if counts[i*o.Levels+j]++; o.Symmetric {
				counts[j*o.Levels+i]++
			}
		}
	})
}

func cooccurrence(counts []int, levels int) Cooccurrence {
	c := Cooccurrence{Matrix: slices.Collect(slices.Chunk(counts, levels)), Correlation: 1}
	var sumI, sumJ int
	for k, n := range counts {
		c.Pairs, sumI, sumJ = c.Pairs+n, sumI+k/levels*n, sumJ+k%levels*n
	}
	pairs := float64(c.Pairs)
	var varianceI, varianceJ, covariance float64
	for k, n := range counts {
		p, i, j := float64(n)/pairs, float64(k/levels), float64(k%levels)
		apart, di, dj := math.Abs(i-j), i-float64(sumI)/pairs, j-float64(sumJ)/pairs
		c.MaxProbability = max(c.MaxProbability, p)
		c.Contrast += p * apart * apart
		c.Dissimilarity += p * apart
		c.Homogeneity += p / (1 + apart)
		varianceI, varianceJ, covariance = varianceI+p*di*di, varianceJ+p*dj*dj, covariance+p*di*dj
	}
	if varianceI > 0 && varianceJ > 0 {
		c.Correlation = covariance / math.Sqrt(varianceI*varianceJ)
	}
	c.Entropy, c.Energy = entropy(counts, c.Pairs)
	return c
}
