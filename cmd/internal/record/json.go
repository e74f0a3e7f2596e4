package record

import (
	"encoding/json"
	"strings"
)

// JSON returns a value with a line for each item of its outer levels. What lies deeper stays on
// its line, where encoding/json would give every number of a descriptor a line of its own.
func JSON[T any](value T, levels int) ([]byte, error) {
	compact, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	out, depth, inString := make([]byte, 0, len(compact)+len(compact)/8), 0, false
	// separate adds a new line if the present level is an outer one, and otherwise what is given.
	separate := func(indent int, otherwise string) {
		if depth > levels {
			out = append(out, otherwise...)
		} else {
			out = append(append(out, '\n'), strings.Repeat("  ", indent)...)
		}
	}
	for i := 0; i < len(compact); i++ {
		switch c := compact[i]; {
		case c == '\\', !inString && (c == '[' || c == '{') && (compact[i+1] == ']' || compact[i+1] == '}'):
			out, i = append(out, c, compact[i+1]), i+1
		case inString || c == '"':
			out, inString = append(out, c), inString != (c == '"')
		case c == '[' || c == '{':
			out, depth = append(out, c), depth+1
			separate(depth, "")
		case c == ']' || c == '}':
			separate(depth-1, "")
			out, depth = append(out, c), depth-1
		case c == ',':
			out = append(out, c)
			separate(depth, " ")
		case c == ':':
			out = append(out, ": "...)
		default:
			out = append(out, c)
		}
	}
	return out, nil
}
