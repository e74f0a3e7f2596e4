//go:build cgo && (linux || windows)

package gpu

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/go-gl/gl/v4.3-core/gl"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/binaries"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// What a context keeps compiled, and the passes whose constants it keeps.
const (
	maxShaders = 256
	maxPasses  = 256
)

// A shaderCache holds the programs of a context. It belongs to the queue's thread.
type shaderCache struct {
	q        *queue
	programs *simplelru.LRU[string, *shader]
	passes   *simplelru.LRU[*glsl.Pass, *readyPass]
}

// A shader is a linked program, with the locations of its uniforms.
type shader struct {
	program                            uint32
	region, firstGroup, inputs, values int32
}

// A readyPass has the buffer of a pass's constants, and the texts of its shader.
type readyPass struct {
	constants uint32
	sources   map[glsl.Mode]string
}

func newShaderCache(q *queue) *shaderCache {
	c := &shaderCache{q: q}
	// These fail only for a size of 0.
	c.programs, _ = simplelru.NewLRU(maxShaders, func(_ string, s *shader) {
		gl.DeleteProgram(s.program)
		q.objects.Add(-1)
	})
	c.passes, _ = simplelru.NewLRU(maxPasses, func(_ *glsl.Pass, p *readyPass) { q.deleteBuffer(p.constants) })
	return c
}

func (c *shaderCache) clear() {
	c.passes.Purge()
	c.programs.Purge()
}

// prepare returns the shader of a pass and the buffer of its constants. It adds to uploaded the bytes that it sends.
func (c *shaderCache) prepare(pass *glsl.Pass, mode glsl.Mode, uploaded *atomic.Int64) (*shader, uint32, error) {
	ready, ok := c.passes.Get(pass)
	if !ok {
		ready = &readyPass{constants: c.q.generateBuffer(), sources: map[glsl.Mode]string{}}
		c.passes.Add(pass, ready)
		words := pass.Constants
		if len(words) == 0 {
			words = []uint32{0} // a binding needs some memory
		}
		gl.BufferData(gl.COPY_WRITE_BUFFER, 4*len(words), gl.Ptr(words), gl.STATIC_DRAW)
		uploaded.Add(4 * int64(len(pass.Constants)))
		if err := c.q.check(); err != nil {
			return nil, 0, err
		}
	}
	if ready.sources[mode] == "" {
		ready.sources[mode] = pass.Source(mode)
	}
	source := ready.sources[mode]
	s, ok := c.programs.Get(source)
	if !ok {
		program, err := c.link(c.q.card.source(source))
		if err != nil {
			return nil, 0, err
		}
		s = newShader(program)
		c.q.objects.Add(1)
		c.programs.Add(source, s)
	}
	return s, ready.constants, nil
}

func newShader(program uint32) *shader {
	location := func(name string) int32 { return gl.GetUniformLocation(program, gl.Str(name+"\x00")) }
	return &shader{
		program:    program,
		region:     location("region"),
		firstGroup: location("firstGroup"),
		inputs:     location("inputs"),
		values:     location("values"),
	}
}

// link returns the program of a source, from the cache on disk if that has one which the driver takes.
func (c *shaderCache) link(source string) (uint32, error) {
	cache, driver := c.q.card.binaries, c.q.driver
	if cache == nil || len(driver.binaryFormats) == 0 {
		return c.compile(source)
	}
	key := binaries.NewKey(driver.identity(), source)
	if binary, ok := cache.Load(key); ok && slices.Contains(driver.binaryFormats, int32(binary.Format)) {
		program := gl.CreateProgram()
		gl.ProgramBinary(program, binary.Format, gl.Ptr(binary.Data), int32(len(binary.Data)))
		if isLinked(program) {
			return program, nil
		}
		gl.DeleteProgram(program) // the driver has changed under the same name
	}
	program, err := c.compile(source)
	if err != nil {
		return 0, err
	}
	if binary, ok := binaryOf(program); ok {
		cache.Store(key, binary)
	}
	return program, nil
}

func isLinked(program uint32) bool {
	var linked int32
	gl.GetProgramiv(program, gl.LINK_STATUS, &linked)
	return linked != gl.FALSE
}

func binaryOf(program uint32) (binaries.Binary, bool) {
	var size, length int32
	gl.GetProgramiv(program, gl.PROGRAM_BINARY_LENGTH, &size)
	if size <= 0 {
		return binaries.Binary{}, false
	}
	var format uint32
	data := make([]byte, size)
	gl.GetProgramBinary(program, size, &length, &format, gl.Ptr(data))
	return binaries.Binary{Format: format, Data: data[:length]}, length > 0
}

func (c *shaderCache) compile(source string) (uint32, error) {
	text, free := gl.Strs(source + "\x00")
	defer free()
	object := gl.CreateShader(gl.COMPUTE_SHADER)
	defer gl.DeleteShader(object)
	gl.ShaderSource(object, 1, text, nil)
	gl.CompileShader(object)

	program := gl.CreateProgram()
	gl.ProgramParameteri(program, gl.PROGRAM_BINARY_RETRIEVABLE_HINT, gl.TRUE)
	gl.AttachShader(program, object)
	gl.LinkProgram(program)
	gl.DetachShader(program, object)
	if isLinked(program) {
		return program, nil
	}

	complaint := cmp.Or(firstLogLine(object, gl.GetShaderInfoLog), firstLogLine(program, gl.GetProgramInfoLog))
	gl.DeleteProgram(program)
	if err := c.q.check(); err != nil {
		return 0, err
	}
	return 0, fmt.Errorf("%w: its driver cannot compile a shader: %s", device.ErrUnsuited, complaint)
}

// firstLogLine returns the first error in the log of a shader or a program, or else its first line.
func firstLogLine(object uint32, getLog func(object uint32, size int32, length *int32, log *uint8)) string {
	var length int32
	log := make([]byte, 16<<10)
	getLog(object, int32(len(log)), &length, &log[0])
	lines := strings.Split(strings.TrimSpace(string(log[:length])), "\n")
	isError := func(line string) bool { return strings.Contains(strings.ToLower(line), "error") }
	return lines[max(slices.IndexFunc(lines, isError), 0)]
}
