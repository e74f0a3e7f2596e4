package plan

import "image"

// Compass lists the eight neighbours of a pixel, counter-clockwise from the east.
var Compass = [8]image.Point{{X: 1}, {X: 1, Y: -1}, {Y: -1}, {X: -1, Y: -1}, {X: -1}, {X: -1, Y: 1}, {Y: 1}, {X: 1, Y: 1}}

// Peeling removes pixels from a mask, whose samples are 0 or 255, by rules about their neighbours.
// A round is up to eight passes, and a pass judges all pixels at once.
type Peeling struct {
	whole
	Passes, Rounds int
	// Removes has a bit for each pass that removes a pixel. Its index has bit i set if the pixel at Compass[i] is.
	Removes [256]uint8
	// OutsideSet says what lies outside the image.
	OutsideSet bool
}

func (*Peeling) String() string { return "thinning" }

// NewPeeling returns one channel of U8 after the rounds of p. sequential gets the mask, and then any further inputs.
func NewPeeling(mask *Node, p *Peeling, sequential HostFunc, further ...*Node) *Node {
	require(mask.C == 1 && mask.Type == U8, "Peeling takes one channel of U8")
	require(p.Passes >= 1 && p.Passes <= 8 && p.Rounds >= 1, "Peeling takes at least one round, of up to eight passes")
	return withSequential(mask.Shape, p, sequential, append([]*Node{mask}, further...)...)
}
