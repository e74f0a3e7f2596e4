package codec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/codec/internal/subband"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/ops"
)

// storedBasis is the number of the basis whose matrix is in the file.
const storedBasis = 255

// blocks is the transform of square blocks. Band v*size+u gathers coefficient (u, v) of every block.
type blocks struct {
	basis, size int
	step        float32
	// synthesis is the matrix of a storedBasis, row by row.
	synthesis []float32

	// Only an encoder has these.
	analysis ops.Matrix
	zonal    bool
	keep     int
}

func newBlocks(o Options, step float64) (*blocks, error) {
	b := &blocks{basis: slices.Index(bases, o.Basis), size: o.BlockSize, step: float32(step), zonal: o.Coding == "zonal", keep: o.Keep}
	if o.Matrix != nil {
		return b, b.setMatrix(o.Matrix)
	}
	if !b.sizeSuits() {
		return nil, fmt.Errorf("the block size for %s must be a power of two, not %d", o.Basis, b.size)
	}
	return b, nil
}

func (b *blocks) sizeSuits() bool {
	return b.size&(b.size-1) == 0 || slices.Contains([]string{"dct", "dst", "hartley"}, bases[b.basis])
}

// setMatrix scales a matrix so that the vectors which rebuild a block have length 1. Then one step suits all coefficients.
func (b *blocks) setMatrix(matrix [][]float64) error {
	if slices.ContainsFunc(matrix, func(row []float64) bool { return len(row) != b.size }) {
		return errors.New("the matrix must be square")
	}
	inverse, ok := exact.WellConditionedInverse(matrix)
	if !ok {
		return errors.New("the matrix must have an inverse: its rows must be finite and independent")
	}
	b.basis, b.synthesis, b.analysis = storedBasis, make([]float32, b.size*b.size), make(ops.Matrix, b.size)
	for k := range b.size {
		vector := make([]float64, b.size)
		for i := range vector {
			vector[i] = inverse[i][k]
		}
		length := math.Sqrt(exact.Dot(vector, vector))
		for i, v := range vector {
			b.synthesis[i*b.size+k], b.analysis[k] = float32(v/length), append(b.analysis[k], matrix[k][i]*length)
		}
		// Beyond this, the coefficients of a bright block would outgrow the quantiser.
		if !(exact.Dot(b.analysis[k], b.analysis[k]) <= 100) {
			return fmt.Errorf("row %d of the matrix is too near to depending on the others", k+1)
		}
	}
	return nil
}

func parseBlocks(basis uint8, size int, numbers []float32) (*blocks, error) {
	entries := size * size
	if basis != storedBasis {
		if _, err := numbered("basis", bases, basis); err != nil {
			return nil, err
		}
		entries = 0
	}
	if size < 2 || size > maxBlock || len(numbers) != 1+entries {
		return nil, errParameters
	}
	b := &blocks{basis: int(basis), size: size, step: numbers[0], synthesis: numbers[1:]}
	if basis != storedBasis && !b.sizeSuits() {
		return nil, errParameters
	}
	return b, nil
}

func (b *blocks) lossless() bool { return false }
func (b *blocks) margin() int    { return b.size - 1 }

func (b *blocks) parameters() []byte {
	return packParameters(b.basis, b.size, append([]float32{b.step}, b.synthesis...))
}

func (b *blocks) operation(inverse bool) ops.Op {
	switch {
	case b.basis != storedBasis:
		return ops.Transform{Basis: bases[b.basis], Block: ops.Size{W: b.size, H: b.size}, Inverse: inverse}
	case !inverse:
		return ops.Transform{Matrix: b.analysis}
	}
	matrix := make(ops.Matrix, b.size)
	for i, v := range b.synthesis {
		matrix[i/b.size] = append(matrix[i/b.size], float64(v))
	}
	return ops.Transform{Matrix: matrix}
}

// blockKin are the coefficients of its own block that foretell one, as steps back in frequency.
var blockKin = [...]struct {
	du, dv int
	weight int32
}{{1, 0, 8}, {0, 1, 8}, {1, 1, 3}, {-1, 1, 4}, {2, 0, 4}, {0, 2, 4}}

func (b *blocks) bands(w, h int) []subband.Band {
	bands := make([]subband.Band, b.size*b.size)
	for i := range bands {
		u, v := i%b.size, i/b.size
		band := subband.Band{Floats: raster.New[float32]((w-1)/b.size+1, (h-1)/b.size+1), Step: b.step, Scale: b.size}
		if u == 0 && v > 0 {
			band.Grain = subband.AlongRows
		} else if v == 0 && u > 0 {
			band.Grain = subband.AlongColumns
		}
		for _, kin := range blockKin {
			if u >= kin.du && u-kin.du < b.size && v >= kin.dv {
				band.Kin = append(band.Kin, subband.Kin{Band: i - kin.dv*b.size - kin.du, Weight: kin.weight})
			}
		}
		bands[i] = band
	}
	return bands
}

// eachBandRow calls do for each row of each band, with the coefficients of which it holds one in every block.
func (b *blocks) eachBandRow(coefficients raster.Floats, bands []subband.Band, do func(row, spread []float32)) {
	for y := range coefficients.H {
		for u := range b.size {
			do(bands[y%b.size*b.size+u].Row(y/b.size), coefficients.Row(y)[u:])
		}
	}
}

func (b *blocks) analyse(run runner, plane raster.Floats) ([]subband.Band, error) {
	coefficients, err := run(b.operation(false), plane)
	if err != nil {
		return nil, err
	}
	bands := b.bands(plane.W, plane.H)
	b.eachBandRow(coefficients, bands, func(row, spread []float32) { copyEvery(row, 1, spread, b.size, len(row)) })
	if b.zonal {
		keepZone(bands, b.keep)
	} else if b.keep < len(bands) {
		keepLargest(bands, b.keep)
	}
	return bands, nil
}

func (b *blocks) synthesise(run runner, bands []subband.Band, w, h int) (raster.Floats, error) {
	coefficients := raster.New[float32](memory.RoundUp(w, b.size), memory.RoundUp(h, b.size))
	b.eachBandRow(coefficients, bands, func(row, spread []float32) { copyEvery(spread, b.size, row, 1, len(row)) })
	return run(ops.Chain(b.operation(true), ops.Crop{Size: ops.Size{W: w, H: h}}), coefficients)
}

// weakest returns the bands that are not among the keep strongest. The first, which holds the blocks' means, is always kept.
func weakest(strength []float64, keep int) []int {
	order := make([]int, len(strength)-1)
	for i := range order {
		order[i] = i + 1
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(strength[b], strength[a]), a-b) })
	return order[keep-1:]
}

// keepZone clears all bands but those of most variance, and any that varies less than the error of quantising it would.
func keepZone(bands []subband.Band, keep int) {
	variances := make([]float64, len(bands))
	for i, band := range bands {
		for _, v := range band.Data {
			variances[i] = exact.MulAdd(float64(v), float64(v), variances[i])
		}
		if i > 0 && 12*variances[i] < float64(band.Step)*float64(band.Step)*float64(len(band.Data)) {
			clear(band.Data)
		}
	}
	for _, i := range weakest(variances, keep) {
		clear(bands[i].Data)
	}
}

// keepLargest clears all but the largest coefficients of each block.
func keepLargest(bands []subband.Band, keep int) {
	magnitudes := make([]float64, len(bands))
	for block := range bands[0].Data {
		for i := range bands {
			magnitudes[i] = math.Abs(float64(bands[i].Data[block]))
		}
		for _, i := range weakest(magnitudes, keep) {
			bands[i].Data[block] = 0
		}
	}
}
