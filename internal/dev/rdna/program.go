// Package rdna runs the machine code that Mesa's radeonsi makes for AMD's RDNA 2, one workgroup at a time, and counts
// its instructions. Loops and branches are thus weighted by how often they really run, on a machine with no GPU.
//
// It knows the instructions that compute shaders on buffers come to. Any other is an error, never a guess.
package rdna

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Program is one compiled shader.
type Program struct {
	// Uniforms lists the plain uniforms, in the order in which they are packed into Dispatch.Blocks[0].
	Uniforms []Uniform
	// Storage and Blocks are the bindings of the storage blocks and of the uniform blocks.
	Storage, Blocks []int
	// Registers is the number of vector registers, and SharedBytes the shared memory of a workgroup.
	Registers, SharedBytes int
	// Threads is the size of a workgroup.
	Threads [3]int

	code      []instruction
	arguments []argument
}

// A Uniform is an array, or with a Count of 1 perhaps a single value.
type Uniform struct {
	Name  string
	Count int
}

// An argument is what a scalar register holds when a wave starts.
type argument struct {
	kind  argumentKind
	index int // which storage block, or which axis
}

type argumentKind int

const (
	unusedArgument argumentKind = iota
	descriptorArgument
	gridArgument
	groupArgument
	waveArgument
)

var (
	sizeLine      = regexp.MustCompile(`(?m)^workgroup-size: (\d+), (\d+), (\d+)`)
	sharedLine    = regexp.MustCompile(`(?m)^shared-size: (\d+)`)
	registersLine = regexp.MustCompile(`(?m)^STAT .* VGPRS: (\d+) .*\(CS, W32\)`)
	signatureLine = regexp.MustCompile(`(?m)^define amdgpu_cs void @main\((.*)\)`)
	interfaceLine = regexp.MustCompile(`(?m)^(UNIFORM|STORAGE|BLOCK) (?:(\S+) )?(\d+)$`)
	groupIDLine   = regexp.MustCompile(`(ssa_\d+) = intrinsic load_workgroup_id`)
	waveIDLine    = regexp.MustCompile(`load_local_invocation_index|load_subgroup_id|load_num_subgroups`)
)

// number converts digits that a regular expression has matched.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// Parse reads what "scripts/vendor-gl ir amd" prints for one shader.
func Parse(listing string) (*Program, error) {
	size, signature := sizeLine.FindStringSubmatch(listing), signatureLine.FindStringSubmatch(listing)
	registers := registersLine.FindStringSubmatch(listing)
	before, assembly, found := strings.Cut(listing, "Shader main disassembly:\n")
	if !found || size == nil || signature == nil || registers == nil {
		return nil, errors.New("rdna: this is not the listing of a compute shader with waves of 32")
	}
	p := &Program{Registers: number(registers[1]), Threads: [3]int{number(size[1]), number(size[2]), number(size[3])}}
	if shared := sharedLine.FindStringSubmatch(listing); shared != nil {
		p.SharedBytes = number(shared[1])
	}
	for _, line := range interfaceLine.FindAllStringSubmatch(listing, -1) {
		switch line[1] {
		case "UNIFORM":
			p.Uniforms = append(p.Uniforms, Uniform{strings.TrimSuffix(line[2], "[0]"), number(line[3])})
		case "STORAGE":
			p.Storage = append(p.Storage, number(line[3]))
		case "BLOCK":
			p.Blocks = append(p.Blocks, number(line[3]))
		}
	}
	p.arguments = parseArguments(signature[1], before)
	assembly, _, _ = strings.Cut(assembly, "*** SHADER STATS")
	var err error
	p.code, err = parseAssembly(assembly)
	return p, err
}

// parseArguments follows radeonsi's convention: four pointers, the size of the grid if it is used, the first few
// descriptors, and last those of the workgroup's coordinates and of the wave's number that the shader's NIR reads.
func parseArguments(signature, nir string) []argument {
	var arguments []argument
	descriptors := 0
	for parameter := range strings.SplitSeq(signature, ", ") {
		switch {
		case strings.HasPrefix(parameter, "<4 x i32> inreg"):
			arguments = append(arguments, argument{descriptorArgument, descriptors}, argument{}, argument{}, argument{})
			descriptors++
		case strings.HasPrefix(parameter, "<3 x i32> inreg"):
			arguments = append(arguments, argument{gridArgument, 0}, argument{gridArgument, 1}, argument{gridArgument, 2})
		case strings.Contains(parameter, "inreg"):
			arguments = append(arguments, argument{})
		}
	}
	var last []argument
	for axis, name := range "xyz" {
		if readsGroupID(nir, name) {
			last = append(last, argument{groupArgument, axis})
		}
	}
	if waveIDLine.MatchString(nir) {
		last = append(last, argument{kind: waveArgument})
	}
	copy(arguments[len(arguments)-len(last):], last)
	return arguments
}

func readsGroupID(nir string, axis rune) bool {
	for _, load := range groupIDLine.FindAllStringSubmatch(nir, -1) {
		use := regexp.MustCompile(fmt.Sprintf(`(?m)%s(\.[xyz]*%c|[,)]|$)`, load[1], axis))
		if use.MatchString(nir) {
			return true
		}
	}
	return false
}
