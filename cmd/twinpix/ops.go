package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/internal/text/help"
	"github.com/twinpix/twinpix/ops"
)

var _ = register(newOps)

func newOps() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:               "ops [NAME]",
		Short:             "List the operations, or describe one",
		Example:           "  twinpix ops\n  twinpix ops gaussian",
		Args:              cli.Args(0, 1),
		ValidArgsFunction: completeOperation,
		RunE: func(command *cobra.Command, args []string) error {
			out := command.OutOrStdout()
			if len(args) == 0 && asJSON {
				return cli.PrintJSON(out, ops.List())
			} else if len(args) == 0 {
				return listOperations(out)
			}
			info, err := ops.Lookup(args[0])
			if err != nil {
				return err
			} else if asJSON {
				return cli.PrintJSON(out, info)
			}
			describeOperation(out, info)
			return nil
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

// completeOperation completes a first argument, which ends in the name of an operation.
func completeOperation(_ *cobra.Command, args []string, typed string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	last := strings.TrimLeft(typed[strings.LastIndexByte(typed, '|')+1:], " ")
	for _, info := range ops.List() {
		if strings.HasPrefix(info.Name, last) {
			names = append(names, cobra.CompletionWithDesc(strings.TrimSuffix(typed, last)+info.Name, info.Summary))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func listOperations(out io.Writer) error {
	columns, family := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), ""
	for _, info := range ops.List() {
		if info.Family != family {
			family = info.Family
			fmt.Fprintf(columns, "\n%s\n", family)
		}
		if info.OnHost != "" {
			info.Name += " *"
		}
		fmt.Fprintf(columns, "  %s\t%s\n", info.Name, info.Summary)
	}
	fmt.Fprint(columns, "\n* Has a step that is plain Go on every device. 'twinpix ops NAME' says which, and lists the parameters.\n")
	return columns.Flush()
}

func describeOperation(out io.Writer, info ops.Info) {
	fmt.Fprintf(out, "%s: %s\n", info.Name, info.Summary)
	if info.Details != "" {
		fmt.Fprintf(out, "\n%s", wrapped(info.Details, ""))
	}
	if len(info.Parameters) > 0 {
		fmt.Fprint(out, "\nParameters (the first may go unnamed):\n")
	}
	for _, p := range info.Parameters {
		fmt.Fprintf(out, "  %s= %s\n%s", p.Name, help.Allowed(p), wrapped(p.Help, "      "))
	}
	fmt.Fprintf(out, "\nTakes: %s\nIn Go: ops.%s\n", strings.Trim(fmt.Sprint(info.Types), "[]"), info.GoType)
	if info.OnHost != "" {
		fmt.Fprint(out, wrapped("Plain Go on every device: "+info.OnHost, ""))
	}
	fmt.Fprint(out, "\nExamples:\n")
	for _, example := range info.Examples {
		fmt.Fprintf(out, "  twinpix run '%s' in.png -o out.tif\n", example)
	}
}

func wrapped(text, indent string) string {
	const width = 100
	lines := []string{indent}
	for word := range strings.FieldsSeq(text) {
		if last := &lines[len(lines)-1]; *last == indent {
			*last += word
		} else if len(*last)+1+len(word) <= width {
			*last += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}
