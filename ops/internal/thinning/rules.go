// Package thinning removes pixels from a mask by rules about their eight neighbours.
package thinning

import (
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// Neighbors has a bit for each neighbour that is set, counter-clockwise from the east.
type Neighbors uint8

// The neighbours.
const (
	east Neighbors = 1 << iota
	northEast
	north
	northWest
	west
	southWest
	south
	southEast
)

var offsets = plan.Compass

const sides = east | north | west | south

// turned returns the pattern after so many eighths of a turn clockwise.
func (n Neighbors) turned(eighths int) Neighbors {
	return Neighbors(bits.RotateLeft8(uint8(n), -eighths))
}

func (n Neighbors) count() int { return bits.OnesCount8(uint8(n)) }

// matches reports whether all of set are set, and all of unset are not.
func (n Neighbors) matches(set, unset Neighbors) bool { return n&(set|unset) == set }

// isSimple reports whether the pixel in the middle can change without making or joining 8-connected objects or their holes.
func (n Neighbors) isSimple() bool { return (sides &^ n & (n.turned(1) | n.turned(2))).count() == 1 }

// Rules are up to eight passes, which make one round. A pass judges all pixels at once.
type Rules struct {
	passes int
	// removes has a bit for each pass that removes a pixel with these neighbours.
	removes [256]uint8
	// outsideSet says what lies outside the image.
	outsideSet bool
}

func newRules(passes int, removes func(pass int, n Neighbors) bool) *Rules {
	r := &Rules{passes: passes}
	for n := range r.removes {
		for pass := range passes {
			if removes(pass, Neighbors(n)) {
				r.removes[n] |= 1 << pass
			}
		}
	}
	return r
}

// onBackground marks rules that are for the complement of a mask.
func (r *Rules) onBackground() *Rules {
	r.outsideSet = true
	return r
}

// GuoHall returns algorithm A1 of Guo and Hall (1989).
func GuoHall() *Rules {
	return newRules(2, func(pass int, n Neighbors) bool {
		pairs := min((sides & (n | n.turned(1))).count(), (sides & (n | n.turned(-1))).count())
		facing := n.turned(4 * pass)
		return n.isSimple() && pairs >= 2 && pairs <= 3 && (facing&east == 0 || facing.matches(southEast, northEast|north))
	})
}

// ZhangSuen returns the rules of Zhang and Suen (1984).
func ZhangSuen() *Rules {
	return newRules(2, func(pass int, n Neighbors) bool {
		facing := n.turned(4 * pass)
		inside := facing.matches(north|east|south, 0) || facing.matches(east|south|west, 0)
		return n.count() >= 2 && n.count() <= 6 && (n&^n.turned(1)).count() == 1 && !inside
	})
}

// HitOrMiss returns the eight elements of Gonzalez and Woods: a set row below and an unset row above, turned clockwise.
func HitOrMiss() *Rules {
	return newRules(8, func(pass int, n Neighbors) bool {
		return n.turned(-pass).matches(southWest|south|southEast, northWest|north|northEast)
	})
}

// HitOrMissBackground returns HitOrMiss for the complement of a mask.
func HitOrMissBackground() *Rules { return HitOrMiss().onBackground() }

// Separating returns rules for the complement of a mask, which keep the 8-connected objects of the mask and their holes.
// Each pass takes the simple pixels that face one way, as Rosenfeld (1975) showed it may. The end of a line
// goes only if it points that way, since then the pixel behind it stays.
func Separating() *Rules {
	return newRules(4, func(pass int, n Neighbors) bool {
		facing := [...]Neighbors{north, south, east, west}[pass]
		return n&facing == 0 && (^n).isSimple() && ((n&sides).count() > 1 || n&facing.turned(4) != 0)
	}).onBackground()
}

// Ends returns one pass that removes the ends of lines, and lone pixels.
func Ends() *Rules {
	return newRules(1, func(_ int, n Neighbors) bool {
		for quarter := range 4 {
			if n.turned(2*quarter).matches(west, ^(northWest | west | southWest)) {
				return true
			}
		}
		return n.count() <= 1
	})
}

// Sheltered returns a pass for the complement of a mask. It takes the pixels that have
// three pixels of the mask on their left, or on the side so many quarter turns from that.
func Sheltered(quarters int) *Rules {
	return newRules(1, func(_ int, n Neighbors) bool {
		return n.turned(2*quarters).matches(0, northWest|west|southWest)
	}).onBackground()
}
