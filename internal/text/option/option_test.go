package option

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

type inner struct {
	Mode string `default:"a" choices:"a,b" help:"a choice"`
}

type options struct {
	inner
	MinSize int      `default:"3" range:"[1,9]" help:"a size"`
	Gain    *float64 `default:"1.5" range:"[0,]" help:"a gain"`
	At      [2]int   `range:"[0,]" help:"a point"`
	Flag    bool     `help:"a flag"`
	Hidden  int
}

func TestTextAndDefaults(t *testing.T) {
	var o options
	if err := FormOf(&o).SetAll([]string{"gain=0", "at=4,5", "flag=true"}); err != nil {
		t.Fatal(err)
	}
	if err := Resolve(&o); err != nil || !reflect.DeepEqual(o, options{inner{"a"}, 3, new(0.0), [2]int{4, 5}, true, 0}) {
		t.Errorf("got %+v, error %v", o, err)
	}
	if help := FormOf(&o).Parameters[1].Usage(); help != "a size (1 to 9; default 3)" {
		t.Errorf("the help is %q", help)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for arguments, want := range map[string]string{
		"min-size=0":     "min-size must be 1 to 9, not 0",
		"min-size=1.5":   "whole number",
		"minsize=2":      `did you mean "min-size"`,
		"hidden=2":       "unknown parameter",
		"gain=nan":       "finite",
		"gain=":          "no value",
		"gain=1 gain=2":  "twice",
		"at=1":           "2 numbers",
		"at=1,-1":        "0 or more",
		"mode=c":         `a or b, not "c"`,
		"flag=sometimes": "true or false",
	} {
		if err := FormOf(&options{}).SetAll(strings.Fields(arguments)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arguments, err, want)
		}
	}
	if err := Resolve(&options{Gain: new(math.Inf(1))}); err == nil {
		t.Error("an infinite gain passes")
	}
}

func TestEveryNumberMayBeAFraction(t *testing.T) {
	var o struct {
		Share float64    `range:"(0,1)" help:"a share"`
		Span  [2]float64 `help:"a span"`
	}
	if err := FormOf(&o).SetAll([]string{"share=1/9", "span=-1/4,1e300"}); err != nil {
		t.Fatal(err)
	}
	if o.Share != 1.0/9 || o.Span != [2]float64{-0.25, 1e300} {
		t.Errorf("got %+v", o)
	}
	for text, want := range map[string]string{"1/0": "finite", "1/": "not a number", "9/9": "above 0 and below 1, not 1"} {
		if err := FormOf(&o).Set("share", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestBoundsInWords(t *testing.T) {
	for text, want := range map[string]string{
		"":      "",
		"[1,9]": "1 to 9",
		"[0,]":  "0 or more",
		"(0,]":  "above 0",
		"[,5]":  "at most 5",
		"[0,1)": "at least 0 and below 1",
	} {
		if got := parseBounds(text).describe(); got != want {
			t.Errorf("%s reads %q, not %q", text, got, want)
		}
	}
}
