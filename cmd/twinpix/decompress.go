package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(newDecompress)

type decompressFlags struct {
	engine         engineFlags
	files          imageio.Options
	output, format string
	overwrite      bool
}

func newDecompress() *cobra.Command {
	var f decompressFlags
	command := &cobra.Command{
		Use:   "decompress INPUT -o OUT",
		Short: "Turn a .tpx file back into an image",
		Long: `Turn a .tpx file back into an image, which is the same on every machine. A damaged file gives an error and no output.
All other commands read .tpx too, so 'twinpix run copy' decompresses many files at once.`,
		Example: "  twinpix decompress photo.tpx -o photo.png",
		Args:    cli.Args(1, 1),
		RunE:    f.run,
	}
	flags := command.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the output `file`, or - for standard output")
	flags.StringVar(&f.format, "format", "", "the `extension` of the format to write (default the output's)")
	flags.BoolVar(&f.overwrite, "overwrite", false, "let the output replace the input")
	readFlags(command, &f.files)
	sampleTypeFlag(command, &f.files)
	f.engine.add(command)
	return command
}

func (f *decompressFlags) run(command *cobra.Command, args []string) error {
	if f.output == "" {
		return cli.Usage("there is no output: add -o FILE")
	}
	extension, err := imageio.OutputFormat(cmp.Or(f.format, filepath.Ext(f.output)))
	if err = cmp.Or(err, f.files.Check(), checkReplacing(f.output, args[0], f.overwrite)); err != nil {
		return cli.Usage("%w", err)
	}
	m, err := f.decode(command, args[0])
	if err != nil {
		return err
	}
	write := func(w io.Writer) error {
		warnings, err := imageio.Encode(command.Context(), w, extension, &imageio.Document{Pages: []*pix.Image{m}}, f.files)
		cli.Warn(command, f.output, warnings)
		return err
	}
	if f.output == "-" {
		return write(command.OutOrStdout())
	}
	return atomicfile.Write(f.output, write)
}

func (f *decompressFlags) decode(command *cobra.Command, name string) (*pix.Image, error) {
	ctx, engine, err := f.engine.openCodec(command, f.files)
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	data, err := readTPX(command, name)
	if err != nil {
		return nil, err
	}
	if o := f.files; o.White != 0 || o.NoData != nil || o.Samples != "" || o.Axes != "" {
		// The codec knows nothing of what samples mean.
		doc, err := imageio.Decode(ctx, data, o)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, cli.WithAdvice(err))
		}
		cli.Warn(command, name, doc.Warnings)
		return doc.Pages[0], nil
	}
	info, err := codec.Inspect(data)
	var m *pix.Image
	if err == nil {
		m, err = codec.Decode(ctx, data, codec.DecodeOptions{MaxPixels: f.files.MaxPixels, Engine: engine})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, cli.WithAdvice(err))
	}
	cli.Warn(command, name, tpx.Warnings(info.Corrected))
	return m, nil
}

// readTPX reads no more than the head of a file in another format.
func readTPX(command *cobra.Command, name string) ([]byte, error) {
	if name == "-" {
		return cli.ReadAll(command, name)
	}
	var data bytes.Buffer
	err := format.ReadFile(&data, name, func(head []byte) bool { return imageio.Sniff(head) == "tpx" })
	return data.Bytes(), err
}
