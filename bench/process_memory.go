package main

import (
	"fmt"
	"os"
	"strings"
	"time"
)

// mebibytes is an amount of memory. It is 0, for unknown, on systems without /proc.
type mebibytes float64

func (m mebibytes) String() string {
	if m == 0 {
		return "unknown"
	}
	return fmt.Sprintf("%.0f MiB", float64(m))
}

// peakMemory returns the largest resident size of a running process so far.
func peakMemory(pid int) mebibytes {
	return peakInStatus(readOrEmpty(fmt.Sprintf("/proc/%d/status", pid)))
}

func peakInStatus(status string) mebibytes { return memoryField(status, "VmHWM") }

// memoryField returns a field of /proc/PID/status or /proc/meminfo, which count in kibibytes.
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

// watchMemory samples the memory of a process until the returned function is called. That function
// returns the peak resident size, and the peak of the anonymous part, which excludes mapped files.
func watchMemory(pid int) func() (peak, anonymous mebibytes) {
	var peak, anonymous mebibytes
	stop := make(chan struct{})
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for last := false; !last; {
			select {
			case <-stop:
				last = true
			case <-time.After(20 * time.Millisecond):
			}
			status := readOrEmpty(fmt.Sprintf("/proc/%d/status", pid))
			peak = max(peak, peakInStatus(status))
			anonymous = max(anonymous, memoryField(status, "RssAnon"))
		}
	}()
	return func() (mebibytes, mebibytes) {
		close(stop)
		<-stopped
		return peak, anonymous
	}
}
