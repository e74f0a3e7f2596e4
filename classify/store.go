package classify

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"unicode/utf8"
)

// The stored form is for good: add to it, or raise the version and go on reading the old ones.
const (
	formatName    = "twinpix-classifier"
	formatVersion = 1
)

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type stored struct {
	header
	Method   Method   `json:"method"`
	Features []string `json:"features"`
	Classes  []string `json:"classes"`
	// A rule sees each feature less its Center and divided by its Scale.
	Center []float64 `json:"center"`
	Scale  []float64 `json:"scale"`

	MinDistance *prototypes `json:"min_distance,omitempty"`
	KNN         *neighbors  `json:"knn,omitempty"`
	Bayes       *gaussians  `json:"bayes,omitempty"`
	Tree        *tree       `json:"tree,omitempty"`
}

var errUntrained = errors.New("the model is empty: get one from Train, or read one from JSON")

func (s *stored) standardized(row []float64) []float64 {
	out := make([]float64, len(row))
	for j, v := range row {
		out[j] = (v - s.Center[j]) / s.Scale[j]
	}
	return out
}

// model checks all that predicting relies on.
func (s stored) model() (*Model, error) {
	s.header = header{formatName, formatVersion}
	m := &Model{stored: s}
	switch {
	case s.Method == MinDistance && s.MinDistance != nil:
		m.rule = s.MinDistance
	case s.Method == KNN && s.KNN != nil:
		m.rule = s.KNN
	case s.Method == Bayes && s.Bayes != nil:
		m.rule = s.Bayes
	case s.Method == Tree && s.Tree != nil:
		m.rule = s.Tree
	default:
		return nil, fmt.Errorf("it has no rule for the method %q", s.Method)
	}
	if err := errors.Join(checkNames("feature", s.Features), checkNames("class", s.Classes)); err != nil {
		return nil, err
	}
	if !hasShape([][]float64{s.Center, s.Scale}, 2, len(s.Features)) || slices.Min(s.Scale) <= 0 {
		return nil, errors.New("each feature needs a center and a scale above 0")
	}
	if err := m.rule.prepare(len(s.Features), len(s.Classes)); err != nil {
		return nil, err
	}
	return m, nil
}

func hasShape(matrix [][]float64, rows, columns int) bool {
	return len(matrix) == rows && !slices.ContainsFunc(matrix, func(row []float64) bool { return len(row) != columns })
}

// MarshalJSON stores the model, with a format version. Every later release reads it, and predicts the same.
func (m Model) MarshalJSON() ([]byte, error) {
	if m.rule == nil {
		return nil, errUntrained
	}
	return json.Marshal(m.stored)
}

// UnmarshalJSON reads a stored model. It refuses one that is damaged or from a later format.
func (m *Model) UnmarshalJSON(data []byte) error {
	var h header
	switch err := json.Unmarshal(data, &h); {
	case err != nil || h.Format != formatName || h.Version < 1:
		return errors.New("this is not a twinpix classifier")
	case h.Version > formatVersion:
		return fmt.Errorf("the model has format version %d, and this release reads up to %d: use a newer twinpix", h.Version, formatVersion)
	}
	if err := checkText(data); err != nil {
		return fmt.Errorf("the model is damaged: %w", err)
	}
	var s stored
	if err := json.Unmarshal(data, &s); err != nil {
		return fmt.Errorf("the model is damaged: %w", err)
	}
	read, err := s.model()
	if err != nil {
		return fmt.Errorf("the model is damaged: %w", err)
	}
	*m = *read
	return nil
}

// checkText refuses what encoding/json would quietly change: bytes that are not UTF-8, and a null among numbers, which it reads as 0.
func checkText(data []byte) error {
	if !utf8.Valid(data) {
		return errors.New("it is not UTF-8")
	}
	if bytes.Contains(data, []byte("null")) && nullInList.Match(quotedText.ReplaceAll(data, []byte(`""`))) {
		return errors.New("a list holds null")
	}
	return nil
}

var (
	quotedText = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	nullInList = regexp.MustCompile(`[\[,]\s*null`)
)
