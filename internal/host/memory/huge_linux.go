package memory

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugeBlock = 4 << 20

// adviseHugePages spares a walk down an image's columns one TLB miss per row.
func adviseHugePages(block []byte) {
	if len(block) < hugeBlock {
		return
	}
	page := os.Getpagesize()
	block = block[-int(uintptr(unsafe.Pointer(&block[0])))&(page-1):]
	_ = unix.Madvise(block[:len(block)&^(page-1)], unix.MADV_HUGEPAGE) // only a hint
}
