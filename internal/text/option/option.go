// Package option gives a struct of options its defaults, its checks, its text form and its help.
//
// A field's name in text is its own, as lower-case words joined by hyphens. These tags describe it:
//
//	help      what it means; a field without it has no text form
//	default   its value in text form, taken if it is zero
//	min, max  the numbers allowed
//	choices   the strings allowed
//
// A field is a float64, int, bool or string, an array of numbers, or a pointer to one of those.
package option

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A Field is one option of a struct.
type Field struct {
	Name  string
	tag   reflect.StructTag
	value reflect.Value
}

// Fields lists the options of the struct that options points to, and of the structs that it embeds.
func Fields[T any](options *T) []Field {
	var fields []Field
	value := reflect.ValueOf(options).Elem()
	for _, f := range reflect.VisibleFields(value.Type()) {
		if f.Tag.Get("help") != "" {
			fields = append(fields, Field{hyphenated(f.Name), f.Tag, value.FieldByIndex(f.Index)})
		}
	}
	return fields
}

func hyphenated(name string) string {
	var words []rune
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) {
			words = append(words, '-')
		}
		words = append(words, unicode.ToLower(r))
	}
	return string(words)
}

// Resolve gives each zero field its default, and checks the others.
func Resolve[T any](options *T) error {
	for _, f := range Fields(options) {
		var err error
		if fallback := f.tag.Get("default"); !f.value.IsZero() {
			err = f.check(reflect.Indirect(f.value))
		} else if fallback != "" {
			err = f.set(fallback)
		}
		if err != nil {
			return fmt.Errorf("%s %w", f.Name, err)
		}
	}
	return nil
}

// Parse sets fields from arguments of the form KEY=VALUE.
func Parse(fields []Field, arguments []string) error {
	names, given := make([]string, len(fields)), map[string]bool{}
	for i, f := range fields {
		names[i] = f.Name
	}
	for _, argument := range arguments {
		key, text, _ := strings.Cut(argument, "=")
		i := slices.Index(names, key)
		switch {
		case i < 0:
			return fmt.Errorf("%w It takes %s", suggest.Unknown("parameter", key, names), strings.Join(names, ", "))
		case given[key]:
			return fmt.Errorf("%s is given twice", key)
		case text == "":
			return fmt.Errorf("%s has no value: write no space after the =", key)
		}
		given[key] = true
		if err := fields[i].set(text); err != nil {
			return fmt.Errorf("%s %w", key, err)
		}
	}
	return nil
}

// Help says what the option means, what it allows and what its default is.
func (f Field) Help() string {
	var notes []string
	if allowed := f.allowed(); allowed != "" {
		notes = append(notes, allowed)
	}
	if fallback := f.tag.Get("default"); fallback != "" {
		notes = append(notes, "default "+fallback)
	}
	if notes == nil {
		return f.tag.Get("help")
	}
	return fmt.Sprintf("%s (%s)", f.tag.Get("help"), strings.Join(notes, "; "))
}

// Choices returns the strings that the option allows, or nil if it has no such list.
func (f Field) Choices() []string {
	if f.tag.Get("choices") == "" {
		return nil
	}
	return strings.Split(f.tag.Get("choices"), ",")
}

func (f Field) allowed() string {
	switch low, high := f.tag.Get("min"), f.tag.Get("max"); {
	case f.Choices() != nil:
		return suggest.Or(f.Choices())
	case high != "":
		return low + " to " + high
	case low != "":
		return low + " or more"
	}
	return ""
}

func (f Field) set(text string) error {
	value := f.value
	if value.Kind() == reflect.Pointer {
		value.Set(reflect.New(value.Type().Elem()))
		value = value.Elem()
	}
	if err := parse(value, text); err != nil {
		return err
	}
	return f.check(value)
}

func parse(value reflect.Value, text string) error {
	switch value.Kind() {
	case reflect.Array:
		parts := strings.Split(text, ",")
		if len(parts) != value.Len() {
			return fmt.Errorf("must be %d numbers with commas between them, not %q", value.Len(), text)
		}
		for i, part := range parts {
			if err := parse(value.Index(i), part); err != nil {
				return err
			}
		}
	case reflect.Int:
		v, err := strconv.Atoi(text)
		if value.SetInt(int64(v)); err != nil {
			return fmt.Errorf("must be a whole number, not %q", text)
		}
	case reflect.Float64:
		v, err := strconv.ParseFloat(text, 64)
		if value.SetFloat(v); err != nil {
			return fmt.Errorf("must be a number, not %q", text)
		}
	case reflect.Bool:
		v, err := strconv.ParseBool(text)
		if value.SetBool(v); err != nil {
			return fmt.Errorf("must be true or false, not %q", text)
		}
	default:
		value.SetString(text)
	}
	return nil
}

func (f Field) check(value reflect.Value) error {
	var v float64
	switch {
	case value.Kind() == reflect.Array:
		for i := range value.Len() {
			if err := f.check(value.Index(i)); err != nil {
				return err
			}
		}
		return nil
	case value.CanInt():
		v = float64(value.Int())
	case value.CanFloat():
		v = value.Float()
	default:
		if choices := f.Choices(); choices != nil && !slices.Contains(choices, value.String()) {
			return fmt.Errorf("must be %s, not %q", f.allowed(), value.String())
		}
		return nil
	}
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("must be a finite number, not %g", v)
	}
	if v < f.limit("min", math.Inf(-1)) || v > f.limit("max", math.Inf(1)) {
		return fmt.Errorf("must be %s, not %v", f.allowed(), value)
	}
	return nil
}

func (f Field) limit(tag string, otherwise float64) float64 {
	if limit, err := strconv.ParseFloat(f.tag.Get(tag), 64); err == nil {
		return limit
	}
	return otherwise
}
