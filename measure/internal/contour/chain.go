package contour

import (
	"image"
	"math"
	"math/cmplx"
	"slices"
)

// A Path is a closed curve: its last point leads back to its first.
type Path []image.Point

func vector(p image.Point) complex128 { return complex(float64(p.X), float64(p.Y)) }

// after returns the point that follows point i.
func (p Path) after(i int) image.Point {
	if i+1 == len(p) {
		return p[0]
	}
	return p[i+1]
}

// Chain returns the Freeman code, in 4 or 8 directions, of a path of neighbouring pixels. With 4, a diagonal step goes round by its right, where the object is.
func (p Path) Chain(directions int) string {
	var digits []byte
	for i, at := range p {
		switch code := slices.Index(steps[:], p.after(i).Sub(at)); {
		case code < 0: // a lone pixel
		case directions == 8:
			digits = append(digits, '0'+byte(code))
		case code%2 == 0:
			digits = append(digits, '0'+byte(code/2))
		default:
			digits = append(digits, '0'+byte(code/2), '0'+byte((code/2+1)%4))
		}
	}
	return string(digits)
}

// Difference returns the counter-clockwise turns from each digit of a chain to the next, beginning with that from the last to the first.
func Difference(chain string, directions int) string {
	turns := make([]byte, len(chain))
	for i := range turns {
		turns[i] = '0' + (chain[i]-chain[(i+len(chain)-1)%len(chain)])%byte(directions)
	}
	return string(turns)
}

// LeastRotation returns the rotation of digits that is the smallest number, in linear time.
func LeastRotation(digits string) string {
	twice, best, rival := digits+digits, 0, 1
	for same := 0; max(rival, same) < len(digits); {
		switch a, b := twice[best+same], twice[rival+same]; {
		case a == b:
			same++
		case a < b:
			rival, same = rival+same+1, 0
		default:
			best = max(best+same+1, rival)
			rival, same = best+1, 0
		}
	}
	return twice[best:][:len(digits)]
}

// Slopes returns the slope chain code of Bribiesca (2013). Straight segments of one length are laid end to end round the path, with a
// last one to close it. Each code is the counter-clockwise turn at the start of a segment, in half turns. A path too small for three segments has none.
func (p Path) Slopes(segment float64) []float64 {
	joints := []complex128{vector(p[0])}
	for i, at := range p {
		from, step := vector(at), vector(p.after(i).Sub(at))
		for {
			// Find where the step leaves the circle about the last joint.
			d := from - joints[len(joints)-1]
			if norm(d+step) < segment*segment {
				break
			}
			along := real(d * cmplx.Conj(step))
			t := (math.Sqrt(max(along*along+norm(step)*(segment*segment-norm(d)), 0)) - along) / norm(step)
			joints = append(joints, from+step*complex(t, 0))
		}
	}
	if n := len(joints); n > 1 && cmplx.Abs(joints[n-1]-joints[0]) < segment/2 {
		joints = joints[:n-1]
	}
	if len(joints) < 3 {
		return []float64{}
	}
	slopes := make([]float64, len(joints))
	for i, joint := range joints {
		in, out := joint-joints[(i+len(joints)-1)%len(joints)], joints[(i+1)%len(joints)]-joint
		slopes[i] = cmplx.Phase(in*cmplx.Conj(out))/math.Pi + 0 // adding 0 drops the sign of a zero
	}
	return slopes
}

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
