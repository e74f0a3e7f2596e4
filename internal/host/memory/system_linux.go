package memory

import (
	"io/fs"
	"math"
	"math/bits"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// addresses32 is the address space that a 32-bit process can count on.
const addresses32 = 3 << 30

// mappingsAreLimited says whether it is worth keeping a map of the heap.
var mappingsAreLimited = sync.OnceValue(func() bool {
	return slices.ContainsFunc(surveySystem().limits, func(l limit) bool { return l.onMappings })
})

func surveySystem() survey {
	addresses := resourceLimit(unix.RLIMIT_AS)
	if bits.UintSize == 32 {
		addresses = min(addresses, addresses32)
	}
	return surveyFiles(os.DirFS("/"), addresses, resourceLimit(unix.RLIMIT_DATA))
}

// longestUnused returns the longest run of pages, from start up to end, that are not in memory.
// In Go's heap those are the free pages that it has given back.
func longestUnused(start, end uintptr) uintptr {
	page := uintptr(os.Getpagesize())
	start = (start + page - 1) &^ (page - 1)
	if end < start+page {
		return 0
	}
	resident := make([]byte, (end-start)/page)
	if _, _, err := unix.Syscall(unix.SYS_MINCORE, start, uintptr(len(resident))*page, uintptr(unsafe.Pointer(&resident[0]))); err != 0 {
		return 0
	}
	var run, longest uintptr
	for _, state := range resident {
		run += page
		if state&1 != 0 {
			run = 0
		}
		longest = max(longest, run)
	}
	return longest
}

const unlimited = math.MaxInt64

func resourceLimit(resource int) int64 {
	var l unix.Rlimit
	if err := unix.Getrlimit(resource, &l); err != nil {
		return unlimited
	}
	return int64(min(l.Cur, unlimited))
}

// surveyFiles reads /proc and the cgroups below root. What cannot be read sets no limit.
func surveyFiles(root fs.FS, addresses, data int64) survey {
	own := figures(root, "proc/self/status")
	machine := figures(root, "proc/meminfo")
	s := survey{touched: own["RssAnon"] + own["VmSwap"]}
	if available, known := machine["MemAvailable"]; known {
		s.limits = append(s.limits, limit{name: "the machine's free memory", left: available + machine["SwapFree"]})
	}
	if text(root, "proc/sys/vm/overcommit_memory") == "2" {
		left := machine["CommitLimit"] - machine["Committed_AS"]
		s.limits = append(s.limits, limit{name: "the machine's commit limit", left: left, onMappings: true})
	}
	if addresses != unlimited {
		s.limits = append(s.limits, limit{name: "the limit on address space (ulimit -v)", left: addresses - own["VmSize"], onMappings: true})
	}
	if data != unlimited {
		s.limits = append(s.limits, limit{name: "the limit on data (ulimit -d)", left: data - own["VmData"], onMappings: true})
	}
	for _, left := range leftInCgroups(root, machine["SwapFree"]) {
		s.limits = append(s.limits, limit{name: "the memory limit of the container or job (cgroup)", left: left})
	}
	return s
}

// leftInCgroups returns what each limited cgroup of this process still allows, from its own up to the top.
// A container may see its own group as the top, and then the folders below do not exist.
func leftInCgroups(root fs.FS, swapFree int64) []int64 {
	var all []int64
	for line := range strings.Lines(text(root, "proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		mount, leftIn := "sys/fs/cgroup", leftInVersion2
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, leftIn = "sys/fs/cgroup/memory", leftInVersion1
		} else if controllers != "" {
			continue
		}
		for folder := path.Join(mount, path.Clean("/"+group)); len(folder) >= len(mount); folder = path.Dir(folder) {
			if left, limited := leftIn(root, folder, swapFree); limited {
				all = append(all, left)
			}
		}
	}
	return all
}

// The usage of a group includes its cache of files, which the kernel drops before it kills.

func leftInVersion2(root fs.FS, folder string, swapFree int64) (left int64, limited bool) {
	left, limited = difference(root, folder, "memory.max", "memory.current")
	if !limited {
		return 0, false
	}
	if swap, swapLimited := difference(root, folder, "memory.swap.max", "memory.swap.current"); swapLimited {
		swapFree = min(swapFree, swap)
	}
	stat := figures(root, path.Join(folder, "memory.stat"))
	return left + swapFree + stat["active_file"] + stat["inactive_file"] + stat["slab_reclaimable"], true
}

func leftInVersion1(root fs.FS, folder string, swapFree int64) (left int64, limited bool) {
	left, limited = difference(root, folder, "memory.limit_in_bytes", "memory.usage_in_bytes")
	if !limited {
		return 0, false
	}
	left += swapFree
	if both, bothLimited := difference(root, folder, "memory.memsw.limit_in_bytes", "memory.memsw.usage_in_bytes"); bothLimited {
		left = min(left, both)
	}
	stat := figures(root, path.Join(folder, "memory.stat"))
	return left + stat["total_active_file"] + stat["total_inactive_file"], true
}

// difference returns a limit less its usage. Version 2 writes "max" for no limit, and version 1 a number near 2⁶³.
func difference(root fs.FS, folder, limitFile, usageFile string) (left int64, limited bool) {
	most, err := strconv.ParseInt(text(root, path.Join(folder, limitFile)), 10, 64)
	if err != nil || most > 1<<62 {
		return 0, false
	}
	used, _ := strconv.ParseInt(text(root, path.Join(folder, usageFile)), 10, 64) // 0 if it cannot be read
	return most - used, true
}

// text returns a file without its last line break, or "" if it cannot be read.
func text(root fs.FS, name string) string {
	data, _ := fs.ReadFile(root, name)
	return strings.TrimSpace(string(data))
}

// figures reads lines such as "MemFree: 12 kB" or "active_file 12288", in bytes.
func figures(root fs.FS, name string) map[string]int64 {
	all := map[string]int64{}
	for line := range strings.Lines(text(root, name)) {
		words := strings.Fields(line)
		if len(words) < 2 {
			continue
		}
		value, err := strconv.ParseInt(words[1], 10, 64)
		if err != nil {
			continue
		}
		if words[len(words)-1] == "kB" {
			value <<= 10
		}
		all[strings.TrimSuffix(words[0], ":")] = value
	}
	return all
}
