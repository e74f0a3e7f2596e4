package ops

import (
	"cmp"
	"image"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/numeric/affine"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/warp"
	"github.com/twinpix/twinpix/pix"
)

// A placement says where an operation takes the pixels of its result from. Georeferencing and resolution follow it.
type placement struct {
	// backward leads from the result to the input. Pixel centres have whole coordinates.
	backward warp.Mapping
	size     image.Point
}

// A placer is an operation that moves pixels in a way that depends only on its parameters and the size of the image.
type placer interface {
	place(in frame) (placement, error)
}

func placeRegion(region image.Rectangle) placement {
	return placement{backward: warp.Shift(float64(region.Min.X), float64(region.Min.Y)), size: region.Size()}
}

func (o Crop) place(in frame) (placement, error) { return placeRegion(o.kept(in)), nil }
func (o Pad) place(in frame) (placement, error)  { return placeRegion(o.region(in)), nil }

func (o Resize) place(in frame) (placement, error) {
	size := o.target(in)
	stretch := warp.Affine(float64(in.W)/float64(size.X), 0, 0, 0, float64(in.H)/float64(size.Y), 0)
	return placement{backward: stretch.About(warp.Point{-0.5, -0.5}), size: size}, nil
}

func (o Flip) place(in frame) (placement, error) {
	right, bottom := float64(in.W-1), float64(in.H-1)
	same, swapped := image.Pt(in.W, in.H), image.Pt(in.H, in.W)
	switch o.Direction {
	case "horizontal":
		return placement{backward: warp.Affine(-1, 0, right, 0, 1, 0), size: same}, nil
	case "vertical":
		return placement{backward: warp.Affine(1, 0, 0, 0, -1, bottom), size: same}, nil
	case "both":
		return placement{backward: warp.Affine(-1, 0, right, 0, -1, bottom), size: same}, nil
	case "transpose":
		return placement{backward: warp.Affine(0, 1, 0, 1, 0, 0), size: swapped}, nil
	}
	return placement{backward: warp.Affine(0, -1, right, -1, 0, bottom), size: swapped}, nil
}

func (o Correlate) place(in frame) (placement, error) {
	return placeKernel(in, o.Kernel.size().window(), o.Size), nil
}

func (o Convolve) place(in frame) (placement, error) {
	return placeKernel(in, reflected(o.Kernel.size().window()), o.Size), nil
}

// placeKernel places each sum where the origin of the kernel lies. reach is the offsets that the kernel covers.
func placeKernel(in frame, reach image.Rectangle, size string) placement {
	region := in.Bounds()
	last := reach.Max.Sub(image.Pt(1, 1))
	switch size {
	case "valid":
		region = image.Rectangle{Min: region.Min.Sub(reach.Min), Max: region.Max.Sub(last)}
	case "full":
		region = image.Rectangle{Min: region.Min.Sub(last), Max: region.Max.Sub(reach.Min)}
	}
	return placeRegion(region)
}

// fromCorners returns the placement for coordinates that count from the corner of the image. It reports false for a perspective.
func (p placement) fromCorners() (affine.Map, bool) {
	x, y := p.backward[0], p.backward[1]
	w := p.backward[2][2]
	centers := affine.Map{XX: x[0] / w, XY: x[1] / w, X0: x[2] / w, YX: y[0] / w, YY: y[1] / w, Y0: y[2] / w}
	return affine.Shift(-0.5, -0.5).Then(centers).Then(affine.Shift(0.5, 0.5)), p.backward[2] == [4]float64{0, 0, w, 0}
}

// A tracer follows an image through a pipeline by its size alone, which takes far less than lowering it.
type tracer struct {
	lowering.Effect
	size image.Point
	// rescales says that a conversion to another type would change the numbers.
	rescales bool
}

// Effect implements lowering.Effector.
func (c chain) Effect(before, after pix.Format) lowering.Effect {
	t := tracer{size: image.Pt(before.Width, before.Height)}
	t.Source = affine.Identity
	t.Placed = true
	t.KeepsBands = before.ColorChannels() == after.ColorChannels() && before.Space == after.Space
	t.KeepsUnits = true
	t.TakesLabels = true
	t.rescales = before.White != after.White && (before.Holds() == pix.Intensities || before.WhiteKnown)
	t.follow(c)
	t.Placed = t.Placed && t.size == image.Pt(after.Width, after.Height)
	return t.Effect
}

func (t *tracer) follow(op Op) {
	if steps, ok := op.(chain); ok {
		for _, step := range steps {
			t.follow(step)
		}
		return
	}
	d, value, err := declarationOf(op)
	if err == nil {
		op, err = d.resolve(value)
	}
	if err != nil {
		t.Effect = lowering.Effect{}
		return
	}
	t.followSamples(op, d.treats)
	if mover, ok := op.(placer); ok {
		t.move(mover)
	} else if cmp.Or(d.motion, d.family.motion()) != inPlace {
		t.Placed = false
	}
}

// blank returns a grey frame of the current size.
func (t *tracer) blank() frame {
	return frame{Node: plan.NewInput(0, plan.Shape{W: t.size.X, H: t.size.Y, C: 1, Type: plan.U8})}
}

func (t *tracer) followSamples(op Op, treats treatment) {
	t.TakesLabels = t.TakesLabels && (treats.result == picked || treats.input != levelInput)
	if v, ok := op.(variable); ok {
		treats = v.treatment(t.blank(), treats)
	}
	switch op := op.(type) {
	case Convert:
		t.KeepsUnits = t.KeepsUnits && (!*op.Scale || !t.rescales)
	case Merge:
		t.KeepsUnits, t.KeepsBands = false, false
	default:
		t.KeepsUnits = t.KeepsUnits && treats.keepsLevel
		t.KeepsBands = t.KeepsBands && (treats.keepsLevel || !treats.joinsChannels)
	}
}

func (t *tracer) move(op placer) {
	p, err := op.place(t.blank())
	source, isAffine := p.fromCorners()
	if err != nil || !isAffine {
		t.Placed = false
		return
	}
	t.Source = source.Then(t.Source)
	t.size = p.size
}
