//go:build cgo && linux

package main

import (
	"fmt"
	"unsafe"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/dev/rdna"
)

// This file reads the state of the current OpenGL context, and leaves it as it was.

func integer(name uint32) (value int32) {
	gl.GetIntegerv(name, &value)
	return value
}

func attachedSource(program uint32) string {
	var shader uint32
	var size int32
	gl.GetAttachedShaders(program, 1, nil, &shader)
	gl.GetShaderiv(shader, gl.SHADER_SOURCE_LENGTH, &size)
	text := make([]byte, size+1)
	gl.GetShaderSource(shader, size, &size, &text[0])
	return string(text[:size])
}

// A uniformType is the number of words in a uniform, and the function that reads them unconverted.
type uniformType struct {
	words int
	read  func(program uint32, location int32, words *uint32)
}

func readSigned(program uint32, location int32, words *uint32) {
	gl.GetUniformiv(program, location, (*int32)(unsafe.Pointer(words)))
}

func readFloats(program uint32, location int32, words *uint32) {
	gl.GetUniformfv(program, location, (*float32)(unsafe.Pointer(words)))
}

var uniformTypes = map[int32]uniformType{
	gl.INT: {1, readSigned}, gl.INT_VEC2: {2, readSigned}, gl.INT_VEC3: {3, readSigned}, gl.INT_VEC4: {4, readSigned},
	gl.FLOAT: {1, readFloats}, gl.FLOAT_VEC2: {2, readFloats}, gl.FLOAT_VEC3: {3, readFloats}, gl.FLOAT_VEC4: {4, readFloats},
	gl.UNSIGNED_INT: {1, gl.GetUniformuiv}, gl.UNSIGNED_INT_VEC2: {2, gl.GetUniformuiv},
	gl.UNSIGNED_INT_VEC3: {3, gl.GetUniformuiv}, gl.UNSIGNED_INT_VEC4: {4, gl.GetUniformuiv},
}

// uniformWords packs the values of a program's uniforms as radeonsi does: one after another, with no padding.
func uniformWords(program uint32, uniforms []rdna.Uniform) (words rdna.Words) {
	for _, u := range uniforms {
		index := gl.GetProgramResourceIndex(program, gl.UNIFORM, gl.Str(u.Name+"\x00"))
		var code int32
		gl.GetActiveUniformsiv(program, 1, &index, gl.UNIFORM_TYPE, &code)
		kind := uniformTypes[code]
		for i := range u.Count {
			name := u.Name
			if i > 0 {
				name = fmt.Sprintf("%s[%d]", u.Name, i)
			}
			var value [4]uint32
			if location := gl.GetUniformLocation(program, gl.Str(name+"\x00")); location >= 0 {
				kind.read(program, location, &value[0])
			}
			words = append(words, value[:kind.words]...)
		}
	}
	return words
}

// A target holds the names by which to ask what one kind of binding holds.
type target struct{ buffer, start, size uint32 }

var (
	storageTarget = target{gl.SHADER_STORAGE_BUFFER_BINDING, gl.SHADER_STORAGE_BUFFER_START, gl.SHADER_STORAGE_BUFFER_SIZE}
	uniformTarget = target{gl.UNIFORM_BUFFER_BINDING, gl.UNIFORM_BUFFER_START, gl.UNIFORM_BUFFER_SIZE}
)

const pageWords = 256

// A boundBuffer reads an OpenGL buffer page by page, as it is asked. What is stored in it never reaches OpenGL.
type boundBuffer struct {
	name  uint32
	start int // in bytes
	words uint32
	pages map[uint32]rdna.Words
	// stored lists the words that were written.
	stored []uint32
}

func boundTo(t target, binding int) *boundBuffer {
	var name, start, size int64
	gl.GetInteger64i_v(t.buffer, uint32(binding), &name)
	gl.GetInteger64i_v(t.start, uint32(binding), &start)
	gl.GetInteger64i_v(t.size, uint32(binding), &size)
	b := &boundBuffer{name: uint32(name), start: int(start), pages: map[uint32]rdna.Words{}}
	if size == 0 && name != 0 { // The whole buffer is bound.
		b.whileBound(func() { gl.GetBufferParameteri64v(gl.COPY_READ_BUFFER, gl.BUFFER_SIZE, &size) })
	}
	b.words = uint32(size / 4)
	return b
}

func (b *boundBuffer) whileBound(query func()) {
	before := integer(gl.COPY_READ_BUFFER_BINDING)
	gl.BindBuffer(gl.COPY_READ_BUFFER, b.name)
	query()
	gl.BindBuffer(gl.COPY_READ_BUFFER, uint32(before))
}

func (b *boundBuffer) pageOf(word uint32) rdna.Words {
	if word >= b.words {
		return nil
	}
	first := word / pageWords * pageWords
	page := b.pages[first]
	if page == nil {
		page = make(rdna.Words, min(pageWords, b.words-first))
		b.whileBound(func() { gl.GetBufferSubData(gl.COPY_READ_BUFFER, b.start+4*int(first), 4*len(page), gl.Ptr(&page[0])) })
		b.pages[first] = page
	}
	return page
}

func (b *boundBuffer) Load(word uint32) uint32 { return b.pageOf(word).Load(word % pageWords) }

func (b *boundBuffer) Store(word, value uint32) {
	b.pageOf(word).Store(word%pageWords, value)
	b.stored = append(b.stored, word)
}

// differences counts the stored words for which the OpenGL buffer now holds another value.
func (b *boundBuffer) differences() (count int) {
	now := &boundBuffer{name: b.name, start: b.start, words: b.words, pages: map[uint32]rdna.Words{}}
	for _, word := range b.stored {
		if now.Load(word) != b.Load(word) {
			count++
		}
	}
	return count
}
