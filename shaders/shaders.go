// Package shaders holds the GLSL source of the GPU device.
//
// A whole shader is a few of these files around generated code: the constants
// of one pass, and its fused expressions. "gpubench shaders" writes them out.
package shaders

import "embed"

//go:embed *.glsl
var files embed.FS

// Source returns the text of the file name.glsl, or "" if there is none.
func Source(name string) string {
	text, _ := files.ReadFile(name + ".glsl")
	return string(text)
}
