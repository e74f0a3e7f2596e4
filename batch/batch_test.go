package batch_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func picture(seed int) *pix.Image {
	return verify.Input{Width: 24, Height: 16, Channels: 1, Type: pix.U8, Content: verify.Photo}.Image(uint64(seed))
}

func write(t *testing.T, name string, pages ...*pix.Image) {
	t.Helper()
	_, err := imageio.Write(t.Context(), name, &imageio.Document{Pages: pages}, imageio.Options{})
	optest.Check(t, err)
}

// tree makes images in a new folder, and moves there.
func tree(t *testing.T, names ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i, name := range names {
		write(t, name, picture(i))
	}
}

func read(t *testing.T, name string) *pix.Image {
	t.Helper()
	doc, err := imageio.Read(t.Context(), name, imageio.Options{})
	optest.Check(t, err)
	return doc.Pages[0]
}

func run(t *testing.T, job batch.Job) string {
	t.Helper()
	if job.Pipeline == nil {
		job.Pipeline = ops.Erode{}
	}
	s, err := batch.Run(t.Context(), optest.Engine(), job)
	optest.Check(t, err)
	return fmt.Sprint(s.Done, s.Skipped, len(s.Failures))
}

func listing(t *testing.T, folder string) string {
	t.Helper()
	var names []string
	optest.Check(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(name, ".twinpix/") {
			names = append(names, name)
		}
		return err
	}))
	return strings.Join(names, " ")
}

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: %q, want %q", what, got, want)
	}
}

func TestOutputsMirrorTheInputs(t *testing.T) {
	tree(t, "in/a.png", "in/deep/b.TIF", "in/deep/c[1].png", "in/.hidden/d.png", "other/a.png", "pics[2024]/e.png")
	optest.Check(t, errors.Join(os.WriteFile("in/notes.txt", nil, 0o644), os.Link("in/a.png", "in/slice.001"), os.Symlink("..", "in/deep/up")))
	for i, c := range []struct{ inputs, format, want string }{
		{"in", "", "a.png deep/b.TIF deep/c[1].png slice.001.png"}, {"in in/a.png", "npy", "a.npy deep/b.npy deep/c[1].npy slice.001.npy"},
		{"in/*.png", "", "a.png"}, {"in/**/*.png", "", "a.png deep/c[1].png"}, {"in/a.png other/a.png", "", "in/a.png other/a.png"}, {"in/deep/c[1].png", "", "c[1].png"},
		{"pics[2024]/*.png", "", "e.png"},
	} {
		run(t, batch.Job{Inputs: strings.Fields(c.inputs), Output: fmt.Sprint("out", i, "/"), Format: c.format})
		expect(t, c.inputs, listing(t, fmt.Sprint("out", i)), c.want)
	}
	if !read(t, "out0/deep/b.TIF").Equal(optest.Run(t, "erode", picture(1))) {
		t.Error("the pixels are wrong")
	}
	for range 2 {
		expect(t, "an output folder among the inputs", run(t, batch.Job{Inputs: []string{"in"}, Output: "in/out"}), "4 0 0")
	}
}

func TestOneBadFileStopsNothing(t *testing.T) {
	tree(t, "in/a.png", "in/z.png")
	optest.Check(t, os.WriteFile("in/broken.png", []byte("\x89PNG\r\n\x1a\n"), 0o644))
	// A budget of one byte lets one file at a time go on.
	s, err := batch.Run(t.Context(), optest.Engine(), batch.Job{Pipeline: ops.Erode{}, Inputs: []string{"in", "in/absent.png"}, Output: "out", Memory: 1})
	if err != nil || s.Done != 2 || len(s.Failures) != 2 || !errors.Is(s.Failures[0].Err, fs.ErrNotExist) || !strings.Contains(s.Failures[1].Error, "cut short") {
		t.Errorf("the summary is %+v: %v", s, err)
	}
	expect(t, "outputs", listing(t, "out"), "a.png z.png")
}

func TestDangerousJobsAreRefusedBeforeAnyWork(t *testing.T) {
	tree(t, "in/a.png", "in/a.bmp", "in/sub/a.png")
	optest.Check(t, os.Symlink("in", "link"))
	for cause, job := range map[string]batch.Job{
		"would both become": {Inputs: []string{"in"}, Output: "out", Format: "tif"}, "is its own input": {Inputs: []string{"in"}, Output: "link"},
		"its own input: write":     {Inputs: []string{"in/a.png"}, Output: "./in/../in/a.png"},
		"would replace the input":  {Inputs: []string{"in/a.png", "in/sub/a.png"}, Output: "in/sub", Overwrite: true},
		"replace the input in/a.b": {Inputs: []string{"in/a.png"}, Output: "in/a.bmp", Keep: []string{"in/a.bmp"}},
		"looks like a file":        {Inputs: []string{"in"}, Output: "out.png"}, "not a format": {Inputs: []string{"in/a.png"}, Output: "out.xyz"},
		"takes one image": {Inputs: []string{"in"}, Output: "-"}, "no shard 3 of 3": {Inputs: []string{"in"}, Output: "out", Shard: batch.Shard{Index: 3, Count: 3}},
	} {
		if _, err := batch.Run(t.Context(), optest.Engine(), job); !errors.Is(err, batch.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("the error is %v, and does not say %q", err, cause)
		}
	}
	expect(t, "files", listing(t, "."), "in/a.bmp in/a.png in/sub/a.png link")
}

func TestAnOutputCannotBeAnotherOnesFolder(t *testing.T) {
	tree(t, "in/a.bmp", "in/a.png/deep/b.png")
	_, err := batch.Run(t.Context(), optest.Engine(), batch.Job{Inputs: []string{"in"}, Output: "out", Format: "png"})
	if !errors.Is(err, batch.ErrInvalid) || !strings.Contains(err.Error(), "needs a folder") {
		t.Errorf("the error is %v", err)
	}
}

func TestCancelEndsTheWaitForStandardInput(t *testing.T) {
	tree(t)
	ctx, cancel := context.WithCancel(t.Context())
	stdin, feed := io.Pipe()
	defer feed.Close()
	go func() {
		_, _ = feed.Write([]byte("P5")) // it returns once the job is reading
		cancel()
	}()
	if _, err := batch.Run(ctx, optest.Engine(), batch.Job{Inputs: []string{"-"}, Output: "a.png", Stdin: stdin}); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestResume(t *testing.T) {
	tree(t, "in/a.png", "in/b.png", "in/c.png", "in/d.png")
	job := batch.Job{Inputs: []string{"in"}, Output: "out"}
	run(t, job)
	job.Resume = true
	expect(t, "unchanged", run(t, job), "0 4 0")
	write(t, "in/a.png", picture(9))
	write(t, "out/b.png", picture(9))
	optest.Check(t, os.Remove("out/c.png"))
	expect(t, "an input and two outputs changed", run(t, job), "3 1 0")
	job.Pipeline = ops.Merge{With: ops.Operands{ops.Image(picture(1)), ops.Number(0)}}
	expect(t, "another pipeline", run(t, job), "4 0 0")
	job.Pipeline = ops.Merge{With: ops.Operands{ops.Image(picture(2)), ops.Number(0)}}
	expect(t, "another second image", run(t, job), "4 0 0")
	inPlace := batch.Job{Inputs: []string{"in"}, Output: "in", Overwrite: true, Resume: true}
	expect(t, "in place", run(t, inPlace)+", "+run(t, inPlace), "4 0 0, 0 4 0")
}

func TestCancelLeavesWholeFiles(t *testing.T) {
	tree(t, "in/a.png", "in/b.png", "in/c.png")
	ctx, cancel := context.WithCancel(t.Context())
	s, err := batch.Run(ctx, optest.Engine(), batch.Job{Inputs: []string{"in"}, Output: "out", Workers: 1, OnResult: func(batch.Result) { cancel() }})
	if !errors.Is(err, context.Canceled) || s.Done != 1 || s.Missing != 2 {
		t.Errorf("the summary is %+v: %v", s, err)
	}
	expect(t, "outputs", listing(t, "out"), "a.png")
	if _, err := batch.List(ctx, batch.Job{Inputs: []string{"in"}}); !errors.Is(err, context.Canceled) {
		t.Errorf("the search for inputs ends with %v", err)
	}
}

func TestEveryPageIsKept(t *testing.T) {
	tree(t)
	write(t, "stack.tif", picture(1), picture(2))
	expect(t, "as PNG", run(t, batch.Job{Inputs: []string{"stack.tif"}, Output: "out/page.png"})+" "+listing(t, "out"), "1 0 0 page-0001.png page-0002.png")
	if !read(t, "out/page-0002.png").Equal(optest.Run(t, "erode", picture(2))) {
		t.Error("the second page is wrong")
	}
	write(t, "stack-0002.png", picture(3))
	expect(t, "a page's name is taken", run(t, batch.Job{Inputs: []string{"stack*"}, Output: "all", Format: "png"}), "1 0 1")
}

func TestShardsCoverAllOnceAndMerge(t *testing.T) {
	var names []string
	for i := range 30 {
		names = append(names, fmt.Sprintf("in/%02d.png", i))
	}
	tree(t, names...)
	shards := func() map[string]int {
		owners := map[string]int{}
		for i := range 3 {
			note := func(r batch.Result) { owners[r.Input] += i + 1 }
			run(t, batch.Job{Inputs: []string{"in"}, Output: "out", Shard: batch.Shard{Index: i, Count: 3}, OnResult: note})
		}
		return owners
	}
	owners := shards()
	expect(t, "inputs with a shard", fmt.Sprint(len(owners)), "30")
	optest.Check(t, os.Remove(names[0]))
	delete(owners, names[0])
	if later := shards(); !maps.Equal(later, owners) || slices.Max(slices.Collect(maps.Values(owners))) != 3 {
		t.Errorf("the shards were %v, and are %v", owners, later)
	}
}

func TestShardFromEnv(t *testing.T) {
	for env, want := range map[string]string{
		"ID=2 COUNT=4": "2/4", "ID=7 COUNT=3 MIN=1 MAX=7 STEP=3": "2/3", "ID=5 COUNT=2 MIN=2 MAX=5 TWINPIX_SHARDS=8": "5/8", "JOB_COMPLETION_INDEX=1 TWINPIX_SHARDS=2": "1/2",
		"ID=5 COUNT=2 MIN=2 MAX=5": "gaps", "JOB_COMPLETION_INDEX=1": "TWINPIX_SHARDS", "JOB_COMPLETION_INDEX=0 TWINPIX_SHARDS=0": "I/N", "": "neither",
	} {
		for _, name := range []string{"ID", "COUNT", "MIN", "MAX", "STEP", "JOB_COMPLETION_INDEX", "TWINPIX_SHARDS"} {
			_, value, _ := strings.Cut(" "+env, " "+name+"=")
			if !strings.Contains(name, "_") {
				name = "SLURM_ARRAY_TASK_" + name
			}
			t.Setenv(name, strings.Split(value, " ")[0])
		}
		shard, err := batch.ShardFromEnv()
		if err == nil && shard.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %s and %v", env, shard, err)
		}
	}
}

func TestAnInputIsKnownThroughALinkedWorkingFolder(t *testing.T) {
	tree(t, "real/a.png", "real/work/b.png")
	input, err := filepath.Abs("real/a.png")
	optest.Check(t, errors.Join(err, os.Symlink("real/work", "link")))
	t.Chdir(filepath.Join(input, "../../link"))
	_, err = batch.Run(t.Context(), optest.Engine(), batch.Job{Inputs: []string{input}, Output: "../a.png"})
	if err == nil || !strings.Contains(err.Error(), "is its own input") {
		t.Errorf("the error is %v", err)
	}
}
