package ops

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A parameter is a field of an operation. Its name in text is the field's, as
// lower-case words joined by hyphens. These tags describe it:
//
//	help     what it means
//	default  its value in text form, taken if it is left out or zero
//	required "true" if text must give it
//	range    the numbers allowed, as "[0,1]" or "(0,]"; for a Size, each side's
//	choices  the strings allowed, if its type has no method choices
//	name     its name in text, if the field's will not do
//
// A field is a float64, int, int64, bool or string, a pointer to one, or a type that implements textual.
type parameter struct {
	ParameterInfo
	index  []int
	bounds bounds
}

// textual is a parameter type with a text form of its own.
type textual interface {
	fmt.Stringer
	kind() string
	// validate is called on any value but the zero one.
	validate(sides bounds) error
}

// parsable is a pointer to a textual.
type parsable interface {
	parse(text string, p *parser) error
}

// enumerated is a string type that several operations share.
type enumerated interface{ choices() []string }

func parametersOf(t reflect.Type) []parameter {
	var parameters []parameter
	for field := range t.Fields() {
		tag := field.Tag.Get
		p := parameter{index: field.Index, bounds: parseBounds(tag("range")), ParameterInfo: ParameterInfo{
			Name: cmp.Or(tag("name"), hyphenated(field.Name)), Help: tag("help"), Default: tag("default"),
			Required: tag("required") == "true", Range: tag("range"),
		}}
		if field.Type.Kind() == reflect.Pointer {
			field.Type = field.Type.Elem()
		}
		zero := reflect.Zero(field.Type)
		if shared, ok := reflect.TypeAssert[enumerated](zero); ok {
			p.Choices = shared.choices()
		}
		if tag("choices") != "" {
			p.Choices = strings.Split(tag("choices"), ",")
		}
		p.Kind = map[reflect.Kind]string{
			reflect.Float64: "number", reflect.Int: "integer", reflect.Int64: "integer", reflect.Bool: "boolean", reflect.String: "text",
		}[field.Type.Kind()]
		if own, ok := reflect.TypeAssert[textual](zero); ok {
			p.Kind = own.kind()
		} else if p.Choices != nil {
			p.Kind = "choice"
		}
		parameters = append(parameters, p)
	}
	return parameters
}

func hyphenated(name string) string {
	var words strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			words.WriteByte('-')
		}
		words.WriteRune(unicode.ToLower(r))
	}
	return words.String()
}

// set reads text into a field, and checks it.
func (p *parameter) set(field reflect.Value, text string, from *parser) error {
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	if err := parseValue(field, text, from); err != nil {
		return fmt.Errorf("%s: %w", p.Name, err)
	}
	return p.validate(field)
}

func parseValue(field reflect.Value, text string, from *parser) error {
	if own, ok := reflect.TypeAssert[parsable](field.Addr()); ok {
		return own.parse(text, from)
	}
	switch field.Kind() {
	case reflect.Float64:
		v, err := parseNumber(text)
		field.SetFloat(v)
		return err
	case reflect.Int, reflect.Int64:
		v, err := strconv.ParseInt(text, 10, field.Type().Bits())
		if field.SetInt(v); err != nil {
			return fmt.Errorf("%q is not a whole number", text)
		}
	case reflect.Bool:
		v, err := strconv.ParseBool(text)
		if field.SetBool(v); err != nil {
			return fmt.Errorf("%q is neither true nor false", text)
		}
	default:
		field.SetString(text)
	}
	return nil
}

// parseNumber reads a decimal number, or a fraction such as 1/9.
func parseNumber(text string) (float64, error) {
	above, below, isFraction := strings.Cut(strings.TrimSpace(text), "/")
	v, err := strconv.ParseFloat(above, 64)
	if isFraction && err == nil {
		var divisor float64
		divisor, err = strconv.ParseFloat(below, 64)
		v /= divisor
	}
	if err != nil || !isFloat32(v) {
		return 0, fmt.Errorf("%q is not a number that a float32 can hold", text)
	}
	return v, nil
}

func isFloat32(v float64) bool { return math.Abs(v) <= math.MaxFloat32 }

func formatNumber(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1<<32 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// resolve gives a zero field its default, and checks any other.
func (p *parameter) resolve(field reflect.Value) error {
	switch {
	case !field.IsZero():
		return p.validate(reflect.Indirect(field))
	case p.Default != "":
		return p.set(field, p.Default, &parser{})
	case p.Required && (!field.CanFloat() && !field.CanInt() || !p.bounds.holds(0)):
		return fmt.Errorf("%s is required: %s", p.Name, p.Help)
	}
	return nil
}

func (p *parameter) validate(field reflect.Value) error {
	var err error
	switch own, hasOwn := reflect.TypeAssert[textual](field); {
	case hasOwn:
		err = own.validate(p.bounds)
	case field.CanFloat():
		err = p.bounds.check(field.Float())
	case field.CanInt():
		err = p.bounds.check(float64(field.Int()))
	case p.Choices != nil && !slices.Contains(p.Choices, field.String()):
		err = fmt.Errorf("must be %s, not %q", suggest.Or(p.Choices), field.String())
	}
	if err != nil {
		return fmt.Errorf("%s %w", p.Name, err)
	}
	return nil
}

// bounds are the numbers that a parameter allows.
type bounds struct {
	low, high         float64
	lowOpen, highOpen bool
}

func parseBounds(text string) bounds {
	b := bounds{low: math.Inf(-1), high: math.Inf(1)}
	if text == "" {
		return b
	}
	b.lowOpen, b.highOpen = text[0] == '(', text[len(text)-1] == ')'
	low, high, _ := strings.Cut(text[1:len(text)-1], ",")
	if v, err := parseNumber(low); err == nil {
		b.low = v
	}
	if v, err := parseNumber(high); err == nil {
		b.high = v
	}
	return b
}

func (b bounds) holds(v float64) bool {
	return (v > b.low || v == b.low && !b.lowOpen) && (v < b.high || v == b.high && !b.highOpen)
}

func (b bounds) check(v float64) error {
	if !isFloat32(v) {
		return errors.New("must be a finite number that a float32 can hold")
	}
	if b.holds(v) {
		return nil
	}
	var rules []string
	if !math.IsInf(b.low, 0) {
		rules = append(rules, map[bool]string{true: "above ", false: "at least "}[b.lowOpen]+formatNumber(b.low))
	}
	if !math.IsInf(b.high, 0) {
		rules = append(rules, map[bool]string{true: "below ", false: "at most "}[b.highOpen]+formatNumber(b.high))
	}
	return fmt.Errorf("must be %s, not %s", strings.Join(rules, " and "), formatNumber(v))
}

// checkAtMostOne says whether at most one of the named parameters is given.
func checkAtMostOne(names string, given ...bool) error {
	if countGiven(given...) > 1 {
		return fmt.Errorf("give only one of %s", names)
	}
	return nil
}

func countGiven(given ...bool) (count int) {
	for _, is := range given {
		if is {
			count++
		}
	}
	return count
}
