package plan

import "image"

// NewCorrelationWith is NewCorrelation for weights that are known only during a run: an image of one
// channel, whose top left pixel lies on the pixel that is computed.
func NewCorrelationWith(in, weights *Node, border Border) *Node {
	n := NewCorrelation(in, weights.Bounds(), make([]float64, weights.W*weights.H), border)
	n.In[1] = RealFFT2(Extract(weights, image.Rectangle{Max: n.Primitive.(*Correlation).Tile}, Zero))
	return n
}
