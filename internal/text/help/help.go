// Package help words what the command's help and the manual both say about an operation.
package help

import (
	"strings"

	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/ops"
)

// Allowed says in a few words which values a parameter takes.
func Allowed(p ops.ParameterInfo) string {
	text := p.Kind
	if p.Choices != nil {
		text = suggest.Or(p.Choices)
	} else if p.Range != "" {
		text += " in " + strings.NewReplacer(",]", ",∞)", ",)", ",∞)", "[,", "(-∞,", "(,", "(-∞,").Replace(p.Range)
	}
	if p.Required {
		return text + "; required"
	} else if p.Default != "" {
		return text + "; default " + p.Default
	}
	return text
}
