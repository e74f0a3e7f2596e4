package memory

import (
	"maps"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"unsafe"

	"golang.org/x/sys/unix"
)

func TestEachLimitIsFound(t *testing.T) {
	const gib = 1 << 30
	machine := map[string]string{
		"proc/meminfo":     "MemAvailable: 8388608 kB\nSwapFree: 1048576 kB\nCommitLimit: 3145728 kB\nCommitted_AS: 1048576 kB\n",
		"proc/self/status": "Name:\ttwinpix\nVmSize:\t 1048576 kB\nVmData:\t 0 kB\n",
	}
	for _, c := range []struct {
		name            string
		files           map[string]string
		addresses, data int64
		left            int64
		limit           string
	}{
		{name: "memory and swap", left: 9 * gib, limit: "free memory"},
		{name: "ulimit -v", addresses: 5 * gib, left: 4 * gib, limit: "ulimit -v"},
		{name: "ulimit -d", data: 5 * gib, left: 5 * gib, limit: "ulimit -d"},
		{name: "no overcommit", files: map[string]string{"proc/sys/vm/overcommit_memory": "2\n"}, left: 2 * gib, limit: "commit"},
		{name: "version 2, limited above its own group", left: 3 * gib, limit: "cgroup", files: map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "4294967296\n",
			"sys/fs/cgroup/job/memory.current":  "3221225472\n",
			"sys/fs/cgroup/job/memory.swap.max": "0\n",
			"sys/fs/cgroup/job/memory.stat":     "anon 1073741824\nactive_file 1073741824\ninactive_file 1073741824\n",
		}},
		{name: "version 1 in a container, with swap", left: 2 * gib, limit: "cgroup", files: map[string]string{
			"proc/self/cgroup":                           "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2147483648\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "1073741824\n",
		}},
		{name: "version 1 without a limit", left: 9 * gib, limit: "free memory", files: map[string]string{
			"proc/self/cgroup":                           "4:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}},
	} {
		files := maps.Clone(machine)
		maps.Copy(files, c.files)
		root := fstest.MapFS{}
		for name, content := range files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		orUnlimited := func(limit int64) int64 {
			if limit == 0 {
				return unlimited
			}
			return limit
		}
		r := roomIn(surveyFiles(root, orUnlimited(c.addresses), orUnlimited(c.data)), heap{}, 0)
		if r.bytes >= c.left || r.bytes < c.left/10*9 || !strings.Contains(r.limit, c.limit) {
			t.Errorf("%s: %s leaves %d bytes, and not a little under %d", c.name, r.limit, r.bytes, c.left)
		}
	}
}

func TestASystemThatSaysNothingSetsNoLimit(t *testing.T) {
	if s := surveyFiles(fstest.MapFS{}, unlimited, unlimited); len(s.limits) > 0 {
		t.Errorf("the limits are %v", s.limits)
	}
}

func TestAPageInUseSplitsAHole(t *testing.T) {
	page := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 10*page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	pages[3*page] = 1
	start := uintptr(unsafe.Pointer(&pages[0]))
	if got := longestUnused(start, start+uintptr(len(pages))); got != uintptr(6*page) {
		t.Errorf("%d bytes are unused, and not six pages", got)
	}
	if err := unix.Munmap(pages); err != nil {
		t.Error(err)
	}
}
