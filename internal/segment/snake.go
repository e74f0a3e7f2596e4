package segment

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// A Point is a position in an image, whose pixels' centres are at whole numbers.
type Point struct{ X, Y float64 }

func (p Point) plus(k float64, q Point) Point {
	return Point{exact.MulAdd(k, q.X, p.X), exact.MulAdd(k, q.Y, p.Y)}
}

func (p Point) length() float64 { return math.Sqrt(exact.MulAdd(p.X, p.X, float64(p.Y*p.Y))) }

// A Contour is a closed polygon.
type Contour []Point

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
			c = c.evenlySpaced()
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

func (c Contour) confine(shape plan.Shape) {
	for i, p := range c {
		c[i] = Point{min(max(p.X, -0.5), float64(shape.W)-0.5), min(max(p.Y, -0.5), float64(shape.H)-0.5)}
	}
}

// area is positive for a contour that runs clockwise as displayed.
func (c Contour) area() float64 {
	twice := 0.0
	for i, p := range c {
		next := c[(i+1)%len(c)]
		twice = exact.MulAdd(p.X+next.X, next.Y-p.Y, twice)
	}
	return twice / 2
}

func (c Contour) evenlySpaced() Contour {
	side := func(i int) Point { return c[(i+1)%len(c)].plus(-1, c[i]) }
	ends := make([]float64, len(c)+1)
	for i := range c {
		ends[i+1] = ends[i] + side(i).length()
	}
	total := ends[len(c)]
	spaced := make(Contour, int(min(max(total/snakeSpacing, minSnakePoints), maxSnakePoints)))
	i := 0
	for j := range spaced {
		position := total * float64(j) / float64(len(spaced))
		for ends[i+1] <= position {
			i++
		}
		spaced[j] = c[i].plus((position-ends[i])/(ends[i+1]-ends[i]), side(i))
	}
	return spaced
}

// Fill makes mask 255 at the pixels that c circles clockwise, and 0 elsewhere. Loops that have turned inside out stay empty.
func (c Contour) Fill(mask plan.Buffer) {
	type crossing struct{ x, turn int }
	rows := make([][]crossing, mask.H)
	for i, p := range c {
		q, turn := c[(i+1)%len(c)], -1
		if q.Y < p.Y {
			p, q, turn = q, p, 1
		}
		for y := max(int(math.Ceil(p.Y)), 0); float64(y) < q.Y && y < mask.H; y++ {
			x := math.Ceil(exact.MulAdd((float64(y)-p.Y)/(q.Y-p.Y), q.X-p.X, p.X))
			rows[y] = append(rows[y], crossing{min(max(int(x), 0), mask.W), turn})
		}
	}
	for y, crossings := range rows {
		slices.SortFunc(crossings, func(a, b crossing) int { return cmp.Compare(a.x, b.x) })
		row, winding, x := mask.Row(y), 0, 0
		clear(row)
		for _, next := range crossings {
			for ; x < next.x && winding > 0; x++ {
				row[x] = 255
			}
			winding, x = winding+next.turn, next.x
		}
	}
}
