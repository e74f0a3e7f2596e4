package format

import "github.com/twinpix/twinpix/pix"

// An Orientation is the value of the EXIF and TIFF tag that says how an image is stored. Only 2 to 8 ask for a change.
type Orientation int

// Upright is the orientation of an image that is stored as it is seen.
const Upright Orientation = 1

// Changes reports whether an image has to be turned or mirrored.
func (o Orientation) Changes() bool { return o >= 2 && o <= 8 }

// Transposes reports whether the stored rows are the columns that are seen.
func (o Orientation) Transposes() bool { return o >= 5 && o <= 8 }

func (o Orientation) startsAtLastColumn() bool { return o == 2 || o == 3 || o == 7 || o == 8 }
func (o Orientation) startsAtLastRow() bool    { return o == 3 || o == 4 || o == 6 || o == 7 }

// Orient turns the page as it is meant to be seen, and its resolution with it.
func (p *Page) Orient(o Orientation) error {
	if !o.Changes() {
		return nil
	}
	upright, err := oriented(p.Image, o)
	if err != nil {
		return err
	}
	p.Image = upright
	p.XMP = SetXMPNumber(p.XMP, "tiff:Orientation", "1")
	if o.Transposes() {
		p.DPI[0], p.DPI[1] = p.DPI[1], p.DPI[0]
		p.Density[0], p.Density[1] = p.Density[1], p.Density[0]
	}
	return nil
}

func oriented(m *pix.Image, o Orientation) (*pix.Image, error) {
	f := m.Format()
	data, stride := m.Bytes()
	pixel := PixelBytes(f)

	// Where the result's first pixel lies in data, and how far it is to the next one to the right, and below.
	first := 0
	right, down := pixel, stride
	if o.startsAtLastColumn() {
		first += (f.Width - 1) * pixel
		right = -pixel
	}
	if o.startsAtLastRow() {
		first += (f.Height - 1) * stride
		down = -stride
	}
	if o.Transposes() {
		f.Width, f.Height = f.Height, f.Width
		right, down = down, right
	}

	out, err := pix.New(f)
	if err != nil {
		return nil, err
	}
	const block = 64 // so many rows of the source stay in the cache
	for left := 0; left < f.Width; left += block {
		end := min(left+block, f.Width)
		for y := range f.Height {
			at := first + left*right + y*down
			for row := Row(out, y)[left*pixel : end*pixel]; len(row) > 0; row = row[pixel:] {
				copy(row[:pixel], data[at:])
				at += right
			}
		}
	}
	return out, nil
}
