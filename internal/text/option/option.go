// Package option gives a struct of parameters its text form, its defaults, its checks and its help.
// Operations, measurements, classifiers and codecs all declare their parameters this way.
//
// A field's name in text is its own, as lower-case words joined by hyphens. These tags describe it:
//
//	help      what it means; a field without it is no parameter
//	default   its value in text form, taken if it is left out or zero
//	required  "true" if it must be given
//	range     the numbers allowed, as "[0,1]" or "(0,]"
//	choices   the strings allowed, with commas between them
//	name      its name in text, if the field's will not do
//
// A field has a type that its [Syntax] knows, or points to one. It is a pointer if zero differs from its default.
package option

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A Parameter describes one field of a struct.
type Parameter struct {
	Name     string
	Help     string
	Default  string
	Required bool
	Choices  []string
	// Range is the text that Bounds were read from.
	Range  string
	Bounds Bounds
	// Repeats says that text may give the parameter more than once.
	Repeats bool
	// Type is that of the field, or of what it points to.
	Type reflect.Type

	index []int
}

// Parameters are those of one struct, in its order.
type Parameters []Parameter

// Of reads the tags of a struct, and of the structs that it embeds.
func Of(t reflect.Type) Parameters {
	var all Parameters
	for _, field := range reflect.VisibleFields(t) {
		if field.Tag.Get("help") != "" {
			all = append(all, parameterOf(field))
		}
	}
	return all
}

func parameterOf(field reflect.StructField) Parameter {
	tag := field.Tag.Get
	p := Parameter{
		Name:     cmp.Or(tag("name"), hyphenated(field.Name)),
		Help:     tag("help"),
		Default:  tag("default"),
		Required: tag("required") == "true",
		Range:    tag("range"),
		Bounds:   parseBounds(tag("range")),
		Type:     field.Type,
		index:    field.Index,
	}
	if p.Type.Kind() == reflect.Pointer {
		p.Type = p.Type.Elem()
	}
	if choices := tag("choices"); choices != "" {
		p.Choices = strings.Split(choices, ",")
	}
	return p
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

// Field returns the parameter's field in a struct.
func (p *Parameter) Field(options reflect.Value) reflect.Value { return options.FieldByIndex(p.index) }

// Usage says what the parameter means, what it allows and what its default is.
func (p *Parameter) Usage() string {
	var notes []string
	if allowed := cmp.Or(suggest.Or(p.Choices), p.Bounds.describe()); allowed != "" {
		notes = append(notes, allowed)
	}
	if p.Default != "" {
		notes = append(notes, "default "+p.Default)
	}
	if notes == nil {
		return p.Help
	}
	return fmt.Sprintf("%s (%s)", p.Help, strings.Join(notes, "; "))
}

// set reads text into a field, and checks it.
func (p *Parameter) set(field reflect.Value, text string, syntax Syntax) error {
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(p.Type))
		field = field.Elem()
	}
	if err := syntax.Parse(field, text); err != nil {
		return fmt.Errorf("%s: %w", p.Name, err)
	}
	return p.check(field, syntax)
}

func (p *Parameter) check(value reflect.Value, syntax Syntax) error {
	if err := syntax.Check(value, p); err != nil {
		return fmt.Errorf("%s %w", p.Name, err)
	}
	return nil
}

// resolve gives a zero field its default, and checks any other.
func (p *Parameter) resolve(field reflect.Value, syntax Syntax) error {
	zeroIsAValue := (field.CanFloat() || field.CanInt()) && p.Bounds.holds(0)
	switch {
	case !field.IsZero():
		return p.check(reflect.Indirect(field), syntax)
	case p.Default != "":
		return p.set(field, p.Default, syntax)
	case p.Required && !zeroIsAValue:
		return fmt.Errorf("%s is required: %s", p.Name, p.Help)
	}
	return nil
}

// Resolve gives each zero field of a struct its default, and checks the others.
func (all Parameters) Resolve(options reflect.Value, syntax Syntax) error {
	for i := range all {
		if err := all[i].resolve(all[i].Field(options), syntax); err != nil {
			return err
		}
	}
	return nil
}

// Names lists the parameters' names.
func (all Parameters) Names() []string {
	names := make([]string, len(all))
	for i := range all {
		names[i] = all[i].Name
	}
	return names
}

// Named returns the parameter of a name, or nil.
func (all Parameters) Named(name string) *Parameter {
	if i := slices.IndexFunc(all, func(p Parameter) bool { return p.Name == name }); i >= 0 {
		return &all[i]
	}
	return nil
}

// Resolve gives each zero field of a plain struct its default, and checks the others.
func Resolve[T any](options *T) error {
	return Of(reflect.TypeFor[T]()).Resolve(reflect.ValueOf(options).Elem(), Plain{})
}
