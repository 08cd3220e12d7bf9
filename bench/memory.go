package main

import (
	"fmt"
	"os"
	"strings"
)

// mebibytes is an amount of memory, or 0 where the system has no /proc to ask.
type mebibytes float64

func (m mebibytes) String() string {
	if m == 0 {
		return "unknown"
	}
	return fmt.Sprintf("%.0f MiB", float64(m))
}

// peakMemory is the largest resident size of a running process so far.
func peakMemory(pid int) mebibytes {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0
	}
	return peakInStatus(string(status))
}

func peakInStatus(status string) mebibytes {
	_, rest, _ := strings.Cut(status, "VmHWM:")
	var kibibytes float64
	if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
		return 0
	}
	return mebibytes(kibibytes / 1024)
}
