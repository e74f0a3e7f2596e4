package ops

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/pix"
)

// Parse reads a pipeline, such as "gray | gaussian sigma=2 | close element=disk:2".
//
// An operation's first parameter may go unnamed. A value that holds spaces or a
// bar goes in single or double quotes. A second image may be a branch of the
// current one, in brackets. Parse opens no file: for that, use [Files.Parse].
func Parse(text string) (Op, error) { return Files{}.Parse(text) }

// Files opens the files that a pipeline names. Where a function is nil, such a name is an error.
type Files struct {
	Image  func(name string) (*pix.Image, error)
	Matrix func(name string) ([][]float64, error)
}

// Parse is the package's [Parse], with files.
func (f Files) Parse(text string) (Op, error) {
	if len(text) > maxPipelineBytes {
		return nil, invalid("a pipeline may be %d bytes long: put large matrices in files", maxPipelineBytes)
	}
	p := &parser{files: f, text: text, images: map[string]*pix.Image{}}
	return p.pipeline(0, len(text))
}

const maxPipelineBytes = 1 << 22

// A SyntaxError says where in a pipeline's text something is wrong. It is an [ErrInvalid].
type SyntaxError struct {
	// Offset counts the bytes before the fault, and Column its characters, from 1.
	Offset, Column int
	Err            error
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("at column %d: %v", e.Column, e.Err) }

// Unwrap returns ErrInvalid and the cause.
func (e *SyntaxError) Unwrap() []error { return []error{ErrInvalid, e.Err} }

type parser struct {
	files             Files
	text              string
	images            map[string]*pix.Image
	operations, depth int
	// current is the argument being read, which a branch needs so as to say where it lies.
	current word
}

// A word is a name, a bar, or an argument with its quotes taken off.
type word struct {
	key, value string
	start      int
	valueStart int
	quoted     bool
}

func (p *parser) errorAt(offset int, err error) error {
	if inner, ok := errors.AsType[*SyntaxError](err); ok {
		return inner
	}
	return &SyntaxError{offset, utf8.RuneCountInString(p.text[:offset]) + 1, err}
}

func (p *parser) pipeline(start, end int) (Op, error) {
	var steps chain
	var words []word
	for at := start; ; {
		at = end - len(strings.TrimLeft(p.text[at:end], " \t\r\n"))
		if at < end && p.text[at] != '|' {
			w, next, err := p.word(at, end)
			if err != nil {
				return nil, err
			}
			words, at = append(words, w), next
			continue
		}
		if len(words) == 0 {
			return nil, p.errorAt(at, errors.New("expected an operation, such as gaussian or copy"))
		}
		op, err := p.operation(words)
		if err != nil {
			return nil, err
		}
		if steps, words, at = append(steps, op), nil, at+1; at > end {
			break
		}
	}
	if len(steps) == 1 {
		return steps[0], nil
	}
	return steps, nil
}

func (p *parser) word(start, end int) (w word, next int, err error) {
	text := p.text[:end]
	w = word{start: start, valueStart: start}
	rest := strings.TrimLeft(text[start:], "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_")
	if strings.HasPrefix(rest, "=") && !strings.HasPrefix(rest, "==") {
		w.key, w.valueStart = text[start:end-len(rest)], end-len(rest)+1
	}
	var quote byte
	depth := 0
	for next = w.valueStart; next < end; next++ {
		c := text[next]
		if quote == 0 && depth == 0 && strings.IndexByte(" \t\r\n|", c) >= 0 {
			break
		}
		switch {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case (c == '"' || c == '\'') && (next == w.valueStart || depth > 0 && strings.IndexByte("= ", text[next-1]) >= 0):
			quote = c
		case c == '(':
			depth++
		case c == ')':
			if depth--; depth < 0 {
				return w, 0, p.errorAt(next, errors.New("this bracket closes nothing"))
			}
		}
	}
	if quote != 0 || depth > 0 {
		return w, 0, p.errorAt(w.valueStart, errors.New("a quote or bracket in this value is never closed"))
	}
	w.value = text[w.valueStart:next]
	if n := len(w.value); n >= 2 && (w.value[0] == '"' || w.value[0] == '\'') && w.value[n-1] == w.value[0] {
		w.value, w.valueStart, w.quoted = w.value[1:n-1], w.valueStart+1, true
	}
	return w, next, nil
}

func (p *parser) operation(words []word) (Op, error) {
	name := words[0]
	if p.operations++; p.operations > maxOperations || p.depth > maxNesting {
		return nil, p.errorAt(name.start, errTooLong)
	}
	if name.key != "" {
		return nil, p.errorAt(name.start, fmt.Errorf("expected an operation before the parameter %s", name.key))
	}
	d, err := lookup(name.value)
	if err != nil {
		return nil, p.errorAt(name.start, err)
	}
	value := reflect.New(d.goType).Elem()
	form := option.NewForm(d.parameters(), value, syntax{p})
	for i, w := range words[1:] {
		if err := p.argument(form, w, i == 0); err != nil {
			return nil, p.errorAt(w.start, fmt.Errorf("%s: %w", d.name, err))
		}
	}
	if missing := form.Missing(); missing != nil {
		return nil, p.errorAt(name.start, fmt.Errorf("%s needs %s=, as in %q", d.name, missing.Name, d.examples[0]))
	}
	if _, err := d.resolve(value); err != nil {
		return nil, p.errorAt(name.start, fmt.Errorf("%s: %w", d.name, err))
	}
	op, _ := reflect.TypeAssert[Op](value)
	return op, nil
}

func (p *parser) argument(form *option.Form, w word, first bool) error {
	names := form.Parameters.Names()
	switch {
	case w.key == "" && byName[w.value] != nil && (!first || len(names) == 0):
		return fmt.Errorf("a | is missing before %s", w.value)
	case len(names) == 0:
		return errors.New("it takes no parameters")
	case w.key == "" && !first:
		return fmt.Errorf("%q needs a name (%s), or quotes if it belongs to the value before", w.value, suggest.Or(names))
	case w.key == "":
		w.key = names[0]
	}
	p.current = w
	return form.Set(w.key, w.value)
}

// Text returns op as [Parse] reads it. An image that did not come from a file appears as its format, in angle brackets.
func Text(op Op) string {
	if steps, ok := op.(chain); ok {
		texts := make([]string, len(steps))
		for i, step := range steps {
			texts[i] = Text(step)
		}
		if len(texts) == 0 {
			return "copy"
		}
		return strings.Join(texts, " | ")
	}
	d, value, err := declarationOf(op)
	if err != nil {
		return "<" + err.Error() + ">"
	}
	text := d.name
	for _, p := range d.parameters() {
		field := p.Field(value)
		if field.IsZero() && !p.Required {
			continue
		}
		switch v := reflect.Indirect(field).Interface().(type) {
		case Operands:
			for _, operand := range v {
				text += " " + p.Name + "=" + operand.String()
			}
		case Operand:
			text += " " + p.Name + "=" + v.String()
		default:
			text += " " + p.Name + "=" + quoted(fmt.Sprint(v), " \t\r\n|'\"=")
		}
	}
	return text
}

// quoted puts quotes around a value that holds any of the special characters.
func quoted(value, special string) string {
	switch {
	case value != "" && !strings.ContainsAny(value, special):
		return value
	case strings.Contains(value, `"`):
		return "'" + value + "'"
	}
	return `"` + value + `"`
}
