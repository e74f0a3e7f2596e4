package ops_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestSyntaxErrors(t *testing.T) {
	for text, want := range map[string]string{
		"": "column 1: expected an operation", "gray | | box": "column 8: expected", "gray gaussian": "a | is missing", "gray | gausian": `column 8: unknown operation "gausian"; did you mean "gaussian"?`,
		"box sise=3": `did you mean "size"?`, "box 3 4": "needs a name", "box size=3 size=5": "given twice", "box size= 3": "no value", "median 4": "must be odd", "threshold": "needs level=",
		"gaussian nan": "not a number", "gaussian border=reflect": "replicate, symmetric, mirror, wrap or zero", "erode disc:3": `did you mean "disk"?`, "correlate 1,2;3": "row 2",
		"merge with=(gausian)": "column 13", "merge with=(box": "never closed", "merge with=secret.png": "none may be opened", `expr "v +"`: "formula", `expr "sinn(v)"`: `"sin"`,
		strings.Repeat("copy|", 1000) + "copy": "1000 operations", strings.Repeat("merge (", 40) + "copy" + strings.Repeat(")", 40): "nested",
	} {
		if _, err := ops.Parse(text); !errors.Is(err, ops.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, and not %q", text, err, want)
		}
	}
}

func TestTextAndValuesAgree(t *testing.T) {
	op := ops.Chain(ops.Gray{}, ops.Unsharp{Sigma: 2, Amount: new(0.5)}, ops.Merge{With: ops.Operands{ops.Branch(ops.Close{Element: ops.Disk(2)}), ops.Number(3)}})
	const text = "gray | unsharp sigma=2 amount=0.5 | merge with=(close element=disk:2) with=3"
	got, err := optest.Engine().Run(t.Context(), op, optest.Photo(t, "coffee"))
	if optest.Check(t, err); ops.Text(op) != text || !got.Equal(optest.Run(t, text, optest.Photo(t, "coffee"))) {
		t.Errorf("the text is %q", ops.Text(op))
	}
}

func TestEveryOperationDescribesItself(t *testing.T) {
	for _, info := range ops.List() {
		if info.Summary == "" || len(info.Examples) == 0 || !strings.Contains(info.Examples[0], info.Name) {
			t.Errorf("%s lacks a summary or an example", info.Name)
		}
		for _, p := range info.Parameters {
			if p.Help == "" || p.Kind == "" {
				t.Errorf("%s of %s lacks help, or has no text form", p.Name, info.Name)
			}
		}
	}
}

// FuzzPipeline covers formulas too. Whatever parses has to survive its text form, and be planned without a panic.
func FuzzPipeline(f *testing.F) {
	for _, info := range ops.List() {
		for _, example := range info.Examples {
			f.Add(example)
		}
	}
	f.Add("average ,")
	input := verify.Input{Width: 5, Height: 4, Channels: 1, Type: pix.U8, Content: verify.Photo}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "random") { // the made-up matrices have no limit of their own
			return
		}
		op, in, err := verify.Case{Pipeline: text, Input: input}.Prepare()
		if err != nil {
			return
		}
		if again, _, err := (verify.Case{Pipeline: ops.Text(op), Input: input}).Prepare(); !strings.ContainsAny(text, `'"()`) && (err != nil || ops.Text(again) != ops.Text(op)) {
			t.Errorf("%q reads back as %q: %v", ops.Text(op), ops.Text(again), err)
		}
		if _, err := ops.Output(op, in.Format()); err != nil && !errors.Is(err, ops.ErrInvalid) && !errors.Is(err, ops.ErrUnsuitable) {
			t.Errorf("%q gives an error of no kind: %v", text, err)
		}
	})
}

func FuzzFormula(f *testing.F) {
	f.Add("v > white/2 ? pow(v, 0.6) : -hypot(x - width/2, v[0]) % 3, 1e3 ^ !c")
	f.Fuzz(func(t *testing.T, formula string) {
		_, err := optest.Engine().Run(t.Context(), ops.Expr{Formula: formula}, optest.FromRows(t, pix.F32, [][]float64{{0, -1, 9}}))
		if err != nil && !errors.Is(err, ops.ErrInvalid) && !errors.Is(err, ops.ErrUnsuitable) {
			t.Errorf("%q gives an error of no kind: %v", formula, err)
		}
	})
}
