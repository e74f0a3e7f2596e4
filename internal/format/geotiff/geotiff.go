// Package geotiff keeps the georeferencing of an image, and GDAL's notes on its bands, true when the image changes.
package geotiff

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/numeric/affine"
)

const (
	tagPixelScale     ifd.Tag = 33550
	tagTiePoints      ifd.Tag = 33922
	tagTransformation ifd.Tag = 34264
	tagKeys           ifd.Tag = 34735
	tagKeyNumbers     ifd.Tag = 34736
	tagKeyTexts       ifd.Tag = 34737
	// tagPolynomials holds a satellite's rational polynomial coefficients.
	tagPolynomials ifd.Tag = 50844
)

// Tags are those that say where an image lies on the Earth.
var Tags = []ifd.Tag{tagPixelScale, tagTiePoints, tagTransformation, tagKeys, tagKeyNumbers, tagKeyTexts, tagPolynomials}

// tiePointSize is the numbers in a tie point: column, row and layer, and then x, y and z on the map.
const tiePointSize = 6

// Move returns the block of tags for an image whose pixels come from the places in the old one that source gives.
// It reports false if the tags cannot say where those lie.
func Move(block []byte, source affine.Map) ([]byte, bool) {
	d := ifd.Parse(block)
	if d == nil {
		return nil, false
	}
	// source counts from the corner of the first pixel. Polynomials count from its centre, and the other tags may.
	fromCenters := affine.Shift(0.5, 0.5).Then(source).Then(affine.Shift(-0.5, -0.5))
	if pixelIsPoint(d) {
		source = fromCenters
	}
	if d.Has(tagPolynomials) && !movePolynomials(d, fromCenters) {
		return nil, false
	}
	scale := d[tagPixelScale].Floats()
	ties := d[tagTiePoints].Floats()
	matrix := d[tagTransformation].Floats()
	switch {
	case len(scale) >= 2 && len(ties) >= tiePointSize:
		moveScaled(d, scale, ties, source)
	case len(matrix) == 16:
		toMap := affine.Map{XX: matrix[0], XY: matrix[1], X0: matrix[3], YX: matrix[4], YY: matrix[5], Y0: matrix[7]}
		setTransformation(d, matrix, source.Then(toMap))
	case len(ties) > 0 && len(ties)%tiePointSize == 0:
		moveTiePoints(d, ties, source)
	case d.Has(tagPixelScale) || d.Has(tagTiePoints) || d.Has(tagTransformation):
		return nil, false
	}
	return d.Block(), true
}

// pixelIsPoint reports whether whole raster coordinates stand for the centres of pixels, and not for their corners.
func pixelIsPoint(d ifd.Directory) bool {
	// After a header of the same size, each key is its number, where its value lies, a count, and the value.
	const keySize, rasterType, point = 4, 1025, 2
	keys := d[tagKeys]
	for i := keySize; i+keySize <= keys.Len(); i += keySize {
		if keys.Int(i) == rasterType {
			return keys.Int(i+3) == point
		}
	}
	return false
}

// moveScaled moves the usual kind of georeferencing: one tie point, and the size of a pixel, with north at the top.
func moveScaled(d ifd.Directory, scale, tie []float64, source affine.Map) {
	toMap := affine.Shift(-tie[0], -tie[1]).Then(affine.Scale(scale[0], -scale[1])).Then(affine.Shift(tie[3], tie[4]))
	moved := source.Then(toMap)
	if source.KeepsDirections() {
		d[tagPixelScale] = ifd.Doubles(slices.Concat([]float64{moved.XX, -moved.YY}, scale[2:])...)
		d[tagTiePoints] = ifd.Doubles(0, 0, tie[2], moved.X0, moved.Y0, tie[5])
		delete(d, tagTransformation)
		return
	}
	matrix := make([]float64, 16)
	if len(scale) > 2 {
		matrix[10] = scale[2]
	}
	matrix[11] = tie[5] - float64(tie[2]*matrix[10])
	matrix[15] = 1
	setTransformation(d, matrix, moved)
}

// setTransformation puts a map of the plane in a 4x4 matrix, which then is all that places the image.
func setTransformation(d ifd.Directory, matrix []float64, m affine.Map) {
	copy(matrix, []float64{m.XX, m.XY, matrix[2], m.X0, m.YX, m.YY, matrix[6], m.Y0})
	d[tagTransformation] = ifd.Doubles(matrix...)
	delete(d, tagPixelScale)
	delete(d, tagTiePoints)
}

// moveTiePoints moves ground control points to the pixels that now show them.
func moveTiePoints(d ifd.Directory, ties []float64, source affine.Map) {
	forward := source.Inverse()
	for tie := range slices.Chunk(ties, tiePointSize) {
		tie[0], tie[1] = forward.Apply(tie[0], tie[1])
	}
	d[tagTiePoints] = ifd.Doubles(ties...)
}

// movePolynomials changes the offset and the scale by which the polynomials' results become a row and a column.
func movePolynomials(d ifd.Directory, source affine.Map) bool {
	const (
		rowOffset    = 2
		columnOffset = 3
		rowScale     = 7
		columnScale  = 8
		count        = 92
	)
	numbers := d[tagPolynomials].Floats()
	if len(numbers) != count || !source.KeepsDirections() || slices.ContainsFunc(numbers, math.IsNaN) {
		return false
	}
	numbers[columnOffset], numbers[rowOffset] = source.Inverse().Apply(numbers[columnOffset], numbers[rowOffset])
	numbers[columnScale] /= source.XX
	numbers[rowScale] /= source.YY
	d[tagPolynomials] = ifd.Doubles(numbers...)
	return true
}
