//go:build !purego && (linux || darwin)

package jit

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

//go:noescape
func call(code *byte, at **byte, bytes int, constants *[constantCount][16]uint32)

type executable struct{ code []byte }

// Compile returns the chain for the instruction set of that name, or nil if it has to be interpreted.
// Its memory is never writable and executable at once.
func Compile(chain Chain, set string) Func {
	if set != "avx2" && set != "avx512" || os.Getenv("TWINPIX_JIT") == "off" {
		return nil
	}
	code := assemble(chain, set == "avx512")
	pages, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil
	}
	e := &executable{pages}
	runtime.AddCleanup(e, func(pages []byte) { _ = unix.Munmap(pages) }, pages) // it fails only for a wrong address
	if copy(pages, code); unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC) != nil {
		return nil
	}
	return func(at []*byte, n int) {
		call(&e.code[0], &at[0], 4*n, constants)
		runtime.KeepAlive(e)
	}
}
