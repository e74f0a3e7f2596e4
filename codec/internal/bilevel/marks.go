package bilevel

import (
	"cmp"
	"image"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/raster"
)

// minInk is the fewest pixels in a symbol. Specks cost less where they lie.
const minInk = 3

// liftMarks takes the 8-connected components that can be symbols off the page, and returns them in reading order.
func liftMarks(page bitmap) []mark {
	unseen := bitmap{W: page.W, H: page.H, Data: slices.Clone(page.Data)}
	var marks []mark
	var pixels []image.Point
	room := maxCover * len(page.Data)
	for i := range unseen.Data {
		if unseen.Data[i] == 0 {
			continue
		}
		var box image.Rectangle
		pixels, box = takeComponent(unseen, append(pixels[:0], image.Pt(i%page.W, i/page.W)))
		if len(pixels) < minInk || max(box.Dx(), box.Dy()) > maxSide || box.Dx()*box.Dy() > room {
			continue
		}
		m := mark{bitmap: raster.New[uint8](box.Dx(), box.Dy()), at: box.Min}
		for _, p := range pixels {
			page.Row(p.Y)[p.X], m.Row(p.Y - m.at.Y)[p.X-m.at.X] = 0, 1
		}
		marks, room = append(marks, m), room-len(m.Data)
	}
	sortIntoLines(marks)
	return marks
}

// takeComponent clears all that is connected to the one pixel given, and returns those pixels and their box.
func takeComponent(b bitmap, pixels []image.Point) (_ []image.Point, box image.Rectangle) {
	b.Row(pixels[0].Y)[pixels[0].X] = 0
	for i := 0; i < len(pixels); i++ {
		p := pixels[i]
		box = box.Union(image.Rect(p.X, p.Y, p.X+1, p.Y+1))
		for y := max(p.Y-1, 0); y < min(p.Y+2, b.H); y++ {
			for x, row := max(p.X-1, 0), b.Row(y); x < min(p.X+2, b.W); x++ {
				if row[x] != 0 {
					row[x], pixels = 0, append(pixels, image.Pt(x, y))
				}
			}
		}
	}
	return pixels, box
}

// sortIntoLines takes marks that are sorted by their tops. A line holds those that start above the bottom of its first.
func sortIntoLines(marks []mark) {
	for len(marks) > 0 {
		n := 1
		for n < len(marks) && marks[n].at.Y < marks[0].box().Max.Y {
			n++
		}
		slices.SortStableFunc(marks[:n], func(a, b mark) int { return cmp.Compare(a.at.X, b.at.X) })
		marks = marks[n:]
	}
}

// maxCandidates is how many symbols of each size are tried as a likeness, the latest first.
const maxCandidates = 48

// match finds for each mark the most similar entry that the dictionary will hold by then.
func match(marks []mark) {
	type shape struct {
		width  int
		pixels string
	}
	var dictionary []bitmap
	entries, bySize := map[shape]int{}, map[image.Point][]int{}
	for i := range marks {
		m := &marks[i]
		key, size := shape{m.W, string(m.Data)}, m.box().Size()
		if m.like, m.same = entries[key]; m.same {
			continue
		}
		m.like = -1
		fewest := len(m.Data) / 5
		for near := range 9 {
			candidates := bySize[size.Add(image.Pt((near+1)%3-1, (near/3+1)%3-1))]
			for _, entry := range slices.Backward(candidates[max(len(candidates)-maxCandidates, 0):]) {
				if n := differences(m.bitmap, dictionary[entry], fewest); n < fewest {
					m.like, fewest = entry, n
				}
			}
		}
		entries[key], bySize[size] = len(dictionary), append(bySize[size], len(dictionary))
		dictionary = append(dictionary, m.bitmap)
	}
}

// differences counts the pixels of b that differ from the guide's, until there are enough.
func differences(b, guide bitmap, enough int) (n int) {
	dx, dy := offset(b, guide)
	for y := 0; y < b.H && n < enough; y++ {
		other := newScan(guide, dx, y+dy)
		for _, bit := range b.Row(y) {
			n += int(bit ^ uint8(other.step()&1))
		}
	}
	return n
}
