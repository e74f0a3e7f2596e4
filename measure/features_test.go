package measure_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// The example's y runs upwards.
func TestWorkedNormalForm(t *testing.T) {
	e := optest.Worked(t, "line-normal-form")
	a, b, c := e.Given("a")[0], e.Given("b")[0], e.Given("c")[0]
	m := drawn(t, 200, 200, func(x, y int) bool { return math.Abs(a*float64(x)-b*float64(y)+c) < math.Hypot(a, b)/2 })
	lines := run(t, measure.Lines, m, measure.LineOptions{})
	if len(lines) != 1 {
		t.Fatalf("the lines are %v", lines)
	}
	checkAll(e, map[string]float64{"theta_degrees": lines[0].Angle, "s": lines[0].Distance})
}

func TestLinesHaveTheirLongestSegments(t *testing.T) {
	m := drawn(t, 120, 100, func(x, y int) bool {
		return y == 70 && x >= 5 && x <= 110 && (x < 20 || x > 30) && x != 60 || x == 95 && y < 60 || x == 80 && y >= 5 && y < 62
	})
	want := []measure.Line{
		{Angle: 270, Distance: 70, Votes: 94, From: [2]int{31, 70}, To: [2]int{110, 70}},
		{Angle: 0, Distance: 95, Votes: 61, From: [2]int{95, 0}, To: [2]int{95, 59}},
		{Angle: 0, Distance: 80, Votes: 58, From: [2]int{80, 5}, To: [2]int{80, 61}},
	}
	if got := run(t, measure.Lines, m, measure.LineOptions{}); !slices.Equal(got, want) {
		t.Errorf("the lines are %v", got)
	}
	if got := run(t, measure.Lines, m, measure.LineOptions{MinDistance: new(20.0)}); !slices.Equal(got, want[:2]) {
		t.Errorf("20 pixels apart, the lines are %v", got)
	}
}

func TestLinesOfAGreyImageAreItsEdges(t *testing.T) {
	m := optest.Make(t, pix.Format{Width: 100, Height: 100, Type: pix.U8}, func(x, y, _ int) float64 { return 120 + 80*math.Tanh(float64(x+y-90)) })
	if lines := run(t, measure.Lines, m, measure.LineOptions{}); len(lines) != 1 || lines[0].Angle != 315 || math.Abs(lines[0].Distance-90/math.Sqrt2) > 1 {
		t.Errorf("the lines are %v", lines)
	}
}

func TestCornersOfAChessboard(t *testing.T) {
	m := drawn(t, 80, 60, func(x, y int) bool { return (x/20+y/20)%2 == 0 })
	corners := run(t, measure.Corners, m, measure.CornerOptions{Sigma: 2})
	for _, c := range corners {
		optest.Near(t, "a corner", []float64{math.Mod(c.Position[0], 20), math.Mod(c.Position[1], 20)}, []float64{19.5, 19.5}, 0.01)
	}
	apart, few := run(t, measure.Corners, m, measure.CornerOptions{Sigma: 2, MinDistance: 25}), run(t, measure.Corners, m, measure.CornerOptions{Count: 2})
	optest.Near(t, "counts", floats(len(corners), len(apart), len(few)), []float64{6, 3, 2}, 0)
}

// Some keypoints must differ: OpenCV settles extrema by another rule, and centres its windows on whole pixels.
func TestSIFTAsOpenCV(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	ours := run(t, measure.SIFT, optest.Crop(t, optest.Photo(t, "camera"), 150, 60, 200, 200), measure.SIFTOptions{})
	var likeness []float64
	for i, k := range archive.Matrix("keypoints.npy") {
		same := slices.IndexFunc(ours, func(our measure.Keypoint) bool {
			return math.Hypot(our.Position[0]-k[0], our.Position[1]-k[1]) < 0.1 && math.Abs(our.Sigma/k[2]-1) < 0.01 &&
				math.Abs(math.Remainder(our.Angle-k[3], 360)) < 5 && math.Abs(our.Response/k[4]-1) < 0.01
		})
		if same >= 0 {
			likeness = append(likeness, stat.Correlation(floats(ours[same].Descriptor[:]...), floats(pix.Row[uint8](archive.Image("descriptors.npy"), i)...), nil))
		}
	}
	if len(likeness) < 48 || slices.Min(likeness) < 0.95 {
		t.Errorf("%d of OpenCV's 60 keypoints are found, and the descriptors correlate by %.3f", len(likeness), likeness)
	}
}

func TestSIFTFindsABlobWhereItIs(t *testing.T) {
	m := optest.Make(t, pix.Format{Width: 97, Height: 80, Type: pix.F32}, func(x, y, _ int) float64 {
		return math.Exp(-(math.Pow(float64(x)-50.3, 2) + math.Pow(float64(y)-37.8, 2)) / (2 * 4 * 4))
	})
	for _, double := range []bool{false, true} {
		k := run(t, measure.SIFT, m, measure.SIFTOptions{Double: &double, Count: 1})[0]
		// A difference of two blurs is named after the smaller, which is 2^(1/6) below their mean.
		optest.Near(t, "position and scale", []float64{k.Position[0], k.Position[1], k.Sigma}, []float64{50.3, 37.8, 4 / math.Pow(2, 1.0/6)}, 0.1)
	}
}

func TestSIFTMatchesUnderRotationAndScale(t *testing.T) {
	m := optest.Crop(t, optest.Photo(t, "astronaut"), 100, 20, 240, 240)
	moved := optest.Run(t, "rotate 30 | resize scale=0.7", m)
	matches, err := measure.Matches(t.Context(), run(t, measure.SIFT, m, measure.SIFTOptions{}), run(t, measure.SIFT, moved, measure.SIFTOptions{}), measure.MatchOptions{})
	optest.Check(t, err)
	sin, cos := math.Sincos(math.Pi / 6)
	centre, correct := float64(moved.Format().Width-1)/2, 0
	for _, match := range matches {
		x, y := 0.7*(match.From[0]-119.5), 0.7*(match.From[1]-119.5)
		if math.Hypot(centre+x*cos+y*sin-match.To[0], centre-x*sin+y*cos-match.To[1]) < 2 && math.Abs(match.Rotation-30) < 15 && math.Abs(match.Scale-0.7) < 0.15 {
			correct++
		}
	}
	if correct < 70 || correct*100 < 80*len(matches) {
		t.Errorf("%d of %d matches are correct", correct, len(matches))
	}
}

func TestMatchesApplyTheRatioTest(t *testing.T) {
	keypoints := func(values ...uint8) []measure.Keypoint {
		all := make([]measure.Keypoint, len(values))
		for i, v := range values {
			all[i].Descriptor[127] = v
		}
		return all
	}
	from, to := keypoints(14, 50, 11, 100), keypoints(append(slices.Repeat([]uint8{255}, 70), 10, 100)...)
	for mutual, want := range map[bool][][2]int{false: {{3, 71}, {2, 70}, {0, 70}}, true: {{3, 71}, {2, 70}}} {
		matches, err := measure.Matches(t.Context(), from, to, measure.MatchOptions{Ratio: 0.7, Mutual: mutual})
		optest.Check(t, err)
		if !slices.EqualFunc(matches, want, func(m measure.Match, indexes [2]int) bool { return m.Indexes == indexes }) || matches[1].Ratio != 1.0/89 {
			t.Errorf("mutual=%t gives %v", mutual, matches)
		}
	}
}
