//go:build !purego

package kernel

// neon needs no check, as every arm64 processor has it. It keeps the portable
// set's Lanes, and so can inherit any kernel that has no assembly.
var neon = newNEON()

func newNEON() *Set {
	set := *Portable
	set.Name = "neon"
	set.LookupSteps = 3 // by a count of instructions, not a timing
	installNEON(&set)
	return &set
}

func vectorSets() []*Set { return []*Set{neon} }
