package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/classify"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/cmd/internal/record"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/internal/host/stream"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/internal/text/table"
)

var _ = register(newClassify)

func newClassify() *cobra.Command {
	command := &cobra.Command{
		Use:   "classify",
		Short: "Train on and label tables of features",
		Long: `Train on and label tables of features, such as those of 'twinpix measure regions --csv'.
A table has a row of column names, and may be saved from a spreadsheet. The table - is standard input.`,
		Example: `  twinpix measure regions known --csv > known.csv
  twinpix classify train known.csv class-from=folder method=bayes -o model.json
  twinpix measure regions new --csv | twinpix classify label model.json -`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return cli.Usage("classify needs train, label or test: see 'twinpix classify --help'")
		},
	}
	command.AddCommand(newTrain(), newLabel(), newTest())
	return command
}

// describeParameters adds to a command's help when that is asked for, which keeps the start of the program quick.
func describeParameters[T any](command *cobra.Command) {
	usualHelp := command.HelpFunc()
	command.SetHelpFunc(func(command *cobra.Command, args []string) {
		command.Long += "\n\n" + parameterHelp(option.FormOf(new(T)))
		usualHelp(command, args)
	})
}

type trainParameters struct {
	classify.Options
	classSource
	Features string `help:"the columns to learn from, with commas between them; by default all with numbers, except places and row numbers"`
	Folds    *int   `default:"5" range:"[0,1000]" help:"the folds of the cross-validation; 0 skips it"`
}

type training struct {
	Method   classify.Method `json:"method"`
	Features []string        `json:"features"`
	Classes  []string        `json:"classes"`
	Rows     int             `json:"rows"`
	// HeldOut is from cross-validation.
	HeldOut *classify.Evaluation `json:"held_out,omitempty"`
}

func newTrain() *cobra.Command {
	var output string
	command := &cobra.Command{
		Use:     "train TABLE... -o MODEL [KEY=VALUE...]",
		Short:   "Learn classes from tables, and store the model",
		Example: "  twinpix classify train known.csv class-from=folder method=bayes -o model.json",
		Long:    "Learn classes from tables, and store the model. Print, as JSON, how well it labels rows that are held out.",
		Args:    cli.Args(1, -1),
		RunE:    func(command *cobra.Command, args []string) error { return train(command, args, output) },
	}
	command.Flags().StringVarP(&output, "output", "o", "", "the `file` for the model, which is JSON")
	describeParameters[trainParameters](command)
	return command
}

func train(command *cobra.Command, args []string, output string) error {
	var p trainParameters
	names, err := takeParameters(args, option.FormOf(&p))
	err = cmp.Or(err, option.Resolve(&p), cli.CheckNotAnInput(output, names))
	switch {
	case err != nil:
		return err
	case output == "" || output == "-":
		return cli.Usage("the model needs a file: add -o model.json")
	case *p.Folds == 1:
		return cli.Usage("folds must be 2 or more, or 0")
	}
	known, err := p.read(command, names, splitNames(p.Features))
	if err != nil {
		return err
	}
	model, err := classify.Train(command.Context(), known, p.Options)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(output, func(w io.Writer) error { return printCompact(w, model) }); err != nil {
		return err
	}
	result := training{Method: model.Method(), Features: model.Features(), Classes: model.Classes(), Rows: len(known.Rows)}
	if *p.Folds > 0 {
		held, err := classify.CrossValidate(command.Context(), known, p.Options, *p.Folds)
		switch {
		case command.Context().Err() != nil:
			return err
		case err != nil:
			cli.Warn(command, output, []string{"it is stored, but not cross-validated: " + err.Error()})
		default:
			result.HeldOut = &held
		}
	}
	return printCompact(command.OutOrStdout(), result)
}

func printCompact[T any](w io.Writer, value T) error {
	text, err := record.JSON(value, 1)
	if err == nil {
		_, err = w.Write(append(text, '\n'))
	}
	return err
}

func readModel(ctx context.Context, name string) (*classify.Model, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := stream.ReadAll(ctx, table.Unmarked(file))
	if err != nil {
		return nil, err
	}
	if !json.Valid(data) {
		return nil, fmt.Errorf("%s is not a model, or is cut off; the model comes first, and then the table", name)
	}
	model := &classify.Model{}
	if err := model.UnmarshalJSON(data); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return model, nil
}

func newLabel() *cobra.Command {
	return &cobra.Command{
		Use:     "label MODEL TABLE",
		Short:   "Print a table as CSV, with the columns predicted and confidence added",
		Example: "  twinpix classify label model.json new.csv > labelled.csv",
		Args:    cli.Args(2, 2),
		RunE:    label,
	}
}

func label(command *cobra.Command, args []string) error {
	model, err := readModel(command.Context(), args[0])
	if err != nil {
		return err
	}
	s, err := readSheet(command, args[1])
	if err != nil {
		return err
	}
	rows, err := s.numbers(model.Features())
	if err != nil {
		return err
	}
	predictions, err := model.Predict(command.Context(), rows)
	if err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	added := []string{"predicted", "confidence"}
	csv := record.AppendRow(nil, append(s.copied(s.columns, added), added...)...)
	for i, p := range predictions {
		cells := append(s.copied(s.Rows[i], added), record.Text(withDecimalPoint(p.Class)), record.Number(p.Confidence))
		csv = record.AppendRow(csv, cells...)
	}
	_, err = command.OutOrStdout().Write(csv)
	return err
}

func newTest() *cobra.Command {
	command := &cobra.Command{
		Use:     "test MODEL TABLE... [KEY=VALUE...]",
		Short:   "Compare a model's labels with known classes",
		Example: "  twinpix classify test model.json held-out.csv class-from=folder",
		Long:    "Compare a model's labels with known classes. Print the accuracy and the confusion matrix as JSON, with a row for each known class.",
		Args:    cli.Args(2, -1),
		RunE:    evaluate,
	}
	describeParameters[classSource](command)
	return command
}

func evaluate(command *cobra.Command, args []string) error {
	var source classSource
	names, err := takeParameters(args[1:], option.FormOf(&source))
	if err = cmp.Or(err, option.Resolve(&source)); err != nil {
		return err
	}
	model, err := readModel(command.Context(), args[0])
	if err != nil {
		return err
	}
	known, err := source.read(command, names, model.Features())
	if err != nil {
		return err
	}
	respell(known.Classes, model.Classes())
	evaluation, err := model.Evaluate(command.Context(), known)
	if err != nil {
		return err
	}
	return printCompact(command.OutOrStdout(), evaluation)
}
