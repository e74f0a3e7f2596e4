//go:build !purego && (linux || darwin)

package jit

import (
	"fmt"
	"runtime"

	"golang.org/x/sys/unix"
)

//go:noescape
func call(code *byte, at **byte, bytes int, constants *[constantCount][16]uint32)

// executable owns mapped pages. They are unmapped when it is collected.
type executable struct{ code []byte }

// protect is replaced by a test.
var protect = unix.Mprotect

func supports(set string) bool { return set == "avx2" || set == "avx512" }

func compile(chain Chain, set string) (Func, error) {
	e, err := newExecutable(assemble(chain, set == "avx512"))
	if err != nil {
		return nil, fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return func(at []*byte, n int) {
		call(&e.code[0], &at[0], 4*n, constants)
		runtime.KeepAlive(e)
	}, nil
}

// newExecutable copies code to pages that are never writable and executable at once.
func newExecutable(code []byte) (*executable, error) {
	pages, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	e := &executable{code: pages}
	runtime.AddCleanup(e, func(pages []byte) { _ = unix.Munmap(pages) }, pages) // it fails only for a wrong address
	copy(pages, code)
	if err := protect(pages, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		return nil, err
	}
	return e, nil
}
