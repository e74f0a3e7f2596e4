package main

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A contender is one way to compute a row.
type contender struct {
	name    string
	time    func(runs int) []float64
	samples []float64
}

func (c *contender) median() float64 { return bench.Quantile(c.samples, 0.5) }

// String gives the median, and half the distance between the quartiles.
func (c *contender) String() string {
	return fmt.Sprintf("%s ±%.0f%%", figure(c.median()), 50*(bench.Quantile(c.samples, 0.75)-bench.Quantile(c.samples, 0.25))/c.median())
}

func inGo(name string, run func()) *contender {
	return &contender{name: name, time: func(runs int) (times []float64) {
		for range runs {
			start := time.Now()
			run()
			times = append(times, float64(time.Since(start))/1e6)
		}
		return times
	}}
}

func ours(op ops.Op, in, out *pix.Image, options cpu.Options) *contender {
	engine := must(dispatch.New(dispatch.Options{Device: dispatch.CPU, CPU: options}))
	if options.InstructionSet == "avx2" && !must(engine.Run(ctx, op, in)).Equal(out) {
		panic("the instruction sets disagree")
	}
	return inGo("twinpix", func() { must(engine.RunInto(ctx, op, in, out)) })
}

// plainCopy moves as many bytes as a row has to, on all cores.
func plainCopy(in, out *pix.Image) *contender {
	a, _ := in.Bytes()
	b, _ := out.Bytes()
	from, to, parts := make([]byte, (len(a)+len(b))/2), make([]byte, (len(a)+len(b))/2), runtime.GOMAXPROCS(0)
	copy(from, a)
	copy(from[len(from)/2:], b)
	return inGo("copy", func() {
		check(workers.Each(ctx, parts, func(i int) { copy(to[i*len(to)/parts:(i+1)*len(to)/parts], from[i*len(to)/parts:]) }))
	})
}

// race times the contenders in turn, for several rounds. A peer that is far behind the best drops out after the first.
func race(own, peers []*contender) {
	const rounds, roundMS, hopeless = 7, 40.0, 3
	byMedian := func(a, b *contender) int { return cmp.Compare(a.median(), b.median()) }
	all := slices.Concat(own, peers)
	for _, c := range all {
		c.samples = c.time(1)
	}
	slices.SortFunc(peers, byMedian)
	all = slices.DeleteFunc(all, func(c *contender) bool {
		return slices.Contains(peers, c) && c.median() > hopeless*peers[0].median()+roundMS
	})
	for round := range rounds {
		for _, c := range all {
			if round >= 3 && c.median() > 10*roundMS {
				continue
			}
			runs := int(min(roundMS/c.median(), 30))
			if time.Sleep(2 * time.Millisecond); round == 0 { // the last one's threads may still be spinning
				c.samples = nil
			}
			c.samples = append(c.samples, c.time(runs + 1)[min(runs, 1):]...) // the first warms the caches
		}
	}
	slices.SortFunc(peers, byMedian)
}

type outcome struct {
	row
	ratio float64
}

// compare prints a table of rows. In depth, it adds one thread, AVX2, the copy and the slower peers.
func compare(scratch string, rows []row, inDepth bool) {
	py := startPython(scratch)
	defer py.stop()
	inDepth = inDepth && !*quick
	header := []string{"Pipeline", "Input", "twinpix ms", "Fastest peer", "Its ms", "Ratio"}
	if inDepth {
		header = append(header, "× copy", "Ratio, AVX2", "Ratio, 1 thread", "Other peers, ms")
	}
	printHeader(header...)
	var outcomes []outcome
	logSum := 0.0
	for _, r := range rows {
		op, in, other := r.load()
		out, timed := r.contender(op, in)
		py.store(map[string]*pix.Image{"input": in, "other": other, "ours": out})
		own, peers := []*contender{timed}, py.contenders(request{Prepare: r.peer, Threads: runtime.GOMAXPROCS(0)})
		if inDepth {
			own, peers = append(own, plainCopy(in, out)), append(peers, goPeers(r.peer, in, out)...)
			if slices.Contains(cpu.InstructionSets(), "avx2") {
				own = append(own, ours(op, in, out, cpu.Options{InstructionSet: "avx2"}))
			}
		}
		race(own, peers)
		ratio := peers[0].median() / own[0].median()
		cells := []string{
			"`" + r.pipeline + "`", in.Format().String(), own[0].String(),
			peers[0].name, peers[0].String(), "**" + figure(ratio) + "**",
		}
		if inDepth {
			cells = append(cells, details(py, r, own, peers, ours(op, in, out, cpu.Options{Threads: 1}))...)
		}
		printRow(cells...)
		outcomes, logSum = append(outcomes, outcome{r, ratio}), logSum+math.Log(ratio)
	}
	fmt.Printf("\nThe geometric mean of the ratios is %s.\n", figure(math.Exp(logSum/float64(len(rows)))))
	if inDepth && *chartPath != "" {
		drawChart(outcomes)
	}
}

func details(py *python, r row, own, peers []*contender, alone *contender) []string {
	var others []string
	for _, peer := range peers[1:] {
		others = append(others, peer.name+" "+figure(peer.median()))
	}
	narrow := "-"
	if len(own) > 2 {
		narrow = figure(peers[0].median() / own[2].median())
	}
	single := py.contenders(request{Prepare: r.peer, Threads: 1})
	race([]*contender{alone}, single)
	return []string{figure(own[0].median() / own[1].median()), narrow, figure(single[0].median() / alone.median()), strings.Join(others, ", ")}
}

// scaling prints the cost of a pixel at several sizes.
func scaling(rows []row) {
	printHeader("Row", "64x64, µs", "1 Mpixel, ns/pixel", "10 Mpixel", "100 Mpixel")
	for _, r := range rows {
		if r.peer == "fft" && r.name != "fft2048" {
			continue
		}
		cells := []string{strings.TrimSuffix(r.name, "2048")}
		for _, side := range []int{64, 1000, 3200, 10000} {
			r.size.X, r.size.Y = side, side
			op, in, _ := r.load()
			timed := must(bench.Time(ctx, general, op, in, 100*time.Millisecond)).MedianMS
			cells = append(cells, figure(map[bool]float64{true: timed * 1e3, false: timed * 1e6 / float64(side*side)}[side == 64]))
		}
		printRow(cells...)
	}
}

// contender returns our result for a row, and the way to time it.
func (r row) contender(op ops.Op, in *pix.Image) (*pix.Image, *contender) {
	if r.measure != nil {
		return r.measure(in), inGo("twinpix", func() { r.measure(in) })
	}
	out := must(general.Run(ctx, op, in))
	return out, ours(op, in, out, cpu.Options{})
}
