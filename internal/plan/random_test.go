package plan

import "testing"

// The answers are those published with Random123. Constant arguments fold to a constant.
func TestRandomIsThreefry(t *testing.T) {
	for _, c := range [][6]uint32{
		{0, 0, 0, 0, 0x6b200159, 0x99ba4efe},
		{0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff, 0x1cb996fc, 0xbb002be7},
		{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344, 0xc4923a9c, 0x483df7a0},
	} {
		a, b := Random(int64(c[2])|int64(c[3])<<32, I(0), Word(c[0]), Word(c[1]))
		if !a.e.is(c[4]) || !b.e.is(c[5]) {
			t.Errorf("counter %x and key %x give %x %x, want %x", c[:2], c[2:4], a.e.imm, b.e.imm, c[4:])
		}
	}
}
