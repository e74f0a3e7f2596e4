package dispatch

import (
	"time"

	"github.com/twinpix/twinpix/internal/device"
)

// A Report says how a run went.
type Report struct {
	// Device is GPU, CPU or Reference, and Name says which one.
	Device Device
	Name   string
	// Software is set if the GPU is a software renderer, whose times say nothing of real ones.
	Software bool
	// Reason says, for people, why it ran there.
	Reason string
	// Verified is set if the CPU has confirmed a GPU's result.
	Verified bool
	Elapsed  time.Duration
	// The parts of a run on a GPU, which may overlap. Upload and Download are the time that the host spent
	// copying. Kernel needs Options.Profile.
	Compile, Upload, Kernel, Download time.Duration
	// Dispatches counts the shaders started on a GPU, and Tiles the pieces that came back from it.
	Dispatches, Tiles int
	// Uploads counts the pieces that went to it. Traffic counts the bytes that its shaders read and wrote, halos included.
	Uploads int
	Traffic int64
	// UploadBytes and DownloadBytes count all that went to a GPU and came back: images, tables and flags.
	UploadBytes, DownloadBytes int64
	// Waits counts the times that the host waited for a GPU.
	Waits int
	// Careful is set if a GPU ran the slower form of a shader, which NaN, infinities and extreme floats call for.
	Careful bool

	// warnings is a pointer, so that reports can be compared with ==.
	warnings *[]Warning
}

func newReport(t ticket, stats device.Stats) Report {
	info := t.worker.Info()
	return Report{
		Device: t.worker.kind, Name: info.Name, Software: info.Software, Reason: t.reason,
		Compile: stats.Compile, Upload: stats.Upload, Kernel: stats.Kernel, Download: stats.Download,
		Dispatches: stats.Dispatches, Tiles: stats.Tiles, Uploads: stats.Uploads, Traffic: stats.Traffic,
		UploadBytes: stats.UploadBytes, DownloadBytes: stats.DownloadBytes, Waits: stats.Waits, Careful: stats.Careful,
	}
}
