package option

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseNumber reads a decimal number, or a fraction such as 1/9. The result may be infinite or NaN.
func ParseNumber(text string) (float64, error) {
	above, below, isFraction := strings.Cut(strings.TrimSpace(text), "/")
	v, err := strconv.ParseFloat(above, 64)
	if isFraction && err == nil {
		var divisor float64
		divisor, err = strconv.ParseFloat(below, 64)
		v /= divisor
	}
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return v, nil
}

// FormatNumber returns the shortest text that ParseNumber reads as v. A whole number of 32 bits has no exponent.
func FormatNumber(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1<<32 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// Bounds are the numbers that a parameter allows. An open end is not among them.
type Bounds struct {
	Low, High         float64
	LowOpen, HighOpen bool
}

// parseBounds reads an interval such as "[0,1]" or "(0,]". An end that is left out is infinite.
func parseBounds(text string) Bounds {
	b := Bounds{Low: math.Inf(-1), High: math.Inf(1)}
	if text == "" {
		return b
	}
	b.LowOpen = strings.HasPrefix(text, "(")
	b.HighOpen = strings.HasSuffix(text, ")")
	low, high, _ := strings.Cut(text[1:len(text)-1], ",")
	if v, err := ParseNumber(low); err == nil {
		b.Low = v
	}
	if v, err := ParseNumber(high); err == nil {
		b.High = v
	}
	return b
}

func (b Bounds) holds(v float64) bool {
	return (v > b.Low || v == b.Low && !b.LowOpen) && (v < b.High || v == b.High && !b.HighOpen)
}

// Check says what is wrong with v, in words that follow a parameter's name.
func (b Bounds) Check(v float64) error {
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return fmt.Errorf("must be a finite number, not %g", v)
	case !b.holds(v):
		return fmt.Errorf("must be %s, not %s", b.describe(), FormatNumber(v))
	}
	return nil
}

// describe returns the bounds in words, or "" if there are none.
func (b Bounds) describe() string {
	hasLow, hasHigh := !math.IsInf(b.Low, 0), !math.IsInf(b.High, 0)
	low, high := FormatNumber(b.Low), FormatNumber(b.High)
	var rules []string
	switch {
	case !hasLow:
	case b.LowOpen:
		rules = append(rules, "above "+low)
	case !hasHigh:
		return low + " or more"
	case !b.HighOpen:
		return low + " to " + high
	default:
		rules = append(rules, "at least "+low)
	}
	switch {
	case !hasHigh:
	case b.HighOpen:
		rules = append(rules, "below "+high)
	default:
		rules = append(rules, "at most "+high)
	}
	return strings.Join(rules, " and ")
}
