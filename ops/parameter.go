package ops

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/twinpix/twinpix/internal/text/option"
)

// The fields of an operation are its parameters, and package option lists their tags.
// This file adds what only operations have: types with a text form of their own, and the limits of a float32.

// textual is a parameter type with a text form of its own. The range of a Size is that of each side.
type textual interface {
	fmt.Stringer
	kind() string
	// validate is called on any value but the zero one.
	validate(allowed option.Bounds) error
}

// parsable is a pointer to a textual.
type parsable interface {
	parse(text string, p *parser) error
}

// enumerated is a string type that several operations share, so that their fields need no tag of choices.
type enumerated interface{ choices() []string }

func parametersOf(t reflect.Type) option.Parameters {
	parameters := option.Of(t)
	for i := range parameters {
		p := &parameters[i]
		if shared, ok := reflect.TypeAssert[enumerated](reflect.Zero(p.Type)); ok && p.Choices == nil {
			p.Choices = shared.choices()
		}
		p.Repeats = p.Type == reflect.TypeFor[Operands]()
	}
	return parameters
}

// kindOf returns the Kind of a ParameterInfo.
func kindOf(p option.Parameter) string {
	if own, ok := reflect.TypeAssert[textual](reflect.Zero(p.Type)); ok {
		return own.kind()
	}
	if p.Choices != nil {
		return "choice"
	}
	switch p.Type.Kind() {
	case reflect.Float64:
		return "number"
	case reflect.Int, reflect.Int64:
		return "integer"
	case reflect.Bool:
		return "boolean"
	}
	return "text"
}

// syntax is the option.Syntax of operations. Its parser opens the files and reads the branches that a value names.
type syntax struct{ parser *parser }

func (s syntax) Parse(value reflect.Value, text string) error {
	if own, ok := reflect.TypeAssert[parsable](value.Addr()); ok {
		return own.parse(text, s.parser)
	}
	if value.CanFloat() {
		v, err := parseNumber(text)
		value.SetFloat(v)
		return err
	}
	return option.Plain{}.Parse(value, text)
}

func (syntax) Check(value reflect.Value, p *option.Parameter) error {
	if own, ok := reflect.TypeAssert[textual](value); ok {
		return own.validate(p.Bounds)
	}
	if value.CanFloat() {
		return checkNumber(value.Float(), p.Bounds)
	}
	return option.Plain{}.Check(value, p)
}

// parseNumber reads a number that the arithmetic of a plan can take.
func parseNumber(text string) (float64, error) {
	v, err := option.ParseNumber(text)
	if err != nil || !isFloat32(v) {
		return 0, fmt.Errorf("%q is not a number that a float32 can hold", text)
	}
	return v, nil
}

func checkNumber(v float64, allowed option.Bounds) error {
	if !isFloat32(v) {
		return errors.New("must be a finite number that a float32 can hold")
	}
	return allowed.Check(v)
}

func isFloat32(v float64) bool { return math.Abs(v) <= math.MaxFloat32 }

// formatNumber writes a number as a pipeline's text has it.
func formatNumber(v float64) string { return option.FormatNumber(v) }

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
