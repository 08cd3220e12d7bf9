package sysmem

import (
	"fmt"
	"math"
	"os"
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	const self, mount = "proc/self/cgroup", "sys/fs/cgroup/"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no cgroups":          {nil, math.MaxInt64},
		"v2, no limit":        {map[string]string{self: "0::/a\n", mount + "a/memory.max": "max\n"}, math.MaxInt64},
		"v2 container":        {map[string]string{self: "0::/\n", mount + "memory.max": "700\n"}, 700},
		"v2 parent":           {map[string]string{self: "0::/a/b\n", mount + "a/b/memory.max": "900\n", mount + "a/memory.max": "500\n"}, 500},
		"v2 high":             {map[string]string{self: "0::/a\n", mount + "a/memory.max": "900\n", mount + "a/memory.high": "600\n"}, 600},
		"v2 high above max":   {map[string]string{self: "0::/a\n", mount + "a/memory.max": "500\n", mount + "a/memory.high": "600\n"}, 500},
		"v2 high of a parent": {map[string]string{self: "0::/a/b\n", mount + "a/b/memory.high": "max\n", mount + "a/memory.high": "400\n"}, 400},
		"v1": {map[string]string{
			self:                                     "5:cpu:/c\n4:blkio,memory:/a\n0::/\n",
			mount + "memory/a/memory.limit_in_bytes": "300\n",
			mount + "memory/c/memory.limit_in_bytes": "100\n",
			mount + "memory/memory.limit_in_bytes":   "9223372036854771712\n",
		}, 300},
		"v1 container": {map[string]string{self: "4:memory:/docker/1f\n", mount + "memory/memory.limit_in_bytes": "200\n"}, 200},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestTotalIsWithinMeminfo(t *testing.T) {
	text, err := os.ReadFile("/proc/meminfo")
	if err != nil {
		t.Skip("there is no /proc/meminfo to compare with")
	}
	var kilobytes int64
	if _, err := fmt.Sscanf(string(text), "MemTotal: %d", &kilobytes); err != nil {
		t.Fatal(err)
	}
	if got := Total(); got < 64<<20 || got > kilobytes<<10 {
		t.Errorf("got %d bytes on a machine with %d kB", got, kilobytes)
	}
}
