package main

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/twinpix/twinpix/cmd/internal/cli"
)

//go:embed page.html
var pageText string

type page struct {
	Version, Verdict  string
	Warnings          []string
	Resident          bool
	Devices, Headings []string
	Sections          []section
}

// A section is about one pipeline.
type section struct {
	Name, Title string
	// Summary is nil unless both the CPU and the GPU were timed.
	Summary *summary
	Charts  []chart
	Rows    [][]string
}

// A summary is a row of the table at the top.
type summary struct {
	Sentence, Verdict, Size, CPU, GPU, SpeedUp string
	GPUWins                                    bool
	// Bar is the length of the speed-up's bar, in percent of the longest. The scale is logarithmic.
	Bar float64
}

// writePage lets the template escape all text. The charts hold none of the user's.
func writePage(w io.Writer, all results) error {
	p := page{Version: cli.Version(), Verdict: overallVerdict(all), Headings: headings}
	rows := slices.Concat(all...)
	if slices.ContainsFunc(rows, func(r row) bool { return !r.SameBits }) {
		p.Warnings = append(p.Warnings, "The devices gave different bits.")
	}
	if warning := softwareWarning(rows); warning != "" {
		p.Warnings = append(p.Warnings, warning)
	}
	for _, r := range rows {
		p.Resident = r.Resident
		if device := r.deviceLabel() + ": " + r.DeviceName; !slices.Contains(p.Devices, device) {
			p.Devices = append(p.Devices, device)
		}
	}
	for _, rows := range all {
		s, err := newSection(rows)
		if err != nil {
			return err
		}
		p.Sections = append(p.Sections, s)
	}
	scaleBars(p.Sections)
	functions := template.FuncMap{"color": cssColor}
	return template.Must(template.New("page").Funcs(functions).Parse(pageText)).Execute(w, p)
}

func newSection(rows []row) (section, error) {
	s := section{Name: rows[0].Case, Title: title(rows)}
	for _, r := range rows {
		s.Rows = append(s.Rows, r.cells())
	}
	if r, ok := raceOf(rows); ok {
		s.Summary = &summary{
			Sentence: r.String(),
			Verdict:  r.winner(),
			Size:     sizeText(r.gpu.Input),
			CPU:      figure(r.cpu.MedianMS),
			GPU:      figure(r.gpu.MedianMS),
			SpeedUp:  figure(r.speedUp()),
			GPUWins:  r.gpuWins,
			Bar:      math.Abs(math.Log2(r.speedUp())),
		}
	}
	if err := s.addChart("A whole run", byDevice(rows)); err != nil {
		return s, err
	}
	err := s.addChart("The GPU's parts", byPart(rows))
	return s, err
}

func (s *section) addChart(caption string, curves []curve) error {
	if len(curves) == 0 {
		return nil
	}
	c, err := drawChart(caption, curves)
	s.Charts = append(s.Charts, c)
	return err
}

// scaleBars turns the bars from doublings into percent. A close race keeps a short bar.
func scaleBars(sections []section) {
	longest := 2.0
	for _, s := range sections {
		if s.Summary != nil {
			longest = max(longest, s.Summary.Bar)
		}
	}
	for _, s := range sections {
		if s.Summary != nil {
			s.Summary.Bar = math.Ceil(100 * s.Summary.Bar / longest)
		}
	}
}
