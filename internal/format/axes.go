package format

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/pix"
)

// Axes name the dimensions of an array from the outermost in, with the capitals T, Z, C, Y and X.
// C is the channels of an image, and each combination of T and Z is a page.
type Axes string

// ParseAxes reads axes in either case. No text gives no axes.
func ParseAxes(text string) (Axes, error) {
	axes := strings.ToUpper(text)
	valid := text == "" || strings.Contains(axes, "Y") && strings.Contains(axes, "X")
	for _, letter := range axes {
		valid = valid && strings.ContainsRune("TZCYX", letter) && strings.Count(axes, string(letter)) == 1
	}
	if !valid {
		return "", fmt.Errorf("the axes must be Y, X and any of T, Z and C, each once, as in ZYX, not %q", text)
	}
	return Axes(axes), nil
}

// Index returns the place of an axis, or -1.
func (a Axes) Index(letter byte) int { return strings.IndexByte(string(a), letter) }

// IsPageAxis reports whether a step along an axis leads to another page.
func IsPageAxis(letter byte) bool { return letter == 'T' || letter == 'Z' }

// A Stack says how the pages of a file are arranged.
type Stack struct {
	// Axes are all that the user has named, or none.
	Axes Axes
	// Sizes are those of the axes along which the pages lie, outermost first. A file may give them without any names.
	Sizes []int
}

// Pages returns how many pages the stack has.
func (s Stack) Pages() int {
	pages := 1
	for _, size := range s.Sizes {
		if size < 1 || size > MaxPages/pages {
			return 0
		}
		pages *= size
	}
	return pages
}

// A plane is one band of one page.
type plane struct {
	page Page
	band int
}

// Arrange applies the user's axes to a file of plain pages. Pages along C become the channels of one image, and no band is alpha.
func (f *File) Arrange(ctx context.Context, axes Axes) error {
	outer, _, found := strings.Cut(string(axes), "YX")
	if !found || !strings.HasSuffix(strings.TrimSuffix(string(axes), "C"), "YX") {
		return fmt.Errorf("its pages are pictures already, so the axes must end in YX or YXC, and %s does not", axes)
	}
	if err := f.takeAlphaForBand(); err != nil {
		return err
	}
	bands := f.Pages[0].Format().Channels
	if len(outer) == 1 && f.Stack.Pages() != len(f.Pages)*bands || len(outer) == 1 && bands == 1 {
		f.Stack.Sizes = []int{len(f.Pages)}
	}
	// tifffile stores three or four planes as the bands of one page, so the sizes may count bands too.
	sizesCountPlanes := len(f.Stack.Sizes) == len(outer) && f.Stack.Pages() == len(f.Pages)*bands
	channelsAreOuter := strings.Contains(outer, "C")
	switch {
	case sizesCountPlanes && (channelsAreOuter && len(f.Pages) > 1 || !channelsAreOuter && bands > 1):
		return f.regroup(ctx, axes, Axes(outer))
	case channelsAreOuter && bands == 1 && len(f.Pages) > 1:
		return fmt.Errorf("it does not say how its %d pages divide among the axes %s", len(f.Pages), outer)
	case !channelsAreOuter && len(f.Stack.Sizes) == len(outer):
		f.Stack.Axes = axes
	}
	return nil
}

func (f *File) takeAlphaForBand() (err error) {
	for i, page := range f.Pages {
		layout := page.Format()
		if !layout.Alpha {
			continue
		}
		layout.Alpha, layout.Space = false, pix.Bands
		if f.Pages[i].Image, err = page.As(layout); err != nil {
			return err
		}
	}
	return nil
}

// regroup deals the file's planes, which lie along the outer axes, out to new pages.
func (f *File) regroup(ctx context.Context, axes, outer Axes) error {
	var planes []plane
	for _, page := range f.Pages {
		if page.Format() != f.Pages[0].Format() {
			return fmt.Errorf("its pages differ in size or type, so they cannot lie along the axes %s", outer)
		}
		for band := range page.Format().Channels {
			planes = append(planes, plane{page: page, band: band})
		}
	}
	sizes := f.Stack.Sizes
	channels, channelStep := 1, 1
	if c := outer.Index('C'); c >= 0 {
		channels = sizes[c]
		channelStep = Stack{Sizes: sizes[c+1:]}.Pages()
		sizes = slices.Delete(slices.Clone(sizes), c, c+1)
	}
	var pages []Page
	for i := range planes {
		if i/channelStep%channels != 0 {
			continue // it is a later channel of a page that has been made
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		page, err := joinPlanes(planes[i:], channels, channelStep)
		if err != nil {
			return err
		}
		pages = append(pages, page)
	}
	f.Pages, f.Delays = pages, nil
	f.Stack = Stack{Axes: axes, Sizes: sizes}
	return nil
}

// joinPlanes returns a page whose channels are every so many planes. It has the metadata of the first.
func joinPlanes(planes []plane, channels, step int) (Page, error) {
	page := planes[0].page
	from := page.Format()
	to := from
	to.Channels, to.Space = channels, pix.Bands
	if channels == 1 {
		to.Space = pix.Gray
	}
	joined, err := pix.New(to)
	if err != nil {
		return page, err
	}
	size := to.Type.Size()
	for c := range channels {
		source := planes[c*step]
		for y := range to.Height {
			dst := Row(joined, y)[c*size:]
			src := Row(source.page.Image, y)[source.band*size:]
			for x := range to.Width {
				copy(dst[x*channels*size:][:size], src[x*from.Channels*size:])
			}
		}
	}
	page.Image = joined
	return page, nil
}
