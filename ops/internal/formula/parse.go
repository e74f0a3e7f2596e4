// Package formula reads the per-pixel formulas of the expr operation.
package formula

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Limits on a formula.
const (
	maxTerms = 2000
	maxDepth = 100
)

// A Term is a number, a variable, or an operator or function with its arguments.
type Term struct {
	name   string // empty for a number
	number float64
	args   []*Term
	// channel is the index after a variable, or -1.
	channel  int
	position int
}

type parser struct {
	text         string
	token        string // empty at the end
	start, end   int
	terms, depth int
}

var tokenPattern = regexp.MustCompile(`^(?s:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|[<>=!]=|&&|\|\||.)`)

// Parse reads one formula, or several that are separated by commas or semicolons.
func Parse(text string) ([]*Term, error) {
	p := &parser{text: text}
	var formulas []*Term
	for {
		p.advance()
		t, err := p.expression(0)
		if err != nil {
			return nil, err
		}
		if formulas = append(formulas, t); p.token == "" {
			return formulas, nil
		}
		if p.token != "," && p.token != ";" {
			return nil, p.expected("an operator")
		}
	}
}

func (p *parser) advance() {
	p.start = len(p.text) - len(strings.TrimLeft(p.text[p.end:], " \t\r\n"))
	p.token = tokenPattern.FindString(p.text[p.start:])
	p.end = p.start + len(p.token)
}

func errorAt(position int, err error) error {
	return fmt.Errorf("at character %d: %w", position+1, err)
}

func (p *parser) expected(what string) error {
	if p.token == "" {
		return fmt.Errorf("it ends where %s should follow", what)
	}
	return errorAt(p.start, fmt.Errorf("expected %s, found %q", what, p.token))
}

func (p *parser) skip(token string) error {
	if p.token != token {
		return p.expected(strconv.Quote(token))
	}
	p.advance()
	return nil
}

const unaryPrecedence = 8

var precedence = map[string]int{
	"?": 1, "||": 2, "&&": 3, "==": 4, "!=": 4, "<": 5, "<=": 5, ">": 5, ">=": 5,
	"+": 6, "-": 6, "*": 7, "/": 7, "%": 7, "^": 9, "**": 9,
}

// expression reads operators that bind more tightly than above.
func (p *parser) expression(above int) (*Term, error) {
	p.terms, p.depth = p.terms+1, p.depth+1
	defer func() { p.depth-- }()
	if p.terms > maxTerms || p.depth > maxDepth {
		return nil, fmt.Errorf("it has more than %d terms, or nests more than %d deep", maxTerms, maxDepth)
	}
	left, err := p.operand()
	for err == nil && precedence[p.token] > above {
		left = &Term{name: p.token, args: []*Term{left}, position: p.start}
		level := precedence[p.token]
		p.advance()
		if left.name == "?" {
			if err = p.argument(left, 0); err == nil {
				err = p.skip(":")
			}
		}
		if level > unaryPrecedence || left.name == "?" {
			level-- // these group to the right
		}
		if err == nil {
			err = p.argument(left, level)
		}
	}
	return left, err
}

func (p *parser) argument(t *Term, above int) error {
	arg, err := p.expression(above)
	t.args = append(t.args, arg)
	return err
}

func (p *parser) operand() (*Term, error) {
	t := &Term{name: p.token, channel: -1, position: p.start}
	first := (p.token + " ")[0]
	switch {
	case first == '(':
		p.advance()
		if err := p.argument(t, 0); err != nil {
			return nil, err
		}
		return t.args[0], p.skip(")")
	case p.token == "-" || p.token == "+" || p.token == "!":
		t.name = "unary" + p.token
		p.advance()
		return t, p.argument(t, unaryPrecedence)
	case first >= '0' && first <= '9' || first == '.' && len(p.token) > 1:
		number, err := strconv.ParseFloat(p.token, 32)
		if err != nil {
			return nil, errorAt(p.start, fmt.Errorf("%s is too large for a float", p.token))
		}
		t.name, t.number = "", number
		p.advance()
		return t, nil
	case first == '_' || first|0x20 >= 'a' && first|0x20 <= 'z':
		p.advance()
		return t, p.suffix(t)
	}
	return nil, p.expected("a number, a name or a bracket")
}

// suffix reads a function's arguments, or a variable's channel.
func (p *parser) suffix(t *Term) error {
	switch p.token {
	case "(":
		for len(t.args) == 0 || p.token == "," {
			p.advance()
			if err := p.argument(t, 0); err != nil {
				return err
			}
		}
		if err := p.skip(")"); err != nil {
			return err
		}
		return checkCall(t)
	case "[":
		p.advance()
		var err error
		if t.channel, err = strconv.Atoi(p.token); err != nil {
			return p.expected("the number of a channel")
		}
		p.advance()
		return p.skip("]")
	}
	return nil
}
