//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func vectorSets() []*Set {
	x := cpu.X86
	if !x.HasAVX2 {
		return nil
	}
	avx2 := *Portable
	avx2.Name = "avx2"
	avx2.Lanes = 8
	avx2.LookupSteps = 6
	installAVX2(&avx2)
	if !x.HasAVX512F || !x.HasAVX512BW || !x.HasAVX512DQ || !x.HasAVX512VL {
		return []*Set{&avx2}
	}

	// The kernels that are bound by their loads, those of warps and of halving, are inherited.
	avx512 := avx2
	avx512.Name = "avx512"
	avx512.Lanes = 16
	avx512.LookupSteps = 1
	installAVX512(&avx512)
	if !x.HasAVX512VBMI {
		avx512.Lookup = Portable.Lookup
		avx512.LookupSteps = 12
	}
	return []*Set{&avx512, &avx2}
}
