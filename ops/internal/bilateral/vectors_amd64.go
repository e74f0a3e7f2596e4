//go:build !purego

package bilateral

import "golang.org/x/sys/cpu"

// vectors are the kernels that this processor can run, the fastest first.
var vectors = func() (sets []kernels) {
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL {
		sets = append(sets, kernels{grayAVX512, euclideanAVX512, cityblockAVX512})
	}
	if cpu.X86.HasAVX2 {
		sets = append(sets, kernels{grayAVX2, euclideanAVX2, cityblockAVX2})
	}
	return append(sets, portable)
}()
