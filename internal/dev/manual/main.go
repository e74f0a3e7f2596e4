// Command manual writes the reference of operations in docs/operations from their declarations,
// with pictures that they make. Its tests run what the docs show.
package main

import (
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/twinpix/twinpix/ops"
)

//go:generate go run .

const root = "../../.."

var referenceFolder = filepath.Join(root, "docs", "operations")

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func main() {
	var families [][]ops.Info
	for _, info := range ops.List() {
		if last := len(families) - 1; last >= 0 && families[last][0].Family == info.Family {
			families[last] = append(families[last], info)
		} else {
			families = append(families, []ops.Info{info})
		}
	}
	pictures := newGallery()
	write := func(name, text string) {
		check(os.WriteFile(filepath.Join(referenceFolder, name), []byte(text), 0o666))
		pictures.used = append(pictures.used, name)
	}
	check(os.MkdirAll(referenceFolder, 0o777))
	write("README.md", indexPage(families))
	for _, family := range families {
		write(pageName(family), familyPage(family, pictures))
	}
	for _, path := range must(filepath.Glob(filepath.Join(referenceFolder, "*.*"))) {
		if !slices.Contains(pictures.used, filepath.Base(path)) {
			check(os.Remove(path))
		}
	}
	pictures.frontPage()
}
