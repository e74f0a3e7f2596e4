package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/classify"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

func saveTable(t *testing.T, name, text string) {
	t.Helper()
	optest.Check(t, os.WriteFile(name, []byte(text), 0o666))
}

func TestClassifyTheTableOfRegions(t *testing.T) {
	t.Chdir(t.TempDir())
	for side := 8; side < 14; side++ {
		saveRectangle(t, fmt.Sprintf("known/square/%d.png", side), side, side)
		saveRectangle(t, fmt.Sprintf("known/bar/%d.png", side), side/3, 2*side)
	}
	saveRectangle(t, "=new.tif", 3, 21)
	saveRectangle(t, "new.tif", 10, 10)
	known, _ := printed(t, 0, "", "measure regions known --csv --pipeline auto-threshold")
	unknown, _ := printed(t, 0, "", "measure regions =new.tif new.tif --csv --pipeline auto-threshold")
	saveTable(t, "known.csv", known)
	for _, method := range []string{"min-distance", "knn", "bayes", "tree"} {
		result := printedJSON[training](t, "classify train known.csv class-from=folder -o model.json method="+method)
		if result.HeldOut.Accuracy < 0.8 || !slices.Contains(result.Features, "eccentricity") || slices.Contains(result.Features, "centroid_x") {
			t.Errorf("%s: %+v, %+v", method, result, result.HeldOut)
		}
		out, _ := printed(t, 0, unknown, "classify label model.json -")
		if c := columnsOf(t, out); fmt.Sprint(c["file"], c["area"], c["predicted"]) != "[./=new.tif new.tif] [63 100] [bar square]" {
			t.Errorf("%s labels %s", method, out)
		}
		if e := printedJSON[classify.Evaluation](t, "classify test model.json known.csv class-from=folder"); fmt.Sprint(e.Confusion) != "[[6 0] [0 6]]" {
			t.Errorf("%s tests as %+v", method, e)
		}
	}
}

func TestClassifyReadsTablesFromSpreadsheets(t *testing.T) {
	t.Chdir(t.TempDir())
	saveTable(t, "known.csv", "\ufeffSize;Weight;Class\r\n1,5;2;=a\r\n\r\n9,5;8;b\r\n;;\r\n")
	if _, errs := printed(t, 0, "", "classify train known.csv k=1 -o model.json"); !strings.Contains(errs, "not cross-validated") {
		t.Errorf("with one row in a class: %q", errs)
	}
	out, _ := printed(t, 0, "note;weight;predicted;size\n@x;-1,5;old;1\n;9;old;9\n", "classify label model.json -")
	if out != "note,weight,size,predicted,confidence\n'@x,-1.5,1,'=a,1\n,9,9,b,1\n" {
		t.Errorf("got %s", out)
	}
	saveTable(t, "small.csv", "x,y\n1,50\n2,51\n")
	saveTable(t, "large.csv", "y,x\n50,8\n51,9\n")
	if result := printedJSON[training](t, "classify train small.csv large.csv class-from=table features=x k=1 -o model.json"); fmt.Sprint(result.Classes, result.HeldOut.Correct) != "[large small] 4" {
		t.Errorf("from two tables: %+v", result)
	}
}

func TestClassifyNamesWhatIsWrong(t *testing.T) {
	t.Chdir(t.TempDir())
	saveTable(t, "good.csv", "area,class\n1,a\n2,b\n")
	printed(t, 0, "", "classify train good.csv -o model.json")
	for _, c := range []struct {
		status            int
		line, stdin, want string
	}{
		{2, "", "", "train, label or test"},
		{2, "train good.csv", "", "-o model.json"},
		{2, "train good.csv -o good.csv", "", "replace an input"},
		{2, "train good.csv -o m.json method=svm", "", "bayes or tree"},
		{1, "train - -o m.json", "area\n1\n2\n", "class-from=folder"},
		{1, "train - -o m.json", "area,class\n1,a\nn/a,b\n", "line 3, column area"},
		{1, "train - -o m.json", "area,class\n1,a\nNaN,b\n", "line 3, column area"},
		{1, "train - -o m.json", "area,class\n1,a\n2\n", "line 3 has no class"},
		{1, "train - -o m.json", "area,class\n1,a,3\n", "line 2 has 3 cells"},
		{1, "train - -o m.json", "1,2\n3,4\n", "name the columns"},
		{1, "train - -o m.json", "area,class\n", "no rows"},
		{1, "label model.json -", "areas\n1\n", `did you mean "areas"`},
		{1, "label good.csv model.json", "", "the model comes first"},
	} {
		if _, errs := printed(t, c.status, c.stdin, "classify "+c.line); !strings.Contains(errs, c.want) {
			t.Errorf("%s: got %q, want %q", c.line, errs, c.want)
		}
	}
}

func TestClassifyLearnsNoRowNumbers(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, index := range []string{`""`, "Unnamed: 0", "Unnamed: 0.1", "...1", "index", "No.", "sample"} {
		text := index + ",area,class\n"
		for i := range 12 {
			text += fmt.Sprintf("%d,%d.5,%d\n", i, 100+i%2*50+i, i%2)
		}
		saveTable(t, "known.csv", text)
		out, messages := printed(t, 0, "", "classify train known.csv -o model.json")
		if !strings.Contains(out, `"features": ["area"]`) || strings.Contains(messages, "counts the rows") != (index == "sample") {
			t.Errorf("with the column %s: %s%s", index, out, messages)
		}
	}
}

func TestClassifyReadsBackWhatItPrinted(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, text := range []string{
		"area,class\n1,+\n2,+\n9,-\n10,-\n",
		"-log p,class\n1,=a\n2,=a\n9,'=b\n10,'=b\n",
		"area;class\n1,5;0,5\n2;0,5\n9,5;2,5\n10;2,5\n",
		"name,area,class\nbig; round,10,a\nc2,11,a\nc3,30,b\nc4,31,b\n",
		"Fl\xe4che;class\n1;gro\xdf\n2;gro\xdf\n9;d\xfcnn\n10;d\xfcnn\n",
	} {
		saveTable(t, "known.csv", text)
		printed(t, 0, "", "classify train known.csv method=bayes -o model.json")
		labelled, _ := printed(t, 0, "", "classify label model.json known.csv")
		saveTable(t, "labelled.csv", labelled)
		for _, line := range []string{"known.csv", "labelled.csv", "labelled.csv class=predicted"} {
			if out, _ := printed(t, 0, "", "classify test model.json "+line); !strings.Contains(out, `"accuracy": 1,`) {
				t.Errorf("%q, tested on %s, gives %s", text, line, out)
			}
		}
	}
}

// A model may have been trained on a table whose escapes were taken for a part of its names.
func TestClassifyKnowsNamesThatAModelHasWithTheirEscapes(t *testing.T) {
	t.Chdir(t.TempDir())
	known := classify.Table{Features: []string{"'-x"}, Rows: [][]float64{{1}, {9}}, Classes: []string{"'+", "'-"}}
	model, err := classify.Train(t.Context(), known, classify.Options{K: 1})
	optest.Check(t, err)
	stored, err := model.MarshalJSON()
	optest.Check(t, err)
	saveTable(t, "model.json", "\ufeff"+string(stored))
	if out, _ := printed(t, 0, "'-x,class\n1,'+\n9,'-\n", "classify test model.json -"); !strings.Contains(out, `"accuracy": 1,`) {
		t.Errorf("got %s", out)
	}
}
