package rdna

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// The scalar registers that have names.
const (
	vcc     = 106
	m0      = 124
	null    = 125
	exec    = 126
	scalars = 128
)

var namedRegisters = map[string]int{"vcc_lo": vcc, "vcc": vcc, "vcc_hi": vcc + 1, "m0": m0, "null": null, "exec_lo": exec, "exec": exec}

type operandKind int

const (
	constantOperand operandKind = iota
	scalarOperand
	vectorOperand
)

// An operand is a constant, or the first of some registers.
type operand struct {
	kind             operandKind
	register         int
	value            int64
	negate, absolute bool
	signExtend       bool
}

// A class is the part of the processor that an instruction keeps busy.
type class int

const (
	vectorClass class = iota
	scalarClass
	sharedClass
	bufferClass
	// waitClass is for waits and hints, which do no work.
	waitClass
	classes
)

type instruction struct {
	// name lacks the suffix that tells the encoding.
	name      string
	operands  []operand
	modifiers map[string]string
	// label is where a branch leads, and target its index.
	label  string
	target int
	class  class
	run    func(*wave)
}

// modifier returns the number in a modifier such as offset:16, or 0.
func (in *instruction) modifier(name string) uint32 {
	n, _ := strconv.ParseInt(in.modifiers[name], 0, 64)
	return uint32(n)
}

func (in *instruction) has(modifier string) bool {
	_, ok := in.modifiers[modifier]
	return ok
}

var (
	encodingSuffix = regexp.MustCompile(`_(e32|e64|sdwa|dpp)$`)
	registerText   = regexp.MustCompile(`^([sv])\[?(\d+)(:\d+\])?$`)
	waits          = regexp.MustCompile(`^(s_waitcnt|s_clause|s_nop|s_inst_prefetch|s_code_end|buffer_gl\d_inv)`)
)

func parseAssembly(text string) ([]instruction, error) {
	var code []instruction
	labels := map[string]int{}
	for line := range strings.Lines(text) {
		statement, _, _ := strings.Cut(line, ";")
		statement = strings.TrimSpace(statement)
		if label, ok := strings.CutSuffix(statement, ":"); ok {
			labels[strings.TrimPrefix(label, ".L")] = len(code)
		} else if strings.HasPrefix(line, "\t") && statement != "" {
			in, err := parseInstruction(statement)
			if err != nil {
				return nil, err
			}
			code = append(code, in)
		}
	}
	for i := range code {
		in := &code[i]
		if in.label != "" {
			target, ok := labels[in.label]
			if !ok {
				return nil, fmt.Errorf("rdna: there is no label %s", in.label)
			}
			in.target = target
		}
		if in.class, in.run = decode(in); in.run == nil {
			return nil, fmt.Errorf("rdna: the instruction %s %v is not implemented", in.name, in.modifiers)
		}
	}
	return code, nil
}

func parseInstruction(statement string) (instruction, error) {
	words := strings.Fields(statement)
	in := instruction{name: encodingSuffix.ReplaceAllString(words[0], ""), modifiers: map[string]string{}}
	if waits.MatchString(in.name) {
		return in, nil
	}
	isOperand := true
	for _, word := range words[1:] {
		text, hasComma := strings.CutSuffix(word, ",")
		if label, ok := strings.CutPrefix(text, ".L"); ok {
			in.label = label
		} else if isOperand {
			o, err := parseOperand(text)
			if err != nil {
				return in, fmt.Errorf("rdna: in %q: %w", statement, err)
			}
			in.operands = append(in.operands, o)
		} else {
			name, value, _ := strings.Cut(text, ":")
			in.modifiers[name] = value
		}
		isOperand = hasComma
	}
	return in, nil
}

func parseOperand(text string) (operand, error) {
	text = strings.Replace(text, "compute_lds@abs32@lo+", "", 1)
	if value, err := strconv.ParseInt(text, 0, 64); err == nil {
		return operand{value: value}, nil
	}
	if value, err := strconv.ParseUint(text, 0, 64); err == nil {
		return operand{value: int64(value)}, nil
	}
	if value, err := strconv.ParseFloat(text, 32); err == nil {
		return operand{value: int64(math.Float32bits(float32(value)))}, nil
	}
	if register, ok := namedRegisters[text]; ok {
		return operand{kind: scalarOperand, register: register}, nil
	}
	if match := registerText.FindStringSubmatch(text); match != nil {
		if match[1] == "s" {
			return operand{kind: scalarOperand, register: number(match[2])}, nil
		}
		return operand{kind: vectorOperand, register: number(match[2])}, nil
	}
	var o operand
	var err error
	switch {
	case text == "off", text == "compute_lds@abs32@lo": // Shared memory starts at 0.
	case strings.HasPrefix(text, "-"):
		o, err = parseOperand(text[1:])
		o.negate = true
	case strings.HasPrefix(text, "neg("):
		o, err = parseOperand(text[len("neg(") : len(text)-1])
		o.negate = true
	case strings.HasPrefix(text, "|"):
		o, err = parseOperand(strings.Trim(text, "|"))
		o.absolute = true
	case strings.HasPrefix(text, "sext("):
		o, err = parseOperand(text[len("sext(") : len(text)-1])
		o.signExtend = true
	default:
		err = fmt.Errorf("the operand %s is unknown", text)
	}
	return o, err
}

// decode returns a nil function for an instruction that it does not know.
func decode(in *instruction) (class, func(*wave)) {
	switch {
	case waits.MatchString(in.name):
		return waitClass, func(*wave) {}
	case strings.HasPrefix(in.name, "v_"):
		return vectorClass, decodeVector(in)
	case strings.HasPrefix(in.name, "ds_"):
		return sharedClass, decodeShared(in)
	case strings.HasPrefix(in.name, "buffer_"):
		return bufferClass, decodeBuffer(in)
	case strings.Contains(in.name, "_load_dword"):
		return scalarClass, decodeScalarLoad(in)
	}
	return scalarClass, decodeScalar(in)
}
