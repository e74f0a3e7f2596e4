package batch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/internal/host/stream"
	"github.com/twinpix/twinpix/pix"
)

// A task is one input on its way.
type task struct {
	runner *runner
	item   *item
	Result
	lease *lease
	data  []byte
}

// timed returns a function that adds the milliseconds since to total.
func timed(total *float64) func() {
	start := time.Now()
	return func() { *total = math.Round(float64(*total*1000)+float64(time.Since(start).Microseconds())) / 1000 }
}

func (t *task) load(ctx context.Context) (err error) {
	if t.data != nil || t.item.problem != nil {
		return t.item.problem
	}
	defer timed(&t.ReadMS)()
	if t.Input == standardStream {
		if t.runner.Stdin == nil {
			return errors.New("there is no standard input")
		}
		t.data, err = stream.ReadAll(ctx, t.runner.Stdin)
		return err
	}
	t.data, err = t.readFile(ctx)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err // a result has the name already
	}
	return err
}

// readFile reads the input into leased memory. Of a file that is no image it reads only the head: it may be a huge video, or endless.
func (t *task) readFile(ctx context.Context) ([]byte, error) {
	file, err := os.Open(t.Input)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(file, format.HeadBytes))
	if err != nil || imageio.Sniff(head) == "" {
		return head, err
	}
	whole := io.MultiReader(bytes.NewReader(head), file)
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() < int64(len(head)) {
		return stream.ReadAll(ctx, whole)
	}
	data, err := t.lease.bytes(info.Size())
	if err != nil {
		return nil, fmt.Errorf("the file is %w", err)
	}
	const bytesPerCheck = 16 << 20
	for part := range slices.Chunk(data, bytesPerCheck) {
		if _, err := io.ReadFull(whole, part); err != nil {
			return nil, format.Truncated(err)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// process returns the input after the pipeline.
func (t *task) process(ctx context.Context) (*imageio.Document, error) {
	if err := t.load(ctx); err != nil {
		return nil, err
	}
	options, stop := t.runner.Files, timed(&t.ReadMS)
	options.NewImage = t.lease.image
	doc, err := imageio.Decode(ctx, t.data, options)
	if stop(); err != nil {
		return nil, err
	}
	t.Pages, t.Decoder = len(doc.Pages), doc.Decoder
	t.warn(doc.Warnings)
	if t.runner.Pipeline != nil {
		pages := make([]*pix.Image, len(doc.Pages))
		for i, page := range doc.Pages {
			if pages[i], err = t.compute(ctx, page); err != nil {
				return nil, err
			}
		}
		doc = doc.Derive(t.runner.Pipeline, pages...)
	}
	if t.runner.Hash {
		t.Hash = hashOf(doc.Pages)
	}
	return doc, nil
}

func (t *task) compute(ctx context.Context, page *pix.Image) (*pix.Image, error) {
	f, err := t.runner.engine.Output(t.runner.Pipeline, page.Format())
	if err != nil {
		return nil, err
	}
	out, err := t.lease.image(f)
	if err != nil {
		return nil, err
	}
	defer timed(&t.ComputeMS)()
	report, err := t.runner.engine.RunInto(ctx, t.runner.Pipeline, page, out)
	t.Device, t.DeviceName, t.Reason = report.Device, report.Name, report.Reason
	return out, err
}

func hashOf(pages []*pix.Image) string {
	if len(pages) == 1 {
		return pages[0].Hash()
	}
	all := sha256.New()
	for _, page := range pages {
		all.Write([]byte(page.Hash()))
	}
	return hex.EncodeToString(all.Sum(nil))
}

func (r *runner) convert(ctx context.Context, t *task) error {
	if err := t.load(ctx); err != nil {
		return err
	}
	finished := r.journal.start(t)
	if r.Resume && r.journal.recall(finished, t) {
		t.Status = Skipped
		return nil
	}
	doc, err := t.process(ctx)
	if err != nil {
		return err
	}
	defer timed(&t.WriteMS)()
	if r.Pipeline != nil {
		t.warn(doc.Warnings)
	}
	extension := t.item.extension(doc.Format)
	if t.Output == standardStream {
		return t.encode(ctx, r.Stdout, extension, doc)
	}
	finished.Hash, finished.Pages = t.Hash, t.Pages
	if doc.FitsOneFile(extension) {
		return t.write(ctx, t.Output, extension, doc, &finished, true)
	}
	stem := strings.TrimSuffix(t.Output, filepath.Ext(t.Output))
	for i := range doc.Pages {
		if t.PageFiles = append(t.PageFiles, fmt.Sprintf("%s-%04d%s", stem, i+1, filepath.Ext(t.Output))); r.occupied(t.PageFiles[i]) {
			return fmt.Errorf("its page %d would replace %s: write TIFF, which holds all pages", i+1, t.PageFiles[i])
		}
	}
	t.warn([]string{fmt.Sprintf("its %d pages went to %s and so on, since one such file cannot hold them", len(doc.Pages), t.PageFiles[0])})
	for i, path := range t.PageFiles {
		page := *doc
		page.Pages = doc.Pages[i : i+1]
		if err := t.write(ctx, path, extension, &page, &finished, i == len(doc.Pages)-1); err != nil {
			return err
		}
	}
	return nil
}

func (t *task) encode(ctx context.Context, w io.Writer, extension string, doc *imageio.Document) error {
	warnings, err := imageio.Encode(ctx, w, extension, doc, t.runner.Files)
	t.warn(warnings)
	return err
}

// write notes an input as finished just before its last output appears. If that
// then never does, the checksum tells; the other way round, an image could be processed in place twice.
func (t *task) write(ctx context.Context, path, extension string, doc *imageio.Document, finished *entry, last bool) error {
	write := atomicfile.Write
	if t.item.inPlace {
		write = atomicfile.WriteSynced
	}
	return write(path, func(w io.Writer) error {
		var written checksum
		if err := t.encode(ctx, io.MultiWriter(w, &written), extension, doc); err != nil {
			return err
		}
		finished.Files = append(finished.Files, writtenFile{filepath.Base(path), written.String()})
		if !last {
			return nil
		}
		return t.runner.journal.add(*finished, t.item.inPlace)
	})
}
