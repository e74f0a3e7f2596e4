// Package hough counts the pixels on straight lines, in two ways that give the same counts.
package hough

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// A Space has a column for each angle of a line's normal, from -90 degrees, and a row for each distance.
type Space struct {
	// Reach is the number of rows on either side of the distance 0.
	Reach int
	// normals holds, for each angle, the rows that one pixel in x and one in y move a line by.
	normals []float32
}

// NewSpace returns the space that holds every line through an image, with distances step apart.
func NewSpace(width, height, angles int, step float64) Space {
	corner := []float64{float64(width), float64(height)}
	s := Space{Reach: int(math.Ceil(math.Sqrt(exact.Dot(corner, corner)) / step))}
	for i := range angles {
		sin, cos := exact.SinCos(float64(2*i-angles) / float64(4*angles))
		s.normals = append(s.normals, float32(cos/step), float32(-sin/step))
	}
	return s
}

// Rows returns the number of distances.
func (s Space) Rows() int { return 2*s.Reach + 1 }

func (s Space) angles() int { return len(s.normals) / 2 }

// Tally returns the counts for a u8 image of zeros and ones.
func (s Space) Tally(set *plan.Node) *plan.Node {
	normals, angle := plan.NewTable(plan.Shape{W: s.angles(), H: 1, C: 2, Type: plan.F32}, s.normals), plan.Channel()
	distance := plan.X().Float().Mul(normals.Entry(angle, 0).Float()).Add(plan.Y().Float().Mul(normals.Entry(angle, 1).Float()))
	bins := plan.NewTally(set.With(s.angles(), plan.U8), plan.Sum, s.angles()*s.Rows(), plan.Vote{
		Bin: distance.Round().Int().Plus(s.Reach).Times(s.angles()).Add(angle), Value: set.Here(plan.I(0)).Int(),
	})
	return plan.NewMap(plan.Shape{W: s.angles(), H: s.Rows(), C: 1, Type: plan.U32}, bins.Entry(plan.Y().Times(s.angles()).Add(plan.X()), 0).Int())
}

// Count gives what Tally does, at a cost in proportion to the pixels that are set.
func (s Space) Count(ctx context.Context, set, out plan.Buffer) error {
	const pointsAtOnce = 1 << 16 // they stay in cache while every angle reads them
	columns := make([]uint32, s.angles()*s.Rows())
	var points [][2]float32
	for y := range set.H {
		for x, v := range set.Row(y) {
			if v != 0 {
				points = append(points, [2]float32{float32(x), float32(y)})
			}
		}
		if len(points) < pointsAtOnce && y+1 < set.H {
			continue
		}
		if err := workers.Each(ctx, s.angles(), func(angle int) { s.vote(columns[angle*s.Rows():][:s.Rows()], angle, points) }); err != nil {
			return err
		}
		points = points[:0]
	}
	for y := range out.H {
		row := plan.RowOf[uint32](out, y)
		for angle := range row {
			row[angle] = columns[angle*s.Rows()+y]
		}
	}
	return nil
}

func (s Space) vote(column []uint32, angle int, points [][2]float32) {
	// Added to this, a number is rounded to an integer, which is then the low bits of the sum.
	const rounder = 3 << 51
	perX, perY := s.normals[2*angle], s.normals[2*angle+1]
	for _, p := range points {
		distance := float32(p[0]*perX) + float32(p[1]*perY)
		column[int(int32(math.Float64bits(float64(distance)+rounder)))+s.Reach]++
	}
}
