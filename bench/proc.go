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
	return peakInStatus(readOrEmpty(fmt.Sprintf("/proc/%d/status", pid)))
}

func peakInStatus(status string) mebibytes { return memoryField(status, "VmHWM") }

func memoryField(text, name string) mebibytes {
	var kibibytes float64
	if _, err := fmt.Sscan(procField(text, name), &kibibytes); err != nil {
		return 0
	}
	return mebibytes(kibibytes / 1024)
}

// procField finds a value among lines of the form "name: value".
func procField(text, name string) string {
	for line := range strings.Lines(text) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func readOrEmpty(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}
