package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(newCompress)

type compressFlags struct {
	codec.Options
	engine                engineFlags
	files                 imageio.Options
	methods               []string
	qualities             []int
	output, chart, matrix string
	sweep, json, csv      bool
	overwrite             bool
}

func newCompress() *cobra.Command {
	var f compressFlags
	command := &cobra.Command{
		Use:   "compress INPUT -o OUT",
		Short: "Compress an image to .tpx, or compare the methods on it",
		Long: `Compress a u8 or u16 image to a .tpx file, decode that again, and print its size, the image's entropy and any error.

Lossless: huffman, golomb, arithmetic, lzw, rle, bit-plane, symbol (for bilevel pages) and predictive,
which is the best for photographs. Lossy: dpcm, block and wavelet, which is the best.

A sweep writes no image. It tries all methods and a range of qualities, or those listed, with PNG and JPEG
beside them. Each method then takes the options that concern it.`,
		Example: `  twinpix compress photo.png -o photo.tpx
  twinpix compress --method wavelet --quality 60 photo.png -o small.tpx
  twinpix compress --sweep photo.png --chart rates.svg
  twinpix compress --sweep --method block --basis walsh --quality 30,60,90 photo.png`,
		Args: cli.Args(1, 1),
		RunE: f.run,
	}
	flags := command.Flags()
	parameters := option.FormOf(&f.Options).Parameters
	flags.StringVarP(&f.output, "output", "o", "", "the .tpx `file`, or - for standard output")
	flags.StringSliceVar(&f.methods, "method", nil, "the `name` of the method, or a list for a sweep (default predictive)")
	flags.IntSliceVar(&f.qualities, "quality", nil, "for a lossy method, a `number` from 1 to 100, or a list for a sweep (default 75)")
	flags.StringVar(&f.Predictor, "predictor", "", parameters.Named("predictor").Usage())
	flags.StringVar(&f.Basis, "basis", "", parameters.Named("basis").Usage())
	flags.StringVar(&f.matrix, "matrix", "", "for block, a basis of your own: its `rows`, as 1,1;1,-1 or in a file")
	flags.IntVar(&f.BlockSize, "block", 0, parameters.Named("block-size").Usage())
	flags.StringVar(&f.Coding, "coding", "", parameters.Named("coding").Usage())
	flags.IntVar(&f.Keep, "keep", 0, parameters.Named("keep").Usage())
	flags.StringVar(&f.Wavelet, "wavelet", "", parameters.Named("wavelet").Usage())
	flags.IntVar(&f.Levels, "levels", 0, parameters.Named("levels").Usage())
	flags.BoolVar(&f.Hamming, "hamming", false, "add a Hamming (7,4) code, which repairs one damaged byte in each seven")
	flags.BoolVar(&f.sweep, "sweep", false, "compare methods and qualities in a table")
	flags.StringVar(&f.chart, "chart", "", "draw a sweep's PSNR against its bits per pixel in this .svg or .png `file`")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	flags.BoolVar(&f.csv, "csv", false, "print CSV")
	flags.BoolVar(&f.overwrite, "overwrite", false, "let the output replace the input")
	command.MarkFlagsMutuallyExclusive("json", "csv")
	readFlags(command, &f.files)
	f.engine.add(command)
	var methods []string
	for _, method := range codec.Methods() {
		methods = append(methods, string(method))
	}
	cli.Choices(command, "method", methods...)
	return command
}

// plan checks the flags, and returns the options of each file to make.
func (f *compressFlags) plan(command *cobra.Command, input string) ([]codec.Options, error) {
	f.sweep = f.sweep || f.chart != "" || len(f.methods) > 1 || len(f.qualities) > 1
	if err := f.checkOutputs(input); err != nil {
		return nil, err
	}
	if err := f.readMatrix(command); err != nil {
		return nil, err
	}
	for _, quality := range f.qualities {
		if quality < 1 || quality > 100 {
			return nil, cli.Usage("--quality must be from 1 to 100, not %d", quality)
		}
	}
	f.Method, f.Quality = codec.Method(cmp.Or(cmp.Or(f.methods...), string(codec.Predictive))), cmp.Or(f.qualities...)
	all := []codec.Options{f.Options}
	if f.sweep {
		all = f.sweepOptions()
	}
	for _, o := range all {
		if err := o.Check(); err != nil {
			return nil, cli.Usage("%w", err)
		}
	}
	return all, nil
}

func (f *compressFlags) checkOutputs(input string) error {
	switch _, notAnImage := imageio.OutputFormat(filepath.Ext(f.output)); {
	case f.sweep && f.output != "":
		return cli.Usage("a sweep writes no image: leave out -o, and name its picture with --chart")
	case !f.sweep && f.output == "":
		return cli.Usage("there is no output: add -o FILE.tpx, or --sweep for the figures alone")
	case notAnImage == nil:
		return cli.Usage("compress writes .tpx, and %s is named like another format: 'twinpix run copy' converts to those", f.output)
	case f.chart != "":
		if err := checkChartName(f.chart); err != nil {
			return err
		}
	}
	return checkReplacing(cmp.Or(f.output, f.chart), input, f.overwrite)
}

func checkReplacing(output, input string, overwrite bool) error {
	from, _ := os.Stat(input) // SameFile is false for a file that is missing
	to, _ := os.Stat(output)
	if !overwrite && os.SameFile(from, to) {
		return cli.Usage("%s is the input: add --overwrite to replace it", output)
	}
	return nil
}

// readMatrix takes a matrix in all the forms that a pipeline does.
func (f *compressFlags) readMatrix(command *cobra.Command) error {
	if f.matrix == "" {
		return nil
	}
	op, _, err := cli.ParsePipeline(command, `transform matrix="`+f.matrix+`"`, f.files)
	transform, ok := op.(ops.Transform)
	if err != nil || !ok {
		return cli.Usage("--matrix: %w", cmp.Or(err, errors.New("it is not a matrix")))
	}
	f.Matrix = transform.Matrix
	return nil
}

// openCodec returns the engine for transforms, and the context that keeps the coders to the same threads.
func (f *engineFlags) openCodec(command *cobra.Command, files imageio.Options) (context.Context, *dispatch.Engine, error) {
	engine, err := f.open(command, files)
	if f.CPU.Threads > 0 {
		return workers.Limit(command.Context(), f.CPU.Threads), engine, err
	}
	return command.Context(), engine, err
}

func (f *compressFlags) run(command *cobra.Command, args []string) error {
	all, err := f.plan(command, args[0])
	if err != nil {
		return err
	}
	ctx, engine, err := f.engine.openCodec(command, f.files)
	if err != nil {
		return err
	}
	defer engine.Close()
	m, err := f.read(command, args[0])
	if err != nil {
		return err
	}
	bed, err := newTestbed(ctx, m, engine, f.files)
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	if f.sweep {
		return f.runSweep(ctx, command.OutOrStdout(), bed, all)
	}
	result, data, err := bed.tryCodec(ctx, all[0])
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	out := command.OutOrStdout()
	if f.output == "-" {
		_, err = out.Write(data)
		out = command.ErrOrStderr()
	} else {
		err = saveBytes(f.output, data)
	}
	switch {
	case err != nil:
		return err
	case f.json:
		return cli.PrintJSON(out, result)
	case f.csv:
		return printTrialsCSV(out, []trial{result})
	}
	_, err = fmt.Fprint(out, result)
	return err
}

func (f *compressFlags) read(command *cobra.Command, name string) (*pix.Image, error) {
	doc, err := cli.ReadDocument(command, name, f.files)
	if err != nil {
		return nil, err
	}
	switch t := doc.Pages[0].Format().Type; {
	case len(doc.Pages) > 1:
		return nil, fmt.Errorf("%s has %d pages, and a .tpx file holds one", name, len(doc.Pages))
	case t != pix.U8 && t != pix.U16:
		return nil, fmt.Errorf("%s has %s samples, and only u8 and u16 can be compressed: run 'convert u16' on it first, "+
			"or keep it as a TIFF if it has numbers that u16 cannot hold", name, t)
	}
	lost := doc.Metadata.Names()
	if meaning := meaningOf(doc.Pages[0].Format()); len(meaning) > 0 {
		lost = append(lost, "what the samples mean ("+strings.Join(meaning, ", ")+")")
	}
	if !f.sweep && len(lost) > 0 {
		cli.Warn(command, name, []string{".tpx holds pixels only, so it has no room for " + format.List(lost)})
	}
	return doc.Pages[0], nil
}

func saveBytes(path string, data []byte) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
