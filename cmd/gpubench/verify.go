package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/selftest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
)

// selection is the flags that choose cases.
type selection struct {
	all        bool
	operations []string
}

func (s *selection) add(command *cobra.Command) {
	command.Flags().BoolVar(&s.all, "all", false, "every sample type, border and choice, which takes several times as long")
	command.Flags().StringSliceVar(&s.operations, "ops", nil,
		"only these operations; engine stands for the cases of fusion and large windows")
}

func (s *selection) cases() ([]verify.Case, error) {
	for _, name := range s.operations {
		if _, err := ops.Lookup(name); err != nil && name != "engine" {
			return nil, err
		}
	}
	return slices.DeleteFunc(verify.Cases(s.operations...), func(c verify.Case) bool { return !c.Quick && !s.all }), nil
}

func newVerify() *cobra.Command {
	var chosen selection
	var devices []string
	var gpus []int
	command := &cobra.Command{
		Use:   "verify",
		Short: "Check every operation on every device against the stored hashes, bit for bit",
		Long: `Check every operation on every device against the stored hashes, bit for bit.
The report is fit to paste into a bug. The exit status is 1 if anything differs.`,
		Example: "  gpubench verify\n  gpubench verify --device gpu --all",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			cases, err := chosen.cases()
			if err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "twinpix %s, %s, %s/%s, %d cases\n",
				cli.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, len(cases))
			return verifyDevices(command, cases, devices, gpus)
		},
	}
	chosen.add(command)
	command.Flags().StringSliceVar(&devices, "device", nil, "any of reference, cpu and gpu (default all that the machine has)")
	command.Flags().IntSliceVar(&gpus, "gpus", nil, gpusHelp)
	cli.Choices(command, "device", deviceNames...)
	return command
}

func verifyDevices(command *cobra.Command, cases []verify.Case, asked []string, gpus []int) (failure error) {
	names := asked
	if asked == nil {
		names = []string{"reference", "cpu", "gpu"}
	}
	for _, name := range names {
		sets := []string{""}
		if name == "cpu" {
			sets = cpu.InstructionSets()
		}
		for _, set := range sets {
			engine, err := openEngine(dispatch.Options{GPUs: gpus, CPU: cpu.Options{InstructionSet: set}}, name)
			if err != nil && asked == nil && gpus == nil && name == "gpu" {
				fmt.Fprintf(command.OutOrStdout(), "gpu: NOT CHECKED: %v\n", err)
				continue
			} else if err != nil {
				return err
			}
			if err = verifyEngine(command, cases, engine, dispatch.Device(name)); err != nil {
				failure = err
			}
			engine.Close()
		}
	}
	return failure
}

func verifyEngine(command *cobra.Command, cases []verify.Case, engine *dispatch.Engine, kind dispatch.Device) error {
	out, start := command.OutOrStdout(), time.Now()
	for _, d := range engine.Devices() {
		if d.Device == kind && d.Problem == "" {
			description := d.Name + ", " + d.Driver
			if d.Software {
				description += ", a software renderer"
			}
			fmt.Fprintf(out, "%s: %s\n", kind, description)
		}
	}
	failures := make([]error, len(cases))
	// Several at once reach every GPU, and keep the driver's compiler busy.
	ctx := workers.Limit(command.Context(), max(runtime.GOMAXPROCS(0), 4))
	if err := workers.Each(ctx, len(cases), func(i int) { failures[i] = cases[i].Check(command.Context(), engine) }); err != nil {
		return err
	}
	failed := 0
	for i, err := range failures {
		if err != nil {
			failed++
			fmt.Fprintf(out, "  FAILED %s: %v\n", cases[i].Name(), err)
		}
	}
	fmt.Fprintf(out, "  %d the same, %d failed, in %.1f s\n", len(cases)-failed, failed, time.Since(start).Seconds())
	if failed > 0 {
		return cli.ErrReported
	}
	return nil
}

func newShaders() *cobra.Command {
	var chosen selection
	command := &cobra.Command{
		Use:   "shaders DIR",
		Short: "Write every shader that verify compiles, whole, as DIR/*.comp",
		Long: `Write every shader that verify compiles, whole, as DIR/*.comp.
One that computes with floats comes in a fast form, and a careful one for NaN and denormals.`,
		Example: "  gpubench shaders out/shaders --ops gaussian",
		Args:    cli.Args(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			cases, err := chosen.cases()
			if err != nil {
				return err
			}
			count, err := writeShaders(args[0], cases)
			if err == nil {
				fmt.Fprintf(command.OutOrStdout(), "%d shaders are in %s\n", count, args[0])
			}
			return err
		},
	}
	chosen.add(command)
	return command
}

func writeShaders(folder string, cases []verify.Case) (count int, err error) {
	written := map[string]bool{}
	write := func(group string, root *plan.Node) error {
		for name, text := range verify.Shaders(root) {
			if written[text] {
				continue
			}
			written[text] = true
			if err := os.WriteFile(filepath.Join(folder, group+"-"+name+".comp"), []byte(text), 0o666); err != nil {
				return err
			}
		}
		return nil
	}
	if err = os.MkdirAll(folder, 0o777); err != nil {
		return 0, err
	}
	for _, root := range selftest.Plans() {
		if err := write("self-test", root); err != nil {
			return 0, err
		}
	}
	for _, c := range cases {
		op, in, err := c.Prepare()
		if err != nil {
			return 0, err
		}
		root, err := verify.Plan(op, in.Format())
		if err == nil {
			err = write(c.Group, root)
		}
		if err != nil {
			return 0, err
		}
	}
	return len(written), nil
}
