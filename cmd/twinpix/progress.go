package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/internal/text/filename"
	"github.com/twinpix/twinpix/ops"
)

// progress shows a batch on standard error: as a bar on a terminal, and otherwise as a line now and then.
type progress struct {
	command         *cobra.Command
	quiet, terminal bool
	files, finished int
	skipped         int
	began, shown    time.Time
	warnings        repeats
}

func newProgress(command *cobra.Command, quiet bool) *progress {
	file, isFile := command.ErrOrStderr().(*os.File)
	return &progress{command: command, quiet: quiet, terminal: isFile && term.IsTerminal(int(file.Fd()))}
}

func (p *progress) start(files, ignored int) {
	p.files = files
	p.began = time.Now()
	p.shown = p.began
	if ignored > 0 && !p.quiet {
		p.command.PrintErrf("ignoring %s\n", counted(ignored, "file that is no image", "files that are no images"))
	}
}

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

func (p *progress) line(format string, args ...any) {
	if p.terminal {
		p.command.PrintErr("\r\x1b[K")
	}
	p.command.PrintErr(filename.Escaped(fmt.Sprintf(format, args...)))
}

func (p *progress) add(r batch.Result) {
	p.finished++
	if r.Status == batch.Skipped {
		p.skipped++
	}
	for _, warning := range p.warnings.fresh(r) {
		p.line("warning: %s: %s\n", r.Input, warning)
	}
	if r.Err != nil {
		p.line("error: %s: %v\n", r.Input, cli.WithAdvice(r.Err))
	}
	interval := 2 * time.Second
	if p.terminal {
		interval = 100 * time.Millisecond
	}
	if p.quiet || p.files < 2 || time.Since(p.shown) < interval || p.finished == p.skipped {
		return
	}
	p.shown = time.Now()
	rate := float64(p.finished-p.skipped) / time.Since(p.began).Seconds()
	left := time.Duration(float64(p.files-p.finished)/rate+0.5) * time.Second
	state := fmt.Sprintf("%d/%d, %.1f files/s, %v left", p.finished, p.files, rate, left)
	if p.terminal {
		const width = 30
		p.line("[%-*s] %s", width, strings.Repeat("=", width*p.finished/p.files), state)
	} else {
		p.line("%s\n", state)
	}
}

// finish prints the summary, and returns the command's error.
func (p *progress) finish(s batch.Summary, err error) error {
	if p.began.IsZero() {
		return err
	}
	p.line("")
	for _, line := range p.warnings.summary() {
		p.line("%s\n", line)
	}
	if p.files != 1 && !p.quiet {
		p.line("%s, in %.1f s\n%s", describe(s), time.Since(p.began).Seconds(), listFailures(s))
	}
	switch {
	case err != nil || len(s.Failures) == 0:
		return err
	case s.Done == 0 && errors.Is(s.Failures[0].Err, ops.ErrInvalid):
		return cli.Usage("the pipeline is wrong")
	}
	return cli.ErrReported
}

func describe(s batch.Summary) string {
	text := fmt.Sprintf("%d done, %d skipped, %d failed", s.Done, s.Skipped, len(s.Failures))
	if s.Missing > 0 {
		text += fmt.Sprintf(", %d missing", s.Missing)
	}
	return text
}

func listFailures(s batch.Summary) string {
	var text strings.Builder
	for _, r := range s.Failures {
		fmt.Fprintf(&text, "failed: %s: %s\n", r.Input, r.Error)
	}
	return text.String()
}
