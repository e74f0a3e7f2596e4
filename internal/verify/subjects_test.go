package verify

// The means by which properties_test.go tries every operation.

import (
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

const (
	// accuracy is that which the docs state for floats, as a share of the largest magnitude.
	accuracy = 1e-5
	// tieShare is the share of samples that may change because rounding tips a tie.
	tieShare = 0.01
)

var errDoesNotApply = errors.New("the property does not apply")

func annotated(err error, format string, args ...any) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", fmt.Sprintf(format, args...), err)
}

// A subject is one use of an operation. In its pipeline, @40 is a level of the picture and ^40 a difference of levels.
type subject struct {
	t        *testing.T
	info     ops.Info
	pipeline string
}

// subjectsOf returns the examples of an operation, and the first of them with each choice of each parameter.
func subjectsOf(t *testing.T, info ops.Info) []subject {
	pipelines := slices.Clone(info.Examples)
	if own, ok := withLevels[info.Name]; ok {
		pipelines = slices.Clone(own)
	}
	for i, pipeline := range pipelines {
		pipelines[i] = strings.Replace(pipeline, "threshold 128 |", "threshold @128 |", 1)
	}
	for _, p := range info.Parameters {
		for _, choice := range p.Choices {
			if choice != p.Default || strings.Contains(pipelines[0], p.Name+"=") {
				pipelines = append(pipelines, replacingParameter(pipelines[0], p.Name, choice))
			}
		}
	}
	var subjects []subject
	for i, pipeline := range pipelines {
		s := subject{t: t, info: info, pipeline: pipeline}
		// A choice may contradict the example. The example itself is left to fail.
		if _, err := s.parse(photo(1, 0), 1); err == nil || i == 0 {
			subjects = append(subjects, s)
		}
	}
	return subjects
}

// matches reports whether a key of a table names the subject. A key is an operation, and then any words that the pipeline must have.
func (s subject) matches(key string) bool {
	words := strings.Fields(key)
	return words[0] == s.info.Name && !slices.ContainsFunc(words[1:], func(word string) bool { return !strings.Contains(s.pipeline, word) })
}

// exemptions gives the reason why a property does not hold for the subjects of each key.
type exemptions map[string]string

// holds checks a property on every subject. One that is exempt may fail, but an exemption under which none fails is an error.
func holds(t *testing.T, exempt exemptions, property func(subject) error) {
	t.Helper()
	checkKeys(t, exempt)
	for _, info := range ops.List() {
		t.Run(info.Name, func(t *testing.T) {
			t.Parallel()
			needed := map[string]bool{}
			for _, s := range subjectsOf(t, info) {
				err := property(s)
				if err == nil || errors.Is(err, errDoesNotApply) {
					continue
				}
				excused := false
				for key := range exempt {
					if s.matches(key) {
						needed[key] = true
						excused = true
					}
				}
				if !excused {
					t.Errorf("%s: %v", s.pipeline, err)
				}
			}
			for key, reason := range exempt {
				if strings.Fields(key)[0] == info.Name && !needed[key] {
					t.Errorf("%q needs no exemption, which it has because %s", key, reason)
				}
			}
		})
	}
}

// because exempts the subjects of several keys for one reason.
func because(reason string, keys ...string) exemptions {
	exempt := exemptions{}
	for _, key := range keys {
		exempt[key] = reason
	}
	return exempt
}

func joined[Table ~map[string]V, V any](tables ...Table) Table {
	all := Table{}
	for _, table := range tables {
		maps.Copy(all, table)
	}
	return all
}

func checkKeys[T any](t *testing.T, table map[string]T) {
	t.Helper()
	for key := range table {
		if _, err := ops.Lookup(strings.Fields(key)[0]); err != nil {
			t.Error(err)
		}
	}
}

func hasParameter(info ops.Info, name string) bool {
	return slices.ContainsFunc(info.Parameters, func(p ops.ParameterInfo) bool { return p.Name == name })
}

// seesBlackOutside reports whether the subject puts zeros around the image, which is then no longer flat.
func (s subject) seesBlackOutside() bool {
	if strings.Contains(s.pipeline, "=zero") {
		return true
	}
	return slices.ContainsFunc(s.info.Parameters, func(p ops.ParameterInfo) bool {
		given := strings.Contains(s.pipeline, "border=") || strings.Contains(s.pipeline, "fill=")
		return p.Name == "border" && p.Default == "zero" && !given
	})
}

// convertsToIntegers reports whether the subject asks for a type that holds only the levels from 0 to white.
func (s subject) convertsToIntegers() bool { return strings.Contains(s.pipeline, "type=u") }

func (s subject) random() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(s.pipeline))), 1))
}

// A scene makes the input of a subject, and any other image that it names.
type scene struct {
	sampleType pix.Type
	white      float64
	// scale and offset have made its levels from those of a picture of bytes. A scale of 0 leaves the levels of a pipeline alone.
	scale, offset float64
	// sample gives the samples of each image, which has a seed of its own.
	sample func(seed uint64, x, y, c int) float64
	// adapt, if it is not nil, changes the format of each image.
	adapt func(*pix.Format)
}

// photo returns floats whose levels are those of a picture of bytes, scaled and then offset. White is 255, scaled likewise.
func photo(scale, offset float64) scene {
	return scene{sampleType: pix.F32, white: 255 * scale, scale: scale, offset: offset, sample: func(seed uint64, x, y, c int) float64 {
		return photoByte(seed, x, y, c)*scale + offset
	}}
}

// flat returns the scene with one level in every image.
func (sc scene) flat(level float64) scene {
	sc.sample = func(_ uint64, _, _, _ int) float64 { return level }
	return sc
}

func photoByte(seed uint64, x, y, c int) float64 {
	shift := int(seed % 97)
	grain := rand.NewPCG(seed, uint64((y*width+x)*4+c)).Uint64() & 0xfff
	return float64(level(x+shift, y+2*shift, c, int(grain)) >> 8)
}

func (sc scene) image(t *testing.T, seed uint64, channels int) *pix.Image {
	f := pix.Format{Width: width, Height: height, Channels: channels, Type: sc.sampleType, White: sc.white}
	if sc.adapt != nil {
		sc.adapt(&f)
	}
	return optest.Make(t, f, func(x, y, c int) float64 { return sc.sample(seed, x, y, c) })
}

var levelInPipeline = regexp.MustCompile(`[@^]-?[0-9.]+`)

func (s subject) parse(sc scene, channels int) (ops.Op, error) {
	text := levelInPipeline.ReplaceAllStringFunc(s.pipeline, func(marked string) string {
		v, err := strconv.ParseFloat(marked[1:], 64)
		optest.Check(s.t, err)
		if sc.scale != 0 {
			v *= sc.scale
		}
		if marked[0] == '@' {
			v += sc.offset
		}
		return strconv.FormatFloat(v, 'f', -1, 64)
	})
	return ops.Files{Matrix: namedMatrix, Image: func(name string) (*pix.Image, error) {
		return sc.image(s.t, uint64(crc32.ChecksumIEEE([]byte(name))), channels), nil
	}}.Parse(text)
}

// run gives the subject a grey image, or else one in colour. If it takes neither, the error is errDoesNotApply.
func (s subject) run(sc scene) (result, error) {
	for _, channels := range []int{1, 3} {
		op, err := s.parse(sc, channels)
		if err != nil {
			return result{}, err
		}
		var warnings []string
		ctx := dispatch.WithWarnings(s.t.Context(), func(w dispatch.Warning) { warnings = append(warnings, w.Cause) })
		out, err := optest.Engine().Run(ctx, op, sc.image(s.t, 1, channels))
		if err == nil {
			return result{Format: out.Format(), samples: optest.Samples(out), warnings: warnings}, nil
		}
		if !errors.Is(err, ops.ErrUnsuitable) {
			return result{}, err
		}
	}
	return result{}, errDoesNotApply
}

// agree checks that two scenes give the very same samples, in what shown leaves of their results.
func (s subject) agree(first, second scene, shown func(result) result) error {
	a, err := s.run(first)
	if err != nil {
		return err
	}
	b, err := s.run(second)
	if err != nil {
		return err
	}
	return shown(b).near(shown(a), 0, 0)
}

// A result is an image as numbers, row by row. A complex sample is two of them.
type result struct {
	pix.Format
	samples []float64
	// warnings has the cause of each.
	warnings []string
}

func (r result) channels() int { return len(r.samples) / (r.Width * r.Height) }

func (r result) plane(c int) []float64 {
	plane := make([]float64, r.Width*r.Height)
	for i := range plane {
		plane[i] = r.samples[i*r.channels()+c]
	}
	return plane
}

func (r result) mapped(f func(i int, v float64) float64) result {
	r.samples = slices.Clone(r.samples)
	for i, v := range r.samples {
		r.samples[i] = f(i, v)
	}
	return r
}

// largest returns the largest finite magnitude.
func (r result) largest() float64 {
	largest := 0.0
	for _, v := range r.samples {
		if math.Abs(v) > largest && !math.IsInf(v, 0) {
			largest = math.Abs(v)
		}
	}
	return largest
}

// near says how many samples are further than tolerance from those wanted, if that is more than the given share.
func (r result) near(want result, tolerance, share float64) error {
	if len(r.samples) != len(want.samples) {
		return fmt.Errorf("the result is %s, not %s", r.Format, want.Format)
	}
	wrong, worst := 0, 0
	for i, v := range r.samples {
		w := want.samples[i]
		if v == w || math.Abs(v-w) <= tolerance || math.IsNaN(v) && math.IsNaN(w) {
			continue
		}
		if wrong == 0 || math.Abs(v-w) > math.Abs(r.samples[worst]-want.samples[worst]) {
			worst = i
		}
		wrong++
	}
	if float64(wrong) <= share*float64(len(r.samples)) {
		return nil
	}
	return fmt.Errorf("%d of %d samples are off by more than %.2g: number %d is %.7g, not %.7g",
		wrong, len(r.samples), tolerance, worst, r.samples[worst], want.samples[worst])
}
