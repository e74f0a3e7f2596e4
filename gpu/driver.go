//go:build cgo && (linux || windows)

package gpu

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/go-gl/gl/v4.3-core/gl"
)

// A driver is what a context says of itself.
type driver struct {
	vendor, renderer, version string
	software                  bool
	maxBuffer                 int
	// hasBufferStorage is set if buffers can stay mapped while the GPU uses them.
	hasBufferStorage bool
	// resetStatus is nil if the driver does not tell when the context is lost.
	resetStatus func() uint32
	// binaryFormats are those of the program binaries that it takes.
	binaryFormats []int32
}

// functions guards go-gl's table of entry points, which serves every context.
var functions struct {
	sync.Mutex
	loaded bool
}

func loadFunctions(current glContext) error {
	functions.Lock()
	defer functions.Unlock()
	if !functions.loaded {
		if err := gl.InitWithProcAddrFunc(current.procAddress); err != nil {
			return fmt.Errorf("the driver lacks %w", err)
		}
		functions.loaded = true
	}
	return nil
}

func integer(name uint32) int32 {
	var value int32
	gl.GetIntegerv(name, &value)
	return value
}

// queryDriver asks the context that is current. has reports whether that offers an extension.
func queryDriver(current glContext, has func(extension string) bool) (driver, error) {
	if err := loadFunctions(current); err != nil {
		return driver{}, err
	}
	d := driver{
		vendor:    gl.GoStr(gl.GetString(gl.VENDOR)),
		renderer:  gl.GoStr(gl.GetString(gl.RENDERER)),
		version:   gl.GoStr(gl.GetString(gl.VERSION)),
		maxBuffer: largestBuffer,
	}
	d.software = softwareRenderer.MatchString(d.renderer)
	major, minor := integer(gl.MAJOR_VERSION), integer(gl.MINOR_VERSION)
	version := major*10 + minor
	if version < 43 {
		return d, fmt.Errorf("%s has OpenGL %d.%d, and compute shaders take 4.3", d.renderer, major, minor)
	}

	var maxBuffer int64
	gl.GetInteger64v(gl.MAX_SHADER_STORAGE_BLOCK_SIZE, &maxBuffer)
	if maxBuffer > 0 { // some drivers overflow
		d.maxBuffer = int(min(maxBuffer, largestBuffer))
	}
	d.hasBufferStorage = has("GL_ARB_buffer_storage")
	if status := resetQuery(version, has); status != nil && integer(gl.RESET_NOTIFICATION_STRATEGY) == gl.LOSE_CONTEXT_ON_RESET {
		d.resetStatus = status
	}
	if count := integer(gl.NUM_PROGRAM_BINARY_FORMATS); count > 0 {
		d.binaryFormats = make([]int32, count)
		gl.GetIntegerv(gl.PROGRAM_BINARY_FORMATS, &d.binaryFormats[0])
	}
	return d, nil
}

// resetQuery returns the function through which a context reports a reset, or nil.
// NVIDIA gives exactly the 4.3 that is asked for, and there only the extensions have one.
func resetQuery(version int32, has func(extension string) bool) func() uint32 {
	switch {
	case version >= 45, has("GL_KHR_robustness"): // outside OpenGL ES, its names have no suffix
		return gl.GetGraphicsResetStatus
	case has("GL_ARB_robustness"):
		return gl.GetGraphicsResetStatusARB
	}
	return nil
}

// currentHasExtension reports whether the context that is current offers an extension.
func currentHasExtension(name string) bool {
	for i := range integer(gl.NUM_EXTENSIONS) {
		if gl.GoStr(gl.GetStringi(gl.EXTENSIONS, uint32(i))) == name {
			return true
		}
	}
	return false
}

func (d driver) wasReset() bool { return d.resetStatus != nil && d.resetStatus() != gl.NO_ERROR }

// identity changes whenever a program binary may no longer suit the driver.
func (d driver) identity() string { return d.vendor + "\n" + d.renderer + "\n" + d.version }

var (
	softwareRenderer = regexp.MustCompile(`(?i)llvmpipe|softpipe|lavapipe|swiftshader|software|basic render|\bswr\b`)
	// nouveau names a card by its chip, such as NV167.
	nvidiaCard = regexp.MustCompile(`(?i)nvidia|nouveau|^NV[0-9A-F]{2,3}\n|geforce`)

	discreteIntel = regexp.MustCompile(`(?i)\barc(\(tm\))? (pro )?[ab]\d|\b(dg[12]|bmg)\b|\bxe max\b`)
	// Mesa calls any AMD card that it has no name for "Radeon Graphics", but adds its chip.
	discreteAMD = regexp.MustCompile(`(?i)\b(navi\d\d|gfx110[012]|gfx12\d\d)\b`)
	// integratedOther matches AMD's processors by their code names and their trade names, and systems on a chip.
	integratedOther = regexp.MustCompile(`(?i)\b(` + strings.Join([]string{
		`kaveri|kabini|mullins|carrizo|stoney|raven2?|picasso|renoir|lucienne|cezanne|vangogh|rembrandt|yellow_carp`,
		`raphael\w*|mendocino|phoenix2?|gfx103[3567]|gfx1103\w*|gfx115\d`,
		`radeon(\(tm\))? (r[2-7] |(rx )?vega \d+ )?graphics|radeon(\(tm\))? [6-8]\d0m`,
		`tegra|mali|adreno|v3d|apple`,
	}, "|") + `)\b`)
)

func (d driver) isNVIDIA() bool { return nvidiaCard.MatchString(d.renderer + "\n" + d.vendor) }

// isIntegrated guesses from the GPU's name whether it is part of the processor. OpenGL has no query for that.
func (d driver) isIntegrated() bool {
	if strings.Contains(strings.ToLower(d.renderer), "intel") {
		return !discreteIntel.MatchString(d.renderer)
	}
	return integratedOther.MatchString(d.renderer) && !discreteAMD.MatchString(d.renderer)
}
