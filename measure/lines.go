package measure

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/measure/internal/region"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// LineOptions configure [Lines].
type LineOptions struct {
	Count       int      `default:"20" range:"[1,10000]" help:"the most lines to give"`
	MinVotes    int      `range:"[1,]" help:"the fewest pixels on a line; by default half as many as on the strongest"`
	MinDistance *float64 `default:"9" range:"[0,]" help:"a weaker line is dropped if it is within this many pixels of a stronger one, and within min-angle"`
	MinAngle    *float64 `default:"10" range:"[0,90]" help:"a weaker line is dropped if it is within this many degrees of a stronger one, and within min-distance"`
	Gap         *float64 `default:"5" range:"[0,]" help:"the longest break within a segment, in pixels"`
	Angles      int      `default:"180" range:"[1,3600]" help:"the number of angles, spread over half a turn"`
	Step        float64  `default:"1" range:"[0.1,1000]" help:"the resolution in distance, in pixels"`
	Sigma       *float64 `default:"2" range:"[0,5000]" help:"the blur of canny, which finds the edges of an image that is no mask"`
}

// A Line is the points with x cos(Angle) - y sin(Angle) = Distance.
type Line struct {
	// Angle is the direction from the top left pixel to the line's nearest point, from 0 up to 360. Distance is never negative.
	Angle    float64 `json:"angle"`
	Distance float64 `json:"distance"`
	// Votes counts the set pixels on the line.
	Votes int `json:"votes"`
	// From and To are the ends of the longest segment of set pixels along it.
	From [2]int `json:"from" csv:"x,y"`
	To   [2]int `json:"to" csv:"x,y"`
}

// Lines returns the peaks of the Hough transform of a mask, strongest first. Any other
// image is first reduced to its edges, by [ops.Canny].
func Lines(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o LineOptions) ([]Line, error) {
	if err := begin(engine, m, &o); err != nil {
		return nil, err
	}
	edges, err := o.edges(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	votes, err := engine.Run(ctx, ops.Hough{Angles: o.Angles, Step: o.Step}, edges)
	if err != nil {
		return nil, err
	}
	peaks, err := findPeaks(ctx, votes, func(strongest float32) float32 { return cmp.Or(float32(o.MinVotes), strongest/2) })
	if err != nil {
		return nil, err
	}
	lines := []Line{}
	for _, p := range peaks {
		if len(lines) == o.Count || ctx.Err() != nil {
			break
		}
		line := normalForm(180*float64(p.x)/float64(o.Angles)-90, float64(p.y-votes.Format().Height/2)*o.Step)
		if !slices.ContainsFunc(lines, func(stronger Line) bool { return o.near(line, stronger) }) {
			line.Votes = int(p.value)
			line.From, line.To = o.longestSegment(line, edges)
			lines = append(lines, line)
		}
	}
	return lines, ctx.Err()
}

// edges returns the mask whose pixels vote, with none set where m is missing.
func (o LineOptions) edges(ctx context.Context, engine *dispatch.Engine, m *pix.Image) (*pix.Image, error) {
	m, err := gray(ctx, engine, m)
	if err != nil {
		return nil, err
	}
	if set, err := withHolesUnset(ctx, m); err != nil || region.IsMask(set) {
		return set, err
	}
	edges, err := engine.Run(ctx, ops.Canny{Sigma: o.Sigma}, m)
	if err != nil {
		return nil, err
	}
	return withHolesUnset(ctx, edges)
}

func normalForm(angle, distance float64) Line {
	if distance < 0 {
		angle += 180
	}
	return Line{Angle: math.Mod(angle+360, 360), Distance: math.Abs(distance)}
}

// normal returns the unit vector across the line, in the image's coordinates.
func (l Line) normal() (x, y float64) {
	sin, cos := math.Sincos(l.Angle * math.Pi / 180)
	return cos, -sin
}

// offset returns the signed distance of a point from the line.
func (l Line) offset(x, y float64) float64 {
	nx, ny := l.normal()
	return x*nx + y*ny - l.Distance
}

// near reports whether a line is only an echo of a stronger one. They are compared along the stronger
// one's segment, since their distances from a far origin differ widely for a small turn.
func (o LineOptions) near(line, stronger Line) bool {
	if math.Abs(math.Remainder(line.Angle-stronger.Angle, 180)) > *o.MinAngle {
		return false
	}
	a := line.offset(float64(stronger.From[0]), float64(stronger.From[1]))
	b := line.offset(float64(stronger.To[0]), float64(stronger.To[1]))
	return a*b <= 0 || min(math.Abs(a), math.Abs(b)) <= *o.MinDistance
}

// longestSegment walks along the line's nearer axis, and takes the nearest set pixel across it.
func (o LineOptions) longestSegment(line Line, edges *pix.Image) (from, to [2]int) {
	var normal [2]float64
	normal[0], normal[1] = line.normal()
	size, along, across := [2]int{edges.Format().Width, edges.Format().Height}, 0, 1
	if math.Abs(normal[0]) > math.Abs(normal[1]) {
		along, across = 1, 0
	}
	stride := 1 / math.Abs(normal[across])
	reach := (o.Step/2 + 0.5) * stride // half a pixel more than the voters, for a line between two angles
	var start, last [2]int
	found := false
	for i := range size[along] {
		centre, nearest := (line.Distance-float64(i)*normal[along])/normal[across], math.Inf(1)
		var p, hit [2]int
		for p[along], p[across] = i, int(max(math.Ceil(centre-reach), 0)); p[across] < size[across] && float64(p[across]) <= centre+reach; p[across]++ {
			if apart := math.Abs(float64(p[across]) - centre); apart < nearest && math.Abs(edges.At(p[0], p[1], 0)) > 0 {
				hit, nearest = p, apart
			}
		}
		if math.IsInf(nearest, 1) {
			continue
		}
		if !found || float64(i-last[along]-1)*stride > *o.Gap {
			start = hit
		}
		if last = hit; !found || i-start[along] > to[along]-from[along] {
			from, to, found = start, hit, true
		}
	}
	return from, to
}
