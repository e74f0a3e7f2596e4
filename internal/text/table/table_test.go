package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestTheHeaderDecidesTheSeparator(t *testing.T) {
	for text, want := range map[string]string{
		"name,area\nbig; round,10\nc2,11\n":             `[["name" "area"] ["big; round" "10"] ["c2" "11"]]`,
		"name,area\na|b\tc,10\n":                        `[["name" "area"] ["a|b\tc" "10"]]`,
		"name,area\nlot 1,2 3\n":                        `[["name" "area"] ["lot 1" "2 3"]]`,
		"area; px,class\n10,a\n":                        `[["area; px" "class"] ["10" "a"]]`,
		"area, px;class\n1,5;a\n":                       `[["area, px" "class"] ["1,5" "a"]]`,
		"mean area,class\n1,big one\n":                  `[["mean area" "class"] ["1" "big one"]]`,
		"area class \n1,5  a\n":                         `[["area" "class"] ["1,5" "a"]]`,
		"Cells of May\n\narea;class\n1,5;a\n":           `[["area" "class"] ["1,5" "a"]]`,
		"Cells,,\nx,y,class\n1,2,a\n":                   `[["x" "y" "class"] ["1" "2" "a"]]`,
		"Gr\xf6\xdfe;Art\n1;\x80 caf\xe9\n2;café\xa0\n": `[["Größe" "Art"] ["1" "€ café"] ["2" "café"]]`,
	} {
		table, err := Read([]byte(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := fmt.Sprintf("%q", table.Rows); got != want {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestAHeaderAboveAMatrix(t *testing.T) {
	const points = "[[10 20] [30 40]]"
	for text, want := range map[string]string{
		"x,y\n10,20\n30,40\n":                 points,
		"X (\xb5m);Y (\xb5m)\n10;20\n30;40,0": points,
		"x y\n10 20\n30 40\n":                 points,
		" ,X,Y\n1,10,20\n2,30,40\n":           points,
		"Unnamed: 0,x,y\n0,10,20\n1,30,40\n":  points,
		"Seeds of May\n10,20\n30,40\n":        points,
		"Seeds\nx,y\n10,20\n30,40\n":          points,
		"x,y\n0,25\n0,5\n":                    "[[0 25] [0 5]]",
		"weight\n0,25\n0,5\n":                 "may be two columns",
		"y,x\n10,20\n":                        "swap the columns",
		"row,col\n10,20\n":                    "swap the columns",
		"x,y\n1,10,20\n":                      "names 2 columns",
		"x,20\n30,40\n":                       `"x" is not a number`,
		"O.5\n0.5\n":                          `"O.5" is not a number`,
		"NA,NA\n30,40\n":                      `"NA" is not a number`,
		"10px,20px\n30,40\n":                  `"10px" is not a number`,
		"x,y\n":                               `"x" is not a number`,
	} {
		table, err := Read([]byte(text))
		var matrix [][]float64
		if err == nil {
			matrix, err = table.Matrix()
		}
		if got := fmt.Sprint(matrix, err); !strings.Contains(got, want) {
			t.Errorf("%q gives %s, not %s", text, got, want)
		}
	}
}

func TestNames(t *testing.T) {
	files := []string{"a.png", "b c.png", " spaced.png", "café.png", "th\xe9.png", "# 1.png"}
	exists := func(name string) bool { return slices.Contains(files, name) }
	for list, want := range map[string][]string{
		"\ufeffa.png\r\n\r\nb c.png":              {"a.png", "b c.png"},
		"# scans\n a.png \n\"b c.png\"\n":         {"a.png", "b c.png"},
		" spaced.png\n# 1.png\nabsent.png\n":      {" spaced.png", "# 1.png", "absent.png"},
		"caf\xe9.png\nth\xe9.png\n":               {"café.png", "th\xe9.png"},
		"a.png\x00two\nlines.png\x00":             {"a.png", "two\nlines.png"},
		"a.png\x00":                               {"a.png"},
		"a\x00.\x00p\x00n\x00g\x00":               {"a.png"},
		"\x00a\x00.\x00p\x00n\x00g":               {"a.png"},
		"\xff\xfea\x00.\x00p\x00n\x00g\x00\n\x00": {"a.png"},
	} {
		if got, err := Names([]byte(list), exists); !slices.Equal(got, want) {
			t.Errorf("%q gives %q: %v", list, got, err)
		}
	}
}
