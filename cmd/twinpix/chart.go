package main

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/twinpix/twinpix/cmd/internal/chart"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/pix"
)

func isSVG(name string) bool { return strings.EqualFold(filepath.Ext(name), ".svg") }

func checkChartName(name string) error {
	if _, err := imageio.OutputFormat(filepath.Ext(name)); err != nil && !isSVG(name) {
		return cli.Usage("a chart is saved as .svg or as an image such as .png, and %q is neither", name)
	}
	return nil
}

func saveChart(ctx context.Context, name string, c *chart.Chart) error {
	if isSVG(name) {
		return saveBytes(name, c.SVG())
	}
	picture, err := c.Image()
	if err == nil {
		_, err = imageio.Write(ctx, name, &imageio.Document{Pages: []*pix.Image{pix.FromImage(picture)}}, imageio.Options{})
	}
	return err
}
