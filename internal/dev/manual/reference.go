package main

import (
	"fmt"
	"strings"

	"github.com/twinpix/twinpix/internal/text/help"
	"github.com/twinpix/twinpix/ops"
)

const notice = "<!-- Made by `make generate` from the declarations in ops. -->\n"

// plain keeps Markdown from reading formulas as markup.
var plain = strings.NewReplacer("*", `\*`, "_", `\_`, "<", `\<`, "|", `\|`, "[", `\[`).Replace

func pageName(family []ops.Info) string {
	return strings.ToLower(strings.ReplaceAll(family[0].Family, " ", "-")) + ".md"
}

func indexPage(families [][]ops.Info) string {
	var page strings.Builder
	page.WriteString(notice + `# Operations

Each page gives definitions, parameters and a picture before and after. ` + "`twinpix ops NAME`" + ` prints the same text.
[Pipelines](../pipelines.md) has the syntax and what all operations share. Floats, spectra and labels are pictured through
` + "`normalize`, `spectrum` and `show-labels`" + `.

| Family | Operations |
|---|---|
`)
	for _, family := range families {
		var links []string
		for _, info := range family {
			links = append(links, fmt.Sprintf("[%s](%s#%[1]s)", info.Name, pageName(family)))
		}
		fmt.Fprintf(&page, "| [%s](%s) | %s |\n", family[0].Family, pageName(family), strings.Join(links, ", "))
	}
	return page.String()
}

func familyPage(family []ops.Info, pictures *gallery) string {
	var page strings.Builder
	fmt.Fprintf(&page, "%s# %s\n", notice, family[0].Family)
	for _, info := range family {
		before, after, pipeline := pictures.show(info)
		fmt.Fprintf(&page, "\n## %s\n\n%s.\n\n![before](%s) ![after](%s) `%s`\n\n", info.Name, plain(info.Summary), before, after, pipeline)
		if info.Details != "" {
			fmt.Fprintf(&page, "%s\n\n", plain(info.Details))
		}
		if len(info.Parameters) > 0 {
			page.WriteString("| Parameter | Values | Meaning |\n|---|---|---|\n")
			for _, p := range info.Parameters {
				fmt.Fprintf(&page, "| `%s` | %s | %s |\n", p.Name, plain(help.Allowed(p)), plain(p.Help))
			}
			page.WriteString("\n")
		}
		fmt.Fprintf(&page, "Takes %s. In Go: `ops.%s`.", strings.ReplaceAll(strings.Trim(fmt.Sprint(info.Types), "[]"), " ", ", "), info.GoType)
		if info.OnHost != "" {
			fmt.Fprintf(&page, " Plain Go on every device: %s.", plain(strings.TrimSuffix(info.OnHost, ".")))
		}
		page.WriteString("\n")
	}
	return page.String()
}
