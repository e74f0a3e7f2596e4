package plan

import (
	"image"
	"slices"
)

// Code is a compiled expression: a list of steps, each computed once, in the
// order before the loop, inside it, and after it.
type Code struct {
	Instrs []Instr
	Out    []int // the instructions that give the results

	// Instrs[Body:Tail] run Steps times, counting from First.
	Body, Tail   int
	First, Steps int
	// Loop variable i starts as the value of instruction Init[i], and takes that of Next[i] after each step.
	Init, Next []int
}

// An Instr is one step. Its arguments are earlier instructions.
type Instr struct {
	Op     Op
	Args   [3]int
	Imm    uint32 // the word of a constant, the number of a loop variable, or ReducedFactor
	Varies Variation

	// Only reads have these.
	Input  int // an index into the node's inputs
	Border Border
	Reach  image.Rectangle // the offsets that OpNear may take
}

// Operands returns the arguments that the step has.
func (in *Instr) Operands() []int { return in.Args[:in.Op.Arity()] }

// Variation is the set of things that a value depends on.
type Variation uint8

// What a value may depend on.
const (
	ByX Variation = 1 << iota
	ByY
	ByChannel
	ByStep   // the loop's counter or its variables
	ByResult // what the loop ends with

	bySample = ByX | ByY | ByChannel
)

// leafVariation is what a step depends on by itself, apart from its arguments.
var leafVariation = [OpCount]Variation{
	OpX:       ByX,
	OpY:       ByY,
	OpChannel: ByChannel,
	OpStep:    ByStep,
	OpState:   bySample | ByStep,
	OpResult:  bySample | ByResult,
	OpNear:    ByX | ByY,
}

// Cost returns roughly how many steps one evaluation takes.
func (c *Code) Cost() int { return len(c.Instrs) + (c.Tail-c.Body)*max(c.Steps-1, 0) }

// Uses returns how often each instruction's value is used.
func (c *Code) Uses() []int {
	uses := make([]int, len(c.Instrs))
	for i := range c.Instrs {
		for _, arg := range c.Instrs[i].Operands() {
			uses[arg]++
		}
	}
	for _, root := range slices.Concat(c.Out, c.Init, c.Next) {
		uses[root]++
	}
	return uses
}

// IsHere reports whether in reads the pixel's own position.
func (in *Instr) IsHere() bool { return in.Op == OpNear && in.Reach == image.Rect(0, 0, 1, 1) }

func (c *Code) has(op Op) bool {
	return slices.ContainsFunc(c.Instrs, func(in Instr) bool { return in.Op == op })
}
