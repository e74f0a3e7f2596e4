//go:build cgo && linux

// Command gpucost counts what pipelines would cost on a real GPU, on a machine that need not have one.
//
// The pipeline runs on whatever OpenGL there is. Each shader that it dispatches is also compiled by radeonsi for Navi 23,
// and a sample of its workgroups runs as that machine code, on the same uniforms and buffers. What they store has to be
// what the driver stored. Run it from the project's folder:
//
//	go run ./internal/dev/gpucost -tables
//	go run ./internal/dev/gpucost -cases 'gaussian|edges'
//	go run ./internal/dev/gpucost -pipeline 'median 9' -input '1920x1080x3 u8'
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

var (
	caseNames = flag.String("cases", "", "a regular expression for the built-in cases to count (default all)")
	pipeline  = flag.String("pipeline", "", "a pipeline to count instead")
	inputText = flag.String("input", "1920x1080x1 u8", "its made-up input: width x height x channels, a type, and optionally blobs")
	sizeText  = flag.String("size", "", "another size for the built-in cases, such as 1024x576")
	dry       = flag.Bool("dry", false, "do not let OpenGL run the shaders: quick, but unchecked, and wrong where data steers them")
	tables    = flag.Bool("tables", false, "print the tables of docs/gpu.md, for which the CPU is timed too")
	keep      = flag.String("keep", "", "a folder in which to keep each shader and its machine code")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal("gpucost: ", err)
	}
}

func chosenCases() ([]verify.Case, error) {
	if *pipeline != "" {
		in, err := parseInput(*inputText)
		return []verify.Case{{Group: *pipeline, Pipeline: *pipeline, Input: in}}, err
	}
	pattern, err := regexp.Compile(*caseNames)
	if err != nil {
		return nil, err
	}
	cases := append(verify.SpeedCases(), verify.HeavyCases()...)
	cases = slices.DeleteFunc(cases, func(c verify.Case) bool { return !pattern.MatchString(c.Group) })
	for i := 0; i < len(cases) && *sizeText != ""; i++ {
		if _, err := fmt.Sscanf(*sizeText, "%dx%d", &cases[i].Input.Width, &cases[i].Input.Height); err != nil {
			return nil, fmt.Errorf("%q is not a size such as 1024x576", *sizeText)
		}
	}
	return cases, nil
}

func parseInput(text string) (verify.Input, error) {
	in := verify.Input{Content: verify.Photo}
	if n, _ := fmt.Sscanf(text, "%dx%dx%d %s %s", &in.Width, &in.Height, &in.Channels, &in.Type, &in.Content); n < 4 {
		return in, fmt.Errorf("%q is not an input such as '1920x1080x3 u8'", text)
	}
	_, err := pix.New(in.Format())
	return in, err
}

func run(ctx context.Context) error {
	cases, err := chosenCases()
	if err != nil {
		return err
	}
	folder := *keep
	if folder == "" {
		if folder, err = os.MkdirTemp("", "gpucost"); err != nil {
			return err
		}
		defer os.RemoveAll(folder)
	}
	counter, err := newCounter(filepath.Join("scripts", "vendor-gl"), folder, *dry)
	if err != nil {
		return err
	}
	defer counter.close()
	if *tables {
		return printTables(ctx, counter, cases)
	}
	for _, c := range cases {
		cost, err := counter.count(ctx, c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Group, err)
		}
		printShaders(os.Stdout, cost)
	}
	return nil
}

func printTables(ctx context.Context, counter *counter, cases []verify.Case) error {
	var rows []row
	for _, c := range cases {
		r, err := counter.row(ctx, c)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Group, err)
		}
		rows = append(rows, r)
	}
	printCounts(os.Stdout, rows)
	fmt.Println()
	printEstimates(os.Stdout, rows)
	return nil
}
