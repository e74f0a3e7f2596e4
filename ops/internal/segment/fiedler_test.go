package segment

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestFiedlerVectorMatchesGonum(t *testing.T) {
	const w, n = 5, 60
	random := rand.New(rand.NewPCG(1, 2))
	g, normalized := graph{make([][]link, n), make([]float64, n)}, mat.NewSymDense(n, nil)
	for i := range n {
		g.volumes[i] = 10 + 30*random.Float64()
		for _, j := range []int{i - 1, i - w} {
			if j < 0 {
				continue
			}
			weight := random.Float64()
			g.links[i], g.links[j] = append(g.links[i], link{j, weight}), append(g.links[j], link{i, weight})
			normalized.SetSym(i, j, -weight/math.Sqrt(g.volumes[i]*g.volumes[j]))
			normalized.SetSym(i, i, normalized.At(i, i)+weight/g.volumes[i])
			normalized.SetSym(j, j, normalized.At(j, j)+weight/g.volumes[j])
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(normalized, true) {
		t.Fatal("gonum finds no eigenvectors")
	}
	eigen.VectorsTo(&vectors)
	cosine := 0.0
	for i, y := range g.fiedler(t.Context()) {
		cosine += y * math.Sqrt(g.volumes[i]) * vectors.At(i, 1)
	}
	if math.Abs(math.Abs(cosine)-1) > 1e-9 {
		t.Errorf("the cosine between the two vectors is %g", cosine)
	}
}
