//go:build cgo && (linux || windows)

package gpu

import (
	"fmt"
	"strings"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// What a context keeps compiled, and the passes whose constants it keeps.
const (
	maxShaders = 128
	maxPasses  = 128
)

// A shader is a linked program, with the locations of its uniforms.
type shader struct {
	program                            uint32
	region, firstGroup, inputs, values int32
}

type passKey struct {
	pass *glsl.Pass
	mode glsl.Mode
}

type readyPass struct {
	source    string
	constants uint32
}

// prepare returns the shader of a pass and the buffer of its constants.
func (l *lane) prepare(pass *glsl.Pass, mode glsl.Mode) (*shader, uint32, error) {
	ready, ok := l.ready.Get(passKey{pass, mode})
	if !ok {
		ready = &readyPass{pass.Source(mode), l.newBuffer(max(4*len(pass.Constants), 4))}
		if len(pass.Constants) > 0 {
			gl.BufferSubData(gl.COPY_WRITE_BUFFER, 0, 4*len(pass.Constants), gl.Ptr(pass.Constants))
		}
		l.ready.Add(passKey{pass, mode}, ready)
	}
	s, ok := l.shaders.Get(ready.source)
	if !ok {
		var err error
		if s, err = l.compile(l.card.source(ready.source)); err != nil {
			return nil, 0, err
		}
		l.shaders.Add(ready.source, s)
	}
	return s, ready.constants, nil
}

func (l *lane) compile(source string) (*shader, error) {
	text, free := gl.Strs(source + "\x00")
	defer free()
	program := gl.CreateShaderProgramv(gl.COMPUTE_SHADER, 1, text)
	var linked, length int32
	if gl.GetProgramiv(program, gl.LINK_STATUS, &linked); linked == gl.FALSE {
		log := make([]byte, 2048)
		gl.GetProgramInfoLog(program, int32(len(log)), &length, &log[0])
		gl.DeleteProgram(program)
		if err := l.check(); err != nil {
			return nil, err
		}
		first, _, _ := strings.Cut(strings.TrimSpace(string(log[:length])), "\n")
		return nil, fmt.Errorf("%w: its driver cannot compile a shader: %s", device.ErrUnsuited, first)
	}
	l.card.objects.Add(1)
	location := func(name string) int32 { return gl.GetUniformLocation(program, gl.Str(name+"\x00")) }
	return &shader{program, location("region"), location("firstGroup"), location("inputs"), location("values")}, nil
}

func (l *lane) deleteShader(s *shader) {
	gl.DeleteProgram(s.program)
	l.card.objects.Add(-1)
}
