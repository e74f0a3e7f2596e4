package option

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A Syntax reads and checks values. A package with types of its own extends [Plain].
type Syntax interface {
	// Parse reads text into value, which is no pointer.
	Parse(value reflect.Value, text string) error
	// Check says what is wrong with a value of p, in words that follow its name.
	Check(value reflect.Value, p *Parameter) error
}

// Plain is the syntax of float64, int, int64, bool and string, and of arrays of numbers with commas between them.
type Plain struct{}

// Parse implements [Syntax].
func (s Plain) Parse(value reflect.Value, text string) error {
	switch value.Kind() {
	case reflect.Array:
		return s.parseArray(value, text)
	case reflect.Float64:
		v, err := ParseNumber(text)
		if err != nil {
			return err
		}
		value.SetFloat(v)
	case reflect.Int, reflect.Int64:
		v, err := strconv.ParseInt(text, 10, value.Type().Bits())
		if errors.Is(err, strconv.ErrRange) {
			return fmt.Errorf("%s is too large a whole number", text)
		}
		if err != nil {
			return fmt.Errorf("%q is not a whole number", text)
		}
		value.SetInt(v)
	case reflect.Bool:
		v, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("%q is not true or false", text)
		}
		value.SetBool(v)
	default:
		value.SetString(text)
	}
	return nil
}

func (s Plain) parseArray(array reflect.Value, text string) error {
	parts := strings.Split(text, ",")
	if len(parts) != array.Len() {
		return fmt.Errorf("%q is not %d numbers with commas between them", text, array.Len())
	}
	for i, part := range parts {
		if err := s.Parse(array.Index(i), part); err != nil {
			return err
		}
	}
	return nil
}

// Check implements [Syntax].
func (s Plain) Check(value reflect.Value, p *Parameter) error {
	switch {
	case value.Kind() == reflect.Array:
		for i := range value.Len() {
			if err := s.Check(value.Index(i), p); err != nil {
				return err
			}
		}
	case value.CanInt():
		return p.Bounds.Check(float64(value.Int()))
	case value.CanFloat():
		return p.Bounds.Check(value.Float())
	case p.Choices != nil && !slices.Contains(p.Choices, value.String()):
		return fmt.Errorf("must be %s, not %q", suggest.Or(p.Choices), value.String())
	}
	return nil
}
