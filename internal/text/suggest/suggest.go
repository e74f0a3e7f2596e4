// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the valid name closest to name. A name that begins the other counts as close.
func Nearest(name string, valid []string) string {
	name = strings.ToLower(name[:min(len(name), 64)])
	best, least := "", 0
	for _, candidate := range valid {
		distance := 2 * levenshtein.ComputeDistance(name, candidate)
		if len(name) >= 3 && strings.HasPrefix(candidate, name) || len(candidate) >= 3 && strings.HasPrefix(name, candidate) {
			distance = min(distance, 3)
		}
		if best == "" || distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

// Unknown returns the error for a name that is not among the valid ones. what says what it should have named.
func Unknown(what, name string, valid []string) error {
	return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, Nearest(name, valid))
}

// Or lists choices as "a, b or c".
func Or(choices []string) string {
	if len(choices) < 2 {
		return strings.Join(choices, "")
	}
	return strings.Join(choices[:len(choices)-1], ", ") + " or " + choices[len(choices)-1]
}
