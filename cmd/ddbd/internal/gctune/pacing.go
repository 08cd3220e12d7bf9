// Package gctune tunes Go's garbage collector: how often it runs, its soft memory limit,
// and when unused memory goes back to the operating system.
package gctune

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// minHeapGrowth is how many bytes the heap may always grow by between collections. By
// default a small heap is collected every few megabytes, which costs a short query a
// quarter of its time.
const minHeapGrowth = 96 << 20

// StartPacing adjusts the GC percentage after every collection, for the life of the
// process, so that the heap can grow by minHeapGrowth. It does nothing if GOGC is set.
func StartPacing() {
	if os.Getenv("GOGC") != "" {
		return
	}
	liveHeap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	var adjust func(struct{})
	adjust = func(struct{}) {
		metrics.Read(liveHeap)
		debug.SetGCPercent(gcPercent(liveHeap[0].Value.Uint64()))
		// The next collection finds the new object unreachable, and so calls adjust again.
		runtime.AddCleanup(new(*byte), adjust, struct{}{})
	}
	adjust(struct{}{})
}

// gcPercent returns the GOGC value that lets a live heap of the given size grow by
// minHeapGrowth. It is never below Go's default of 100.
func gcPercent(liveBytes uint64) int {
	const minHeap = 4 << 20 // the runtime's minimum heap size at GOGC=100
	return int(max(100, 100*minHeapGrowth/max(liveBytes, minHeap)))
}
