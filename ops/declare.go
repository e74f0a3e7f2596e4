package ops

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/pix"
)

// about is all that is said of an operation besides its type. The fields of that
// type are its parameters, and package option lists their tags.
type about struct {
	name   string
	family family
	// summary is one line. details, if any, give the definition and its edge cases.
	summary, details string
	takes            takes
	// treats says what the operation does with labels, counts and missing samples. It is required.
	treats treatment
	// examples appear in the help, and each is run on every device by the parity tests.
	examples []string
	// onHost says which part of the work, if any, is plain Go on every device.
	onHost string
	// motion, if it is not that of the family, says where the pixels go.
	motion motion
}

type family int

const (
	familyBasic family = iota
	familyPoint
	familyHistogram
	familyColor
	familyFilter
	familyRank
	familyFrequency
	familyRestoration
	familyGeometry
	familyTransform
	familyMorphology
	familyEdges
	familySegmentation
	familyWatermark
)

var familyNames = [...]string{
	"Basics", "Point operations", "Histograms", "Colour", "Linear filters", "Rank and adaptive filters", "Frequency domain",
	"Noise and restoration", "Geometry", "Transforms", "Morphology", "Edges and corners", "Segmentation", "Watermarks",
}

// A motion says whether the pixels of a result stand where those of the input did. An operation that can say exactly
// where they have gone is a placer, and its motion does not matter.
type motion int

const (
	inPlace motion = iota + 1
	elsewhere
)

func (f family) motion() motion {
	if f == familyGeometry || f == familyTransform {
		return elsewhere
	}
	return inPlace
}

// takes lists the sample types that an operation accepts.
type takes []pix.Type

var (
	anySamples  = takes{pix.U8, pix.U16, pix.U32, pix.F32, pix.C64}
	realSamples = takes{pix.U8, pix.U16, pix.U32, pix.F32}
)

func (t takes) check(f pix.Format) error {
	if slices.Contains(t, f.Type) {
		return nil
	}
	names := make([]string, len(t))
	for i, allowed := range t {
		names[i] = string(allowed)
	}
	hint := "convert it first"
	if f.Type == pix.C64 {
		hint = "take its real part or its magnitude first"
	}
	return fmt.Errorf("takes %s samples, and the image is %s: %s", suggest.Or(names), f.Type, hint)
}

type declaration struct {
	about
	goType reflect.Type
	// parameters reads the tags on first use, which keeps the start of a program quick.
	parameters func() option.Parameters
}

var (
	byName = map[string]*declaration{}
	byType = map[reflect.Type]*declaration{}
)

// declare makes T an operation: var _ = declare[T](about{...}).
func declare[T Op](a about) struct{} {
	t := reflect.TypeFor[T]()
	if byName[a.name] != nil {
		panic("ops: " + a.name + " is declared twice")
	}
	if a.treats.result == 0 || a.treats.missing == 0 {
		panic("ops: " + a.name + " does not say how it treats samples")
	}
	byName[a.name] = &declaration{a, t, sync.OnceValue(func() option.Parameters { return parametersOf(t) })}
	byType[t] = byName[a.name]
	return struct{}{}
}

// A checker is an operation with rules that involve more than one parameter.
type checker interface{ check() error }

// resolve returns the operation with its defaults filled in, or what is wrong with it.
func (d *declaration) resolve(value reflect.Value) (Op, error) {
	resolved := reflect.New(d.goType).Elem()
	resolved.Set(value)
	if err := d.parameters().Resolve(resolved, syntax{&parser{}}); err != nil {
		return nil, err
	}
	op, _ := reflect.TypeAssert[Op](resolved)
	if rules, ok := op.(checker); ok {
		return op, rules.check()
	}
	return op, nil
}

// Info describes an operation.
type Info struct {
	Name    string `json:"name"`
	GoType  string `json:"go_type"`
	Family  string `json:"family"`
	Summary string `json:"summary"`
	Details string `json:"details,omitempty"`
	// Types are the sample types that it takes.
	Types      []pix.Type      `json:"types"`
	Parameters []ParameterInfo `json:"parameters"`
	Examples   []string        `json:"examples"`
	// OnHost names the part of the work that is plain Go on every device, if there is one.
	OnHost string `json:"on_host,omitempty"`
}

// ParameterInfo describes a parameter. In text, an operation's first parameter may go unnamed.
type ParameterInfo struct {
	Name string `json:"name"`
	// Kind is number, integer, boolean, choice, text, size, matrix, element, image or images.
	Kind     string   `json:"kind"`
	Help     string   `json:"help"`
	Required bool     `json:"required"`
	Default  string   `json:"default,omitempty"`
	Range    string   `json:"range,omitempty"`
	Choices  []string `json:"choices,omitempty"`
}

// List describes all operations, family by family.
func List() []Info {
	all := slices.SortedFunc(maps.Values(byName), func(a, b *declaration) int {
		return cmp.Or(cmp.Compare(a.family, b.family), cmp.Compare(a.name, b.name))
	})
	infos := make([]Info, len(all))
	for i, d := range all {
		infos[i] = d.info()
	}
	return infos
}

// Lookup describes one operation. For an unknown name, the error gives the nearest.
func Lookup(name string) (Info, error) {
	d, err := lookup(name)
	if err != nil {
		return Info{}, kindError{ErrInvalid, err}
	}
	return d.info(), nil
}

func lookup(name string) (*declaration, error) {
	if d, ok := byName[name]; ok {
		return d, nil
	}
	if meant, ok := otherNames[strings.ToLower(name)]; ok {
		return nil, suggest.Unknown("operation", name, []string{meant})
	}
	return nil, suggest.Unknown("operation", name, slices.Sorted(maps.Keys(byName)))
}

// otherNames are what people try first, where the nearest spelling would mislead them.
var otherNames = map[string]string{
	"blur": "gaussian", "smooth": "gaussian", "sobel": "gradient", "edges": "canny", "otsu": "auto-threshold", "binarize": "auto-threshold",
	"denoise": "bilateral", "despeckle": "median", "deblur": "wiener", "invert": "negate", "scale": "resize", "thumbnail": "resize",
	"brightness": "add", "contrast": "stretch", "levels": "stretch", "mirror": "flip", "dct": "transform", "dft": "fft", "warp": "affine",
}

func (d *declaration) info() Info {
	info := Info{
		Name: d.name, GoType: d.goType.Name(), Family: familyNames[d.family], Summary: d.summary,
		Details: strings.Join(strings.Fields(d.details), " "), Types: slices.Clone(d.takes),
		Parameters: []ParameterInfo{}, Examples: slices.Clone(d.examples), OnHost: d.onHost,
	}
	for _, p := range d.parameters() {
		info.Parameters = append(info.Parameters, ParameterInfo{
			Name: p.Name, Kind: kindOf(p), Help: p.Help, Required: p.Required,
			Default: p.Default, Range: p.Range, Choices: slices.Clone(p.Choices),
		})
	}
	return info
}
