package option

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A Form is a struct that is being filled in from text.
type Form struct {
	Parameters Parameters

	options reflect.Value
	syntax  Syntax
	given   map[string]bool
}

// NewForm returns a form that sets the fields of options.
func NewForm(parameters Parameters, options reflect.Value, syntax Syntax) *Form {
	return &Form{Parameters: parameters, options: options, syntax: syntax, given: map[string]bool{}}
}

// FormOf is NewForm for a plain struct.
func FormOf[T any](options *T) *Form {
	return NewForm(Of(reflect.TypeFor[T]()), reflect.ValueOf(options).Elem(), Plain{})
}

// Set reads the text of one parameter, and checks it.
func (f *Form) Set(name, text string) error {
	p := f.Parameters.Named(name)
	switch {
	case p == nil:
		names := f.Parameters.Names()
		return fmt.Errorf("%w It takes %s", suggest.Unknown("parameter", name, names), strings.Join(names, ", "))
	case f.given[name] && !p.Repeats:
		return fmt.Errorf("%s is given twice", name)
	case text == "":
		return fmt.Errorf("%s has no value: write no space after the =", name)
	}
	f.given[name] = true
	return p.set(p.Field(f.options), text, f.syntax)
}

// SetAll is Set for arguments of the form KEY=VALUE.
func (f *Form) SetAll(arguments []string) error {
	for _, argument := range arguments {
		name, text, _ := strings.Cut(argument, "=")
		if err := f.Set(name, text); err != nil {
			return err
		}
	}
	return nil
}

// Missing returns the first required parameter that has not been set, or nil.
func (f *Form) Missing() *Parameter {
	for i, p := range f.Parameters {
		if p.Required && !f.given[p.Name] {
			return &f.Parameters[i]
		}
	}
	return nil
}
