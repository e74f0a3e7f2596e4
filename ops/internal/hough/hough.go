// Package hough counts the pixels on straight lines.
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
	normals [][2]float32
}

// NewSpace returns the space that holds every line through an image, with distances step apart.
func NewSpace(width, height, angles int, step float64) Space {
	corner := []float64{float64(width), float64(height)}
	s := Space{Reach: int(math.Ceil(math.Sqrt(exact.Dot(corner, corner)) / step))}
	for i := range angles {
		sin, cos := exact.SinCos(float64(2*i-angles) / float64(4*angles))
		s.normals = append(s.normals, [2]float32{float32(cos / step), float32(-sin / step)})
	}
	return s
}

// Rows returns the number of distances.
func (s Space) Rows() int { return 2*s.Reach + 1 }

func (s Space) angles() int { return len(s.normals) }

// Votes returns the counts for a u8 image of zeros and ones.
func (s Space) Votes(set *plan.Node) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return s.count(ctx, in[0], out)
	}
	return plan.NewLineVotes(set, &plan.LineVotes{Normals: s.normals, Reach: s.Reach}, sequential)
}

// count is the CPU's algorithm. Its cost is in proportion to the pixels that are set.
func (s Space) count(ctx context.Context, set, out plan.Buffer) error {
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
	perX, perY := s.normals[angle][0], s.normals[angle][1]
	for _, p := range points {
		distance := float32(p[0]*perX) + float32(p[1]*perY)
		column[int(int32(math.Float64bits(float64(distance)+rounder)))+s.Reach]++
	}
}
