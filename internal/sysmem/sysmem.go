// Package sysmem finds out how much memory the process may use.
package sysmem

import (
	"cmp"
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// assumed stands in where the system does not say.
const assumed = 4 << 30

// Total returns the bytes of the machine's memory, or the limit of the process's cgroup if that is less.
func Total() int64 { return total() }

var total = sync.OnceValue(func() int64 {
	return min(cmp.Or(physical(), assumed), cgroupLimit(os.DirFS("/")))
})

// cgroupLimit returns the least limit of the process's cgroup and those above it. A
// container may see its own cgroup mounted as the root, which the walk upward reaches too.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(math.MaxInt64)
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // absent but on Linux
	for line := range strings.Lines(string(memberships)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		// Above memory.high the kernel throttles the process, which is as bad for a server as the kill at memory.max.
		mount, files := "sys/fs/cgroup", []string{"memory.max", "memory.high"}
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, files = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"} // version 1
		} else if controllers != "" {
			continue
		}
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			for _, file := range files {
				text, _ := fs.ReadFile(root, path.Join(mount, group, file)) // no file, like "max", is no limit
				if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && n > 0 {
					limit = min(limit, n)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}
