package classify_test

import (
	"strings"
	"testing"

	"github.com/twinpix/twinpix/classify"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

func TestAModelThatJSONWouldChangeIsRefused(t *testing.T) {
	known := classify.Table{Features: []string{"x"}, Rows: [][]float64{{1}, {9}}, Classes: []string{"groß", `"a",null`}}
	model, err := classify.Train(t.Context(), known, classify.Options{K: 1})
	optest.Check(t, err)
	stored, err := model.MarshalJSON()
	optest.Check(t, err)
	optest.Check(t, new(classify.Model).UnmarshalJSON(stored))
	for want, damaged := range map[string]string{
		"not UTF-8":  strings.Replace(string(stored), "ß", "\xdf", 1),
		"holds null": strings.Replace(string(stored), `"center":[5]`, `"center":[ null]`, 1),
	} {
		if err := new(classify.Model).UnmarshalJSON([]byte(damaged)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives the error %v", damaged, err)
		}
	}
}
