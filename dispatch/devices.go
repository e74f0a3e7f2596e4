package dispatch

import (
	"errors"
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
)

func (e *Engine) openGPUs() {
	e.openOnce.Do(func() {
		if e.options.GPU == nil {
			e.noGPU = errors.New("the engine was given no GPU")
			return
		}
		config := device.GPUConfig{Memory: e.options.GPUMemory, Timers: e.options.Profile, Software: e.options.Device == GPU || e.options.AllowSoftware}
		found, err := e.options.GPU(config)
		usable, hardware := false, false
		for _, d := range found {
			hardware = hardware || d.Info().Refused == "" && !d.Info().Software
		}
		for _, d := range found {
			w, info := &worker{Device: d, kind: GPU, retired: d.Info().Refused}, d.Info()
			if info.Software && w.retired == "" && (hardware || !config.Software) {
				w.retired = "it is a software renderer"
			}
			if e.gpus, usable = append(e.gpus, w), usable || w.retired == ""; w.retired != "" {
				err = fmt.Errorf("%s is not used: %s", info.Name, w.retired)
			}
		}
		if !usable {
			if e.noGPU = err; err == nil {
				e.noGPU = errors.New("no GPU was found")
			}
			e.options.Logger.Info("no GPU is available", "reason", e.noGPU)
		}
	})
}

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
}

// Devices lists the CPU and then each GPU. It opens them if the engine has not yet.
func (e *Engine) Devices() []DeviceInfo {
	e.running.RLock()
	defer e.running.RUnlock()
	e.openGPUs()
	var infos []DeviceInfo
	for _, w := range append([]*worker{e.host}, e.gpus...) {
		info := w.Info()
		infos = append(infos, DeviceInfo{w.kind, info.Name, info.Driver, info.Software, e.sched.problem(w)})
	}
	if len(e.gpus) == 0 {
		infos = append(infos, DeviceInfo{Device: GPU, Problem: e.noGPU.Error()})
	}
	return infos
}
