package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A gallery makes the pictures, and lists the files that are in use.
type gallery struct {
	engine *dispatch.Engine
	used   []string
}

func newGallery() *gallery { return &gallery{engine: must(dispatch.New(dispatch.Options{}))} }

func (g *gallery) through(pipeline string, in *pix.Image) *pix.Image {
	op, err := ops.Parse(pipeline)
	if err == nil {
		in, err = g.engine.Run(context.Background(), op, in)
	}
	if err != nil {
		check(fmt.Errorf("%s: %w", pipeline, err))
	}
	return in
}

func (g *gallery) load(s source) *pix.Image {
	return g.through(s.pipeline, must(imageio.Read(context.Background(), filepath.Join(root, "testdata", s.file), imageio.Options{})).Pages[0])
}

// show returns the files of an operation's pictures, and the pipeline that lies between them.
func (g *gallery) show(info ops.Info) (before, after, pipeline string) {
	s := scenes[info.Name]
	in := g.load(cmp.Or(s.source, portrait))
	pipeline = cmp.Or(s.pipeline, info.Examples[0])
	return g.store("before", in), g.store(info.Name, g.through(pipeline, in)), pipeline
}

func (g *gallery) viewable(m *pix.Image) *pix.Image {
	f := m.Format()
	if f.Space != pix.Gray && f.Space != pix.RGB {
		m = g.through("channel 0", m)
	}
	return g.through(cmp.Or(map[pix.Type]string{pix.F32: "normalize", pix.C64: "spectrum", pix.U32: "show-labels"}[f.Type], "copy")+" | convert u8", m)
}

// store names a file after its pixels, and leaves it alone if it is there: JPEG encoders differ, and the pixels do not.
func (g *gallery) store(name string, m *pix.Image) string {
	m = g.viewable(m)
	name = fmt.Sprintf("%s-%s.jpg", name, m.Hash()[:6])
	if _, err := os.Stat(filepath.Join(referenceFolder, name)); err != nil {
		write(filepath.Join(referenceFolder, name), m)
	}
	g.used = append(g.used, name)
	return name
}

func write(path string, m *pix.Image) {
	must(imageio.Write(context.Background(), path, &imageio.Document{Pages: []*pix.Image{m}}, imageio.Options{Quality: 80}))
}

// frontPage makes the README's two pictures, if they are missing.
func (g *gallery) frontPage() {
	for name, pipeline := range map[string]string{
		"before.jpg": "copy",
		"after.jpg":  "gray | gaussian sigma=2 | gradient | threshold level=40 | close element=disk:2",
	} {
		if _, err := os.Stat(filepath.Join(root, "docs", name)); err != nil {
			write(filepath.Join(root, "docs", name), g.load(source{"coffee.png", pipeline + " | resize scale=0.5"}))
		}
	}
}
