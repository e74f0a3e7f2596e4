package ops_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestAffineWorkedExamples(t *testing.T) {
	for _, id := range []string{"scale-nearest", "shear-horizontal-nearest", "shear-vertical-nearest"} {
		e := optest.Worked(t, id)
		m := e.Matrix("matrix") // acts on (row, column)
		pipeline := fmt.Sprintf("affine %s size=%gx%g interpolation=nearest",
			ops.Matrix{{m[1][1], m[1][0], 0}, {m[0][1], m[0][0], 0}}, e.Given("out_cols")[0], e.Given("out_rows")[0])
		e.Check("output", optest.Samples(optest.Run(t, pipeline, e.Image("image", pix.U8))))
	}
	for id, pipeline := range map[string]string{
		"shear-horizontal-nearest": "shear x=1 expand=true",
		"shear-vertical-nearest":   "pad 0,0,0,1 border=zero | shear y=0.3 center=0,0 interpolation=nearest",
	} {
		e := optest.Worked(t, id)
		e.Check("output", optest.Samples(optest.Run(t, pipeline, e.Image("image", pix.U8))))
	}
}

func TestRotateWorkedExamples(t *testing.T) {
	// The examples turn a 4x4 image into a 5x5 one, centre on centre.
	const c = math.Sqrt2 / 2
	backward := ops.Matrix{{c, -c, 1.5}, {c, c, 1.5 - 4*c}}
	e := optest.Worked(t, "rotate-45-bilinear")
	turn := fmt.Sprintf("affine %s inverse=true size=5", backward)
	// It does not blend with what lies outside.
	e.Check("output", optest.Samples(optest.Run(t, turn+` | expr "w > 0.9999 ? v : 0" with=a.png`,
		e.Image("image", pix.F32), optest.Run(t, "expr 1 | "+turn, e.Image("image", pix.F32)))))
	// It sends ties to the left.
	backward[0][2] -= 0.001
	e = optest.Worked(t, "rotate-45-nearest")
	e.Check("output", optest.Samples(optest.Run(t, fmt.Sprintf("affine %s inverse=true size=5 interpolation=nearest", backward), e.Image("image", pix.U8))))
}

func interpolationWeight(name string, d float64) float64 {
	switch d = math.Abs(d); {
	case name == "bilinear":
		return max(1-d, 0)
	case name == "bicubic" && d < 1:
		return (1.5*d-2.5)*d*d + 1
	case name == "bicubic" && d < 2:
		return -0.5 * (d - 1) * (d - 2) * (d - 2)
	case name == "lanczos" && d == 0:
		return 1
	case name == "lanczos" && d < 3:
		return 3 * math.Sin(math.Pi*d) * math.Sin(math.Pi*d/3) / (math.Pi * math.Pi * d * d)
	}
	return 0
}

// The long side shows that positions keep their precision far from the origin.
func TestRotateMatchesItsDefinition(t *testing.T) {
	const angle = 0.21
	sin, cos := math.Sincos(angle * math.Pi / 180)
	for _, f := range []pix.Format{
		{Width: 3000, Height: 5, Channels: 1, Type: pix.F32}, {Width: 300, Height: 7, Channels: 1, Type: pix.U8},
		{Width: 90, Height: 7, Channels: 3, Type: pix.U8}, {Width: 90, Height: 7, Channels: 3, Type: pix.U16}, {Width: 9, Height: 7, Channels: 5, Type: pix.U8},
		{Width: 70, Height: 7, Channels: 1, Type: pix.U16}, {Width: 70, Height: 7, Channels: 2, Type: pix.U8},
	} {
		in := speckles(t, f)
		samples, cx, cy := optest.Samples(in), float64(f.Width-1)/2, float64(f.Height-1)/2
		for _, name := range []string{"bilinear", "bicubic", "lanczos"} {
			want := optest.Make(t, f, func(x, y, c int) float64 {
				u, v := cx+(float64(x)-cx)*cos-(float64(y)-cy)*sin, cy+(float64(x)-cx)*sin+(float64(y)-cy)*cos
				var sum, total float64
				for j := int(v) - 3; j <= int(v)+3; j++ {
					for i := int(u) - 3; i <= int(u)+3; i++ {
						w := interpolationWeight(name, u-float64(i)) * interpolationWeight(name, v-float64(j))
						if total += w; i >= 0 && i < f.Width && j >= 0 && j < f.Height {
							sum += w * samples[(j*f.Width+i)*f.Channels+c]
						}
					}
				}
				return sum / total
			})
			tolerance := map[bool]float64{true: 1, false: 1e-5}[f.Type.IsInteger()]
			got := optest.Run(t, fmt.Sprintf("rotate %g interpolation=%s", angle, name), in)
			optest.Near(t, name+" on "+f.String(), optest.Samples(got), optest.Samples(want), tolerance)
		}
	}
}

func TestWarpsThatKeepTheGridAreExact(t *testing.T) {
	for _, sampleType := range []pix.Type{pix.U8, pix.U16, pix.U32, pix.F32} {
		in := speckles(t, pix.Format{Width: 70, Height: 9, Channels: 4, Alpha: true, Type: sampleType})
		for _, pipeline := range []string{
			"rotate 90 expand=true interpolation=lanczos | rotate -450 expand=true", "rotate 180 | flip both",
			"translate 75,-2 border=wrap | translate -5,2 border=wrap", "shear x=2 border=wrap | shear x=-2 border=wrap",
		} {
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, in)), optest.Samples(in), 0)
		}
	}
}

func TestRotateRoundTrips(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "astronaut"), 150, 60, 160, 120)
	for name, least := range map[string]float64{"nearest": 28, "bilinear": 31, "bicubic": 36, "lanczos": 39} {
		how := " interpolation=" + name
		if psnr := optest.PSNR(optest.Run(t, "pad 40 | rotate 24"+how+" | rotate -24"+how+" | crop 160x120 anchor=center", in), in); psnr < least {
			t.Errorf("%s comes back at %.1f dB, want %g", name, psnr, least)
		}
	}
}

func TestWarpRefusals(t *testing.T) {
	in := speckles(t, pix.Format{Width: 7, Height: 6, Type: pix.U8})
	expectRefusals(t, ops.ErrInvalid, in, map[string]string{
		"rotate 5 center=1": "x,y", "translate 3": "x,y", "shear x=2 y=0.5": "no inverse", "affine 1,0;0,1": "three columns",
		"affine 0.1,0.2,0;0.3,0.6,0 inverse=true": "no inverse", "affine 1,0,0;0,1,0 size=4 expand=true": "either",
	})
	expectRefusals(t, ops.ErrUnsuitable, in, map[string]string{
		"affine 1,0,0;0,1,0;-0.5,0,1 expand=true": "infinity", "affine 1e30,0,0;0,1,0 expand=true": "would be", "rotate 5 fill=1,2": "2 levels",
	})
	optest.Near(t, "a shift beyond 32 bits", optest.Samples(optest.Run(t, "translate 1e20,0.5 fill=3 | crop 1", in)), []float64{3}, 0)
}

// Both interpolations reproduce a plane, so each pixel tells where it came from.
func TestShearSlantsAPlane(t *testing.T) {
	f := pix.Format{Width: 41, Height: 31, Type: pix.F32}
	plane := func(x, y float64) float64 { return x/50 - y/80 }
	in := optest.Make(t, f, func(x, y, _ int) float64 { return plane(float64(x-20), float64(y-15)) })
	want := optest.Make(t, f, func(x, y, _ int) float64 {
		u, v := float64(x-20), float64(y-15)
		return plane(u-0.3*v, v+0.2*u) / (1 + 0.3*0.2)
	})
	for _, how := range []string{"bilinear", "bicubic"} {
		got := optest.Run(t, "shear x=0.3 y=-0.2 interpolation="+how, in)
		optest.Near(t, how, optest.Samples(optest.Crop(t, got, 8, 6, 25, 19)), optest.Samples(optest.Crop(t, want, 8, 6, 25, 19)), 1e-5)
	}
}
