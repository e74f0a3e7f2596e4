package glsl

import (
	"fmt"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// quadPixels is the number of pixels in a quad. Four samples of any type fill whole words.
const quadPixels = 4

// A quad names one channel of four pixels side by side.
type quad [quadPixels]string

// A block writes straight-line code in which each value is computed once, however often it is asked for.
// That is how an invocation reuses what it has loaded.
type block struct {
	*generator
	indent string
	// prefix begins the names, and tells them from those of an enclosing block.
	prefix string
	names  map[string]string // by expression
	fields map[string]field  // by name
}

// A field is where in a word a narrow sample came from.
type field struct {
	word  string
	shift int
	bits  int
}

func (g *generator) newBlock(indent string) *block {
	return &block{generator: g, indent: indent, prefix: "t", names: map[string]string{}, fields: map[string]field{}}
}

// typed returns the name of a variable that holds an expression, which may use no variable that changes.
func (b *block) typed(glslType, expression string) string {
	if b.names[expression] == "" {
		b.names[expression] = fmt.Sprint(b.prefix, len(b.names))
		b.line("%s%s %s = %s;", b.indent, glslType, b.names[expression], expression)
	}
	return b.names[expression]
}

// word is typed for a uint.
func (b *block) word(expression string) string { return b.typed("uint", expression) }

func (b *block) call(function string, args ...string) string {
	return b.word(function + "(" + strings.Join(args, ", ") + ")")
}

// Min and Max let a block write sorting networks.
func (b *block) Min(x, y string) string { return b.call("min", x, y) }
func (b *block) Max(x, y string) string { return b.call("max", x, y) }

func (b *block) combine(how plan.Combine, x, y string) string {
	switch how {
	case plan.Min:
		return b.Min(x, y)
	case plan.Max:
		return b.Max(x, y)
	}
	return b.word(x + " + " + y)
}

func sampleBits(t plan.Type) int     { return 8 * t.Size() }
func samplesPerWord(t plan.Type) int { return 4 / t.Size() }

// unpack returns sample number place of a word.
func (b *block) unpack(word string, t plan.Type, place int) string {
	if t.Size() == 4 {
		return word
	}
	from := field{word: word, shift: place * sampleBits(t), bits: sampleBits(t)}
	name := b.word(fmt.Sprintf("bitfieldExtract(%s, %d, %d)", word, from.shift, from.bits))
	b.fields[name] = from
	return name
}

// pack returns the words that hold samples, none of which exceeds its type.
func (b *block) pack(samples []string, t plan.Type) []string {
	var words []string
	for i := 0; i < len(samples); i += samplesPerWord(t) {
		words = append(words, b.packWord(samples[i:][:samplesPerWord(t)], sampleBits(t)))
	}
	return words
}

// packWord joins the samples of one word. Those that were unpacked from the same places of one word are that word.
func (b *block) packWord(samples []string, bits int) string {
	original := b.fields[samples[0]].word
	isOriginal := original != ""
	parts := make([]string, len(samples))
	for place, sample := range samples {
		isOriginal = isOriginal && b.fields[sample] == field{word: original, shift: place * bits, bits: bits}
		parts[place] = sample
		if place > 0 {
			parts[place] = fmt.Sprintf("%s << %d", sample, place*bits)
		}
	}
	switch {
	case isOriginal:
		return original
	case len(parts) == 1:
		return parts[0]
	}
	return b.word(strings.Join(parts, " | "))
}

// interleave packs the channels of four pixels as a buffer holds them.
func (b *block) interleave(channels []quad, t plan.Type) []string {
	var samples []string
	for x := range quadPixels {
		for _, channel := range channels {
			samples = append(samples, channel[x])
		}
	}
	return b.pack(samples, t)
}

// separate packs the channels of four pixels one after another, as planes hold them.
func (b *block) separate(channels []quad, t plan.Type) []string {
	var words []string
	for _, channel := range channels {
		words = append(words, b.pack(channel[:], t)...)
	}
	return words
}
