//go:build cgo && linux

package main

import "C"

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/dev/rdna"
)

// A shader is a source, and what radeonsi made of it.
type shader struct {
	name string
	*rdna.Program
}

// A launch is one dispatch, and the work that its waves would do on the card.
type launch struct {
	shader *shader
	groups int
	work
	// checked counts the words that the machine code stored, and wrong those of them for which the driver stored another value.
	checked, wrong int
}

type programKey struct {
	context uintptr
	program uint32
}

// A tracer sees each dispatch that package gpu makes, with its uniforms and buffers, and runs a sample of its workgroups
// as AMD's machine code. It needs to know nothing of plans, tiles or loops.
type tracer struct {
	sync.Mutex
	// folder takes the sources and their listings, and vendorGL is the path of the script that compiles them.
	folder, vendorGL string
	// dry is set if the driver is not to run the shaders.
	dry bool

	sources  map[programKey]string
	shaders  map[string]*shader
	counting bool
	launches []launch
	problem  error
	// bound holds the buffers of the dispatch under way, if what it stores can be checked.
	bound []*boundBuffer
}

// trace is global because C calls it.
var trace = tracer{sources: map[programKey]string{}, shaders: map[string]*shader{}}

func (t *tracer) start() {
	t.Lock()
	defer t.Unlock()
	t.launches, t.problem = nil, nil
	t.counting = true
}

// stop returns the launches since start.
func (t *tracer) stop() ([]launch, error) {
	t.Lock()
	defer t.Unlock()
	t.counting = false
	return t.launches, t.problem
}

//export programLinked
func programLinked(program C.uint, source *C.char) {
	text := C.GoString(source)
	if source == nil {
		text = attachedSource(uint32(program))
	}
	trace.Lock()
	defer trace.Unlock()
	trace.sources[programKey{currentContext(), uint32(program)}] = text
	// Contexts that share their programs find them under no context.
	trace.sources[programKey{program: uint32(program)}] = text
}

//export isDry
func isDry() C.int {
	if trace.dry {
		return 1
	}
	return 0
}

//export beforeDispatch
func beforeDispatch(x, y, z C.uint) {
	trace.Lock() // until afterDispatch
	if trace.counting && trace.problem == nil {
		trace.problem = trace.count([3]int{int(x), int(y), int(z)})
	}
}

//export afterDispatch
func afterDispatch() {
	defer trace.Unlock()
	gl.MemoryBarrier(gl.ALL_BARRIER_BITS)
	for _, b := range trace.bound {
		last := &trace.launches[len(trace.launches)-1]
		last.checked += len(b.stored)
		last.wrong += b.differences()
	}
	trace.bound = nil
}

func (t *tracer) count(groups [3]int) error {
	program := uint32(integer(gl.CURRENT_PROGRAM))
	s, err := t.compile(cmp.Or(t.sources[programKey{currentContext(), program}], t.sources[programKey{program: program}]))
	if err != nil {
		return err
	}
	gl.MemoryBarrier(gl.ALL_BARRIER_BITS)
	dispatch := &rdna.Dispatch{Groups: groups, Blocks: []rdna.Buffer{uniformWords(program, s.Uniforms)}}
	for _, binding := range s.Blocks {
		dispatch.Blocks = append(dispatch.Blocks, boundTo(uniformTarget, binding))
	}
	var bound []*boundBuffer
	for _, binding := range s.Storage {
		b := boundTo(storageTarget, binding)
		bound = append(bound, b)
		dispatch.Storage = append(dispatch.Storage, b)
	}

	l := launch{shader: s, groups: groups[0] * groups[1] * groups[2]}
	races := false
	for _, sample := range sampleGroups(groups) {
		counts, err := s.Run(dispatch, sample.group)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		l.add(workOf(counts), sample.weight)
		races = races || counts.Races
	}
	t.launches = append(t.launches, l)
	if !races && !t.dry {
		t.bound = bound
	}
	return nil
}

func (t *tracer) compile(source string) (*shader, error) {
	if source == "" {
		return nil, errors.New("a shader ran whose source was not seen")
	}
	if s := t.shaders[source]; s != nil {
		return s, nil
	}
	name := fmt.Sprintf("%.4x", sha256.Sum256([]byte(source)))
	path := filepath.Join(t.folder, name)
	if err := os.WriteFile(path+".comp", []byte(source), 0o666); err != nil {
		return nil, err
	}
	listing, err := exec.Command(t.vendorGL, "ir", "amd", path+".comp").CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %.2000s", t.vendorGL, err, listing)
	}
	if err := os.WriteFile(path+".txt", listing, 0o666); err != nil {
		return nil, err
	}
	program, err := rdna.Parse(string(listing))
	if err != nil {
		return nil, fmt.Errorf("%s.txt: %w", path, err)
	}
	t.shaders[source] = &shader{name, program}
	return t.shaders[source], nil
}
