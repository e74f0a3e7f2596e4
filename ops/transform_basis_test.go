package ops_test

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var orthonormalBases = []string{"dct", "dst", "hartley", "hadamard", "walsh", "slant", "haar"}

// speckles returns an image of independent samples from 0 to white.
func speckles(t *testing.T, f pix.Format) *pix.Image {
	t.Helper()
	random := rand.New(rand.NewPCG(uint64(f.Width), uint64(f.Height)))
	return optest.Make(t, f, func(_, _, _ int) float64 { return random.Float64() * f.Type.White() })
}

// expectRefusals checks that each pipeline fails with an error of the given kind that holds the given words.
func expectRefusals(t *testing.T, kind error, in *pix.Image, cases map[string]string, with ...*pix.Image) {
	t.Helper()
	for pipeline, words := range cases {
		if _, err := optest.Try(t, pipeline, in, with...); !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v, want %v about %q", pipeline, err, kind, words)
		}
	}
}

// slantByRecursion is Pratt's construction.
func slantByRecursion(n int) *mat.Dense {
	if n == 2 {
		return mat.NewDense(2, 2, []float64{1 / math.Sqrt2, 1 / math.Sqrt2, 1 / math.Sqrt2, -1 / math.Sqrt2})
	}
	h, squared := n/2, float64(n*n)
	a, b := math.Sqrt(3*squared/(4*(squared-1))), math.Sqrt((squared-4)/(4*(squared-1)))
	mix := mat.NewDense(n, n, nil)
	set := func(row, column int, weights ...float64) {
		for i, w := range weights {
			mix.Set(row, column+i%2+i/2*h, w/math.Sqrt2)
		}
	}
	set(0, 0, 1, 0, 1)
	set(1, 0, a, b, -a, b)
	set(h, 0, 0, 1, 0, -1)
	set(h+1, 0, -b, a, b, a)
	for i := 2; i < h; i++ {
		set(i, i, 1, 0, 1)
		set(h+i, i, 1, 0, -1)
	}
	var halves, product mat.Dense
	halves.Kronecker(mat.NewDiagDense(2, []float64{1, 1}), slantByRecursion(h))
	product.Mul(mix, &halves)
	return &product
}

func bySignChanges(m *mat.Dense) *mat.Dense {
	n, _ := m.Dims()
	sorted := mat.NewDense(n, n, nil)
	for u := range n {
		row, changes := m.RawRowView(u), 0
		for x := 1; x < n; x++ {
			if row[x]*row[x-1] < 0 {
				changes++
			}
		}
		sorted.SetRow(changes, row)
	}
	return sorted
}

func basisByDefinition(name string, n int) *mat.Dense {
	switch name {
	case "walsh":
		return bySignChanges(basisByDefinition("hadamard", n))
	case "slant":
		return bySignChanges(slantByRecursion(n))
	}
	m, size := mat.NewDense(n, n, nil), float64(n)
	m.Apply(func(row, column int, _ float64) float64 {
		u, x := float64(row), float64(column)
		switch {
		case name == "dst":
			return math.Sqrt(2/(size+1)) * math.Sin((x+1)*(u+1)*math.Pi/(size+1))
		case row == 0:
			return 1 / math.Sqrt(size)
		case name == "dct":
			return math.Sqrt(2/size) * math.Cos((2*x+1)*u*math.Pi/(2*size))
		case name == "hartley":
			return (math.Cos(2*math.Pi*u*x/size) + math.Sin(2*math.Pi*u*x/size)) / math.Sqrt(size)
		case name == "hadamard":
			return float64(1-bits.OnesCount(uint(row&column))%2*2) / math.Sqrt(size)
		}
		scale := float64(int(1) << (bits.Len(uint(row)) - 1))
		if at := x/size*scale - (u - scale); at >= 0 && at < 1 {
			return math.Copysign(math.Sqrt(scale/size), 0.4999-at)
		}
		return 0
	}, m)
	return m
}

// blockProducts returns down · F · acrossᵀ for each block F of a grey image.
func blockProducts(in *pix.Image, across, down mat.Matrix) []float64 {
	f := in.Format()
	samples := mat.NewDense(f.Height, f.Width, optest.Samples(in))
	w, _ := across.Dims()
	h, _ := down.Dims()
	for y := 0; y < f.Height; y += h {
		for x := 0; x < f.Width; x += w {
			var product mat.Dense
			block := samples.Slice(y, y+h, x, x+w).(*mat.Dense)
			product.Product(down, block, across.T())
			block.Copy(&product)
		}
	}
	return samples.RawMatrix().Data
}

// nearInScale compares to the documented accuracy of floats.
func nearInScale(t *testing.T, what string, got *pix.Image, want []float64) {
	t.Helper()
	optest.Near(t, what, optest.Samples(got), want, 1e-5*max(slices.Max(want), -slices.Min(want)))
}

func TestTransformMatchesItsMatrix(t *testing.T) {
	for i, name := range orthonormalBases {
		// Width and height of the image, then of a block.
		sizes := [][4]int{{16, 24, 8, 4}, {64, 2, 64, 2}, {128, 256, 128, 256}, {256, 8, 128, 4}}
		if i < 3 {
			sizes = append(sizes, [4]int{10, 9, 5, 3}, [4]int{67, 1, 67, 1}, [4]int{6, 146, 3, 73}, [4]int{70, 99, 70, 99})
		}
		for _, s := range sizes {
			in := speckles(t, pix.Format{Width: s[0], Height: s[1], Type: pix.U8})
			across, down := basisByDefinition(name, s[2]), basisByDefinition(name, s[3])
			pipeline := fmt.Sprintf("transform %s block=%dx%d", name, s[2], s[3])
			nearInScale(t, pipeline, optest.Run(t, pipeline, in), blockProducts(in, across, down))
			nearInScale(t, "the inverse of "+pipeline, optest.Run(t, pipeline+" inverse=true", in), blockProducts(in, across.T(), down.T()))
		}
	}
}

func TestTransformRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 1))
	for _, name := range orthonormalBases {
		for _, block := range []string{"", "block=8", "block=128x2"} {
			f := pix.Format{Width: 1 + random.IntN(150), Height: 1 + random.IntN(90), Channels: 1 + random.IntN(4), Type: pix.U8}
			f.Alpha = f.Channels%2 == 0
			in, forward := speckles(t, f), fmt.Sprintf("transform %s %s", name, block)
			pipeline := fmt.Sprintf("%s | %[1]s inverse=true size=%dx%d", forward, f.Width, f.Height)
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, in)), optest.Samples(in), 0.002)
		}
	}
}

func TestTransformWorkedExamples(t *testing.T) {
	hadamard := optest.Run(t, "transform hadamard", optest.FromRows(t, pix.U8, [][]float64{{20, 63}, {21, 128}}))
	optest.Near(t, "hadamard", optest.Samples(hadamard), []float64{116, -75, -33, 32}, 1e-4)
	hartley := optest.Run(t, "transform hartley", optest.FromRows(t, pix.U8, [][]float64{{5, 100, 44}, {6, 103, 40}}))
	optest.Near(t, "hartley", optest.Samples(hartley), []float64{121.658, -12.020, -96.166, 0, -3.087, 1.862}, 1e-3)
}

func TestTransformByOwnMatrix(t *testing.T) {
	in := speckles(t, pix.Format{Width: 6, Height: 6, Type: pix.U8})
	a, b := mat.NewDense(2, 2, []float64{1, 1, 0, 2}), mat.NewDense(3, 3, []float64{1, 2, 0, 0, 1, -1, 3, 0, 1})
	for forward, want := range map[string][]float64{
		"transform matrix=1,1;0,2":                                  blockProducts(in, a, a),
		"transform matrix=1,1;0,2 dual=1,0;-1/2,1/2":                blockProducts(in, a, a),
		"transform matrix=1,1;0,2 column-matrix=1,2,0;0,1,-1;3,0,1": blockProducts(in, a, b),
	} {
		nearInScale(t, forward, optest.Run(t, forward, in), want)
		nearInScale(t, forward+" and back", optest.Run(t, forward+" | "+forward+" inverse=true", in), optest.Samples(in))
	}
}

func TestBasisImages(t *testing.T) {
	across, down := basisByDefinition("dct", 4), basisByDefinition("dct", 3)
	want := optest.Make(t, pix.Format{Width: 16, Height: 9, Type: pix.F32}, func(x, y, _ int) float64 {
		return across.At(x/4, x%4) * down.At(y/3, y%3)
	})
	nearInScale(t, "the chart", optest.Run(t, "transform dct block=4x3 output=basis", optest.Photo(t, "coffee")), optest.Samples(want))
}

func TestTransformRefusals(t *testing.T) {
	in := speckles(t, pix.Format{Width: 70, Height: 6, Type: pix.U8})
	expectRefusals(t, ops.ErrInvalid, in, map[string]string{
		"transform walsh block=6":                 "powers of two",
		"transform matrix=1,2,3;4,5,6":            "square",
		"transform matrix=1,2;2,4 inverse=true":   "no inverse",
		"transform matrix=1,1;0,2 dual=1,0;0,1":   "not biorthonormal",
		"transform haar matrix=1,0;0,1":           "either",
		"transform matrix=1,0;0,1 block=4":        "size of the matrix",
		"transform size=4":                        "inverse",
		"transform dual=1":                        "need matrix",
		"transform matrix=1,0;0,1 dual=1 block=2": "size of matrix",
	})
	expectRefusals(t, ops.ErrUnsuitable, in, map[string]string{
		"transform block=8 inverse=true": "whole number",
		"transform output=basis":         "smaller block",
		"transform block=65536":          "would be",
	})
}
