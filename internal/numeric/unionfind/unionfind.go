// Package unionfind keeps track of sets that merge.
package unionfind

// A Forest holds the parent of each element. Each tree is a set, and its root is its own parent.
//
// A forest that only Unite has changed is ordered: no parent comes after its child. A caller that
// must choose which root survives sets the parent of the other itself, and then has only Root.
type Forest []uint32

// Separate makes a set of each element from start up to end.
func (f Forest) Separate(start, end int) {
	for i := start; i < end; i++ {
		f[i] = uint32(i)
	}
}

// Root returns the root of an element's set, and halves the path to it.
func (f Forest) Root(element uint32) uint32 {
	for f[element] != element {
		f[element] = f[f[element]]
		element = f[element]
	}
	return element
}

// Unite merges the sets of a and b in an ordered forest. It touches no other set.
// This is Rem's algorithm, which splices the two paths together as it climbs them.
func (f Forest) Unite(a, b uint32) {
	for f[a] != f[b] {
		if f[a] < f[b] {
			a, b = b, a
		}
		parent := f[a]
		f[a] = f[b]
		if parent == a {
			return
		}
		a = parent
	}
}

// Number turns an ordered forest into the number of each element's set, and returns how many sets there are.
// They are numbered from 1, in the order of their first elements.
func (f Forest) Number() int {
	var count uint32
	for i, parent := range f {
		if int(parent) == i {
			count++
			f[i] = count
		} else {
			f[i] = f[parent] // The parent came earlier, and has its number already.
		}
	}
	return int(count)
}
