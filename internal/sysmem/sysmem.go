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

// defaultPhysical is the amount of memory assumed when physical returns 0, which means
// that the system did not report it.
const defaultPhysical = 4 << 30

// Total returns the bytes of the machine's memory, or the limit of the process's cgroup if that is less.
func Total() int64 { return total() }

var total = sync.OnceValue(func() int64 {
	return min(cmp.Or(physical(), defaultPhysical), cgroupLimit(os.DirFS("/")))
})

// cgroupLimit returns the lowest memory limit of the process's cgroup and its
// ancestors, or math.MaxInt64 if there is none. A container may see its own cgroup
// mounted as the root, which the walk up the hierarchy also reaches.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(math.MaxInt64)
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // exists only on Linux
	for line := range strings.Lines(string(memberships)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		// Above memory.high the kernel throttles the process, which is as bad for a server as the kill at memory.max.
		mount := "sys/fs/cgroup"
		files := []string{"memory.max", "memory.high"}
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount = "sys/fs/cgroup/memory" // cgroup version 1
			files = []string{"memory.limit_in_bytes"}
		} else if controllers != "" {
			continue
		}
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			for _, file := range files {
				// A missing file, like one that contains "max", sets no limit.
				text, _ := fs.ReadFile(root, path.Join(mount, group, file))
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
