package record

import "testing"

type inner struct {
	Name string `json:"name"`
}

type row struct {
	inner
	At     [2]float64  `json:"at" csv:"x,y"`
	Terms  *[2]uint8   `json:"terms,omitempty"`
	Absent *[2]float64 `json:"absent,omitempty"`
	Part   inner       `json:"part"`
	Code   string      `json:"code" csv:"-"`
	List   []int       `json:"list"`
}

var example = row{inner{`a;"[b\`}, [2]float64{1234567.5, -1e-9}, &[2]uint8{3, 4}, nil, inner{"c"}, "007", []int{}}

func TestCSV(t *testing.T) {
	want := "name,at_x,at_y,terms_1,terms_2,part_name\n" + `"a;""[b\",1234567.5,-1e-09,3,4,c` + "\n"
	if got := string(AppendRow(AppendRow(nil, Columns(example)...), Cells(example)...)); got != want {
		t.Errorf("got %s", got)
	}
}

func TestJSON(t *testing.T) {
	want := `[
  {"name": "a;\"[b\\", "at": [1234567.5, -1e-9], "terms": [3, 4], "part": {"name": "c"}, "code": "007", "list": []},
  null
]`
	if got, err := JSON([]*row{&example, nil}, 1); err != nil || string(got) != want {
		t.Errorf("got %s, error %v", got, err)
	}
}

func TestCellsStayText(t *testing.T) {
	for _, name := range []string{"=1+1.png", "+a.png", "-a.png", "@a.png", " =a.png", "'a.png", "1e5", "007", "1.5", ".5", "1/2", "TRUE", "1.mar"} {
		if got := FileName(name); got != "./"+name {
			t.Errorf("%s became %s", name, got)
		}
	}
	for _, name := range []string{"a.png", "007.TIF", "é/=b.jpg", "./1e5", "../=a"} {
		if got := FileName(name); got != name {
			t.Errorf("%s became %s", name, got)
		}
	}
	for cell, want := range map[string]string{"=1": "'=1", "-1+1": "'-1+1", "@a": "'@a", "-1e-5": "-1e-5", "-0,5": "-0,5", "a=b": "a=b"} {
		if got := Text(cell); got != want {
			t.Errorf("%s became %s", cell, got)
		}
	}
}
