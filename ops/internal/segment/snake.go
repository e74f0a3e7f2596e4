package segment

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// Snake moves a contour under a field of forces, against its own stiffness (Kass, Witkin and Terzopoulos).
type Snake struct {
	Elasticity, Rigidity float64
	Balloon              float64 // the force along the outward normal
	Steps                int
}

const (
	snakeSpacing  = 2.0 // pixels between points
	snakeTimeStep = 0.5
	// stepsPerSpacing is how long points may drift before they are spread evenly again.
	stepsPerSpacing = 8
	minSnakePoints  = 8
	maxSnakePoints  = 1 << 14
)

// Run returns where a contour ends up, or nothing if it collapses. forces has the channels x and y.
func (s Snake) Run(ctx context.Context, c Contour, forces plan.Buffer) (Contour, error) {
	c = slices.Clone(c)
	if c.area() < 0 {
		slices.Reverse(c)
	}
	c.confine(forces.Shape)
	weights := s.response()
	var pushed Contour
	for step := range s.Steps {
		if err := ctx.Err(); err != nil || c.area() < 1 {
			return nil, err
		}
		if step%stepsPerSpacing == 0 {
			c = c.evenlySpaced().untangled()
		}
		n := len(c)
		pushed = pushed[:0]
		for i, p := range c {
			along := c[(i+1)%n].plus(-1, c[(i+n-1)%n])
			force := forceAt(forces, p).plus(s.Balloon/max(along.length(), 1e-9), Point{along.Y, -along.X})
			pushed = append(pushed, p.plus(snakeTimeStep, force))
		}
		for i := range c {
			c[i] = pushed[i]
			for j, before, after := 1, i, i; j < len(weights); j++ {
				before, after = (before+n-1)%n, (after+1)%n
				c[i] = c[i].plus(weights[j], pushed[before].plus(1, pushed[after]).plus(-2, pushed[i]))
			}
		}
		c.confine(forces.Shape)
	}
	return c, nil
}

// response returns one side of the filter that solves the implicit step (1 - τα D² + τβ D⁴) x = b on a ring of any length.
func (s Snake) response() []float64 {
	const frequencies, negligible = 512, 1e-7
	var cosines, gains [frequencies]float64
	for k := range cosines {
		_, cosines[k] = exact.SinCos(float64(k) / frequencies)
		second := exact.MulAdd(-2, cosines[k], 2)
		gains[k] = 1 / exact.MulAdd(snakeTimeStep*second, exact.MulAdd(s.Rigidity, second, s.Elasticity), 1) / frequencies
	}
	weights := make([]float64, frequencies/2)
	for j := range weights {
		for k, gain := range gains {
			weights[j] = exact.MulAdd(gain, cosines[j*k%frequencies], weights[j])
		}
	}
	for math.Abs(weights[len(weights)-1]) < negligible {
		weights = weights[:len(weights)-1]
	}
	return weights
}

func forceAt(forces plan.Buffer, p Point) (sum Point) {
	left, top := math.Floor(p.X), math.Floor(p.Y)
	for dy, wy := range [...]float64{1 - (p.Y - top), p.Y - top} {
		for dx, wx := range [...]float64{1 - (p.X - left), p.X - left} {
			f := pixel(forces, plan.Replicate.Index(int(left)+dx, forces.W), plan.Replicate.Index(int(top)+dy, forces.H))
			sum = sum.plus(wx*wy, Point{float64(f[0]), float64(f[1])})
		}
	}
	return sum
}
