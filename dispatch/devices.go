package dispatch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/device"
)

// openGPUs returns once the GPUs are open, or known to be missing.
func (e *Engine) openGPUs() {
	e.openOnce.Do(func() {
		defer e.opened.Store(true)
		if e.options.GPU == nil {
			e.noGPU = errors.New("the engine was given no GPU")
			return
		}
		e.noGPU = e.findGPUs()
		switch {
		case errors.Is(e.noGPU, context.Canceled):
			e.noGPU = ErrClosed
		case errors.Is(e.noGPU, device.ErrNoSuchGPU) && e.options.Device == Auto:
			e.options.Logger.Warn("no GPU is used", "reason", e.noGPU)
		case e.noGPU != nil:
			e.options.Logger.Info("no GPU is available", "reason", e.noGPU)
		}
	})
}

// findGPUs gives each GPU a worker. It returns an error if none of them can be used.
func (e *Engine) findGPUs() error {
	config := device.GPUConfig{
		Memory:   e.options.GPUMemory,
		Timers:   e.options.Profile,
		Software: e.options.Device == GPU || e.options.AllowSoftware,
		Only:     e.options.GPUs,
		Context:  e.background.ctx,
	}
	found, err := e.options.GPU(config)
	hasHardware := slices.ContainsFunc(found, func(d device.Device) bool { return d.Info().Refused == "" && !d.Info().Software })
	for number, d := range found {
		w := &worker{Device: d, kind: GPU, retired: d.Info().Refused}
		isNamed := slices.Contains(config.Only, number)
		if d.Info().Software && w.retired == "" && (!config.Software || hasHardware && !isNamed) {
			w.retired = "it is a software renderer"
		}
		if w.retired != "" && (isNamed || len(config.Only) == 0) {
			err = errors.Join(err, fmt.Errorf("%s is not used: %s", d.Info().Name, w.retired))
		}
		e.gpus = append(e.gpus, w)
	}
	e.preferred = slices.Clone(e.gpus)
	slices.SortStableFunc(e.preferred, func(a, b *worker) int { return a.rank() - b.rank() })
	switch {
	case hasUsable(e.gpus):
		return nil
	case err == nil:
		return errors.New("no GPU was found")
	}
	return oneLine{err}
}

// rank orders GPUs from the most promising to the least.
func (w *worker) rank() int {
	switch info := w.Info(); {
	case w.retired != "":
		return 3
	case info.Software:
		return 2
	case info.Integrated:
		return 1
	}
	return 0
}

// oneLine is joined errors with semicolons between them, for logs and reports.
type oneLine struct{ error }

func (e oneLine) Error() string { return strings.ReplaceAll(e.error.Error(), "\n", "; ") }
func (e oneLine) Unwrap() error { return e.error }

// DeviceInfo describes a device.
type DeviceInfo struct {
	// Device is GPU, CPU or Reference.
	Device Device `json:"device"`
	// Name is empty in the entry that says why there is no GPU.
	Name     string `json:"name"`
	Driver   string `json:"driver"`
	Software bool   `json:"software"`
	// Problem says why the engine does not use the device. It is empty if it does.
	Problem string `json:"problem,omitempty"`
	// Number counts the GPUs from 0, for Options.GPUs. It is 0 for the CPU.
	Number int `json:"number"`
	// Integrated is set for a GPU that is part of the processor, as far as its name tells. A discrete one is preferred to it.
	Integrated bool `json:"integrated"`
}

// Devices lists the CPU and then each GPU. It opens them if the engine has not yet.
func (e *Engine) Devices() []DeviceInfo {
	e.running.RLock()
	defer e.running.RUnlock()
	e.openGPUs()
	infos := []DeviceInfo{e.describe(e.host, 0)}
	for number, w := range e.gpus {
		infos = append(infos, e.describe(w, number))
	}
	if len(e.gpus) == 0 {
		infos = append(infos, DeviceInfo{Device: GPU, Problem: e.noGPU.Error()})
	}
	return infos
}

func (e *Engine) describe(w *worker, number int) DeviceInfo {
	info := w.Info()
	return DeviceInfo{
		Device: w.kind, Number: number, Name: info.Name, Driver: info.Driver,
		Software: info.Software, Integrated: info.Integrated, Problem: e.sched.problem(w),
	}
}
