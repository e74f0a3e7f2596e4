//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func vectorSets() []*Set {
	var sets []*Set
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL {
		set := *Portable
		set.Name, set.Lanes = "avx512", 16
		installAVX512(&set)
		set.LookupSteps = 1
		if !x.HasAVX512VBMI {
			set.Lookup, set.LookupSteps = Portable.Lookup, 12
		}
		sets = append(sets, &set)
	}
	if cpu.X86.HasAVX2 {
		set := *Portable
		set.Name, set.Lanes, set.LookupSteps = "avx2", 8, 6
		installAVX2(&set)
		sets = append(sets, &set)
	}
	return sets
}
