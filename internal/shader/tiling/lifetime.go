package tiling

import "github.com/twinpix/twinpix/internal/plan"

// withLifetimes returns the steps with a Free after the last use of each buffer but output,
// and a Forget after the last use of each node on the host.
func withLifetimes(steps []Step, output *Buffer) []Step {
	lastOnDevice, lastOnHost := map[*Buffer]int{}, map[*plan.Node]int{}
	for i, step := range steps {
		buffers, nodes := step.uses()
		for _, b := range buffers {
			lastOnDevice[b] = i
		}
		for _, n := range nodes {
			lastOnHost[n] = i
		}
	}
	var all []Step
	for i, step := range steps {
		all = append(all, step)
		buffers, nodes := step.uses()
		for _, b := range buffers {
			if lastOnDevice[b] == i && b != output {
				all = append(all, Free{b})
				lastOnDevice[b] = -1 // a step may name it twice
			}
		}
		for _, n := range nodes {
			if lastOnHost[n] == i && !n.IsSource() {
				all = append(all, Forget{n})
				lastOnHost[n] = -1
			}
		}
	}
	return all
}

// demandOf returns the memory that steps take, once they have their lifetimes.
func demandOf(steps []Step) demand {
	var d demand
	live, total := map[*Buffer]int{}, 0
	for _, step := range steps {
		buffers, _ := step.uses()
		for _, b := range buffers {
			if _, isLive := live[b]; isLive {
				continue
			}
			live[b] = b.Size()
			if _, isGiven := step.(Bind); isGiven {
				live[b] = 0
			}
			total += live[b]
			d.largest = max(d.largest, b.Size())
		}
		meanwhile := 0
		switch step := step.(type) {
		case Compute:
			for _, in := range step.Joined() {
				meanwhile += in.Size()
			}
			d.largest = max(d.largest, meanwhile, 4*len(step.Pass.Constants))
		case Loop:
			meanwhile = step.Step.Peak
		case HostLoop:
			meanwhile = step.Step.Peak
		case Free:
			total -= live[step.Buffer]
			delete(live, step.Buffer)
		}
		d.total = max(d.total, total+meanwhile)
	}
	return d
}
