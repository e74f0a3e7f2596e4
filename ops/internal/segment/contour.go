package segment

import (
	"cmp"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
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
	ends := make([]float64, len(c)+1)
	for i := range c {
		ends[i+1] = ends[i] + c.side(i).length()
	}
	total := ends[len(c)]
	spaced := make(Contour, int(min(max(total/snakeSpacing, minSnakePoints), maxSnakePoints)))
	i := 0
	for j := range spaced {
		position := total * float64(j) / float64(len(spaced))
		for ends[i+1] <= position {
			i++
		}
		spaced[j] = c[i].plus((position-ends[i])/(ends[i+1]-ends[i]), c.side(i))
	}
	return spaced
}

// Fill makes mask 255 at the pixels that c circles clockwise, and 0 elsewhere.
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

// untangled cuts a contour wherever it crosses itself, and keeps the loop of greater signed area.
// A loop that has turned inside out would otherwise grow under the very force that shrinks the rest.
func (c Contour) untangled() Contour {
	for {
		i, j, crosses := c.crossing()
		if !crosses {
			return c
		}
		inner, outer := c[i+1:j+1], slices.Concat(c[:i+1], c[j+1:])
		if c = outer; inner.area() > outer.area() {
			c = inner
		}
	}
}

// crossing returns two sides that cross, the earlier first. It sweeps along a slant that no usual outline has.
func (c Contour) crossing() (i, j int, crosses bool) {
	places, order, longest := make([]float64, len(c)), make([]int, len(c)), 0.0
	for i, p := range c {
		places[i], order[i], longest = exact.MulAdd(0.85, p.X, float64(0.52*p.Y)), i, max(longest, c.side(i).length())
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(places[a], places[b]), a-b) })
	for rank, a := range order {
		for _, b := range order[rank+1:] {
			if places[b]-places[a] > longest+longest {
				break
			}
			if c.straddles(a, b) && c.straddles(b, a) {
				return min(a, b), max(a, b), true
			}
		}
	}
	return 0, 0, false
}

// straddles reports whether side a has its ends strictly to the left and the right of side b.
func (c Contour) straddles(a, b int) bool {
	along := c.side(b)
	turn := func(p Point) float64 { return float64(along.X*(p.Y-c[b].Y)) - float64(along.Y*(p.X-c[b].X)) }
	return turn(c[a])*turn(c[(a+1)%len(c)]) < 0
}

func (c Contour) side(i int) Point { return c[(i+1)%len(c)].plus(-1, c[i]) }
