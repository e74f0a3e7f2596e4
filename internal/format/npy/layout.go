package npy

import (
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
)

// An axis is one dimension of an array.
type axis struct {
	size int
	// stride is the bytes from one index to the next.
	stride int
}

// A layout says where the samples of each page lie in an array.
type layout struct {
	*array
	y, x, channel axis
	// pages are the axes T and Z, outermost first.
	pages []axis
}

// usualAxes are those of an array of which the user has said nothing, by its number of dimensions.
var usualAxes = []format.Axes{"", "X", "YX", "YXC"}

// layout names the array's axes. The user's names are for stacks, so they leave a plain picture beside one alone.
func (a *array) layout(axes format.Axes) (layout, error) {
	dimensions := len(a.shape)
	switch {
	case axes == "" && dimensions >= len(usualAxes):
		return layout{}, fmt.Errorf("it has %d dimensions, and an image is (H, W) or (H, W, C): name its axes with --axes", dimensions)
	case axes == "" || dimensions <= 2 && dimensions < len(axes):
		axes = usualAxes[dimensions]
	case dimensions != len(axes):
		return layout{}, fmt.Errorf("its shape %s has %d dimensions, and the axes %s name %d", a.shapeText(), dimensions, axes, len(axes))
	}

	all := make([]axis, dimensions)
	stride := a.sampleBytes()
	for n := range dimensions {
		i := dimensions - 1 - n
		if a.fortran {
			i = n
		}
		all[i] = axis{size: a.shape[i], stride: stride}
		stride *= a.shape[i]
	}
	named := func(letter byte) axis {
		if i := axes.Index(letter); i >= 0 {
			return all[i]
		}
		return axis{size: 1}
	}
	l := layout{array: a, y: named('Y'), x: named('X'), channel: named('C')}
	for i, letter := range []byte(axes) {
		if format.IsPageAxis(letter) {
			l.pages = append(l.pages, all[i])
		}
	}
	return l, nil
}

func (l layout) pageSizes() (sizes []int) {
	for _, a := range l.pages {
		sizes = append(sizes, a.size)
	}
	return sizes
}

func (l layout) rowBytes() int { return l.x.size * l.channel.size * l.sampleBytes() }

// rowsAreWhole reports whether the samples of a row lie together, as they do in an image.
func (l layout) rowsAreWhole() bool {
	size := l.sampleBytes()
	return (l.channel.size == 1 || l.channel.stride == size) && (l.x.size == 1 || l.x.stride == l.channel.size*size)
}

// from returns the data from the first sample of a row on.
func (l layout) from(page, y int) []byte {
	at := y * l.y.stride
	for _, a := range slices.Backward(l.pages) {
		at += page % a.size * a.stride
		page /= a.size
	}
	return l.data[at:]
}

// eachSample pairs the samples of a row in the array with those in row, where they lie together.
func (l layout) eachSample(page, y int, row []byte, do func(inArray, inRow []byte)) {
	data, size := l.from(page, y), l.sampleBytes()
	for x := range l.x.size {
		for c := range l.channel.size {
			do(data[x*l.x.stride+c*l.channel.stride:][:size], row[:size])
			row = row[size:]
		}
	}
}

// row returns the numbers of a row in the order of an image. If they are not stored so, it gathers them in spare.
func (l layout) row(page, y int, spare []byte) []byte {
	if l.rowsAreWhole() {
		return l.from(page, y)[:l.rowBytes()]
	}
	l.eachSample(page, y, spare, func(inArray, inRow []byte) { copy(inRow, inArray) })
	return spare
}
