//go:build cgo && linux

package gpu

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/binaries"
)

// A machine lists made-up adapters, which all lead to the real driver, and notes which of them are opened.
type machine struct {
	adapters []adapter
	opened   []int
}

// search returns why each GPU is refused.
func (m *machine) search(t *testing.T, change func(*settings)) ([]string, error) {
	t.Helper()
	shared(t)
	genuine, err := eglAdapters(false)
	optest.Check(t, err)
	for i := range m.adapters {
		m.adapters[i].create = func() (glContext, error) {
			m.opened = append(m.opened, i)
			return genuine[0].create()
		}
	}
	s := defaultSettings(device.GPUConfig{Software: true})
	s.backend = ""
	s.backends = []backend{{"made up", func(bool) ([]adapter, error) { return m.adapters, nil }}}
	s.skipSelfTest = true
	change(&s)
	found, err := s.open()
	var refusals []string
	for _, d := range found {
		refusals = append(refusals, d.Info().Refused)
		optest.Check(t, d.Close())
	}
	return refusals, err
}

func TestOnlyTheChosenGPUsAreOpened(t *testing.T) {
	m := &machine{adapters: []adapter{{}, {}, {}, {fallback: true}}}
	refusals, err := m.search(t, func(s *settings) { s.Only = []int{2, 0} })
	if err != nil || !slices.Equal(refusals, []string{"", notChosen, ""}) || !slices.Equal(m.opened, []int{0, 2}) {
		t.Errorf("it opened %v, and refused %q: %v", m.opened, refusals, err)
	}
	m.opened = nil
	if _, err := m.search(t, func(s *settings) { s.Only = []int{3} }); !errors.Is(err, device.ErrNoSuchGPU) || len(m.opened) > 0 {
		t.Errorf("for a GPU that is not there it opened %v: %v", m.opened, err)
	}
}

func TestACancelledSearchGoesNoFurther(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	compiled := 0
	m := &machine{adapters: []adapter{{}, {}, {fallback: true}}}
	_, err := m.search(t, func(s *settings) {
		s.Context = ctx
		s.skipSelfTest = false
		s.source = func(text string) string {
			compiled++
			cancel()
			return text
		}
	})
	if !errors.Is(err, context.Canceled) || compiled != 1 || !slices.Equal(m.opened, []int{0}) {
		t.Errorf("it opened %v, and compiled %d shaders: %v", m.opened, compiled, err)
	}
}

func TestATaskKeepsToItsOwnCard(t *testing.T) {
	restricted := func(s *settings) { s.cudaRestricted = true }
	m := &machine{adapters: []adapter{{cuda: cudaHidden}, {cuda: cudaVisible}, {fallback: true}}}
	refusals, err := m.search(t, restricted)
	if err != nil || !slices.Equal(refusals, []string{cudaRefused, ""}) || !slices.Equal(m.opened, []int{1}) {
		t.Errorf("it opened %v, and refused %q: %v", m.opened, refusals, err)
	}
	m = &machine{adapters: []adapter{{cuda: cudaHidden}, {fallback: true}}}
	if refusals, err := m.search(t, restricted); err != nil || len(refusals) != 1 || len(m.opened) > 0 {
		t.Errorf("with no card of its own it opened %v: %v", m.opened, err)
	}

	viaFallback := &card{settings: settings{cudaRestricted: true, skipSelfTest: true}, adapter: adapter{fallback: true}}
	for found, want := range map[*driver]string{
		{vendor: "NVIDIA Corporation", renderer: "Tesla T4/PCIe/SSE2"}: cudaUnconfirmed,
		{vendor: "Mesa", renderer: "NV167"}:                            cudaUnconfirmed,
		{vendor: "AMD", renderer: "AMD Radeon RX 6600"}:                "",
	} {
		if got := viaFallback.whyRefused(*found); got != want {
			t.Errorf("%s through a fallback is refused with %q", found.renderer, got)
		}
	}
}

func TestAnEmptyListOfCUDADevicesCounts(t *testing.T) {
	t.Setenv("CUDA_VISIBLE_DEVICES", "")
	if !defaultSettings(device.GPUConfig{}).cudaRestricted {
		t.Error("it is taken for no restriction")
	}
}

func TestIntegratedGPUsAreKnownByName(t *testing.T) {
	for renderer, want := range map[string]bool{
		"Mesa Intel(R) UHD Graphics 620 (KBL GT2)":                     true,
		"Intel(R) Iris(R) Xe Graphics":                                 true,
		"Mesa Intel(R) Arc(tm) Graphics (MTL)":                         true,
		"AMD Radeon Graphics (renoir, LLVM 15.0.6, DRM 3.49)":          true,
		"AMD Radeon(TM) Vega 8 Graphics":                               true,
		"AMD Radeon 780M Graphics":                                     true,
		"NVIDIA Tegra Orin (nvgpu)/integrated":                         true,
		"Mesa Intel(R) Arc(tm) A770 Graphics (DG2)":                    false,
		"Intel(R) Arc(TM) B580 Graphics":                               false,
		"AMD Radeon RX 6600 (navi23, LLVM 15.0.6, DRM 3.49)":           false,
		"AMD Radeon RX 6600M":                                          false,
		"Radeon RX Vega":                                               false,
		"NVIDIA GeForce RTX 3060 Laptop GPU/PCIe/SSE2":                 false,
		"AMD Radeon Graphics (radeonsi, navi31, LLVM 17.0.6, DRM 3.5)": false,
	} {
		if got := (driver{renderer: renderer}).isIntegrated(); got != want {
			t.Errorf("%s counts as integrated: %v", renderer, got)
		}
	}
}

func TestResetsAreReportedBeforeOpenGL45(t *testing.T) {
	for _, c := range []struct {
		version   int32
		extension string
		want      bool
	}{{43, "", false}, {43, "GL_ARB_robustness", true}, {43, "GL_KHR_robustness", true}, {45, "", true}} {
		if got := resetQuery(c.version, func(name string) bool { return name == c.extension }) != nil; got != c.want {
			t.Errorf("version %d with %q can report resets: %v", c.version, c.extension, got)
		}
	}
}

func TestAnOldDisplayNamesWhatItLacks(t *testing.T) {
	if err := checkDisplay(14, extensions{"EGL_KHR_create_context"}); err == nil || !strings.Contains(err.Error(), "surfaceless_context") {
		t.Errorf("EGL 1.4 gives %v", err)
	}
	optest.Check(t, checkDisplay(15, nil))
}

func TestProgramsComeFromTheCacheOnDisk(t *testing.T) {
	folder := t.TempDir()
	cache := binaries.New(folder, 1<<24)
	var source string
	start := func() *rig {
		return newRig(t, demandGPU, func(s *settings) {
			s.binaries = cache
			s.source = func(text string) string {
				source = text
				return text
			}
		})
	}
	first := start()
	found := first.card.queue.driver
	if len(found.binaryFormats) == 0 {
		t.Skip("the driver gives no binaries")
	}
	matchesCPU(t, first.Engine, "negate", small)
	key := binaries.NewKey(found.identity(), source)
	negating, ok := cache.Load(key)
	if !ok {
		t.Fatal("the program was not stored")
	}

	// A program that had been compiled again would be in a new file.
	path := filepath.Join(folder, fmt.Sprintf("%x", key))
	before, err := os.Stat(path)
	optest.Check(t, err)
	matchesCPU(t, start().Engine, "negate", small)
	if after, err := os.Stat(path); err != nil || !os.SameFile(before, after) {
		t.Errorf("the cache was not used: %v", err)
	}

	for name, foreign := range map[string]binaries.Binary{
		"another format":  {Format: negating.Format + 1, Data: negating.Data},
		"another version": {Format: negating.Format, Data: make([]byte, len(negating.Data))},
	} {
		cache.Store(key, foreign)
		matchesCPU(t, start().Engine, "negate", small)
		if now, _ := cache.Load(key); now.Format == foreign.Format && bytes.Equal(now.Data, foreign.Data) {
			t.Errorf("a program of %s is not replaced", name)
		}
	}
}
