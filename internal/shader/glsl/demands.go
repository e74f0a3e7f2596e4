package glsl

// Demands are what a shader asks of whoever runs it, beyond its inputs. Most shaders ask nothing.
type Demands struct {
	// Whole is set if the pass has to go over its whole domain at once, so that it cannot be tiled.
	Whole bool
	// Cleared is set if the result has to start as zeros. A tally's always does. It implies Whole.
	Cleared bool
	// FlagsChange is set on a pass in the step of a loop that tells by itself whether the step changed the state.
	// If it did, the shader sets the word ChangedWord of the status buffer. The loop then compares no states.
	FlagsChange bool
}

// The words of the status buffer.
const (
	ExtraordinaryWord = 0
	ChangedWord       = 1
	// CutShortWord is set by a shader that had to leave a loop before its work was done. The run then fails.
	CutShortWord = 2
	StatusWords  = 3
)

// IsIndivisible reports whether the pass can only be run over its whole domain.
func (d Demands) IsIndivisible() bool { return d.Whole || d.Cleared }
