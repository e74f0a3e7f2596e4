package main

import (
	"flag"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/pix"
)

var fileCount = flag.Int("files", 100, "the photographs in the section files")

var fileSize = image.Pt(1920, 1080)

func megabytes(folder string) string {
	total := int64(0)
	for _, entry := range must(os.ReadDir(folder)) {
		total += must(entry.Info()).Size()
	}
	return figure(float64(total) / 1e6)
}

// endToEnd times the command on folders that OpenCV wrote, beside OpenCV and libvips on all cores.
func endToEnd(scratch string) {
	py := startPython(scratch)
	defer py.stop()
	command := func(args ...string) {
		must(exec.Command(filepath.Join(*root, "bin", "twinpix"), append([]string{"run", "-q"}, args...)...).Output())
	}
	raw, in := filepath.Join(scratch, "raw"), filepath.Join(scratch, "in")
	for i := range *fileCount {
		must(imageio.Write(ctx, filepath.Join(raw, fmt.Sprintf("%03d.npy", i)), &imageio.Document{Pages: []*pix.Image{mosaic(fileSize, i)}}, imageio.Options{}))
	}
	printHeader("Format", "twinpix ms", "MB written", "Fastest peer", "Its ms", "MB written", "Ratio", "Other peer")
	for _, format := range []string{"png", "tif", "jpg"} {
		if !regexp.MustCompile(*only).MatchString(format) {
			continue
		}
		peers := py.contenders(request{Prepare: "files " + format, Threads: runtime.GOMAXPROCS(0)})
		own := inGo("twinpix", func() { command("gaussian | unsharp", in, "-o", filepath.Join(scratch, "twinpix")) })
		race([]*contender{own}, peers)
		written := func(c *contender) string { return megabytes(filepath.Join(scratch, c.name)) }
		best, other := peers[0], peers[1]
		printRow(strings.ToUpper(format), own.String(), written(own), best.name, best.String(), written(best),
			"**"+figure(best.median()/own.median())+"**", fmt.Sprintf("%s: %s ms, %s MB", other.name, figure(other.median()), written(other)))
		for _, c := range append(peers, own) {
			check(os.RemoveAll(filepath.Join(scratch, c.name)))
		}
	}
	small := filepath.Join(scratch, "small.png")
	must(imageio.Write(ctx, small, &imageio.Document{Pages: []*pix.Image{mosaic(image.Pt(256, 256), 0)}}, imageio.Options{}))
	once := inGo("", func() { command("gaussian | unsharp", small, "-o", filepath.Join(scratch, "once.png")) })
	once.samples = once.time(51)
	fmt.Printf("\nThe command takes %s ms from start to finish for one PNG of 256x256.\n", once)
}
