package plan

import "image"

// Prefix returns the sum or maximum of each sample and all that come before it, going in
// the direction of step, a unit along an axis. The samples are integers below 2^31.
// It takes a pass for each factor of eight in the length.
func Prefix(in *Node, combine Combine, step image.Point) *Node {
	require(combine != Min && in.Type != F32, "Prefix sums integers, or takes their maximum")
	const radix = 8
	length := in.W
	if step.X == 0 {
		length = in.H
	}
	merge := Int.Max
	if combine == Sum {
		merge = Int.Add
	}
	// Before a pass, each sample holds the result for the span samples that end with it.
	for span := 1; span < length; span *= radix {
		merged := in.Here(Channel()).Int()
		for back := span; back < min(radix*span, length); back += span {
			earlier := in.Offset(-back*step.X, -back*step.Y, Channel(), Zero).Int()
			merged = merge(merged, earlier)
		}
		in = NewMap(in.Shape, merged)
	}
	return in
}
