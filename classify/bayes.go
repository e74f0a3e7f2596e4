package classify

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gaussians is the Bayes rule. Each list has an entry for each class.
type gaussians struct {
	Priors      []float64     `json:"priors"`
	Means       [][]float64   `json:"means"`
	Covariances [][][]float64 `json:"covariances"`

	// A covariance is its lower factor times the transpose. offsets hold the terms of the log posterior that no row changes.
	factors []*mat.TriDense
	offsets []float64
}

// fitGaussians takes the maximum-likelihood covariance. The ridge keeps it invertible where a feature
// is constant within a class or follows from others, as it often does in a table of regions.
func fitGaussians(ctx context.Context, s samples, ridge float64, equalPriors bool) *gaussians {
	features, counts := len(s.rows[0]), s.counts()
	g := &gaussians{Means: s.means(), Covariances: make([][][]float64, s.classes)}
	for class, n := range counts {
		prior := float64(n) / float64(len(s.rows))
		if equalPriors {
			prior = 1 / float64(s.classes)
		}
		g.Priors = append(g.Priors, prior)
		g.Covariances[class] = slices.Collect(slices.Chunk(make([]float64, features*features), features))
	}
	deviation := make([]float64, features)
	for i := 0; i < len(s.rows) && ctx.Err() == nil; i++ {
		class := s.classOf[i]
		floats.SubTo(deviation, s.rows[i], g.Means[class])
		for j, row := range g.Covariances[class] {
			floats.AddScaled(row, deviation[j]/float64(counts[class]), deviation)
		}
	}
	for j := range features {
		_, overall := spread(s.rows, j)
		for _, covariance := range g.Covariances {
			covariance[j][j] += ridge * overall * overall
		}
	}
	return g
}

func (g *gaussians) prepare(features, classes int) error {
	if len(g.Priors) != classes || slices.Min(g.Priors) <= 0 || !hasShape(g.Means, classes, features) || len(g.Covariances) != classes {
		return errors.New("each class needs a prior above 0, a mean and a covariance")
	}
	for class, covariance := range g.Covariances {
		if !hasShape(covariance, features, features) {
			return errors.New("a covariance needs a row and a column for each feature")
		}
		var cholesky mat.Cholesky
		if !cholesky.Factorize(mat.NewSymDense(features, slices.Concat(covariance...))) {
			return errors.New("the covariance of a class has no inverse: train with a larger ridge")
		}
		var factor mat.TriDense
		cholesky.LTo(&factor)
		g.factors, g.offsets = append(g.factors, &factor), append(g.offsets, math.Log(g.Priors[class])-cholesky.LogDet()/2)
	}
	return nil
}

func (g *gaussians) decide(row []float64) (class int, confidence float64) {
	scores, whitened := make([]float64, len(g.Means)), make([]float64, len(row))
	for i, mean := range g.Means {
		floats.SubTo(whitened, row, mean)
		blas64.Trsv(blas.NoTrans, g.factors[i].RawTriangular(), blas64.Vector{N: len(row), Inc: 1, Data: whitened})
		scores[i] = g.offsets[i] - floats.Dot(whitened, whitened)/2
	}
	class = floats.MaxIdx(scores)
	return class, math.Exp(scores[class] - floats.LogSumExp(scores))
}
