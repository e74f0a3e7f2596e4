package main

import (
	"log/slog"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/imageio"
)

const mebibyte = 1 << 20

// fromMebibytes returns a budget in bytes. One that an int cannot hold, as 2 GiB on a 32-bit processor, becomes the largest that it can.
func fromMebibytes(n int) int {
	return max(min(n, math.MaxInt/mebibyte), math.MinInt/mebibyte) * mebibyte
}

// engineFlags are the flags of a command that computes.
type engineFlags struct {
	dispatch.Options
	device    string
	gpuMemory int
}

var deviceNames = []string{"auto", "gpu", "cpu", "reference"}

func (f *engineFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.device, "device", "auto", "auto, gpu, cpu or reference; gpu accepts a software renderer, and fails rather than fall back")
	cli.NumberVar(command, &f.Verify, "verify", "the `share` of GPU results, from 0 to 1, that the CPU computes again")
	flags.IntVar(&f.CPU.Threads, "threads", 0, "the most threads for one image on the CPU (default all cores)")
	flags.IntSliceVar(&f.GPUs, "gpus", nil, "use only the GPUs with these `numbers`, such as 0,2, which twinpix devices lists")
	flags.IntVar(&f.gpuMemory, "gpu-memory", 1024, "the `MiB` of a GPU's memory for one image; larger work is tiled")
	flags.BoolVar(&f.AllowSoftware, "allow-software", false, "let auto use a software renderer as if it were a GPU")
	cli.Choices(command, "device", deviceNames...)
}

func (f *engineFlags) open(command *cobra.Command, files imageio.Options) (*dispatch.Engine, error) {
	switch {
	case !slices.Contains(deviceNames, f.device):
		return nil, cli.Usage("--device must be auto, gpu, cpu or reference, not %q", f.device)
	case !(f.Verify >= 0 && f.Verify <= 1):
		return nil, cli.Usage("--verify must be from 0 to 1, not %g", f.Verify)
	case len(f.GPUs) > 0 && slices.Min(f.GPUs) < 0:
		return nil, cli.Usage("--gpus takes numbers from 0, as twinpix devices lists them, not %d", slices.Min(f.GPUs))
	case f.CPU.Threads < 0 || f.gpuMemory < 1 || f.gpuMemory > mebibyte || files.MaxPixels < 1:
		return nil, cli.Usage("--threads, --gpu-memory and --max-pixels must be positive")
	}
	f.Device, f.GPU, f.GPUMemory, f.MaxPixels = dispatch.Device(f.device), gpu.Open, fromMebibytes(f.gpuMemory), files.MaxPixels
	f.Logger = slog.New(slog.NewTextHandler(command.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	return dispatch.New(f.Options)
}
