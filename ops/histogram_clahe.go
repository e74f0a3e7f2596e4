package ops

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// CLAHE is contrast-limited adaptive histogram equalization.
type CLAHE struct {
	Clip     *float64 `default:"2" range:"[0,65536]" help:"the most that a bin may hold, in multiples of the mean; 0 sets no limit"`
	Tiles    Size     `default:"8" range:"[1,128]" help:"how many tiles lie across and down the image"`
	Bins     int      `range:"[2,65536]" help:"the bins of each histogram; by default 256"`
	Separate bool     `help:"treat each channel by itself, not the intensity"`
}

var _ = declare[CLAHE](about{
	name: "clahe", family: familyHistogram, takes: realSamples, examples: []string{"clahe", "clahe clip=4 tiles=3x2 bins=64"},
	treats:  equalizing,
	summary: "Equalize tile by tile, with a limit on the contrast", onHost: "clipping and summing the tiles' histograms",
	details: `Each tile's histogram is clipped, the excess is shared among its bins, and a sample is interpolated between what the
		four nearest tiles make of it. With a bin for each level, which is 256 for u8 and 65536 for u16, this is OpenCV's CLAHE.
		Otherwise the bins span the image's range, and the result is interpolated within them, so that it has no steps.
		Colour is treated as by equalize.`,
})

// maxTileBins bounds the bins of all tiles together.
const maxTileBins = 1 << 22

func (o CLAHE) check() error {
	if o.bins() > maxTileBins/o.Tiles.area() {
		return fmt.Errorf("%s tiles may have %d bins each, not %d", o.Tiles, maxTileBins/o.Tiles.area(), o.bins())
	}
	return nil
}

func (o CLAHE) bins() int { return cmp.Or(o.Bins, 256) }

// A tileAxis cuts one side of an image into tiles.
type tileAxis struct{ tiles, size int }

// axes cuts as OpenCV does: unless both sides divide evenly, both grow.
func (o CLAHE) axes(in frame) (across, down tileAxis) {
	across.tiles, down.tiles = o.Tiles.sides()
	extra := min(in.W%across.tiles+in.H%down.tiles, 1)
	across.size, down.size = in.W/across.tiles+extra, in.H/down.tiles+extra
	return across, down
}

// tileOf returns the tile of a coordinate.
func (a tileAxis) tileOf(i plan.Int) plan.Int { return i.Div(plan.I(a.size)) }

// cellOf returns how many centres of tiles lie before a coordinate.
func (a tileAxis) cellOf(i plan.Int) plan.Int { return a.tileOf(i.Plus(a.size / 2)) }

// shareOf returns how far a coordinate is on its way from one centre to the next.
func (a tileAxis) shareOf(i plan.Int) plan.Float {
	return i.Sub(a.cellOf(i).Times(a.size)).Float().Times(1 / float64(a.size)).Plus(0.5)
}

// byColumn returns a word that depends on the column alone, computed once for all rows.
func byColumn(width int, word plan.Int) plan.Int {
	return plan.NewMap(plan.Shape{W: width, H: 1, C: 1, Type: plan.U32}, word).Offset(0, 0, plan.I(0), plan.Replicate).Int()
}

// beside returns the tile before a cell for side 0, and the one after it for side 1.
func (a tileAxis) beside(cell plan.Int, side int) plan.Int {
	return cell.Plus(side - 1).Max(plan.I(0)).Min(plan.I(a.tiles - 1))
}

func (o CLAHE) lower(in frame) (frame, error) {
	return in.onTones(o.Separate, func(gray frame) (frame, error) { return o.equalize(gray), nil })
}

func (o CLAHE) equalize(in frame) frame {
	b := in.binning(o.bins())
	if b.bins != o.bins() {
		low, high := in.extremes()
		b = binning{o.bins(), true, low, high}
	}
	t := o.tileCurves(in, b)
	right, below := byColumn(in.W, t.across.shareOf(plan.X()).Bits()).FromBits(), t.down.shareOf(plan.Y())
	if !b.ranged && in.Type == plan.U8 {
		return in.mapped(in.Type, t.blendBytes(in, right, below))
	}
	cellX := byColumn(in.W, t.across.cellOf(plan.X()))
	blend := func(entry plan.Int) plan.Float {
		at := func(corner int) plan.Float { return t.at(entry, cellX, t.down.cellOf(plan.Y()), corner) }
		return partWay(partWay(at(0), at(2), below), partWay(at(1), at(3), below), right)
	}
	if v := in.value(); b.ranged {
		return in.mapped(in.Type, plan.Select(b.low.Less(b.high).And(v.IsNaN().Not()), betweenEntries(b.position(v), b.bins+1, blend), v))
	}
	return in.mapped(in.Type, blend(in.Here(plan.I(0)).Int().Plus(1)))
}

// tileCurves has a row for each tile, whose entry i is what the tile makes of the start of bin i.
type tileCurves struct {
	table        *plan.Node
	across, down tileAxis
}

func (o CLAHE) tileCurves(in frame, b binning) tileCurves {
	across, down := o.axes(in)
	padded := in.holding(plan.Extract(in.Node, image.Rect(0, 0, across.tiles*across.size, down.tiles*down.size), plan.Mirror))
	tile := byColumn(padded.W, across.tileOf(plan.X())).Add(down.tileOf(plan.Y()).Times(across.tiles))
	h := padded.histogramBy(b, across.tiles*down.tiles, tile)
	table := h.derive("clipped cumulative histograms", b.bins+1, func(counts []uint64, row []float32) {
		total := totalOf(counts)
		for i, sum := range runningSums(o.clipped(counts, total)) {
			v := float64(sum) * in.white / float64(max(total, 1))
			if !b.ranged {
				v = math.RoundToEven(v)
			}
			row[i+1] = float32(v)
		}
	})
	if in.hasMissing() {
		table = withoutEmptyTiles(table, across.tiles)
	}
	return tileCurves{table: table, across: across, down: down}
}

// withoutEmptyTiles gives each tile without a valid sample the curve of the nearest other, so that it darkens no neighbour.
func withoutEmptyTiles(table *plan.Node, across int) *plan.Node {
	return plan.NewHost("curves of empty tiles", table.Shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		curves := in[0]
		isEmpty := func(tile int) bool { return curves.Value(curves.W-1, tile, 0) == 0 }
		for tile := 0; tile < out.H && ctx.Err() == nil; tile++ {
			source, least := tile, math.MaxInt
			for other := 0; other < out.H && isEmpty(tile); other++ {
				dx, dy := other%across-tile%across, other/across-tile/across
				if distance := dx*dx + dy*dy; distance < least && !isEmpty(other) {
					source, least = other, distance
				}
			}
			copy(out.Row(tile), curves.Row(source))
		}
		return ctx.Err()
	}, table)
}

// at reads the curve at one corner of a cell. The corners count along the top, and then along the bottom.
func (t tileCurves) at(entry, cellX, cellY plan.Int, corner int) plan.Float {
	tile := t.down.beside(cellY, corner/2).Times(t.across.tiles).Add(t.across.beside(cellX, corner%2))
	return t.table.At(entry, tile, plan.I(0), plan.Replicate).Float()
}

// blendBytes packs the four corners of a cell into one word, so that a sample reads one table once.
func (t tileCurves) blendBytes(in frame, right, below plan.Float) plan.Float {
	corners := plan.I(0)
	for corner := range 4 {
		level := t.at(plan.X().And(plan.I(255)).Plus(1), plan.X().ShiftRight(plan.I(8)), plan.Y(), corner)
		corners = corners.Or(level.Int().ShiftLeft(plan.I(8 * corner)))
	}
	packed := plan.NewMap(plan.Shape{W: 256 * (t.across.tiles + 1), H: t.down.tiles + 1, C: 1, Type: plan.U32}, corners)
	entry := byColumn(in.W, t.across.cellOf(plan.X()).Times(256)).Add(in.Here(plan.I(0)).Int())
	word := packed.At(entry, t.down.cellOf(plan.Y()), plan.I(0), plan.Replicate).Int()
	term := func(corner int, weight plan.Float) plan.Float {
		if corner == 3 {
			return word.ShiftRight(plan.I(24)).Float().Mul(weight)
		}
		// The weight, which is the same all along a row, does the shifting.
		return word.And(plan.I(255 << (8 * corner))).Float().Mul(weight.Times(math.Ldexp(1, -8*corner)))
	}
	above := oneMinus(below)
	return partWay(term(0, above).Add(term(2, below)), term(1, above).Add(term(3, below)), right)
}

// clipped limits the counts, and shares the excess among all bins: evenly, and what is left at even distances.
func (o CLAHE) clipped(counts []uint64, total uint64) []uint64 {
	if *o.Clip == 0 {
		return counts
	}
	bins := uint64(len(counts))
	limit, excess := max(uint64(*o.Clip*float64(total)/float64(bins)), 1), uint64(0)
	for i, count := range counts {
		counts[i] = min(count, limit)
		excess += count - counts[i]
	}
	share, rest := excess/bins, excess%bins
	for i := range counts {
		counts[i] += share
	}
	for i := range rest {
		counts[i*(bins/rest)]++
	}
	return counts
}
