package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/cmd/internal/reports"
	"github.com/twinpix/twinpix/internal/text/filename"
)

var _ = register(newReportCommand)

type mergedReport struct {
	*reports.Merged
	MissingInputs []string `json:"missing_inputs,omitempty"`
}

func newReportCommand() *cobra.Command {
	var job batch.Job
	var list string
	var asJSON bool
	command := &cobra.Command{
		Use:     "report FILE...",
		Short:   "Merge the reports of a job's shards, and show what failed or is missing",
		Example: "  twinpix report reports/*.jsonl --input photos",
		Args:    cli.Args(1, -1),
		RunE: func(command *cobra.Command, files []string) error {
			if list != "" {
				listed, err := readList(command, list)
				if err != nil {
					return cli.Usage("--list: %w", err)
				}
				job.Inputs = append(job.Inputs, listed...)
			}
			merged, err := mergeReports(command.Context(), files, job)
			if out := command.OutOrStdout(); err == nil && asJSON {
				err = cli.PrintJSON(out, merged)
			} else if err == nil {
				fmt.Fprintf(out, "%d inputs: %s\n%s", merged.Total, describe(merged.Summary), listFailures(merged.Summary))
				for _, shard := range merged.Unfinished {
					fmt.Fprintf(out, "unfinished: shard %s\n", shard)
				}
				for _, input := range merged.MissingInputs {
					fmt.Fprintf(out, "missing: %s\n", input)
				}
			}
			if err == nil && merged.Missing+len(merged.Failures) > 0 {
				return cli.ErrReported
			}
			return err
		},
	}
	command.Flags().StringArrayVar(&job.Inputs, "input", nil, "an input of the job, so that missing files can be named; may be repeated")
	command.Flags().StringVar(&list, "list", "", "the job's list `file`, to the same end")
	command.Flags().StringVarP(&job.Output, "output", "o", "", "the job's output `folder`, if it lies among the inputs")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func mergeReports(ctx context.Context, files []string, job batch.Job) (m mergedReport, err error) {
	var all []batch.Result
	for _, name := range files {
		file, err := os.Open(name)
		if err != nil {
			return m, err
		}
		results, err := reports.Read(file)
		file.Close()
		if err != nil {
			return m, fmt.Errorf("%s: %w", name, err)
		}
		all = append(all, results...)
	}
	if m.Merged, err = reports.Merge(all); err != nil || len(job.Inputs) == 0 {
		return m, err
	}
	inputs, err := batch.List(ctx, job)
	if err == nil && len(inputs) != m.Total {
		return m, fmt.Errorf("the reports are of %d inputs, but --input gives %d", m.Total, len(inputs))
	}
	for i, input := range inputs {
		if !m.Has(i) {
			m.MissingInputs = append(m.MissingInputs, filename.Escaped(input))
		}
	}
	return m, err
}
