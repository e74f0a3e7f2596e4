package chart

import (
	"fmt"
	"html"
	"image"
	"image/color"
	"image/draw"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// Image draws the chart.
func (c *Chart) Image() (image.Image, error) {
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: fontSize, DPI: 72, Hinting: font.HintingFull})
	if err != nil {
		return nil, err
	}
	canvas := image.NewRGBA(page)
	draw.Draw(canvas, page, image.White, image.Point{}, draw.Src)
	for _, b := range c.boxes {
		draw.Draw(canvas, b.Rectangle, image.NewUniform(b.color), image.Point{}, draw.Over)
	}
	for _, l := range c.lines {
		l.draw(canvas)
	}
	for _, l := range c.labels {
		left := l.at.X - int(l.align*float64(font.MeasureString(face, l.text).Round()))
		(&font.Drawer{Dst: canvas, Src: image.NewUniform(l.color), Face: face, Dot: fixed.P(left, l.at.Y)}).DrawString(l.text)
	}
	return canvas, face.Close()
}

// SVG returns the chart as a document.
func (c *Chart) SVG() []byte {
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="%d" shape-rendering="crispEdges">`+"\n",
		page.Dx(), page.Dy(), fontSize)
	for _, b := range append([]box{{page, color.NRGBA{255, 255, 255, 255}}}, c.boxes...) {
		svg = fmt.Appendf(svg, `<rect x="%d" y="%d" width="%d" height="%d" %s/>`+"\n", b.Min.X, b.Min.Y, b.Dx(), b.Dy(), fill(b.color))
	}
	for _, l := range c.lines {
		svg = fmt.Appendf(svg, `<path d="M%d %dL%d %d" stroke-width="%d" stroke="%s" shape-rendering="auto"/>`+"\n", l.from.X, l.from.Y, l.to.X, l.to.Y, l.width, hex(l.color))
	}
	for _, l := range c.labels {
		anchor := [...]string{"start", "middle", "end"}[int(2*l.align)]
		svg = fmt.Appendf(svg, `<text x="%d" y="%d" text-anchor="%s" %s>%s</text>`+"\n", l.at.X, l.at.Y, anchor, fill(l.color), html.EscapeString(l.text))
	}
	return append(svg, "</svg>\n"...)
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func fill(c color.NRGBA) string {
	return fmt.Sprintf(`fill="%s" fill-opacity="%.2g"`, hex(c), float64(c.A)/255)
}

func (l line) draw(canvas *image.RGBA) {
	d := l.to.Sub(l.from)
	half := float32(float64(l.width) / 2 / max(math.Hypot(float64(d.X), float64(d.Y)), 1))
	acrossX, acrossY := -float32(d.Y)*half, float32(d.X)*half
	outline := vector.NewRasterizer(page.Dx(), page.Dy())
	outline.MoveTo(float32(l.from.X)+acrossX, float32(l.from.Y)+acrossY)
	outline.LineTo(float32(l.to.X)+acrossX, float32(l.to.Y)+acrossY)
	outline.LineTo(float32(l.to.X)-acrossX, float32(l.to.Y)-acrossY)
	outline.LineTo(float32(l.from.X)-acrossX, float32(l.from.Y)-acrossY)
	outline.ClosePath()
	outline.Draw(canvas, page, image.NewUniform(l.color), image.Point{})
}
