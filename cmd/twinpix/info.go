package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/text/filename"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(newInfo)

type pageInfo struct {
	pix.Format
	// PaletteColors is the size of the palette, if the samples are its indexes.
	PaletteColors int    `json:"palette_colors,omitzero"`
	Hash          string `json:"hash"`
}

type fileInfo struct {
	File     string     `json:"file"`
	Format   string     `json:"format"`
	Decoder  string     `json:"decoder,omitempty"`
	Pages    []pageInfo `json:"pages"`
	Animated bool       `json:"animated"`
	DPI      [2]float64 `json:"dpi,omitzero"`
	ICC      bool       `json:"icc"`
	EXIF     bool       `json:"exif"`
	GeoTIFF  bool       `json:"geotiff"`
	XMP      bool       `json:"xmp"`
	IPTC     bool       `json:"iptc"`
	// Metadata names all that the first page has, in words.
	Metadata []string `json:"metadata,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

func newInfo() *cobra.Command {
	var options imageio.Options
	var asJSON bool
	command := &cobra.Command{
		Use:     "info FILE...",
		Short:   "Describe image files, as twinpix reads them",
		Example: "  twinpix info photo.png",
		Args:    cli.Args(1, -1),
		RunE: func(command *cobra.Command, names []string) (failure error) {
			for _, name := range names {
				doc, err := cli.ReadDocument(command, name, options)
				if err != nil {
					command.PrintErrf("error: %v\n", err)
					failure = cli.ErrReported
				} else if !asJSON {
					infoOf(name, doc).print(command.OutOrStdout())
				} else if err := cli.PrintJSON(command.OutOrStdout(), infoOf(name, doc)); err != nil {
					return err
				}
			}
			return failure
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print an object of JSON for each file")
	readFlags(command, &options)
	return command
}

func infoOf(name string, doc *imageio.Document) fileInfo {
	m := doc.Metadata
	info := fileInfo{
		File:     filename.Escaped(name),
		Format:   doc.Format,
		Decoder:  doc.Decoder,
		Animated: len(m.Delays) > 1,
		DPI:      m.DPI,
		ICC:      len(m.ICC) > 0,
		EXIF:     len(m.EXIF) > 0,
		GeoTIFF:  len(m.GeoTIFF) > 0,
		XMP:      len(m.XMP) > 0,
		IPTC:     len(m.IPTC) > 0,
		Metadata: m.Names(),
		Warnings: doc.Warnings,
	}
	for _, page := range doc.Pages {
		f := page.Format()
		info.Pages = append(info.Pages, pageInfo{Format: f, PaletteColors: len(f.Palette.Colors()), Hash: page.Hash()})
	}
	return info
}

func (info fileInfo) print(out io.Writer) {
	fmt.Fprintf(out, "%s: %s, %s", info.File, info.Format, counted(len(info.Pages), "page", "pages"))
	for _, fact := range []struct {
		holds bool
		text  string
	}{
		{info.Animated, "animated"},
		{info.DPI[0] > 0, fmt.Sprintf("%.5gx%.5g dpi", info.DPI[0], info.DPI[1])},
		{info.ICC, "ICC profile"},
		{info.EXIF, "EXIF"},
		{info.XMP, "XMP"},
		{info.IPTC, "IPTC"},
		{info.GeoTIFF, "GeoTIFF"},
		{info.Decoder != "", "JPEG decoder " + info.Decoder},
	} {
		if fact.holds {
			fmt.Fprint(out, ", ", fact.text)
		}
	}
	fmt.Fprintln(out)
	for _, page := range info.Pages {
		facts := append([]string{page.String()}, meaningOf(page.Format)...)
		fmt.Fprintf(out, "  %s, hash %s\n", strings.Join(facts, ", "), page.Hash)
	}
}

// meaningOf says what sets an image apart from an ordinary one of its type.
func meaningOf(f pix.Format) (facts []string) {
	if f.Kind != "" {
		facts = append(facts, string(f.Kind))
	}
	if f.FileType != "" {
		facts = append(facts, "read from "+string(f.FileType))
	}
	if f.WhiteKnown || f.White != f.Type.White() {
		facts = append(facts, fmt.Sprintf("white %.10g", f.White))
	}
	if f.NoData != (pix.NoData{}) {
		facts = append(facts, "no-data value "+f.NoData.String())
	}
	if colors := len(f.Palette.Colors()); colors > 0 {
		facts = append(facts, "palette of "+counted(colors, "colour", "colours"))
	}
	return facts
}
