package plan

// The primitives of this file, and Distances, Spread, Peeling and LineVotes, each have one right answer, which the
// CPU and a GPU reach by different algorithms. So each constructor takes the CPU's, and returns a Shortcut whose
// graph is the primitive alone.
func withSequential(shape Shape, p Primitive, sequential HostFunc, in ...*Node) *Node {
	alone := func(in []*Node) *Node { return newNode(shape, p, in...) }
	return NewShortcut(p.String(), shape, sequential, alone, in...)
}

// Objects is embedded by the primitives whose first input is an image of objects.
//
// Such an image has one channel, and zero is its background. In U8 it is a mask, in which all set neighbours
// join. In U32 it holds labels, and neighbours join only if theirs are equal.
type Objects struct {
	whole
	// Diagonal is set if pixels that share only a corner are neighbours too.
	Diagonal bool
}

func objectsIn(n *Node, diagonal bool) Objects {
	require(n.C == 1 && (n.Type == U8 || n.Type == U32), "objects are one channel of U8 or U32")
	return Objects{Diagonal: diagonal}
}

// Labels numbers the objects from 1, in the raster order of their first pixels. The background stays 0.
type Labels struct{ Objects }

func (Labels) String() string { return "labels" }

// NewLabels returns the number of each pixel's object, as U32.
func NewLabels(objects *Node, diagonal bool, sequential HostFunc) *Node {
	return withSequential(objects.As(U32), Labels{objectsIn(objects, diagonal)}, sequential, objects)
}

// Seed is the sample that marks an object for Seeded.
const Seed = 255

// Seeded is 255 on the objects that cover a Seed in the second input, and 0 elsewhere.
type Seeded struct{ Objects }

func (Seeded) String() string { return "objects with a seed" }

// NewSeeded returns the mask of the objects that cover a Seed in the U8 image seeds, which may be objects itself.
func NewSeeded(objects, seeds *Node, diagonal bool, sequential HostFunc) *Node {
	require(seeds.Shape == objects.As(U8), "seeds are bytes, one for each pixel")
	return withSequential(seeds.Shape, Seeded{objectsIn(objects, diagonal)}, sequential, objects, seeds)
}

// Sized is 255 on the objects that have from Least to Most pixels, and 0 elsewhere.
type Sized struct {
	Objects
	Least, Most int
}

func (Sized) String() string { return "objects by area" }

// NewSized returns the mask of the objects that have from least to most pixels.
func NewSized(objects *Node, least, most int, diagonal bool, sequential HostFunc) *Node {
	p := Sized{Objects: objectsIn(objects, diagonal), Least: least, Most: most}
	return withSequential(objects.As(U8), p, sequential, objects)
}

// Hulls is 255 on the pixels whose centres lie in or on the convex hull of the centres of some object's pixels.
type Hulls struct{ Objects }

func (Hulls) String() string { return "convex hulls" }

// MaxHullSide is the longest side of an image whose hulls a GPU fills. It follows each outline in one loop.
const MaxHullSide = 1 << 14

// NewHulls returns the mask of the objects' convex hulls. Beyond MaxHullSide that is a host step.
func NewHulls(objects *Node, diagonal bool, sequential HostFunc) *Node {
	p := Hulls{objectsIn(objects, diagonal)}
	if max(objects.W, objects.H) > MaxHullSide {
		return NewHost(p.String(), objects.As(U8), sequential, objects)
	}
	return withSequential(objects.As(U8), p, sequential, objects)
}

// Reconstruction is what becomes of its first input, the marker, if it is dilated under its second, the limit,
// until nothing changes. Where the marker is above the limit, it is first cut down to it.
type Reconstruction struct {
	whole
	// Diagonal is set if the dilation is by a square of 3x3, and not by a cross.
	Diagonal bool
}

func (Reconstruction) String() string { return "reconstruction" }

// NewReconstruction returns the reconstruction of limit from marker. Both have one channel of one integer type.
func NewReconstruction(marker, limit *Node, diagonal bool, sequential HostFunc) *Node {
	require(marker.Shape == limit.Shape && limit.C == 1 && limit.Type != F32, "a reconstruction takes two planes of integers")
	return withSequential(limit.Shape, Reconstruction{Diagonal: diagonal}, sequential, marker, limit)
}
