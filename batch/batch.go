// Package batch takes many files through a pipeline. Reading, computing and writing
// overlap, on all of an engine's devices and within a budget of memory.
package batch

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/ops"
)

// A Job says what to do with which files.
type Job struct {
	// Pipeline is applied to every page. Nil leaves them as they are.
	Pipeline ops.Op
	// Inputs are files, folders, which are searched recursively, and globs, in which ** matches any folders. "-" is Stdin.
	Inputs []string
	// Output is a file for one input file, and "-" for Stdout. Otherwise it is a folder that
	// mirrors the inputs, from the deepest folder that holds them all.
	Output string
	// Format is the extension of the outputs. By default it is that of Output if that is a file,
	// or else that of each input, or png if that cannot be written.
	Format string
	// Overwrite lets an output replace its own input. Any other existing output is always replaced.
	Overwrite bool
	// Keep lists other files that no output may replace, such as those that the pipeline reads.
	Keep []string
	// Resume skips an input whose output is there, made from the same bytes by the same pipeline and options.
	Resume bool
	// Shard is the part of the inputs to do.
	Shard Shard
	// Hash fills Result.Hash, which takes some time.
	Hash bool
	// Files says how images are read and written. Its NewImage is not used.
	Files imageio.Options
	// Workers is the most files under way at once. Zero means enough to keep all cores and GPUs busy.
	Workers int
	// Memory is the bytes that files and images under way may hold. Zero means 2 GiB. The oldest
	// of them never waits, and so may go over it. The engine's working memory is not counted.
	// On Linux, an input that the memory at hand cannot hold even alone fails with imageio.ErrTooLarge.
	Memory int
	// Stdin and Stdout are what "-" stands for. If they are nil, it is an error.
	Stdin  io.Reader
	Stdout io.Writer
	// OnStart is told how many files the shard has, and how many others were found that are no images.
	OnStart func(files, ignored int)
	// OnResult gets each result, one at a time, as it comes.
	OnResult func(Result)
}

// ErrInvalid marks, for errors.Is, a job that is refused before any work.
var ErrInvalid = errors.New("nothing was done")

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrInvalid, fmt.Errorf(format, args...))
}

// Run writes an output for each input. One that fails does not stop the rest: it is
// in the summary. The error is for a job that is wrong, or that ctx has cancelled.
func Run(ctx context.Context, engine *dispatch.Engine, job Job) (Summary, error) {
	if job.Output == "" {
		return Summary{}, invalid("there is no output")
	}
	r, err := newRunner(ctx, engine, job)
	if err == nil {
		err = r.planOutputs(ctx)
	}
	if err == nil {
		r.journal, err = r.openJournal(ctx)
	}
	if err != nil {
		return Summary{}, err
	}
	defer r.journal.close()
	return r.all(ctx, r.convert)
}

// Each is Run without outputs: use gets each input after the pipeline, with its index among all.
// It is called on several goroutines at once, and may not keep the pages. An error from it fails that input.
// If that error is a lack of memory from this library, use gets the input once more, with no other under way.
func Each(
	ctx context.Context, engine *dispatch.Engine, job Job,
	use func(ctx context.Context, index int, input string, doc *imageio.Document) error,
) (Summary, error) {
	job.Output = ""
	r, err := newRunner(ctx, engine, job)
	if err != nil {
		return Summary{}, err
	}
	return r.all(ctx, func(ctx context.Context, t *task) error {
		doc, err := t.process(ctx)
		if err != nil {
			return err
		}
		return use(ctx, t.Index, t.Input, doc)
	})
}
