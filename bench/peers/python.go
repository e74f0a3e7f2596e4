package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/pix"
)

// A python is peers.py, which answers each line of JSON with one.
type python struct {
	requests *json.Encoder
	answers  *json.Decoder
	stop     func()
	scratch  string
}

func startPython(scratch string, env ...string) *python {
	command := exec.Command("/usr/bin/python3", filepath.Join(*root, "bench", "peers", "serve.py"))
	command.Env, command.Stderr = append(os.Environ(), env...), os.Stderr
	in, out := must(command.StdinPipe()), must(command.StdoutPipe())
	check(command.Start())
	return &python{json.NewEncoder(in), json.NewDecoder(out), func() { in.Close(); check(command.Wait()) }, scratch}
}

type request struct {
	// Prepare is a function of peers.py with its arguments, for the arrays in Folder. Time is one of the peers that it gave.
	Prepare, Folder, Time string
	Threads, Runs         int
	Quick, OpenCL         bool
}

type answer struct {
	// Differences are those of each peer's result from ours. peers.py has checked them against its bounds.
	Differences map[string]float64
	Times       []float64
}

func (p *python) ask(r request) (a answer) {
	check(p.requests.Encode(r))
	check(p.answers.Decode(&a))
	return a
}

func (p *python) store(arrays map[string]*pix.Image) {
	for name, m := range arrays {
		path := filepath.Join(p.scratch, name+".npy")
		if check(os.RemoveAll(path)); m != nil {
			must(imageio.Write(ctx, path, &imageio.Document{Pages: []*pix.Image{m}}, imageio.Options{}))
		}
	}
}

// contenders prepares the peers of a row.
func (p *python) contenders(r request) (all []*contender) {
	r.Folder, r.Quick = p.scratch, *quick
	for name := range p.ask(r).Differences {
		all = append(all, &contender{name: name, time: func(runs int) []float64 { return p.ask(request{Time: name, Runs: runs}).Times }})
	}
	return all
}
