//go:build cgo && linux

package gpu

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A software renderer forgives an index beyond an array, where a GPU may fault. These tests make it fail the run.

// arrayDeclaration matches an array in shared memory or in a buffer, up to its bracket.
var arrayDeclaration = regexp.MustCompile(`(?:shared|buffer \w+ \{) \w+ (\w+)\[`)

const boundsCheck = `#version 430 core
layout(std430, binding = %d) buffer Bounds { uint statusWords[]; };
int inBounds(int index, int count) {
    if (index >= 0 && index < count) return index;
    atomicOr(statusWords[%d], 1u);
    return 0;
}`

// withBoundsChecks returns a shader that flags each index beyond its shared arrays and its buffers.
func withBoundsChecks(source string) string {
	checked := map[string]bool{}
	for _, match := range arrayDeclaration.FindAllStringSubmatch(source, -1) {
		checked[match[1]] = true
	}
	var text strings.Builder
	var closers []string
	for _, token := range bracketsAndRest.FindAllString(source, -1) {
		if token == "]" {
			text.WriteString(closers[len(closers)-1])
			closers = closers[:len(closers)-1]
		}
		text.WriteString(token)
		match := indexedName.FindStringSubmatch(token)
		switch {
		case match != nil && checked[match[2]] && match[1] == "":
			text.WriteString("inBounds(int(")
			closers = append(closers, "), "+match[2]+".length())")
		case strings.HasSuffix(token, "["):
			closers = append(closers, "")
		}
	}
	return strings.Replace(text.String(), "#version 430 core", fmt.Sprintf(boundsCheck, glsl.StatusBinding, glsl.CutShortWord), 1)
}

var (
	bracketsAndRest = regexp.MustCompile(`\]|[^\[\]]*\[|[^\[\]]+`)
	// indexedName matches the name before a final bracket, and the type before that if it is a declaration.
	indexedName = regexp.MustCompile(`(\b(?:u?int|uvec\d) )?(\w+)\[$`)
)

func checkingBounds(s *settings) { s.source = withBoundsChecks }

func TestSweepIndicesStayInBounds(t *testing.T) {
	enginetest.Sweep(t)
	inputs := map[string]verify.Input{"gaussian 2 border=mirror": madeUp(0, 0, 3, pix.U8)}
	for _, pipeline := range []string{
		"median 5", "median 9 border=wrap", "erode disk:11", "box 9x70", "box 5x3001", "equalize", "canny | hough",
		"threshold 128 | label", "threshold 128 | distance", "threshold 128 | thin", "threshold 128 | convex-hull",
		"reconstruct marker=(subtract 40)", "geodesic marker=(subtract 40) iterations=16", "fft | ifft",
	} {
		inputs[pipeline] = madeUp(0, 0, 1, pix.U8)
	}
	engine := open(t, checkingBounds)
	for pipeline, input := range inputs {
		sizes := []ops.Size{{W: 131, H: 67}, {W: 64, H: 64}, {W: 1, H: 1}, {W: 5, H: 129}}
		if strings.Contains(pipeline, "fft") { // each size has shaders of its own
			sizes = []ops.Size{{W: 30, H: 13}}
		}
		t.Run(pipeline, func(t *testing.T) {
			for _, size := range sizes {
				input.Width, input.Height = size.W, size.H
				matchesCPU(t, engine, pipeline, input)
			}
		})
	}
}

func TestSweepAnIndexOutOfBoundsIsNoticed(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, func(s *settings) {
		s.source = func(text string) string {
			return withBoundsChecks(strings.Replace(text, "result[first + i]", "result[first + i + 4]", 1))
		}
	})
	if _, err := engine.Run(t.Context(), ops.Negate{}, small.Image(1)); err == nil {
		t.Error("a shader that stores beyond its result gives no error")
	}
}
