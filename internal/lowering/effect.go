package lowering

import (
	"github.com/twinpix/twinpix/internal/numeric/affine"
	"github.com/twinpix/twinpix/pix"
)

// An Effect is what a pipeline does to an image, as far as that decides which metadata still holds.
type Effect struct {
	// Source takes a point of the result to the point of the input that it shows, if Placed says that there is such a map.
	// Points count from the top left corner of the image, so the centre of the first pixel is 0.5, 0.5.
	Source affine.Map
	Placed bool
	// KeepsUnits says that a sample of the result measures what one of the input does, on the same scale.
	KeepsUnits bool
	// KeepsBands says that each channel of the result stands for the same channel of the input.
	KeepsBands bool
	// TakesLabels says that no step asks how bright a sample is: each only moves or picks samples, or works on objects.
	TakesLabels bool
}

// An Effector tells its effect on an image, given the result that it has made. What ops.Chain returns is one.
type Effector interface {
	Effect(before, after pix.Format) Effect
}
