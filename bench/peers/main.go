// Command peers times twinpix beside other libraries, and prints the tables of docs/performance.md and docs/gpu.md.
// It is a module of its own, so that no user of twinpix depends on them.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
)

var (
	sectionNames = flag.String("sections", "core,varied,more,scaling,gpu,software,files", "the tables to make")
	only         = flag.String("rows", "", "a regular expression for the rows to run")
	quick        = flag.Bool("quick", false, "only all cores, and only the peers that may be the fastest")
	chartPath    = flag.String("chart", "", "write a chart of the core table to this SVG file")
	root         = flag.String("root", "../..", "the project's folder")
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func chosen(rows []row) []row {
	return slices.DeleteFunc(rows, func(r row) bool { return !regexp.MustCompile(*only).MatchString(r.name) })
}

func main() {
	flag.Parse()
	scratch := must(os.MkdirTemp("", "peers"))
	defer os.RemoveAll(scratch)
	for name := range strings.SplitSeq(*sectionNames, ",") {
		fmt.Printf("\n<!-- %s -->\n", name)
		switch name {
		case "core":
			compare(scratch, chosen(coreRows()), true)
		case "varied":
			compare(scratch, chosen(variedRows()), false)
		case "more":
			compare(scratch, chosen(moreRows()), false)
		case "scaling":
			scaling(chosen(coreRows()))
		case "gpu":
			estimateGPU()
		case "software":
			timeSoftware(scratch, chosen(coreRows()))
		case "files":
			endToEnd(scratch)
		default:
			log.Fatalf("there is no section %q", name)
		}
	}
}

func printRow(cells ...string) {
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	fmt.Println("|", strings.Join(cells, " | "), "|")
}

func printHeader(cells ...string) {
	printRow(cells...)
	fmt.Println("|" + strings.Repeat("---|", len(cells)))
}

func figure(v float64) string {
	switch {
	case v >= 100:
		return fmt.Sprintf("%.0f", v)
	case v >= 10:
		return fmt.Sprintf("%.1f", v)
	case v >= 0.1:
		return fmt.Sprintf("%.2f", v)
	}
	return fmt.Sprintf("%.3f", v)
}
