// Package verify holds the cases on which all devices must agree, and the hash of
// each result. The cases come from the declarations of the operations, so a new
// operation is covered as soon as it exists.
package verify

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A Case is a pipeline and the image that it runs on.
type Case struct {
	// Group is the operation that the case is for, or "engine".
	Group    string
	Pipeline string
	Input    Input
	// Quick marks the cases that cover every operation and primitive, on ordinary samples and on NaN and denormals.
	Quick bool
}

// Basic reports whether the case is among the fewest that still cover every operation and primitive.
func (c Case) Basic() bool { return c.Quick && (c.Input.Content != Wild || c.Group == engineGroup) }

// Name identifies the case.
func (c Case) Name() string { return c.Input.String() + ": " + c.Pipeline }

// Prepare returns the case's operation and its input. Any image file that the pipeline names is made up like the input.
func (c Case) Prepare() (ops.Op, *pix.Image, error) {
	op, err := ops.Files{Image: c.Input.named, Matrix: namedMatrix}.Parse(c.Pipeline)
	return op, c.Input.Image(1), err
}

// suits reports whether the pipeline takes the input. Any other failure is left for the test to report.
func (c Case) suits() bool {
	op, in, err := c.Prepare()
	if err == nil {
		_, err = ops.Output(op, in.Format())
	}
	return !errors.Is(err, ops.ErrUnsuitable)
}

// Both sides are prime, and a row is longer than the widest vector loop.
const width, height = 71, 29

func input(t pix.Type, channels int, content Content) Input {
	return Input{width, height, channels, t, content}
}

// byType has, for each sample type, the inputs to try until one suits.
var byType = func() (inputs [][]Input) {
	for _, t := range []pix.Type{pix.U8, pix.F32, pix.U16, pix.U32, pix.C64} {
		inputs = append(inputs, []Input{input(t, 1, Photo), input(t, 3, Photo)})
	}
	return inputs
}()

var (
	wild   = []Input{input(pix.F32, 1, Wild), input(pix.F32, 3, Wild)}
	others = [][]Input{
		{input(pix.U8, 3, Photo)}, {input(pix.U8, 4, Photo)}, {input(pix.U16, 5, Photo)}, {input(pix.U8, 1, Blobs)},
		{input(pix.F32, 1, Tiny), input(pix.F32, 3, Tiny)},
		{{1, 1, 1, pix.U8, Photo}, {1, 1, 3, pix.U8, Photo}},
	}
)

// Cases returns every case, for the given groups or else for all.
func Cases(groups ...string) []Case {
	var all []Case
	for _, info := range ops.List() {
		if len(groups) == 0 || slices.Contains(groups, info.Name) {
			all = append(all, casesOf(info)...)
		}
	}
	if len(groups) == 0 || slices.Contains(groups, engineGroup) {
		all = append(all, engineCases()...)
	}
	return all
}

// QuickCases returns the cases that are marked Quick.
var QuickCases = sync.OnceValue(func() []Case {
	return slices.DeleteFunc(Cases(), func(c Case) bool { return !c.Quick })
})

func casesOf(info ops.Info) []Case {
	var cases []Case
	// add takes the first input that suits from each kind, until it has found as many as most.
	add := func(pipeline string, kinds [][]Input, most int, quick bool) {
		for _, inputs := range kinds {
			c, found := firstSuited(Case{Group: info.Name, Pipeline: pipeline, Quick: quick}, inputs)
			if !found {
				continue
			}
			if !slices.ContainsFunc(cases, func(known Case) bool { return known.Name() == c.Name() }) {
				cases = append(cases, c)
			}
			most--
			if most == 0 {
				return
			}
		}
	}
	first, all := info.Examples[0], slices.Concat(byType, others)
	add(first, all, 1, true)
	add(first, [][]Input{wild}, 1, true)
	add(first, all, len(all), false)
	for _, example := range info.Examples[1:] {
		add(example, all, 2, false)
	}
	for _, p := range info.Parameters {
		most := 1
		if p.Name == "border" {
			most = 2
		}
		for _, choice := range p.Choices {
			if varied, ok := withParameter(first, p.Name, choice); ok {
				add(varied, all, most, false)
			}
		}
	}
	return cases
}

// firstSuited returns c with the first of the inputs that its pipeline takes.
func firstSuited(c Case, inputs []Input) (Case, bool) {
	for _, c.Input = range inputs {
		if c.suits() {
			return c, true
		}
	}
	return Case{}, false
}

// withParameter returns a pipeline whose last operation has a parameter set to value, if that is valid.
func withParameter(pipeline, name, value string) (string, bool) {
	varied := replacingParameter(pipeline, name, value)
	_, _, err := Case{Pipeline: varied, Input: input(pix.U8, 1, Photo)}.Prepare()
	return varied, err == nil
}

func replacingParameter(pipeline, name, value string) string {
	words := slices.DeleteFunc(strings.Fields(pipeline), func(word string) bool { return strings.HasPrefix(word, name+"=") })
	return fmt.Sprintf("%s %s=%s", strings.Join(words, " "), name, value)
}
